import numpy as np
import pytest

from bci_online.errors import UserError
from bci_online.preprocessing.pipeline import Preprocessor
from bci_online.preprocessing.spec import SignalSpec

SPEC = SignalSpec(channels=("C3", "Cz", "C4"), sfreq=100, bands=((8, 13), (13, 30)))
SAMPLES = np.random.default_rng(0).normal(0, 10, (750, 3))


def test_chunking_changes_nothing():
    preprocessor = Preprocessor(SPEC, 250)
    pieces = [preprocessor.process(chunk) for chunk in np.split(SAMPLES, [0, 1, 1, 20, 333])]
    whole = Preprocessor(SPEC, 250).process(SAMPLES)
    assert whole.shape == (2, 3, 300)
    np.testing.assert_allclose(np.concatenate(pieces, axis=2), whole, atol=1e-9)


def test_an_offset_leaves_no_transient():
    shifted = Preprocessor(SPEC, 250).process(SAMPLES + np.array([5e4, -8e4, 4200]))
    np.testing.assert_allclose(shifted, Preprocessor(SPEC, 250).process(SAMPLES), atol=1e-8)


def test_the_average_reference_removes_what_all_channels_share():
    spec = SPEC.model_copy(update={"reference": "average"})
    with_common = Preprocessor(spec, 250).process(SAMPLES + 50 * SAMPLES[::-1, :1])
    np.testing.assert_allclose(with_common, Preprocessor(spec, 250).process(SAMPLES), atol=1e-8)
    assert with_common.std() > 1


def test_nothing_from_before_a_skip_comes_after_it():
    def after_skip(before):
        preprocessor = Preprocessor(SPEC, 250)
        preprocessor.process(before)
        assert not preprocessor.skip(20).any()
        return preprocessor.process(SAMPLES)

    np.testing.assert_array_equal(after_skip(SAMPLES), after_skip(1e6 * SAMPLES))


def test_a_band_above_the_signal_is_refused():
    with pytest.raises(UserError, match="60 Hz"):
        Preprocessor(SignalSpec(channels=("C3",), sfreq=250, bands=((60, 90),)), 100)
