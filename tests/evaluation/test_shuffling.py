import pytest

from bci_online.errors import UserError
from bci_online.evaluation.crossval import Scoring, cross_validate
from bci_online.evaluation.jobs import Runner
from bci_online.evaluation.splits import Fold, SubjectFolds
from bci_online.training.options import Options
from bci_online.training.registry import METHOD_NAMES
from tests.evaluation.cohorts import simulated_person

# 2.7 standard deviations above chance on these 64 trials.
WITHIN_REACH_OF_GUESSING = 0.5


def accuracy(method, splitter=SubjectFolds(2), shuffle_labels=True):  # noqa: B008
    people = [simulated_person(0), simulated_person(1)]
    options = Options(shuffle_labels=shuffle_labels, schedule=0.002)
    scoring = Scoring(streaming=False)
    result = cross_validate(method, people, splitter, options, Runner(cache=False), scoring)
    return result.mean["trial_classes"].mean


@pytest.mark.parametrize("method", METHOD_NAMES)
def test_every_method_is_at_chance_on_shuffled_labels(method):
    try:
        assert accuracy(method) < WITHIN_REACH_OF_GUESSING
    except UserError as error:
        if "torch" not in str(error).lower():
            raise
        pytest.skip("needs torch")


def test_the_true_labels_are_learnt():
    assert accuracy("csp-lda", shuffle_labels=False) > 0.8


def test_a_leak_shows_under_shuffled_labels():
    class TestsOnTheTrainingSet:
        def split(self, people):
            return [Fold((person,), (person,)) for person in people]

    assert accuracy("fft-svm", TestsOnTheTrainingSet()) > WITHIN_REACH_OF_GUESSING
