import numpy as np
import pytest
from scipy import signal

from bci_online.preprocessing.filters import FilterBank


@pytest.mark.parametrize("order", range(1, 9))
@pytest.mark.parametrize("sfreq", [80, 100, 250])
def test_blocks_equal_scipy_in_one_shot(order, sfreq):
    samples = np.random.default_rng(0).normal(size=(300, 3))
    bands = [(8, 13), (0.5, 30), (7, sfreq / 2)]
    bank = FilterBank(bands, order, sfreq, 3)
    blocks = np.split(samples, np.cumsum([0, 1, 7, 0, *[20] * 14]))
    filtered = np.concatenate([bank.process(block) for block in blocks], axis=1)

    designs = [((8, 13), "bandpass"), ((0.5, 30), "bandpass"), (7, "highpass")]
    for band, (edges, kind) in zip(filtered, designs, strict=True):
        sections = signal.butter(order, edges, kind, fs=sfreq, output="sos")
        np.testing.assert_allclose(band, signal.sosfilt(sections, samples, axis=0), atol=1e-9)
