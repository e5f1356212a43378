"""The outcome of an evaluation, in the form that is stored as JSON."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import add
from typing import Literal

import numpy as np
from pydantic import BaseModel

from bci_online.evaluation.metrics import Score
from bci_online.evaluation.statistics import Estimate, balanced_chance_bound, estimate
from bci_online.training.chance import chance_bound
from bci_online.training.options import Options


@dataclass(frozen=True)
class Measure:
    title: str
    unit: str = "%"
    balanced: bool = False

    @property
    def heading(self) -> str:
        return f"{self.title} ({self.unit})"

    def show(self, value: float | None) -> str:
        if value is None:
            return "-"
        return f"{100 * value:.1f}" if self.unit == "%" else f"{value:.1f}"

    def show_estimate(self, mean: Estimate | None) -> str:
        if mean is None or mean.low is None:
            return self.show(mean.mean if mean else None)
        to = " to " if mean.low < 0 else "-"
        return f"{self.show(mean.mean)} ({self.show(mean.low)}{to}{self.show(mean.high)})"


MEASURES = {
    "left_right": Measure("Left/right"),
    "three_class": Measure("Three-class", balanced=True),
    "hits": Measure("Hits"),
    "wrong": Measure("Wrong"),
    "false_in_pauses": Measure("False in pauses", "/min"),
    "false_in_idle": Measure("False in idle", "/min"),
    "time_to_command": Measure("Time to command", "s"),
    "gated": Measure("Gated"),
    "trial_left_right": Measure("Trial-wise left/right"),
    "trial_classes": Measure("Trial-wise all classes", balanced=True),
}


class Matrix(BaseModel):
    """A confusion matrix: true classes in rows, and a last column for no answer."""

    classes: tuple[str, ...]
    counts: list[list[int]]
    chance: float
    chance_bound: float


class Subject(BaseModel):
    measures: dict[str, float | None]
    confusion: dict[str, Matrix]
    """For each accuracy among the measures."""

    def beats_chance(self, measure: str) -> bool:
        matrix = self.confusion.get(measure)
        return matrix is not None and (self.measures[measure] or 0) > matrix.chance_bound


class Result(BaseModel):
    """One method's scores."""

    method: str
    mean: dict[str, Estimate | None]
    confusion: dict[str, Matrix]
    """Summed over the subjects."""
    subjects: dict[str, Subject]
    channels: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()

    @classmethod
    def of(
        cls,
        method: str,
        scores: Mapping[str, Score],
        channels: Iterable[str],
        cautions: Iterable[str],
    ) -> "Result":
        subjects = {
            name: Subject(measures=score.measures(), confusion=_matrices(score))
            for name, score in scores.items()
        }
        mean = {
            name: estimate(
                (subject.measures[name] for subject in subjects.values()),
                most=1 if measure.unit == "%" else np.inf,
            )
            for name, measure in MEASURES.items()
        }
        return cls(
            method=method,
            mean=mean,
            confusion=_matrices(reduce(add, scores.values())),
            subjects=subjects,
            channels=tuple(channels),
            cautions=tuple(cautions),
        )

    def main_accuracies(self) -> list[str]:
        """The streaming accuracies where there are any, and the trial-wise ones otherwise."""
        return list(self.confusion)[:2]


class Report(BaseModel):
    format_version: Literal[1] = 1
    data: str
    split: str
    options: Options
    false_rate: float
    results: list[Result]
    """Best first."""
    skipped: dict[str, str] = {}
    """Methods that could not be run, and why."""
    warnings: list[str] = []

    def measures(self) -> dict[str, Measure]:
        """Those that any method has a value for."""
        return {
            name: measure
            for name, measure in MEASURES.items()
            if any(result.mean[name] for result in self.results)
        }

    def heading(self) -> str:
        shuffled = "; labels shuffled" if self.options.shuffle_labels else ""
        return f"{self.data}; {self.split}{shuffled}"

    def legend(self) -> list[str]:
        lines = ["Guessing stays at or below the chance bound 95 times in 100."]
        if len(self.results[0].subjects) > 1:
            lines.insert(0, "Means over subjects, with 95 % confidence intervals in brackets.")
            lines.append("A * marks an accuracy above that subject's own chance bound.")
        return lines

    def notes(self) -> list[str]:
        """Warnings, cautions and what was skipped; each once, with the methods it concerns."""
        methods: dict[str, list[str]] = {}
        for result in self.results:
            for caution in result.cautions:
                methods.setdefault(caution, []).append(result.method)
        for method, reason in self.skipped.items():
            methods.setdefault(f"Skipped. {reason}", []).append(method)
        return [*self.warnings, *(f"{', '.join(who)}: {note}" for note, who in methods.items())]


def ranked(results: Sequence[Result]) -> list[Result]:
    """Best first, by the first accuracy that all of them have."""
    for name in ("three_class", "left_right", "trial_classes"):
        if all(means := [result.mean[name] for result in results]):
            order = np.argsort([-mean.mean for mean in means if mean], kind="stable")
            return [results[index] for index in order]
    return list(results)


def _matrices(score: Score) -> dict[str, Matrix]:
    measures = score.measures()
    return {
        name: Matrix(
            classes=found.classes,
            counts=found.counts.tolist(),
            chance=1 / len(found.classes),
            chance_bound=balanced_chance_bound(found.sizes)
            if MEASURES[name].balanced
            else chance_bound(int(found.sizes.sum()), len(found.classes)),
        )
        for name, found in score.confusion().items()
        if measures[name] is not None
    }
