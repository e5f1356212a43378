"""Strikes the service's logic with random faults, on real EEG and a simulated clock.

    python -m tools.fault_campaign --data-dir DIR [--faults 1000] [--seed 0]

The exit status is 1 if any rule is broken. docs/faults.md has the rules.
"""

import argparse
import math
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

import numpy as np

from bci_online.datasets.person import Person
from bci_online.datasets.public import load_people
from bci_online.datasets.recording import Recording
from bci_online.decoding.shipped import choose_model
from bci_online.engine import Engine
from bci_online.errors import UserError
from bci_online.messages import VALID_FOR, Message
from bci_online.replay.faults import KINDS, SIGNAL_FAULTS, Fault, Injector
from bci_online.replay.packets import Packet, cut
from bci_online.service.publisher import Publisher
from bci_online.service.session import Session

# Two more befall the service: its stream is lost and found again, or its process is suspended.
SEEN_AS = {"reconnect": "dropout", "freeze": "stall"}
ALL_KINDS = (*KINDS, *SEEN_AS)
STOP_WITHIN = dict.fromkeys(ALL_KINDS, 0.3) | dict.fromkeys(SIGNAL_FAULTS, 0.5) | {"half-rate": 0.8}
OLDEST_SAMPLE = 0.4
RECOVER_WITHIN = 30.0
SHORTEST, LONGEST = 0.05, 10.0
PACKET_COST = 2e-4


@dataclass
class Outcome:
    kind: str
    duration: float
    stop: float | None = None
    """Seconds from the onset to the first message that does not decode."""
    recovery: float | None = None
    """Seconds from the end to decoding again."""
    excused: bool = False
    """Decoding did not resume, but the recording itself is unusable there."""
    violations: list[str] = field(default_factory=list)


class Rig:
    """The service's session, publisher and watchdog, on a clock that the packets move."""

    def __init__(self, recording: Recording, size: int, rest_seconds: float) -> None:
        self.now = 0.0
        self.sent: list[tuple[float, Message]] = []
        self.recording = recording
        self._rest_seconds = rest_seconds
        self.packets = cut(recording, size, loop=True)
        self.engine = Engine(recording.channels, recording.sfreq, choose_model, rest_seconds)
        self._publisher = Publisher(self._receive, lambda: self.now)
        self.session = Session(self.engine, self._publisher)
        self._tick_at = self._publisher.tick()

    @property
    def decoding(self) -> bool:
        return self.sent[-1][1].state == "decoding"

    def deliver(self, packet: Packet, frozen: bool = False) -> None:
        arrival = max(self.now + PACKET_COST, packet.due)
        while not frozen and self._tick_at <= arrival:
            self.now = max(self.now, self._tick_at)
            self._tick_at = self._publisher.tick()
        self.now = arrival
        if len(packet.samples):
            self.session.feed(packet.samples.astype(np.float32), packet.times)

    def would_decode_without_faults(self, since: float) -> bool:
        control = Rig(self.recording, round(0.04 * self.recording.sfreq), self._rest_seconds)
        while control.now < self.now:
            control.deliver(next(control.packets))
        return any(at > since and message.state == "decoding" for at, message in control.sent)

    def _receive(self, text: str) -> None:
        self.sent.append((self.now, Message.model_validate_json(text)))


def campaign(
    people: Sequence[Person], n_faults: int, seed: int, rest_seconds: float = 60.0
) -> Iterator[Outcome]:
    """Each fault strikes while the service decodes, soon after it recovered from the last."""
    random = np.random.default_rng(seed)
    kinds = random.permutation(np.resize(ALL_KINDS, n_faults))
    for person, share in zip(people, np.array_split(kinds, len(people)), strict=True):
        recording = _without_padding(person)
        size = max(1, round(random.uniform(0.005, 0.04) * recording.sfreq))
        rig = Rig(recording, size, rest_seconds)
        for kind in map(str, share):
            if not _decode_for(rig, random.uniform(0.2, 2), patience=10 * rest_seconds):
                yield Outcome(kind, 0, violations=[f"{person.name} does not reach decoding"])
                break
            duration = math.exp(random.uniform(math.log(SHORTEST), math.log(LONGEST)))
            used = rig.engine.model.info.signal.channels
            count = random.choice([1, 1, 2, len(used)]) if kind in SIGNAL_FAULTS else 0
            channels = tuple(map(str, random.choice(used, count, replace=False)))
            fault = Fault(SEEN_AS.get(kind, kind), rig.now, duration, channels)
            outcome = _strike(rig, kind, fault, int(random.integers(1 << 31)))
            outcome.violations = [f"{person.name}, {kind} {fault}: {v}" for v in outcome.violations]
            yield outcome


def _without_padding(person: Person) -> Recording:
    """Rest, then imagery. PhysioNet's files end in zeros, which would be faults of their own."""
    parts = [person.rest] if person.rest else []
    parts += [run.recording for run in person.runs if not run.executed][:3]
    samples = np.concatenate([part.samples() for part in parts])
    live = samples[samples.any(axis=1)]
    return Recording.from_array(person.name, parts[0].sfreq, parts[0].channels, live)


def _decode_for(rig: Rig, seconds: float, patience: float) -> bool:
    start = since = rig.now
    while rig.now < start + patience:
        rig.deliver(next(rig.packets))
        since = since if rig.decoding else rig.now
        if rig.now > since + seconds:
            return True
    return False


def _strike(rig: Rig, kind: str, fault: Fault, seed: int) -> Outcome:
    del rig.sent[:-1]
    away = kind == "reconnect"
    for packet in Injector(rig.recording, [fault], seed)(rig.packets):
        if away and len(packet.samples) and packet.times[-1] > fault.end:
            rig.session.reconnected()
            away = False
        rig.deliver(packet, frozen=kind == "freeze" and rig.now < fault.end)
        # A short fault may be noticed only after its end.
        if rig.now > fault.end + (1.0 if rig.decoding else RECOVER_WITHIN):
            break
    outcome = Outcome(kind, fault.duration)
    if idle := [at for at, message in rig.sent if message.state != "decoding"]:
        outcome.stop = idle[0] - fault.start
        resumed = [at for at, m in rig.sent if m.state == "decoding" and at > idle[0]]
        outcome.recovery = resumed[0] - fault.end if resumed else None
    window = rig.engine.model.info.signal.window_seconds
    outcome.violations = list(dict.fromkeys(_broken_rules(rig.sent, kind, fault, window)))
    if not rig.decoding:
        outcome.excused = not rig.would_decode_without_faults(since=fault.end + 3)
        outcome.violations += [] if outcome.excused else ["decoding did not resume"]
    return outcome


def _broken_rules(
    sent: list[tuple[float, Message]], kind: str, fault: Fault, window: float
) -> Iterator[str]:
    noticeable = kind != "jitter" and fault.duration > STOP_WITHIN[kind]
    for (before, previous), (at, message) in pairwise(sent):
        if message.seq != previous.seq + 1 or (kind != "freeze" and at - before > VALID_FOR):
            yield "a message is missing"
        if message.state == "calibrating":
            yield "the calibration was lost"
        if kind == "jitter" and message.state == "no_signal":
            yield "jitter was taken for silence"
        if message.state == "decoding" and message.lsl_time is not None:
            if at - message.lsl_time > OLDEST_SAMPLE:
                yield "a command came from stale samples"
            if noticeable and fault.start + STOP_WITHIN[kind] < at < fault.end:
                yield "a command went out during the fault"
            spans_it = fault.end < message.lsl_time < fault.end + window
            if noticeable and spans_it and fault.kind != "stall":
                yield "a command came from a window that holds the fault"
    reasons = " ".join(message.reason or "" for _, message in sent)
    if noticeable and not all(channel in reasons for channel in fault.channels):
        yield "a faulty channel was not named"


def table(outcomes: Sequence[Outcome]) -> str:
    """In Markdown. Times are the median (and the most) of the faults that outlast their limit."""
    rows = [
        "| Fault | Count | Stops after | Resumes after | Broken rules |",
        "| --- | --- | --- | --- | --- |",
    ]
    for kind in ALL_KINDS:
        group = [outcome for outcome in outcomes if outcome.kind == kind]
        long = [o for o in group if o.duration > STOP_WITHIN[kind] and kind != "jitter"]
        stops = _spread([o.stop for o in long if kind != "freeze"])
        resumes = _spread([o.recovery for o in long])
        broken = sum(len(outcome.violations) for outcome in group)
        rows.append(f"| {kind} | {len(group)} | {stops} | {resumes} | {broken} |")
    return "\n".join(rows)


def _spread(seconds: Sequence[float | None]) -> str:
    known = [value for value in seconds if value is not None]
    return f"{np.median(known):.2f} ({max(known):.2f}) s" if known else "-"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data-dir", type=Path, help="with PhysioNet's files; else MNE's folder")
    parser.add_argument("--subjects", help="such as 1,3,7-9; else all that are there")
    parser.add_argument("--faults", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    try:
        people = load_people("physionet", options.subjects, options.data_dir)
    except UserError as error:
        parser.exit(2, f"Error: {error}\n")
    outcomes = []
    for outcome in campaign(people, options.faults, options.seed):
        outcomes.append(outcome)
        for violation in outcome.violations:
            print(violation, file=sys.stderr)
        if len(outcomes) % 100 == 0:
            print(f"{len(outcomes)} of {options.faults} faults", file=sys.stderr)
    print(table(outcomes))
    if excused := sum(outcome.excused for outcome in outcomes):
        print(f"\n{excused} times the recording itself was unusable for long after the fault.")
    sys.exit(any(outcome.violations for outcome in outcomes))


if __name__ == "__main__":
    main()
