"""From probabilities to commands, at a rate of false commands that the user accepts.

The log-odds of imagery and of its side are each measured in the spreads that they showed in the
rest block. A command starts when their weighted sum, the strength, passes a threshold.
"""

import math

import numpy as np

from bci_online.arrays import Floats
from bci_online.decoding.evidence import gain
from bci_online.decoding.model import Model
from bci_online.decoding.parameters import Parameters
from bci_online.messages import Command
from bci_online.preprocessing.spec import STEPS_PER_SECOND

_UNCERTAINTY = 1.15
"""Widens a spread that is known from one rest block alone."""
_TYPICAL_SECONDS = 180.0
"""The model's typical spreads count for as much as a rest block of this length."""
_EXCURSIONS_A_MINUTE = 15.0
"""Of the strength in idle EEG. By Rice's formula, exp(-z² / 2) of them pass a threshold z."""
_SMOOTHING_SECONDS = {"covariance": 0.4, "window": 1.0}
"""The default decoder has a memory of its own."""
_LEAST_PROBABILITY = {"covariance": 1e-6, "window": 0.01}
"""Below this, a model's probabilities are not believed to differ."""
_LEAST_SPREAD = 1e-3
_MOST_SPREADS_TO_EVEN_ODDS = 4.0
"""A model that is sure of rest hardly varies, and its least doubt must not become a command."""

_TASK_WEIGHT, _SIDE_WEIGHT = 0.74, 0.67
_RELEASE = 0.4
"""The share of the threshold under which a command ends."""
_LEAST_SIDE = 0.5
"""However clear the imagery, a command needs this many spreads toward one side."""
# The side's evidence outlasts the imagery, so the task's must stay near its recent peak.
_PEAK_TO_START, _PEAK_TO_HOLD, _PEAK_SLACK = 0.7, 0.4, 0.1
_PEAK_DECAY = 1 - gain(12.0)


class Trigger:
    """Hysteresis on evidence that is measured in rest spreads."""

    def __init__(self) -> None:
        self.command: Command = "rest"
        self._peak = 0.0

    def update(self, task: float, side: float, threshold: float) -> Command:
        self._peak = max(task, _PEAK_DECAY * self._peak)
        candidate: Command = "left" if side > 0 else "right"
        strength = _TASK_WEIGHT * task + _SIDE_WEIGHT * abs(side)
        if candidate == self.command:
            clear, share = strength > _RELEASE * threshold, _PEAK_TO_HOLD
        else:
            clear, share = strength > threshold and abs(side) > _LEAST_SIDE, _PEAK_TO_START
        self.command = candidate if clear and task > share * self._peak - _PEAK_SLACK else "rest"
        return self.command


class Policy:
    def __init__(self, model: Model, false_rate: float) -> None:
        info = model.info
        self._gain = gain(_SMOOTHING_SECONDS[info.inputs])
        self._least_probability = _LEAST_PROBABILITY[info.inputs]
        self._typical = Parameters.of(info).rest_spreads if info.inputs == "covariance" else None
        self._rest: list[list[float]] = []
        self._task_centre = self._side_centre = 0.0
        self._task_spread = self._side_spread = 1.0
        self.rest_spreads = (1.0, 1.0)
        """Of the task and side evidence, in this person's rest block alone."""
        self.false_rate = false_rate
        self.reset()

    @property
    def false_rate(self) -> float:
        """Accepted false commands a minute."""
        return self._false_rate

    @false_rate.setter
    def false_rate(self, false_rate: float) -> None:
        """A rest block is too short to count rare commands in, but it can show too many."""
        threshold = math.sqrt(2 * math.log(1 + _EXCURSIONS_A_MINUTE / false_rate))
        expected = false_rate * len(self._rest) / STEPS_PER_SECOND / 60
        while self._commands_at_rest(threshold) > expected + max(1, math.sqrt(expected)):
            threshold *= 1.05
        self._false_rate, self._threshold = false_rate, threshold

    def calibrate(self, rest: Floats) -> None:
        """Take the probabilities (n_steps, 3) over the rest block."""
        log_odds = [self._log_odds(row) for row in rest]
        self._task_centre, self._side_centre = np.mean(log_odds, axis=0).tolist()
        self.reset()
        smoothed = np.array([self._smooth(*pair) for pair in log_odds])
        spreads = np.maximum(smoothed.std(axis=0), _LEAST_SPREAD)
        self.rest_spreads = (float(spreads[0]), float(spreads[1]))
        if self._typical:
            own = len(rest) / (len(rest) + _TYPICAL_SECONDS * STEPS_PER_SECOND)
            spreads = np.sqrt(own * spreads**2 + (1 - own) * np.square(self._typical))
        else:
            spreads *= _UNCERTAINTY
        spreads = np.maximum(spreads, -self._task_centre / _MOST_SPREADS_TO_EVEN_ODDS)
        self._task_spread, self._side_spread = spreads.tolist()
        self._rest = (smoothed / spreads).tolist()
        self.false_rate = self._false_rate
        self.reset()

    def update(self, probabilities: Floats, lean: float = 0.0) -> Command:
        """The command after one more step. `lean` adds to the log-odds of imagery."""
        task, side = self._smooth(*self._log_odds(probabilities))
        return self._trigger.update(
            (task + lean) / self._task_spread, side / self._side_spread, self._threshold
        )

    def reset(self) -> None:
        self._task = self._side = 0.0
        self._trigger = Trigger()

    def _smooth(self, task: float, side: float) -> tuple[float, float]:
        self._task += self._gain * (task - self._task_centre - self._task)
        self._side += self._gain * (side - self._side_centre - self._side)
        return self._task, self._side

    def _commands_at_rest(self, threshold: float) -> int:
        count, trigger = 0, Trigger()
        for task, side in self._rest:
            before = trigger.command
            count += trigger.update(task, side, threshold) not in (before, "rest")
        return count

    def _log_odds(self, probabilities: Floats) -> tuple[float, float]:
        """Of imagery against rest, and of left against right."""
        left, right, rest = (p + self._least_probability for p in probabilities.tolist())
        return math.log((left + right) / rest), math.log(left / right)
