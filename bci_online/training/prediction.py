"""A model's verdict on cued trials, without streaming the signal between them."""

from collections.abc import Sequence

import numpy as np

from bci_online.arrays import Floats
from bci_online.decoding.model import Model
from bci_online.decoding.windowed import WindowClassifier
from bci_online.training.traces import TracedPerson
from bci_online.training.trials import Trial, spread

_WINDOWS_A_TRIAL = 5


def predict_trials(model: Model, traced: TracedPerson, trials: Sequence[Trial]) -> Floats:
    """Mean probabilities (n_trials, n_classes), NaN for a trial with no usable window.

    For models whose `inputs` are windows, which have no memory. Others must be streamed.
    """
    classifier = WindowClassifier(model)
    if any(len(trial.steps) for trial in trials):
        classifier.calibrate(traced.rest_or_stand_in())
    probabilities = np.full((len(trials), len(model.info.classes)), np.nan)
    for row, trial in zip(probabilities, trials, strict=True):
        if len(trial.steps):
            windows = traced.runs[trial.run].windows(spread(trial.steps, _WINDOWS_A_TRIAL))
            row[:] = classifier.classify(windows).mean(axis=0)
    return probabilities
