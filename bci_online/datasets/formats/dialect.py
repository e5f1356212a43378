"""How a text table is written: its separator, its notation, and what stands above the numbers."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from bci_online.acquisition.source import MAX_COLUMNS
from bci_online.acquisition.units import parse_unit
from bci_online.datasets.formats.numbers import Notation, is_missing, is_number
from bci_online.errors import UserError

# ", " is how the OpenBCI GUI separates numbers that have decimal commas; " " is any white space.
_SEPARATORS = ("\t", ";", "|", ", ", ",", " ")
_NOTHING = re.compile(r"[\s,;|\"'\x1a\0]*")
_COMMENT = re.compile(r"[\s\"]*(#(?!N/A)|%|//)")


@dataclass(frozen=True)
class Dialect:
    separator: str
    notation: Notation
    preamble: str
    header: tuple[str, ...]
    """One label a column, with its unit if a row of units follows. Empty if there is no header."""
    header_lines: tuple[str, ...]
    first_line: int
    """The index of the first line of samples."""
    rows: Sequence[Sequence[str]]
    """The first rows of samples, all of one width."""


def split(line: str, separator: str) -> list[str]:
    if separator == ", ":
        return line.split(", ")
    if '"' not in line:
        return line.split(None if separator == " " else separator)
    line = line.strip() if separator == " " else line
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def is_filler(line: str) -> bool:
    """Whether the line is empty or a comment."""
    return bool(_NOTHING.fullmatch(line) or _COMMENT.match(line))


def sniff(lines: Sequence[str]) -> Dialect:
    """From the first lines of a file."""
    content = {index: line for index, line in enumerate(lines) if not is_filler(line)}
    separator = _separator(list(content.values())[-20:])
    table = {index: split(line, separator) for index, line in content.items()}
    widths = Counter(len(row) for row in table.values() if _is_samples(row))
    if not widths:
        raise UserError("it has no rows of numbers. Give a table with one row a sample")
    width = max(widths, key=lambda width: (widths[width], width))
    if width > MAX_COLUMNS:
        raise UserError(
            f"it has {width} columns, and the limit is {MAX_COLUMNS}. Save one row a sample"
        )
    numeric = [index for index, row in table.items() if _is_samples(row)]
    usual = _count_numbers(table[numeric[len(numeric) // 2]])
    # A title row such as "Sampling rate;250;;" has a number too, but fewer than the samples.
    numeric = [i for i in numeric if i > numeric[0] + 50 or _is_like(table[i], width, usual)]
    if not numeric:
        raise UserError("its rows differ in length. Give a table with one row a sample")
    if len(numeric) > 1 and _numbers_the_columns(table[numeric[0]]):
        del numeric[0]
    above = [line for line in lines[: numeric[0]] if not _NOTHING.fullmatch(line)]
    rows = [(table[index] + [""] * width)[:width] for index in numeric]
    header, used = _header(above, separator, rows)
    notation = Notation.of(cell for row in rows for cell in row)
    preamble = "\n".join(above[: len(above) - used])
    header_lines = tuple(above[len(above) - used :])
    return Dialect(separator, notation, preamble, header, header_lines, numeric[0], rows)


def _separator(lines: Sequence[str]) -> str:
    """The one under which the most digits are parts of numbers."""

    def score(separator: str) -> int:
        if not any(separator in line for line in lines):
            return -1
        if separator == ", " and not any(re.search(r"\d,\d+, ", line) for line in lines):
            return -1
        cells = (cell for line in lines for cell in split(line, separator)[: MAX_COLUMNS + 1])
        return sum(sum(map(str.isdigit, cell)) for cell in cells if is_number(cell))

    # Spaces also occur within dates and labels, so any other separator comes first.
    best = max(_SEPARATORS[:-1], key=score)
    if best == "," and all(re.search(r"\d\s+[+-]?\d", line) for line in lines[-2:]):
        return max(",", " ", key=score)
    return best if score(best) > 0 else " "


def _count_numbers(row: Sequence[str]) -> int:
    return sum(map(is_number, row))


def _is_samples(row: Sequence[str]) -> bool:
    return any(map(is_number, row))


def _is_like(row: Sequence[str], width: int, usual: int) -> bool:
    values = sum(is_number(cell) or (is_missing(cell) and bool(cell.strip())) for cell in row)
    has_text = any(not is_number(cell) and not is_missing(cell) for cell in row)
    return (
        values >= usual
        or (2 * values > usual)
        or (len(row) == width and not has_text and values > 1)
    )


def _numbers_the_columns(row: Sequence[str]) -> bool:
    cells = [cell.strip(' "') for cell in row if cell.strip(' "')]
    counts = (list(map(str, range(first, first + len(cells)))) for first in (0, 1))
    return len(cells) > 2 and cells in counts


def _header(
    above: Sequence[str], separator: str, rows: Sequence[Sequence[str]]
) -> tuple[tuple[str, ...], int]:
    """The columns' labels, and how many lines they take."""
    if not above:
        return (), 0
    width = len(rows[0])
    filled = max(index for row in rows for index, cell in enumerate(row) if cell.strip()) + 1
    labels = _labels(above[-1], separator)
    if len(above) > 1 and any(
        label.isalpha() and parse_unit(label) for label in map(_bare, labels)
    ):
        names, used = _header(above[:-1], separator, rows)
        if names and not any(re.search(r"\d", label) for label in labels):
            units = map(_bare, labels + [""] * width)
            joined = (f"{a} ({b})" if b else a for a, b in zip(names, units, strict=False))
            return tuple(joined), used + 1
    while labels and not labels[-1]:
        labels.pop()
    is_remark = is_filler(above[-1]) or separator == " " or re.search("[:=]", above[-1])
    if len(labels) >= filled and (len(labels) <= width or not is_remark):
        if is_filler(above[-1]) and "=" in above[-1]:
            return (), 0
        return tuple((labels + [""] * width)[:width]), 1
    if is_remark or 2 * len(labels) <= filled or any(map(is_number, labels)):
        if len(above) > 1 and is_filler(above[-1]):
            names, used = _header(above[:-1], separator, rows)
            return names, used + 1 if names else 0
        return (), 0
    raise UserError(
        f"its header has {len(labels)} names, but its rows have {filled} values. "
        "Give each column a name; numbers with decimal commas need ; between them"
    )


def _labels(line: str, separator: str) -> list[str]:
    cells = split(re.sub(r"^\s*(#(?=\s*\w)|%|//)", "", line), separator)
    return [cell.strip().strip("\"'").strip() for cell in cells]


def _bare(label: str) -> str:
    return label.strip("()[] ")
