"""The window sweep as a figure."""

import io
from collections.abc import Mapping
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bci_online.evaluation.papers.window_sweep import BASELINE_WIDTH, Line, Sweep
from bci_online.storage import write_whole
from bci_online.training.options import CUE_SECONDS

_MARKERS = "osD^v<>PX"


def plot_sweeps(sweeps: Mapping[Line, Sweep], path: Path) -> None:
    """Each panel shows accuracy less that of the method's imagery-only window."""
    figure = Figure(figsize=(11, 8), layout="constrained")
    people, widths, methods, transfer = figure.subplots(2, 2).flat
    in_detail = {name for name, width in sweeps if width != BASELINE_WIDTH}
    for index, ((name, width), sweep) in enumerate(sweeps.items()):
        baseline = sweeps[name, BASELINE_WIDTH].imagery_only
        gains, style = 100 * (sweep.accuracy - baseline), {"markersize": 4, "linewidth": 1.2}
        marked = style | {"marker": _MARKERS[index % len(_MARKERS)]}
        if name in in_detail:
            label = f"{name}, {width:g} s" if len(in_detail) > 1 else f"{width:g} s"
            widths.plot(sweep.starts, gains.mean(axis=1), label=label, **marked)
        if width != BASELINE_WIDTH:
            continue
        methods.plot(sweep.starts, gains.mean(axis=1), label=name, **marked)
        changes = 100 * (sweep.on_imagery - baseline).mean(axis=1)
        transfer.plot(sweep.starts, changes, label=name, **marked)
        if name == "csp-lda":
            people.plot(sweep.starts, gains, color="0.6", linewidth=0.8)
            people.lines[0].set_label("one person")
            people.plot(sweep.starts, gains.mean(axis=1), "k", linewidth=2.5, label="mean")
    _label(people, "csp-lda, 3 s windows, each person")
    _label(widths, f"{', '.join(sorted(in_detail))} by window width")
    _label(methods, "Each method, 3 s windows")
    _label(transfer, "Trained on that 3 s window, tested on imagery only")
    figure.supxlabel("Start of the window, in seconds after the cue (shaded: it includes the cue)")
    figure.supylabel("Accuracy less that of the imagery-only window (1-4 s), in points")
    image = io.BytesIO()
    figure.savefig(image, format=path.suffix[1:].lower(), dpi=90)
    write_whole(path, image.getvalue(), "the plot")


def _label(axes: Axes, title: str) -> None:
    axes.axvspan(0, CUE_SECONDS, color="0.94", zorder=0)
    axes.axhline(0, color="0.3", linewidth=0.8)
    axes.set_title(title, fontsize=11)
    axes.legend(fontsize=8, ncols=4, loc="upper center", bbox_to_anchor=(0.5, -0.08), frameon=False)
    axes.spines[["top", "right"]].set_visible(False)
