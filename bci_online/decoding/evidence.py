"""From each window's two scores to probabilities: drift is taken off, and the rest remembered."""

import math

from bci_online.arrays import Floats
from bci_online.decoding.parameters import Parameters
from bci_online.decoding.reference import UPDATE_SECONDS
from bci_online.preprocessing.spec import STEPS_PER_SECOND


def gain(seconds: float) -> float:
    """How far a running mean with this time constant moves in one step."""
    return 1 - math.exp(-1 / (seconds * STEPS_PER_SECOND))


_TASK_MEMORY = gain(0.6)
# The side shows weakly but for seconds, so it is remembered for long while imagery lasts.
_SIDE_MEMORY, _SIDE_MEMORY_AT_REST = gain(4.0), gain(0.76)
_SIDE_INTAKE = 0.6 / STEPS_PER_SECOND
"""Of a window's side score. It makes the sum the log-odds 3 to 4 s into imagery."""
# Both are several trials long, so that neither can follow the rhythm of cues and pauses.
_TASK_DRIFT_SECONDS, _SIDE_DRIFT_SECONDS = 20.0, 50.0
_TASK_DRIFT, _SIDE_DRIFT = gain(_TASK_DRIFT_SECONDS), gain(_SIDE_DRIFT_SECONDS)
_USUAL_ENGAGEMENT = 0.5
"""The share of `engagement`'s range at which `task_bias` holds as it is."""
_LEAN_RANGE = (-2.5, 1.0)
"""In rest spreads. More is drift. The side that makes commands easier is the narrow one."""
_LARGEST_LOG_ODDS = 12.0


class Evidence:
    def __init__(self, parameters: Parameters, rest_scores: Floats | None) -> None:
        """`rest_scores` (n_steps, 2) say where the scores stand at rest."""
        self._bias = parameters.task_bias
        self._half_effect = parameters.task_effect / 2
        spread = parameters.rest_spreads[0] if parameters.rest_spreads else 0.0
        self._least_lean, self._most_lean = (spread * edge for edge in _LEAN_RANGE)
        self._task_mean = self._side_mean = 0.0
        self._n_steps = 0
        if rest_scores is not None:
            self._task_mean, self._side_mean = rest_scores.mean(axis=0).tolist()
            self._n_steps = len(rest_scores)
        self._rest_task = self._task_mean
        self.rise = 0.0
        """How far the task score has lately stood above the rest block's."""
        self.forget()

    @property
    def engagement(self) -> float:
        """The part of `rise` that is put down to imagery and not to drift.

        The running mean of someone who steers half of the time lies half an effect above their
        rest. That of someone idle is their rest, and must not be taken for the halfway point.
        """
        return min(max(self.rise, 0.0), self._half_effect)

    @property
    def lean(self) -> float:
        """What `rise` says about commands, beyond what the probabilities already hold."""
        return min(max(self.rise, self._least_lean), self._most_lean) - self.engagement

    def weigh(self, task: float, side: float) -> tuple[float, float, float]:
        """The probabilities of left, right and rest after one more window's scores."""
        self._task_offset, self._side_offset = task - self._task_mean, side - self._side_mean
        self._task += _TASK_MEMORY * (self._task_offset - self._task)
        lift = self.engagement - _USUAL_ENGAGEMENT * self._half_effect
        imagery = _logistic(self._task + lift + self._bias)
        self._side *= 1 - _SIDE_MEMORY - _SIDE_MEMORY_AT_REST * (1 - imagery) ** 2
        self._side += _SIDE_INTAKE * self._side_offset
        left = _logistic(self._side)
        return imagery * left, imagery * (1 - left), 1 - imagery

    def follow(self) -> None:
        """Move the running means toward the last scores; faster after a short rest block."""
        self._n_steps += 1
        self._task_mean += max(_TASK_DRIFT, 1 / self._n_steps) * self._task_offset
        self._side_mean += max(_SIDE_DRIFT, 1 / self._n_steps) * self._side_offset

    def anchor(self, task: float) -> None:
        """Take a task score measured against the rest block itself, every `UPDATE_SECONDS`."""
        self.rise += UPDATE_SECONDS / _TASK_DRIFT_SECONDS * (task - self._rest_task - self.rise)

    def forget(self) -> None:
        self._task = self._side = self._task_offset = self._side_offset = 0.0


def _logistic(log_odds: float) -> float:
    return 1 / (1 + math.exp(-min(max(log_odds, -_LARGEST_LOG_ODDS), _LARGEST_LOG_ODDS)))
