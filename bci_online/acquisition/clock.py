"""Brings a source's timestamps onto this host's LSL clock."""

import math

from bci_online.arrays import Floats

_MOST_EARLY = 0.25
_MOST_LATE = 1.0
_MOST_LATE_AT_FIRST = 10.0
_REVIEW_SECONDS = 5.0


class SourceClock:
    """Trusts plausible stamps. Others (Unix time, a device's clock) are anchored to their arrival.

    The anchor is the least delay seen in the last few seconds, so it follows drift, and a backlog
    after a stall keeps its true age.
    """

    def __init__(self) -> None:
        self.correction = 0.0
        """LSL's estimate of the difference between the two hosts' clocks."""
        self.foreign = False
        self._anchor = 0.0
        self._most_late = _MOST_LATE_AT_FIRST
        self._least_delay = math.inf
        self._review_at = -math.inf

    def localise(self, stamps: Floats, now: float) -> Floats:
        """A new array for stamps (n_times,), the last of which arrived `now`."""
        delay = now - stamps.item(-1) - self.correction - self._anchor
        if not math.isfinite(delay):
            stamps = stamps.copy()
            stamps.fill(now)
            return stamps
        self._least_delay = min(self._least_delay, delay)
        if delay < (0 if self.foreign else -_MOST_EARLY):
            self._move_anchor(delay)
        elif now >= self._review_at:
            if self.foreign or self._least_delay > self._most_late:
                delay -= self._least_delay
                self._move_anchor(self._least_delay)
            self._least_delay, self._most_late = delay, _MOST_LATE
            self._review_at = now + _REVIEW_SECONDS
        return stamps + (self.correction + self._anchor)

    def _move_anchor(self, delay: float) -> None:
        self.foreign = True
        self._anchor += delay
        self._least_delay = 0.0
