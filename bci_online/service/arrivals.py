"""Judges a stream by when its samples arrive, since its timestamps may come from any clock."""

import math
from collections import deque
from typing import Literal

Timing = Literal["on time", "catching up", "slow", "lost samples"]

_LEAST_PATIENCE = 0.25
_MOST_PATIENCE = 3.0
_BURSTS_OF_PATIENCE = 3
_LONG_WAIT = 0.06
_BURSTY_SHARE = 0.7
_TOLERATED_SHORTFALL = 0.1
_STEADY = (0.95, 1.1)


class Arrivals:
    """Counts how far the signal has fallen behind the clock.

    After a gap, the missing samples either come in a burst, and are stale, or never come. Until
    the stream has caught up or runs steadily again there is no telling which.
    """

    def __init__(self, sfreq: float) -> None:
        self.patience = _LEAST_PATIENCE
        """Seconds of silence, or of age, that mean trouble. Longer for a source of bursts."""
        self.lag = 0.0
        """Seconds by which the newest sample is overdue."""
        self.oldest = math.inf
        """The most seconds of age that any of the latest samples can have."""
        self.rate: float | None = None
        """The recent rate in Hz. Measured only while the stream lags."""
        self._sfreq = sfreq
        self._last: float | None = None
        self._received = 0
        self._marks: deque[tuple[float, int]] = deque()
        self._long_waits: deque[tuple[float, float]] = deque(maxlen=3)

    def note(self, n_samples: int, now: float, waited: float) -> Timing:
        """Samples came at `now`, after we had `waited` seconds for them with nothing to do."""
        self._received += n_samples
        last, self._last = self._last, now
        if last is None:
            return "on time"
        interval = now - last
        self.oldest = self.lag + interval
        if waited > _LONG_WAIT or self._long_waits:
            self._learn_bursts(now, waited)
        forgiven = _TOLERATED_SHORTFALL * min(interval, self.patience)
        self.lag = max(0.0, self.lag + interval - forgiven - n_samples / self._sfreq)
        self._mark(now, interval)
        return "on time" if self.lag <= self.patience else self._judge_lag(now)

    def _mark(self, now: float, interval: float) -> None:
        if interval > self.patience:
            self._marks.clear()
        if not self._marks or now - self._marks[-1][0] > 0.1:
            self._marks.append((now, self._received))
            while len(self._marks) > 2 and now - self._marks[1][0] > 3 * self.patience:
                self._marks.popleft()

    def _judge_lag(self, now: float) -> Timing:
        since, received = self._marks[0]
        if now - since < 2 * self.patience:
            return "catching up"
        self.rate = (self._received - received) / (now - since)
        if self.rate < _STEADY[0] * self._sfreq:
            return "slow"
        if self.rate > _STEADY[1] * self._sfreq:
            return "catching up"
        self.lag = 0.0
        return "lost samples"

    def _learn_bursts(self, now: float, waited: float) -> None:
        """A source is bursty when long waits are its habit. A lone one must not slow the alarm."""
        if waited > _LONG_WAIT:
            self._long_waits.append((now - waited, waited))
        waits = sorted(wait for _, wait in self._long_waits)
        span = now - self._long_waits[0][0]
        if len(waits) == 3 and sum(waits) > _BURSTY_SHARE * span:
            typical = _BURSTS_OF_PATIENCE * waits[1]
            self.patience = min(_MOST_PATIENCE, max(_LEAST_PATIENCE, typical))
        elif now - sum(self._long_waits[-1]) > self.patience:
            self.patience = _LEAST_PATIENCE
            self._long_waits.clear()
