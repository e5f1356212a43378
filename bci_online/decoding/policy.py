"""From probabilities to commands."""

import math

import numpy as np

from bci_online.arrays import Floats
from bci_online.decoding.model import Model
from bci_online.messages import Command


class Policy:
    def __init__(self, model: Model, false_rate: float) -> None:
        self.false_rate = false_rate
        self._centre, self._spread = 0.0, 1.0
        self.reset()

    def calibrate(self, rest: Floats) -> None:
        lead = rest[:, 0] - rest[:, 1]
        self._centre, self._spread = float(lead.mean()), max(float(np.std(lead)), 0.03)

    def update(self, probabilities: Floats) -> Command:
        left, right, _ = probabilities.tolist()
        self._evidence += 0.25 * ((left - right - self._centre) / self._spread - self._evidence)
        threshold = math.sqrt(2 * math.log(max(25 / self.false_rate, 1.2)))
        side: Command = "left" if self._evidence > 0 else "right"
        needed = 0.6 * threshold if side == self._command else threshold
        self._command: Command = side if abs(self._evidence) > needed else "rest"
        return self._command

    def reset(self) -> None:
        self._evidence = 0.0
        self._command = "rest"
