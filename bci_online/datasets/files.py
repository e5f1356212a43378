"""Opening a recording, whatever its format."""

import logging
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from bci_online.acquisition.channels import are_sockets, clean, is_eeg, listed
from bci_online.acquisition.units import microvolts_per, scale_correction, unit_notice
from bci_online.arrays import Floats
from bci_online.datasets.events import interpret
from bci_online.datasets.formats.source import Source
from bci_online.datasets.recording import Recording
from bci_online.datasets.splice import join
from bci_online.errors import UserError

log = logging.getLogger(__name__)


def read_recording(
    path: Path,
    *,
    sfreq: float | None = None,
    channels: Sequence[str] | None = None,
    unit: str | None = None,
) -> Recording:
    """The file's EEG in µV, read on demand where the format allows.

    `sfreq` supplies a rate that the file lacks. `channels` names its EEG columns, or all its
    columns. `unit` is that of the stored numbers, whatever the file says.
    """
    path = Path(path)
    if sfreq is not None and not 0 < sfreq < math.inf:
        raise UserError(f"--sfreq must be a positive number of samples a second, not {sfreq:g}.")
    given_unit = microvolts_per(unit) if unit else None
    with blaming(path):
        source = _open(path, sfreq)
        if sfreq and abs(sfreq / source.sfreq - 1) > 1e-3:
            raise UserError(f"its rate is {source.sfreq:g} Hz, not {sfreq:g}. Leave out --sfreq")
        return as_recording(source, path, channels, given_unit)


def read_stream(
    paths: Sequence[Path],
    *,
    sfreq: float | None = None,
    channels: Sequence[str] | None = None,
    unit: str | None = None,
) -> Recording:
    """The files end to end, as one amplifier would have sent them."""
    if not paths:
        raise UserError("No recording was given. Name at least one file.")
    parts = [read_recording(path, sfreq=sfreq, channels=channels, unit=unit) for path in paths]
    return parts[0] if len(parts) == 1 else join(parts)


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Turns any failure to read the file into one message. Readers raise only the reason."""
    try:
        yield
    except UserError as error:
        raise UserError(f"Cannot read {path}: {str(error).rstrip('.')}.") from None
    except Exception as error:  # the formats' libraries fail in every way on damaged files
        log.debug("Reading %s failed", path, exc_info=True)
        if isinstance(error, OSError) and error.strerror and error.filename:
            raise UserError(
                f"Cannot read {error.filename}: {error.strerror.lower()}. Check the path."
            ) from None
        detail = " ".join(str(error).split())[:160].rstrip(".") or type(error).__name__
        raise UserError(
            f"Cannot read {path}: it is damaged, or not the format that its name says ({detail}). "
            "Copy or export it again."
        ) from None


def as_recording(
    source: Source,
    path: Path,
    channels: Sequence[str] | None = None,
    microvolts: float | None = None,
) -> Recording:
    """The EEG columns of a source, named and in µV."""
    if not source.n_samples:
        raise UserError("it holds no samples. Record or export it again")
    if not 0 < source.sfreq < math.inf:
        raise UserError(f"its sampling rate, {source.sfreq:g} Hz, is impossible. Export it again")
    picks, names = _eeg_columns(source, channels)
    declared = [source.columns[pick].microvolts for pick in picks]
    scales = np.array([microvolts or scale or 1.0 for scale in declared])
    correction = scale_correction(_probe(source)[:, picks] * scales, source.sfreq)
    if notice := unit_notice(scales[0], correction):
        if microvolts:
            log.warning("%s: %s", path.name, notice)
        else:
            if any(declared):
                log.warning("%s: %s They are rescaled; --unit overrides that.", path.name, notice)
            scales *= correction

    def read(start: int, stop: int) -> Floats:
        stop = min(stop, source.n_samples)
        if start >= stop:
            return np.empty((0, len(picks)))
        with blaming(path):
            return source.read(start, stop)[:, picks] * scales

    events = interpret(source.markers, path, source.n_samples / source.sfreq)
    return Recording(path.name, source.sfreq, names, source.n_samples, read, events)


def _open(path: Path, sfreq: float | None) -> Source:
    from bci_online.datasets.formats.mne_raw import read_with_mne

    path.stat()
    return read_with_mne(path)


def _probe(source: Source) -> Floats:
    """A little of the start, the middle and the end. A file that is cut short fails here."""
    size = min(source.n_samples, max(2, round(source.sfreq)))
    last = source.n_samples - size
    return np.concatenate([source.read(start, start + size) for start in (0, last // 2, last)])


def _eeg_columns(source: Source, given: Sequence[str] | None) -> tuple[list[int], tuple[str, ...]]:
    labels = [column.label for column in source.columns]
    picks = [i for i, column in enumerate(source.columns) if column.eeg and is_eeg(column.label)]
    if given:
        if len(given) not in (len(picks), len(labels)):
            among = f" among {len(labels)} columns" if len(labels) != len(picks) else ""
            raise UserError(
                f"--channels gives {len(given)} names, but it has {len(picks)} EEG channels"
                f"{among}. Give one name for each, with - for a column to leave out"
            )
        places = picks if len(given) == len(picks) else range(len(labels))
        named = dict(zip(places, given, strict=True))
        picks = [i for i, name in named.items() if name.strip() not in ("", "-") and is_eeg(name)]
        labels = [named.get(i, label) for i, label in enumerate(labels)]
    if not picks:
        raise UserError(
            f"it has no EEG channel, only {listed(labels)}. If one is EEG, name it with --channels"
        )
    return picks, _distinct([labels[pick] for pick in picks])


def _distinct(labels: Sequence[str]) -> tuple[str, ...]:
    tidy = str.strip if are_sockets(labels) else clean
    names = [tidy(label) or f"Ch{number}" for number, label in enumerate(labels, 1)]
    counts = Counter(names)
    return tuple(
        name if counts[name] == 1 else f"{name} #{names[: index + 1].count(name)}"
        for index, name in enumerate(names)
    )
