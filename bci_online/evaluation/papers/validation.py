"""Scores a classifier on trials that it has not seen."""

import numpy as np

from bci_online.arrays import Floats, Ints
from bci_online.errors import UserError
from bci_online.training.parts.part import Examples, Part, Transform


def score(classify: Transform, examples: Examples) -> Floats:
    """The accuracy, and then each class's recall."""
    correct = classify(examples.inputs).argmax(axis=1) == examples.labels
    recalls = np.bincount(examples.labels, correct) / np.bincount(examples.labels)
    return np.array([correct.mean(), *recalls])


def leave_one_out(classifier: Part, examples: Examples, owners: Ints) -> Floats:
    """Each person's `score`, from a classifier fitted to everyone else."""
    require_people(owners.max() + 1)
    return np.array(
        [
            score(classifier(examples.subset(owners != owner)), examples.subset(owners == owner))
            for owner in np.unique(owners)
        ]
    )


def require_people(count: int) -> None:
    if count < 2:
        raise UserError("This protocol tests on unseen people, so it needs two subjects or more.")
