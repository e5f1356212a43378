"""What the example controllers share: their options, and the speed ramp."""

import argparse
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from bci_online import UserError


@contextmanager
def command_line(description: str | None) -> Iterator[argparse.ArgumentParser]:
    """Gives the usual options. SIGTERM unwinds like Ctrl-C, so `finally` stops the motors."""
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--connect", default="tcp://127.0.0.1:5555", metavar="ADDRESS")
    parser.add_argument("--key", metavar="FILE", help="a client's key, from `bci-online keygen`")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield parser
    except KeyboardInterrupt:
        pass
    except UserError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)


def ramp(speed: float, target: float, most: float) -> float:
    """`speed`, moved towards `target` by no more than `most`."""
    return min(max(target, speed - most), speed + most)


class Stopwatch:
    """Seconds between turns of a loop, capped so that a stall never becomes a lurch."""

    def __init__(self) -> None:
        self._last = time.monotonic()

    def lap(self) -> float:
        before, self._last = self._last, time.monotonic()
        return min(self._last - before, 0.1)
