import numpy as np
import pytest
from mne.decoding import CSP

from bci_online.training.parts.csp import Csp, best_band
from bci_online.training.parts.features import covariances
from bci_online.training.parts.part import Examples

LABELS = np.arange(60) % 2


@pytest.fixture
def signals():
    rng = np.random.default_rng(0)
    sources = rng.normal(size=(60, 6, 100))
    sources[LABELS == 0] *= np.array([3, 2, 1.4, 1, 0.8, 0.2])[:, None]
    mixed = rng.normal(size=(6, 6)) @ sources
    return mixed - mixed.mean(-1, keepdims=True)


def examples(inputs):
    return Examples(inputs, LABELS, np.arange(60), ("left", "right"))


def assert_parallel(ours, theirs):
    ours, theirs = (rows / np.linalg.norm(rows, axis=1, keepdims=True) for rows in (ours, theirs))
    np.testing.assert_allclose(np.abs((ours * theirs).sum(axis=1)), 1, atol=1e-6)


@pytest.mark.parametrize(("paired", "order"), [(True, "alternate"), (False, "mutual_info")])
def test_filters_agree_with_mne(signals, paired, order):
    theirs = CSP(4, component_order=order).fit(signals, LABELS).filters_[:4]
    matrices = covariances(signals[:, None], 100)[:, 0]
    assert_parallel(Csp(4, paired, equal_trials=False).filters(matrices, LABELS == 0), theirs)


def test_equal_trials_agree_with_mne_on_trials_of_equal_power(signals):
    equal = signals / np.linalg.norm(signals, axis=(1, 2), keepdims=True)
    theirs = CSP(4, component_order="alternate").fit(equal, LABELS).filters_[:4]
    assert_parallel(Csp(4).filters(covariances(signals[:, None], 100)[:, 0], LABELS == 0), theirs)


def test_variances_are_those_of_the_filtered_signals(signals):
    matrices = covariances(signals[:, None], 100)
    filtered = Csp(4).signals(examples(signals))(signals)
    variances = Csp(4).variances(examples(matrices))(matrices)[:, 0]
    np.testing.assert_allclose(variances, filtered.var(-1), rtol=1e-4)


def test_an_average_reference_costs_one_filter(signals):
    signals -= signals.mean(axis=1, keepdims=True)
    filtered = Csp(8).signals(examples(signals))(signals)
    np.testing.assert_allclose(filtered.var(axis=(0, 2)), np.ones(5), rtol=1e-4)


def test_the_best_band_is_the_telling_one_and_not_the_loud_one(signals):
    loud = 100 * np.random.default_rng(1).normal(size=signals.shape)
    matrices = covariances(np.stack([loud, signals, loud], axis=1), 100)
    np.testing.assert_array_equal(best_band(examples(matrices))(matrices)[:, 0], matrices[:, 1])
