"""A running score of the commands against a replay's true cues."""

from collections import Counter

from bci_online.messages import Message

# As in the streaming protocol: a trial's first command in this span after the cue settles it.
_EARLIEST, _LATEST = 0.5, 5.1


class Score:
    """A trial that decoding does not see through to its outcome is not counted."""

    def __init__(self) -> None:
        self._cue: str | None = None
        self._last: Message | None = None
        self._trial: tuple[str, float] | None = None
        self._outcomes: Counter[str] = Counter()

    def show(self, cue: str) -> None:
        """A cue has just begun."""
        self._cue = cue
        if cue in ("left", "right") and self._last and self._last.state == "decoding":
            if self._trial:
                self._outcomes["missed"] += 1
            self._trial = (cue, self._last.stream_time)

    def add(self, message: Message) -> None:
        last, self._last = self._last, message
        if message.state in ("waiting", "no_signal"):
            self._cue = None
        if not (self._trial and last and message.state == "decoding"):
            self._trial = None
            return
        cue, onset = self._trial
        delay = message.stream_time - onset
        if delay > _LATEST:
            self._settle("missed")
        elif delay >= _EARLIEST and message.command not in ("rest", last.command):
            self._settle("hits" if message.command == cue else "wrong")

    def summary(self) -> dict[str, str | int | None]:
        return {"cue": self._cue, **{k: self._outcomes[k] for k in ("hits", "wrong", "missed")}}

    def _settle(self, outcome: str) -> None:
        self._outcomes[outcome] += 1
        self._trial = None
