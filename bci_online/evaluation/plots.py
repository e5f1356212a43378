"""The report's plots, as SVG."""

import io
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure

from bci_online.evaluation.results import MEASURES, Result

_BLUE, _GREY, _RED = "#1f5f9f", "#b4bcc4", "#b3261e"
# Names are text, never mathtext; and the same results give the same file.
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "bci-online",
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
}


@rc_context(_STYLE)
def ranking_plot(results: list[Result], measure: str) -> bytes:
    """Each method's mean and interval, over a dot a subject."""
    results = [result for result in results if measure in result.confusion]
    figure = Figure((5.4, 1.1 + 0.25 * len(results)), layout="constrained")
    axes = figure.subplots()
    for row, result in enumerate(results):
        values = 100 * np.array([s.measures[measure] for s in result.subjects.values()], float)
        axes.plot(values, np.full(len(values), row), ".", color=_GREY)
        if mean := result.mean[measure]:
            axes.plot(100 * np.array([mean.low, mean.high], float), [row, row], color=_BLUE)
            axes.plot(100 * mean.mean, row, "o", color=_BLUE)
        bound = 100 * result.confusion[measure].chance_bound
        axes.vlines(bound, row - 0.5, row + 0.5, color=_RED, linewidth=1)
    axes.set_yticks(range(len(results)), [_short(result.method) for result in results])
    axes.set(xlabel=MEASURES[measure].heading, ylim=(len(results) - 0.5, -0.5))
    return _svg(figure)


@rc_context(_STYLE)
def subjects_plot(result: Result, measure: str) -> bytes:
    """A bar a subject, with that subject's chance bound."""
    subjects = {name: s for name, s in result.subjects.items() if measure in s.confusion}
    figure = Figure((max(5.4, 0.13 * len(subjects)), 2.6), layout="constrained")
    axes = figure.subplots()
    places = np.arange(len(subjects))
    axes.bar(
        places,
        [100 * (subject.measures[measure] or 0) for subject in subjects.values()],
        color=[_BLUE if subject.beats_chance(measure) else _GREY for subject in subjects.values()],
    )
    bounds = [100 * subject.confusion[measure].chance_bound for subject in subjects.values()]
    axes.hlines(bounds, places - 0.5, places + 0.5, color=_RED, linewidth=1)
    axes.axhline(100 * result.confusion[measure].chance, color="black", linestyle=":", linewidth=1)
    axes.set_xticks(places, list(map(_short, subjects)), rotation=90 if len(places) > 3 else 0)
    margin = 0.6 + max(0, 5 - len(places)) / 2
    axes.set(
        ylabel=MEASURES[measure].heading, ylim=(0, 100), xlim=(-margin, len(places) - 1 + margin)
    )
    return _svg(figure)


def _short(name: str, most: int = 24) -> str:
    name = "".join(filter(str.isprintable, name))
    return name if len(name) <= most else f"{name[: most - 1]}…"


def _svg(figure: Figure) -> bytes:
    content = io.BytesIO()
    figure.savefig(content, format="svg", metadata={"Date": None})
    return content.getvalue()
