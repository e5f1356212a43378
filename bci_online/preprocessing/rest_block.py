"""Gathers the rest block, learning the usual levels as it goes and dropping what exceeds them."""

from collections import Counter

import numpy as np

from bci_online.arrays import Floats
from bci_online.preprocessing.front_end import FrontEnd, Step, steps_to_fill
from bci_online.preprocessing.quality import Fault, Limits
from bci_online.preprocessing.spec import STEPS_PER_SECOND
from bci_online.preprocessing.trace import Trace, join_steps

_FIRST_LIMITS_STEP = 12
_LIMITS_INTERVAL_GROWTH = 1.3


class RestBlock:
    def __init__(self, front_end: FrontEnd) -> None:
        self._front_end = front_end
        self._steps: list[Step] = []
        self._faults: Counter[str] = Counter()
        self._next_limits_step: float = _FIRST_LIMITS_STEP
        self.reasons: Counter[str] = Counter()

    @property
    def n_steps(self) -> int:
        return len(self._steps)

    def add(self, step: Step) -> None:
        self._steps.append(step)
        self._count(step.fault)
        if self.n_steps >= self._next_limits_step:
            self._next_limits_step *= _LIMITS_INTERVAL_GROWTH
            self._front_end.limits = Limits.around(self._levels())

    def faulty_channels(self, share: float) -> list[str]:
        """The channels that were at fault in at least this share of the steps."""
        return [name for name, count in self._faults.items() if count >= share * self.n_steps]

    def finish(self) -> Trace:
        """Fix the front end's limits, and judge the early steps again by them."""
        spec = self._front_end.spec
        if not self._steps:
            return join_steps(spec, [], np.empty(0))
        levels = self._levels()
        limits = self._front_end.limits = Limits.around(levels)
        faults = limits.exceeded(levels).any(axis=1)
        for step, is_faulty in zip(self._steps, faults, strict=True):
            if is_faulty and not step.fault:
                self._count(limits.fault(step.levels, spec.channels))
        spoiled = np.convolve(faults, np.ones(steps_to_fill(spec)))[: self.n_steps] > 0
        steps = [
            step._replace(usable=False) if is_spoiled else step
            for step, is_spoiled in zip(self._steps, spoiled, strict=True)
        ]
        return join_steps(spec, steps, np.arange(1, self.n_steps + 1) / STEPS_PER_SECOND)

    def samples(self) -> Floats:
        """The raw block (n_times, n_channels), with NaN where a fault left no mark of its own."""
        return np.concatenate(
            [
                np.full_like(step.raw, np.nan)
                if step.fault and not step.fault.channels
                else step.raw
                for step in self._steps
            ]
        )

    def _count(self, fault: Fault | None) -> None:
        if fault:
            self._faults.update(fault.channels)
            self.reasons[fault.reason] += 1

    def _levels(self) -> Floats:
        return np.array([step.levels for step in self._steps])
