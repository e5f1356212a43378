"""The default decoder's figures beyond `evaluate`, on five subject-wise folds of PhysioNet.

python -m tools.decoder_study {policy,probabilities,cue,personal,caps}... [--data-dir DIR]
"""

import argparse
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from bci_online.datasets.person import Person
from bci_online.datasets.public import load_people
from bci_online.datasets.splice import join
from bci_online.decoding.model import Model
from bci_online.decoding.shipped import cut_down
from bci_online.errors import UserError
from bci_online.evaluation.metrics import (
    ACCURACY_SECONDS,
    Decisions,
    Tally,
    mean_probabilities,
)
from bci_online.evaluation.results import MEASURES
from bci_online.evaluation.scoring import score_person, stream_idle
from bci_online.evaluation.splits import Fold, SubjectFolds, scored_runs
from bci_online.evaluation.statistics import estimate
from bci_online.evaluation.streaming import stream
from bci_online.evaluation.tracing import trace_once
from bci_online.messages import DEFAULT_FALSE_RATE
from bci_online.training.default.caps import CAPS
from bci_online.training.default.method import DEFAULT
from bci_online.training.options import CUE_SECONDS, Options
from bci_online.training.personal import refine
from bci_online.training.traces import with_chosen_rest
from tools.build_models import training_people

ONLY_REST = "47,53,90,100"
RATES = (0.3, 1, 3)
ACCURACIES = ("left_right", "three_class")
COMMANDS = ("hits", "wrong", "false_in_pauses", "false_in_idle", "time_to_command")
CUT_DOWN = (
    "F3 Fz F4 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2",
    "C3 C4 P7 P8 O1 O2",
    "C3 Cz C4",
)


@cache
def held_out(cap: str, data_dir: Path | None) -> list[tuple[Model, Person]]:
    """Each person, with their imagined runs alone, and a model that never saw them."""
    pairs = []
    folds: Sequence[Fold] = SubjectFolds(5).split(training_people(data_dir))
    for fold in folds:
        model = DEFAULT.fit(fold.train, Options(channels=CAPS[cap]), trace_once)
        pairs += [(model, replace(p, runs=tuple(scored_runs(p)))) for p in fold.test]
    return pairs


def show(title: str, people: Iterable[Mapping[str, float | None]], names: Sequence[str]) -> None:
    rows = list(people)
    means = (MEASURES[n].show_estimate(estimate(row[n] for row in rows)) for n in names)
    print(
        title,
        *(f"{MEASURES[n].heading} {m}" for n, m in zip(names, means, strict=True)),
        sep="; ",
        flush=True,
    )


def streams(model: Model, person: Person, skip_cue: bool = False) -> Iterator[Decisions]:
    traced = trace_once(model.info.signal, with_chosen_rest(person, Options()))
    traces = list(traced.runs)
    for index, (run, trace) in enumerate(zip(person.runs, traces, strict=True) if skip_cue else ()):
        onsets = np.array([event.onset for event in run.recording.events])
        since = trace.times - onsets[np.searchsorted(onsets, trace.times) - 1]
        clear = since >= CUE_SECONDS + trace.spec.window_seconds
        traces[index] = replace(trace, usable=trace.usable & clear)
    yield from stream(model, traced.rest_or_stand_in(), traces, DEFAULT_FALSE_RATE)


def policy(data_dir: Path | None) -> None:
    pairs = held_out("motor-28", data_dir)
    resting = load_people("physionet", ONLY_REST, data_dir)
    for rate in RATES:
        rows = [score_person(m, p, Options(), false_rate=rate).measures() for m, p in pairs]
        show(f"Accepting {rate:g} a minute", rows, (*ACCURACIES, *COMMANDS))
        true_rest = [row for row, (_, p) in zip(rows, pairs, strict=True) if p.rest_blocks]
        show("  those with a true rest block", true_rest, COMMANDS[:3])
        idle = Tally()
        for model, person in (*pairs, *((pairs[0][0], person) for person in resting)):
            for decisions in stream_idle(model, person, rate):
                idle.add_idle(decisions)
        print(f"  all idle signal: {idle.idle_commands} in {idle.idle_seconds / 60:.1f} minutes")


def probabilities(data_dir: Path | None) -> None:
    said, true = [], []
    for model, person in held_out("motor-28", data_dir):
        for run, decisions in zip(person.runs, streams(model, person), strict=True):
            for event in run.recording.events:
                span = (event.onset + edge for edge in ACCURACY_SECONDS)
                said.append(mean_probabilities(decisions, *span))
                true.append([event.label == name for name in ("left", "right", "rest")])
    answered = ~np.isnan(said).any(axis=1)
    stated, came = np.array(said)[answered], np.array(true)[answered]
    # The probabilities take the three classes as equally likely, and so does this count.
    weights = np.repeat(came @ (1 / came.sum(axis=0)), 3).reshape(-1, 3)
    for low in np.arange(0, 0.8, 0.2):
        within = (stated >= low) & (stated < (low + 0.2 if low < 0.6 else 2))
        mean, share = (np.average(x[within], weights=weights[within]) for x in (stated, came))
        print(f"Stated {mean:.2f}, came true {share:.2f} ({within.sum()} probabilities)")


def cue(data_dir: Path | None) -> None:
    rows = []
    for model, person in held_out("motor-28", data_dir):
        tally = Tally()
        for run, decisions in zip(person.runs, streams(model, person, skip_cue=True), strict=True):
            tally.add_run(decisions, run.recording.events)
        rows.append(tally.measures())
    show("Without the second after each cue", rows, ACCURACIES)


def personal(data_dir: Path | None) -> None:
    """Runs 4 and 8 are the cued run; run 12 tests whichever model is kept."""
    before, after = [], []
    for base, person in held_out("motor-28", data_dir):
        assert person.rest is not None
        model, verdict = refine(base, person.rest, join([r.recording for r in person.runs[:2]]))
        later = replace(person, runs=person.runs[2:], rest_blocks={})
        before.append(score_person(base, later, Options()).measures())
        after.append(score_person(model, later, Options()).measures() if model else before[-1])
        first, then = (MEASURES["left_right"].show(x[-1]["left_right"]) for x in (before, after))
        print(f"{person.name}: {verdict.summary} Run 12: {first} %, then {then} %.", flush=True)
    show("Shipped", before, (*ACCURACIES, *COMMANDS[:3]))
    show("Kept", after, (*ACCURACIES, *COMMANDS[:3]))


def caps(data_dir: Path | None) -> None:
    for cap in map(str.split, CUT_DOWN):
        pairs = [(cut_down(model, cap), person) for model, person in held_out("any-cap", data_dir)]
        rows = (score_person(model, person, Options()).measures() for model, person in pairs)
        show(" ".join(cap), rows, (*ACCURACIES, *COMMANDS[:4]))


def main() -> None:
    studies = {study.__name__: study for study in (policy, probabilities, cue, personal, caps)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("studies", nargs="+", choices=studies)
    parser.add_argument("--data-dir", type=Path)
    arguments = parser.parse_args()
    for name in arguments.studies:
        studies[name](arguments.data_dir)


if __name__ == "__main__":
    try:
        main()
    except UserError as error:
        sys.exit(str(error))
