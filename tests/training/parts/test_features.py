import numpy as np
import pytest
import pywt
from scipy.signal import periodogram

from bci_online.training.export import Graph
from bci_online.training.parts import features

WINDOWS = np.random.default_rng(0).normal(size=(3, 1, 2, 256))
SIGNALS = WINDOWS[:, 0]


def test_channel_statistics_agree_with_scipy():
    hertz, density = periodogram(SIGNALS, 128, np.hanning(256), detrend=False)
    expected = [
        density[..., (hertz >= 8) & (hertz < 30)].mean(-1),
        np.sqrt(np.square(SIGNALS).mean(-1)),
        SIGNALS.mean(-1),
        SIGNALS.std(-1),
        np.log(SIGNALS.var(-1)),
    ]
    np.testing.assert_allclose(features.channel_statistics(WINDOWS, 128), np.hstack(expected))


def test_rhythm_amplitudes_agree_with_the_fft():
    amplitudes = np.abs(np.fft.rfft(SIGNALS)) / 256
    expected = np.hstack([amplitudes[..., 16:26].sum(-1), amplitudes[..., 26:60].sum(-1)])
    np.testing.assert_allclose(features.rhythm_amplitudes(WINDOWS, 128), expected)


def test_wavelet_features_agree_with_pywavelets():
    squares = [np.square(level) for level in pywt.wavedec(SIGNALS, "db4", level=3)[1:]]
    energy, power = (np.hstack([f(level, axis=-1) for level in squares]) for f in (np.sum, np.mean))
    np.testing.assert_allclose(features.wavelet_energy(SIGNALS), energy, rtol=1e-5)
    np.testing.assert_allclose(features.wavelet_rms(SIGNALS), np.sqrt(power), rtol=1e-5)


def test_katz_dimension_of_a_line_and_of_a_zigzag():
    line, zigzag = [0, 2, 4, 6, 8], [0, 1, 0, 1, 0]
    # The zigzag is 4√2 long and reaches 4 from its start.
    np.testing.assert_allclose(features.katz_dimension(np.array([[line, zigzag]])), [[1, 4 / 3]])


def test_variance_shares_add_up():
    np.testing.assert_allclose(np.exp(features.log_variance_shares(SIGNALS)).sum(axis=1), 1)


@pytest.mark.parametrize("function", [np.sin, np.median])
def test_an_operation_that_cannot_be_exported_is_named(function):
    with pytest.raises(TypeError, match=f"np.{function.__name__} cannot be exported"):
        function(Graph().input("windows", (2, 3)))
