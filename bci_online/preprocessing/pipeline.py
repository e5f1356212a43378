"""The streaming preprocessor: reference, resample, filter."""

import math

import numpy as np

from bci_online.arrays import Floats
from bci_online.errors import UserError
from bci_online.preprocessing.filters import FilterBank
from bci_online.preprocessing.resample import Resampler
from bci_online.preprocessing.spec import SignalSpec

_LONGEST_BLOCK_SECONDS = 0.2


class Preprocessor:
    """Causal and stateful. How the samples are cut into chunks does not change the output."""

    def __init__(self, spec: SignalSpec, sfreq: float, start: int = 0) -> None:
        """`sfreq` is the input's rate, and `start` the number of samples it has already had."""
        highest = max(low for low, _ in spec.bands)
        if highest >= sfreq / 2:
            raise UserError(
                f"The model uses a band from {highest:g} Hz up, which a signal sampled at "
                f"{sfreq:g} Hz does not hold. Raise the rate or choose another model."
            )
        n_channels = len(spec.channels)
        passband = max(high for _, high in spec.bands)
        self._resampler = Resampler(sfreq, spec.sfreq, n_channels, passband, start)
        self._filters = FilterBank(spec.bands, spec.order, spec.sfreq, n_channels)
        self._reference = np.eye(n_channels) - 1 / n_channels
        self._rereference = spec.reference == "average"
        self._block = math.ceil(_LONGEST_BLOCK_SECONDS * sfreq)
        self._offset: Floats | None = None

    def process(self, samples: Floats) -> Floats:
        """(n_times, n_channels) in the spec's order, to (n_bands, n_channels, n_resampled)."""
        if len(samples) > self._block:
            starts = range(0, len(samples), self._block)
            return np.concatenate([self.process(samples[i : i + self._block]) for i in starts], 2)
        if self._offset is None and len(samples):
            # Every band rejects 0 Hz, so this starts the filters as if the level had always stood.
            self._offset = samples[0].astype(np.float64)
        centred = samples if self._offset is None else samples - self._offset
        resampled = self._resampler.process(centred)
        if self._rereference:
            resampled = resampled @ self._reference
        return self._filters.process(resampled).transpose(0, 2, 1)

    def skip(self, n_times: int) -> Floats:
        """Silence in place of samples that must not be used. The filters then start afresh."""
        self._resampler.reset()
        self._filters.reset()
        self._offset = None
        silence = self.process(np.zeros((n_times, len(self._reference))))
        self._offset = None
        return silence
