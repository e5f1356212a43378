"""Sends hours of signal through the real service as fast as it goes, and watches its memory.

    python -m tools.soak [FILE...] [--hours 8] [--record FILE.xdf]

The files are looped; without any, the signal is simulated. Needs psutil (the `benchmark` extra).
The exit status is 1 if a sample is lost or memory grows by 5 MB.
"""

import argparse
import math
import subprocess
import sys
import time
import uuid
from collections import Counter
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path

import psutil

from bci_online.acquisition.lsl import configure
from bci_online.connection import Subscription, parse_message
from bci_online.datasets.files import read_stream
from bci_online.datasets.recording import Recording
from bci_online.datasets.simulated import simulate
from bci_online.errors import UserError
from bci_online.preprocessing.resample import exact_rate
from bci_online.preprocessing.spec import STEPS_PER_SECOND
from tools.processes import COMMAND, free_address, running

MOST_GROWTH_MB = 5.0
WARM_UP_SHARE = 1 / 16
PACKET_SECONDS = 0.4
# The sender keeps this close to the service, so a backlog is never mistaken for a leak.
LEAD_SECONDS = 4.0
STUCK_AFTER = 60.0


@dataclass
class Soak:
    sent: int = 0
    decoded: int = 0
    """Samples that the service's last message accounts for."""
    wall_seconds: float = 0.0
    resident_mb: list[float] = field(default_factory=list)
    """Once a minute of signal, after the warm-up."""
    states: Counter[str] = field(default_factory=Counter)
    missed_messages: int = 0

    @property
    def growth_mb(self) -> float:
        return max(self.resident_mb) - self.resident_mb[0]


class Listener:
    """Follows the service's messages."""

    def __init__(self, subscription: Subscription, result: Soak) -> None:
        self.stream_time = 0.0
        self._subscription, self._result = subscription, result
        self._seq: int | None = None

    def reach(self, stream_time: float) -> bool:
        """Whether the service soon comes that far. It says nothing of decisions that were late."""
        deadline = time.monotonic() + PACKET_SECONDS / 2
        while self.stream_time < stream_time:
            if time.monotonic() > deadline:
                return False
            for message in map(parse_message, self._subscription.receive(0.1)):
                self._result.states[message.state] += 1
                if self._seq is not None:
                    self._result.missed_messages += message.seq - self._seq - 1
                self._seq, self.stream_time = message.seq, message.stream_time
        return True


def soak(recording: Recording, seconds: float, run_flags: list[str]) -> Soak:
    name, address, result = f"soak-{uuid.uuid4().hex[:8]}", free_address(), Soak()
    command = [*COMMAND, "run", "--stream", name, "--bind", address, "--control", free_address()]
    with running([*command, *run_flags]) as service, closing(Subscription(address)) as messages:
        _send(recording, name, seconds, Listener(messages, result), service, result)
    return result


def _send(
    recording: Recording,
    name: str,
    seconds: float,
    listener: Listener,
    service: "subprocess.Popen[bytes]",
    result: Soak,
) -> None:
    from mne_lsl.lsl import local_clock

    from bci_online.replay.imitations import Imitation
    from bci_online.replay.outlet import Outlet
    from bci_online.replay.packets import cut

    # Messages come at the end of a step, so the count is exact only for packets of whole steps.
    sfreq = recording.sfreq
    whole = (exact_rate(sfreq) / exact_rate(STEPS_PER_SECOND)).numerator
    size = whole * math.ceil(PACKET_SECONDS * sfreq / whole)
    recording = replace(recording, n_samples=recording.n_samples // size * size)
    outlet = Outlet(recording, name, Imitation(), size)
    while not outlet.has_consumers:
        if service.poll() is not None:
            raise subprocess.CalledProcessError(service.returncode, "bci-online run")
        time.sleep(0.05)
    start = kept_up_at = time.monotonic()
    measure_at = WARM_UP_SHARE * seconds
    for due, times, samples in cut(recording, size, loop=True):
        outlet.push(samples, local_clock() + (times - due) / 100)
        result.sent += len(samples)
        is_last = due >= seconds
        if listener.reach(due - (0.5 / sfreq if is_last else LEAD_SECONDS)):
            kept_up_at = time.monotonic()
            if is_last:
                break
        elif service.poll() is not None or time.monotonic() > kept_up_at + STUCK_AFTER:
            break
        if due >= measure_at:
            measure_at += 60
            result.resident_mb.append(psutil.Process(service.pid).memory_info().rss / 1e6)
    result.decoded = round(listener.stream_time * sfreq)
    result.wall_seconds = time.monotonic() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE")
    parser.add_argument("--hours", type=float, default=8.0)
    parser.add_argument("--record", metavar="FILE.xdf", help="let the service record as well")
    options = parser.parse_args()
    try:
        configure()
        recording = read_stream(options.files) if options.files else simulate(seconds=600)
    except UserError as error:
        parser.exit(2, f"Error: {error}\n")
    whole = Recording.from_array("soak", recording.sfreq, recording.channels, recording.samples())
    result = soak(whole, 3600 * options.hours, ["--record", options.record] * bool(options.record))
    seconds, lost = result.sent / recording.sfreq, result.sent - result.decoded
    print(f"Signal: {seconds / 3600:.2f} h of {recording.name}, {len(recording.channels)} channels")
    print(f"Speed: {seconds / result.wall_seconds:.0f} times real time")
    print(f"Samples: {result.sent:,} sent, {lost} lost")
    print(f"Messages: {dict(result.states)}, {result.missed_messages} missed")
    if not result.resident_mb:
        sys.exit("The service stopped during the warm-up.")
    print(
        f"Memory: {result.resident_mb[0]:.1f} MB after the warm-up, then +{result.growth_mb:.2f} MB"
    )
    sys.exit(bool(lost) or result.growth_mb >= MOST_GROWTH_MB)


if __name__ == "__main__":
    main()
