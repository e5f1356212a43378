"""When not to adapt: what looks like drift may be a held command, or closed eyes."""

from bci_online.decoding.reference import UPDATE_SECONDS
from bci_online.messages import Command

_COMMAND_GAIN, _HELD = UPDATE_SECONDS / 4, 0.6
_ALPHA_GAIN, _CLOSED_EYES = UPDATE_SECONDS / 2, 1.7
_LONGEST_COMMAND_SECONDS = 90.0
"""After this, a command is more likely stuck than meant, and adaptation may undo it."""
_LONGEST_CLOSED_SECONDS = 600.0
_DIRECTIONS = {"left": 1.0, "right": -1.0, "rest": 0.0}


class _Allowance:
    """Time that is used up while a condition lasts. Once it is gone, all of it must come back."""

    def __init__(self, seconds: float) -> None:
        self._left = self._full = seconds
        self._spent = False

    def grant(self, wanted: bool) -> bool:
        self._left += -UPDATE_SECONDS if wanted else UPDATE_SECONDS
        self._left = min(max(self._left, 0.0), self._full)
        self._spent = self._left < self._full if self._spent else self._left == 0
        return wanted and not self._spent


class Hold:
    def __init__(self) -> None:
        self.active = self.eyes_closed = False
        self._direction, self._alpha = 0.0, 1.0
        self._for_commands = _Allowance(_LONGEST_COMMAND_SECONDS)
        self._for_eyes = _Allowance(_LONGEST_CLOSED_SECONDS)

    def update(self, command: Command, alpha: float) -> None:
        """Call it every `UPDATE_SECONDS`. `alpha` is how far the lowest band alone has risen."""
        self._direction += _COMMAND_GAIN * (_DIRECTIONS[command] - self._direction)
        self._alpha += _ALPHA_GAIN * (min(alpha, 2 * _CLOSED_EYES) - self._alpha)
        held = self._for_commands.grant(abs(self._direction) > _HELD)
        self.eyes_closed = self._for_eyes.grant(self._alpha > _CLOSED_EYES)
        self.active = held or self.eyes_closed
