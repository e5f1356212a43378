"""Results as plain text."""

from collections.abc import Sequence

from bci_online.evaluation.results import MEASURES, Measure, Report, Result

Rows = list[list[str]]
_GROUPS = {
    "Streaming accuracy": ("left_right", "three_class", "gated"),
    "Commands": ("hits", "wrong", "false_in_pauses", "false_in_idle", "time_to_command"),
    "Trial-wise accuracy": ("trial_left_right", "trial_classes"),
}


def summary_tables(report: Report) -> dict[str, Rows]:
    """By title, a heading row and then a row a method. A last row has the chance bounds."""
    tables = {}
    for title, group in _GROUPS.items():
        if names := [name for name in group if name in report.measures()]:
            rows = [["Method", *(MEASURES[name].heading for name in names)]]
            for result in report.results:
                cells = [MEASURES[name].show_estimate(result.mean[name]) for name in names]
                rows.append([result.method, *cells])
            if any(bounds := [_chance_bound(report, name) for name in names]):
                rows.append(
                    [
                        "chance bound",
                        *(MEASURES[n].show(b) for n, b in zip(names, bounds, strict=True)),
                    ]
                )
            tables[title] = rows
    return tables


def subject_table(result: Result, measures: dict[str, Measure]) -> Rows:
    """A row a subject. A star marks an accuracy above that subject's chance bound."""
    rows = [["Subject", *(measure.heading for measure in measures.values())]]
    for name, subject in result.subjects.items():
        cells = [
            measure.show(subject.measures[key]) + "*" * subject.beats_chance(key)
            for key, measure in measures.items()
        ]
        rows.append([name, *cells])
    return rows


def format_report(report: Report) -> str:
    parts = [printable(report.heading())]
    parts += [f"{title}\n{format_rows(rows)}" for title, rows in summary_tables(report).items()]
    if len(report.results) <= 2 and len(report.results[0].subjects) > 1:
        parts.append(format_rows(_accuracy_by_subject(report)))
    parts.append("\n".join(report.legend()))
    if notes := report.notes():
        parts.append("\n".join(map(printable, notes)))
    return "\n\n".join(parts)


def format_rows(rows: Sequence[Sequence[str]]) -> str:
    """Aligned columns. A control character in a name must not reach the terminal."""
    rows = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in text)


def _accuracy_by_subject(report: Report) -> Rows:
    first = report.results[0]
    measures = {name: MEASURES[name] for name in first.main_accuracies()}
    rows: Rows = [["Each subject"], [""], *([name] for name in first.subjects)]
    for result in report.results:
        methods = [result.method, *[""] * (len(measures) - 1)]
        cells = [methods, *(row[1:] for row in subject_table(result, measures))]
        rows = [row + more for row, more in zip(rows, cells, strict=True)]
    return rows


def _chance_bound(report: Report, measure: str) -> float | None:
    matrices = [result.confusion.get(measure) for result in report.results]
    return max((matrix.chance_bound for matrix in matrices if matrix), default=None)
