"""Marker streams: reading those that go with an amplifier, and sending our own."""

import re
import threading
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import pylsl
from pylsl.util import LostError
from pylsl.util import TimeoutError as LslTimeout

from bci_online.acquisition.amplifier import ANSWER_SECONDS, clock_correction
from bci_online.acquisition.description import printable

_MAX_STREAMS = 16
_MAX_COLUMNS = 64
_MAX_LABEL = 4096
_MAX_A_PULL = 256
_PLAUSIBLE_AGE = 600.0
_SUFFIX = re.compile(r"[-_ ](markers|cues|eeg)$", re.IGNORECASE)


@dataclass(frozen=True)
class Marker:
    stream: str
    label: str
    time: float
    """On this host's LSL clock."""


@dataclass(frozen=True)
class _Subscription:
    name: str
    inlet: Any
    correction: float


class MarkerInlet:
    """Follows the marker streams as they come and go, except those named after another amplifier.

    A thread of its own finds and opens them, so `pull` never waits.
    """

    def __init__(self, amplifier: str) -> None:
        self._amplifier = _SUFFIX.sub("", amplifier)
        self._subscriptions: dict[str, _Subscription] = {}
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._follow, name="markers", daemon=True)
        self._thread.start()

    @property
    def streams(self) -> tuple[str, ...]:
        """The names of those that are open."""
        return tuple(subscription.name for subscription in self._subscriptions.values())

    def pull(self) -> list[Marker]:
        """The markers that have come since the last call."""
        markers: list[Marker] = []
        for subscription in self._subscriptions.values():
            if waiting := subscription.inlet.samples_available():
                with suppress(LostError):
                    for _ in range(min(waiting, _MAX_A_PULL)):
                        markers += _next_marker(subscription)
        return markers

    def close(self) -> None:
        self._closed.set()
        self._thread.join()
        self._subscriptions = {}

    def __enter__(self) -> "MarkerInlet":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _follow(self) -> None:
        resolver = pylsl.ContinuousResolver()
        pause = 0.05
        while not self._closed.wait(pause):
            pause = min(0.5, 1.5 * pause)
            wanted = self._wanted(resolver.results())
            # The dictionary is replaced whole, so that `pull` needs no lock.
            self._subscriptions = {
                uid: subscription
                for uid, info in wanted.items()
                if not self._closed.is_set()
                and (subscription := self._subscriptions.get(uid) or _subscribe(info))
            }

    def _wanted(self, infos: list[Any]) -> dict[str, Any]:
        markers = [info for info in infos if _carries_markers(info)]
        others = {_SUFFIX.sub("", info.name()) for info in infos if info.nominal_srate()}
        others.discard(self._amplifier)
        ours = [info for info in markers if _SUFFIX.sub("", info.name()) not in others]
        ours.sort(key=lambda info: not info.name().startswith(self._amplifier))
        return {info.uid(): info for info in ours[:_MAX_STREAMS]}


def _carries_markers(info: Any) -> bool:
    return (
        info.type().lower() in ("markers", "marker", "events")
        and not info.nominal_srate()
        and 1 <= info.channel_count() <= _MAX_COLUMNS
    )


def _subscribe(info: Any) -> _Subscription | None:
    inlet = pylsl.StreamInlet(info, recover=False, as_numpy=True)
    try:
        inlet.open_stream(ANSWER_SECONDS)
    except (LslTimeout, LostError):
        return None
    correction = clock_correction(inlet, info.hostname(), timeout=2.0) or 0.0
    return _Subscription(printable(info.name()), inlet, correction)


def _next_marker(subscription: _Subscription) -> list[Marker]:
    values, stamp = subscription.inlet.pull_sample(timeout=0.0)
    if values is None:
        return []
    label = " ".join(
        value.decode(errors="replace") if isinstance(value, bytes) else f"{value:.15g}"
        for value in values.tolist()
    )
    time, now = stamp + subscription.correction, pylsl.local_clock()
    if not abs(now - time) < _PLAUSIBLE_AGE:
        time = now
    return [Marker(subscription.name, label[:_MAX_LABEL], time)]


class MarkerOutlet:
    """A stream of labels. Named `<amplifier>-markers` or `-cues`, it goes with that amplifier."""

    def __init__(self, name: str) -> None:
        # With a source id, LabRecorder finds the stream again after a restart.
        info = pylsl.StreamInfo(name, "Markers", 1, pylsl.IRREGULAR_RATE, pylsl.cf_string, name)
        self._outlet: Any = pylsl.StreamOutlet(info)

    def push(self, label: str, time: float | None = None) -> float:
        """Send a label, stamped `time` on the LSL clock or else now. Returns the stamp."""
        stamp = pylsl.local_clock() if time is None else time
        self._outlet.push_sample([label], stamp)
        return stamp

    def close(self) -> None:
        self._outlet = None
