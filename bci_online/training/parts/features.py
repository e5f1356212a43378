"""Descriptions of a window that need no training.

`windows` are (n, n_bands, n_channels, n_times), and `signals` (n, n_signals, n_times).
"""

import math
from functools import cache

import numpy as np
import pywt

from bci_online.arrays import Floats

_TINY = 1e-12
_WAVELET, _WAVELET_LEVELS = "db4", 3


def waveforms(windows: Floats, sfreq: float) -> Floats:
    """The signals themselves."""
    _, n_bands, n_channels, n_times = windows.shape
    return windows.reshape(-1, n_bands * n_channels, n_times)


def covariances(windows: Floats, sfreq: float) -> Floats:
    """(n, n_bands, n_channels, n_channels)"""
    centred = windows - windows.mean(-1, keepdims=True)
    return centred @ centred.swapaxes(-1, -2) / windows.shape[-1]


def channel_statistics(windows: Floats, sfreq: float) -> Floats:
    """Spectral density, RMS, mean, standard deviation and log variance: (n, 5 * n_channels)."""
    signals = waveforms(windows, sfreq)
    n_times = signals.shape[-1]
    taper = np.hanning(n_times)
    density = _power(signals * taper, sfreq, 8, 30).mean(-1) * (2 / (sfreq * taper @ taper))
    variance = _variance(signals)
    rms = np.sqrt((signals * signals).mean(-1))
    return np.concatenate(
        [density, rms, signals.mean(-1), np.sqrt(variance), logarithm(variance)], axis=1
    )


def rhythm_amplitudes(windows: Floats, sfreq: float) -> Floats:
    """The amplitude spectrum's integral over alpha and over beta: (n, 2 * n_channels)."""
    signals = waveforms(windows, sfreq)
    integrals = [np.sqrt(_power(signals, sfreq, *band)).sum(-1) for band in ((8, 13), (13, 30))]
    return np.concatenate(integrals, axis=1) / signals.shape[-1]


def log_variance_shares(signals: Floats) -> Floats:
    """The log of each signal's share of the summed variance: (n, n_signals)."""
    variance = _variance(signals) + _TINY
    return np.log(variance / variance.sum(-1, keepdims=True))


def katz_dimension(signals: Floats) -> Floats:
    """Katz's fractal dimension, (n, n_signals), of curves whose samples lie one unit apart."""
    n_steps = signals.shape[-1] - 1
    steps = np.arange(1, n_steps + 1)
    later = signals.take(steps, axis=-1)
    rise, offset = later - signals.take(steps - 1, axis=-1), later - signals.take([0], axis=-1)
    length = np.sqrt(1 + rise * rise).sum(-1)
    extent = np.sqrt((np.square(steps, dtype=np.float32) + offset * offset).max(-1))
    return math.log(n_steps) / (math.log(n_steps) + np.log(extent / length))


def wavelet_energy(signals: Floats) -> Floats:
    """The summed squares of each detail level: (n, n_levels * n_signals)."""
    return np.concatenate([squares.sum(-1) for squares in _squared_details(signals)], axis=1)


def wavelet_rms(signals: Floats) -> Floats:
    """The root mean square of each detail level: (n, n_levels * n_signals)."""
    means = [squares.mean(-1) for squares in _squared_details(signals)]
    return np.sqrt(np.concatenate(means, axis=1))


def logarithm(values: Floats) -> Floats:
    return np.log(np.maximum(values, _TINY))


def flatten(values: Floats) -> Floats:
    return values.reshape(-1, math.prod(values.shape[1:]))


def _variance(signals: Floats) -> Floats:
    centred = signals - signals.mean(-1, keepdims=True)
    return (centred * centred).mean(-1)


def _power(signals: Floats, sfreq: float, low: float, high: float) -> Floats:
    """The squared Fourier coefficients from `low` up to `high` Hz."""
    frequencies = np.fft.rfftfreq(signals.shape[-1], 1 / sfreq)
    chosen = frequencies[(frequencies >= low) & (frequencies < high)]
    phases = 2 * np.pi / sfreq * np.outer(np.arange(signals.shape[-1]), chosen)
    real, imaginary = signals @ np.cos(phases), signals @ np.sin(phases)
    return real * real + imaginary * imaginary


def _squared_details(signals: Floats) -> list[Floats]:
    details = [signals @ level for level in _detail_matrices(signals.shape[-1])]
    return [detail * detail for detail in details]


@cache
def _detail_matrices(n_times: int) -> list[Floats]:
    # The transform is linear, so its response to each unit impulse is all of it.
    levels = max(1, min(_WAVELET_LEVELS, pywt.dwt_max_level(n_times, _WAVELET)))
    return pywt.wavedec(np.eye(n_times, dtype=np.float32), _WAVELET, level=levels)[1:]
