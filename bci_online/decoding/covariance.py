"""The default decoder: covariances, seen from the person's rest, to probabilities."""

import math

import numpy as np

from bci_online.arrays import Floats
from bci_online.decoding.features import Tangent, covariances
from bci_online.decoding.model import Model
from bci_online.decoding.readout import read_scores
from bci_online.messages import Command
from bci_online.preprocessing.trace import Trace


class CovarianceDecoder:
    def __init__(self, model: Model) -> None:
        self._model = model
        self.interrupt()

    def calibrate(self, rest: Trace) -> Floats:
        windows = covariances(rest.windows(np.flatnonzero(rest.usable)))
        self._tangent = Tangent(windows.mean(axis=0), rest.spec.reference == "average")
        scores = read_scores(self._model, self._tangent(windows))
        self._centre = scores.mean(axis=0)
        return np.array([self._weigh(row) for row in scores])

    def decide(self, window: Floats) -> Floats:
        return self._weigh(read_scores(self._model, self._tangent(covariances(window))[None])[0])

    def adapt(self, command: Command) -> None:
        pass

    def interrupt(self) -> None:
        self._task = self._side = 0.0

    def _weigh(self, scores: Floats) -> Floats:
        task, side = (scores - self._centre).tolist()
        self._task += 0.1 * (task - self._task)
        self._side += 0.04 * (side - self._side)
        imagery = 1 / (1 + math.exp(0.3 - 3 * self._task))
        left = 1 / (1 + math.exp(-3 * self._side))
        return np.array([imagery * left, imagery * (1 - left), 1 - imagery])
