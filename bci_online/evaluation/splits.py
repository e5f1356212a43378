"""Ways to keep what is scored apart from what is trained on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

from bci_online.datasets.person import Person, Run
from bci_online.errors import UserError


@dataclass(frozen=True)
class Fold:
    """People with only the runs that fall on that side. Both sides keep their rest blocks."""

    train: tuple[Person, ...]
    test: tuple[Person, ...]


class Splitter(Protocol):
    """`str()` of a splitter describes it to the user."""

    def split(self, people: Sequence[Person]) -> list[Fold]: ...


@dataclass(frozen=True)
class SubjectFolds:
    """Deals the people out in turn, like cards, and tests on each hand."""

    folds: int = 5

    def __str__(self) -> str:
        return f"{self.folds} subject-wise folds"

    def split(self, people: Sequence[Person]) -> list[Fold]:
        if len(people) < 2:
            raise UserError(
                "A subject-wise split needs two people or more. "
                "For one person, use --split runs or --split sessions."
            )
        folds = min(self.folds, len(people))
        return [
            Fold(
                tuple(person for place, person in enumerate(people) if place % folds != fold),
                tuple(people[fold::folds]),
            )
            for fold in range(folds)
        ]


@dataclass(frozen=True)
class LeaveOneSubjectOut:
    def __str__(self) -> str:
        return "leave one subject out"

    def split(self, people: Sequence[Person]) -> list[Fold]:
        return SubjectFolds(len(people)).split(people)


@dataclass(frozen=True)
class SessionToSession:
    """A model a person, trained on the earlier sessions and tested on the later ones.

    The earlier half is rounded up: 1 to 2 on BCI Competition IV 2a, and 1-3 to 4-5 on 2b.
    """

    def __str__(self) -> str:
        return "session to session"

    def split(self, people: Sequence[Person]) -> list[Fold]:
        folds = []
        for person in people:
            sessions = sorted({run.session for run in person.runs})
            if len(sessions) < 2:
                raise UserError(f"{person.name} has only one session. Use --split runs.")
            first_tested = sessions[(len(sessions) + 1) // 2]
            folds.append(_hold_out(person, [r for r in person.runs if r.session >= first_tested]))
        return folds


@dataclass(frozen=True)
class RunWise:
    """A model a person and imagined run, trained on that person's other runs."""

    def __str__(self) -> str:
        return "leave one run out"

    def split(self, people: Sequence[Person]) -> list[Fold]:
        for person in people:
            if len(person.runs) < 2:
                raise UserError(
                    f"{person.name} has only one run, and a run-wise split needs two or more. "
                    "Give more files, or score a finished model with --model."
                )
        return [_hold_out(person, [run]) for person in people for run in scored_runs(person)]


def scored_runs(person: Person) -> list[Run]:
    """Imagery is what is scored; executed runs only train, unless there is nothing else."""
    return [run for run in person.runs if not run.executed] or list(person.runs)


def _hold_out(person: Person, tested: Sequence[Run]) -> Fold:
    others = tuple(run for run in person.runs if all(run is not test for test in tested))
    return Fold((replace(person, runs=others),), (replace(person, runs=tuple(tested)),))
