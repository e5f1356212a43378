"""When not to adapt: what looks like drift may be a held command, or closed eyes."""

from bci_online.decoding.reference import UPDATE_SECONDS
from bci_online.messages import Command

_COMMAND_SECONDS, _HELD = 4.0, 0.6
_ALPHA_SECONDS, _CLOSED_EYES = 2.0, 1.7
_LONGEST_COMMAND_SECONDS = 90.0
"""After this, a command is more likely stuck than meant, and adaptation may undo it."""
_LONGEST_CLOSED_SECONDS = 600.0
_DIRECTIONS = {"left": 1.0, "right": -1.0, "rest": 0.0}


class Hold:
    def __init__(self) -> None:
        self.active = False
        self._direction, self._alpha = 0.0, 1.0
        self._seconds = 0.0

    def update(self, command: Command, alpha: float) -> None:
        """Call it every `UPDATE_SECONDS`. `alpha` is 1 when the rhythm is as strong as usual."""
        self._direction += (
            UPDATE_SECONDS / _COMMAND_SECONDS * (_DIRECTIONS[command] - self._direction)
        )
        self._alpha += (
            UPDATE_SECONDS / _ALPHA_SECONDS * (min(alpha, 2 * _CLOSED_EYES) - self._alpha)
        )
        if abs(self._direction) > _HELD:
            longest = _LONGEST_COMMAND_SECONDS
        elif self._alpha > _CLOSED_EYES:
            longest = _LONGEST_CLOSED_SECONDS
        else:
            self.active, self._seconds = False, 0.0
            return
        self._seconds += UPDATE_SECONDS
        self.active = self._seconds <= longest
