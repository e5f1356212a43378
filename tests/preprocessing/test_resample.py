import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci_online.preprocessing.resample import Resampler

RATES = [100.5, 125, 128, 160, 200, 250, 256, 500, 512, 1000.012, 2048]


def resample_tone(hertz, sfreq, sfreq_out=100):
    resampler = Resampler(sfreq, sfreq_out, 1, passband=32)
    tone = np.sin(2 * np.pi * hertz * np.arange(1, round(2 * sfreq)) / sfreq)[:, None]
    output = np.concatenate([resampler.process(block) for block in np.array_split(tone, 20)])
    times = np.arange(1, len(output) + 1) / sfreq_out - resampler.delay
    return output[50:, 0], times[50:]


@pytest.mark.parametrize(("sfreq", "sfreq_out"), [(rate, 100) for rate in RATES] + [(100, 250)])
@pytest.mark.parametrize("hertz", [8, 30])
def test_the_pass_band_is_only_delayed(sfreq, sfreq_out, hertz):
    output, times = resample_tone(hertz, sfreq, sfreq_out)
    np.testing.assert_allclose(output, np.sin(2 * np.pi * hertz * times), atol=2e-3)


@pytest.mark.parametrize(
    ("sfreq", "hertz"), [(160, 72), (250, 90), (250, 120), (512, 110), (2048, 1010)]
)
def test_nothing_folds_into_the_pass_band(sfreq, hertz):
    assert np.abs(resample_tone(hertz, sfreq)[0]).max() < 1e-3


@given(st.floats(100, 2048), st.lists(st.integers(0, 400), max_size=12))
def test_chunking_changes_nothing(sfreq, cuts):
    samples = np.random.default_rng(0).normal(size=(400, 2))
    whole = Resampler(sfreq, 100, 2, 32).process(samples)
    resampler = Resampler(sfreq, 100, 2, 32)
    pieces = [resampler.process(chunk) for chunk in np.split(samples, sorted(cuts))]
    np.testing.assert_allclose(np.concatenate(pieces), whole, atol=1e-9)
    assert abs(len(whole) - 400 * 100 / sfreq) < 1.001
