"""EDF, BDF, GDF, BrainVision, EEGLAB, FIF and whatever else MNE reads."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from bci_online.acquisition.units import parse_unit
from bci_online.arrays import Floats
from bci_online.datasets.formats.source import Column, Source
from bci_online.datasets.recording import Event

_EDF_FAMILY = (".edf", ".bdf", ".gdf")


def read_with_mne(path: Path) -> Source:
    with _quiet():
        raw = _open(path)
        microvolts, volts = _stored_units(raw, path)
        markers = _annotations(raw)

    def read(start: int, stop: int) -> Floats:
        with _quiet():
            return raw.get_data(start=start, stop=stop, verbose="critical").T / volts

    columns = [
        Column(label, scale, kind == "eeg")
        for label, scale, kind in zip(
            raw.ch_names, microvolts, raw.get_channel_types(), strict=True
        )
    ]
    return Source(columns, float(raw.info["sfreq"]), int(raw.n_times), read, markers)


@contextmanager
def _quiet() -> Iterator[None]:
    with warnings.catch_warnings(action="ignore"):
        yield


def _open(path: Path) -> Any:
    import mne

    return mne.io.read_raw(path, verbose="critical")


def _stored_units(raw: Any, path: Path) -> tuple[list[float | None], Floats]:
    """For each channel, the µV in one stored unit, and the factor that MNE applies to it."""
    if path.suffix.lower() in _EDF_FAMILY:
        # MNE knows few spellings, and passes the others on as if they were volts.
        volts = np.asarray(raw._raw_extras[0]["units"], float)
        return [
            factor * 1e6 if factor != 1 else parse_unit(raw._orig_units.get(label, ""))
            for label, factor in zip(raw.ch_names, volts, strict=True)
        ], volts
    factor = 1.0 if ".fif" in path.name.lower() else 1e-6
    return [factor * 1e6] * len(raw.ch_names), np.full(len(raw.ch_names), factor)


def _annotations(raw: Any) -> list[Event]:
    notes = raw.annotations
    return [
        Event(float(onset - raw.first_time), float(duration), str(text))
        for onset, duration, text in zip(
            notes.onset, notes.duration, notes.description, strict=True
        )
    ]
