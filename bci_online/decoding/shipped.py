"""The shipped model for a cap."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np

from bci_online.acquisition.channels import clean, find_channels
from bci_online.decoding.model import Model
from bci_online.decoding.readout import make_graph, read_weights

_PACKAGE = Path(__file__).parents[1]


def choose_model(channels: Sequence[str]) -> Model:
    """The best model for these usable electrodes."""
    find_channels(("C3", "Cz", "C4"), channels)
    full = _load("motor-28")
    present = set(map(clean, channels))
    kept = [i for i, name in enumerate(full.info.signal.channels) if name in present]
    names = tuple(full.info.signal.channels[i] for i in kept)
    weights = read_weights(full)[(..., *np.ix_(kept, kept))]
    info = full.with_info(signal=full.info.signal.model_copy(update={"channels": names})).info
    return Model(make_graph(weights), info)


@cache
def _load(name: str) -> Model:
    folder = next(f for f in (_PACKAGE / "models", _PACKAGE.parent / "models") if f.is_dir())
    return Model.load(folder / f"{name}.onnx")
