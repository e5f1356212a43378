"""Results as text that reads in a terminal and as Markdown."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

from bci_online.arrays import Floats
from bci_online.evaluation.statistics import estimate

ABSENT = "-"


@dataclass(frozen=True)
class Table:
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]

    def __str__(self) -> str:
        widths = [max(3, *map(len, column)) for column in zip(self.header, *self.rows, strict=True)]
        lines = [self.header, ["-" * width for width in widths], *self.rows]
        ruled = ("| " + " | ".join(map(str.ljust, line, widths)) + " |" for line in lines)
        return "\n".join([self.caption, "", *ruled])


def percent(share: float) -> str:
    return f"{100 * share:.1f}"


def published(figure: float | None, form: str = "g") -> str:
    return ABSENT if figure is None else format(figure, form)


def mean_percent(shares: Iterable[float]) -> str:
    """The mean over people, with the half-width of its 95 % confidence interval."""
    found = estimate(shares)
    if found is None:
        return ABSENT
    margin = "" if found.high is None else f" ± {percent(found.high - found.mean)}"
    return percent(found.mean) + margin


def paired_p(first: Floats, second: Floats) -> float:
    """Student's paired test, two-sided. 1 where there is no spread to test against."""
    if np.ptp(first - second) < 1e-12:
        return 1.0
    return float(stats.ttest_rel(first, second).pvalue)
