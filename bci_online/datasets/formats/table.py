"""Text tables with one row a sample: OpenBCI GUI, Unicorn, Muse, BrainFlow and plain CSV."""

from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import IO

import numpy as np

from bci_online.arrays import Floats
from bci_online.datasets.formats.blocks import BlockReader
from bci_online.datasets.formats.columns import assign_roles
from bci_online.datasets.formats.dialect import is_filler, sniff, split
from bci_online.datasets.formats.numbers import is_missing, is_number, parse_clock
from bci_online.datasets.formats.rate import rate_from
from bci_online.datasets.formats.source import Source
from bci_online.datasets.formats.triggers import TriggerColumn
from bci_online.errors import UserError
from bci_online.text import encoding_of

_SNIFF_LINES = 200
_BLOCK_LINES = 2048
_TIMED_BLOCKS = 30
_LONGEST_LINE = 1 << 17

Row = tuple[int, list[str]]
"""A line's number from 1, and its cells."""


def read_table(path: Path, sfreq: float | None) -> Source:
    """Checks every line once, and keeps only where the blocks of lines begin."""
    table = _Table(path)
    roles = table.roles
    triggers = {index: TriggerColumn() for index in roles.markers}
    sizes: list[int] = []
    times: list[float] = []
    for rows in table.scan():
        table.parse(rows)
        for index, trigger in triggers.items():
            trigger.add([cells[index] for _, cells in rows])
        if roles.time is not None and len(sizes) < _TIMED_BLOCKS:
            times += [table.time_of(cells[roles.time]) for _, cells in rows]
        sizes.append(len(rows))
    rate = roles.sfreq or sfreq
    if not rate and roles.time is not None:
        rate = rate_from(np.array(times), "".join(table.dialect.header[roles.time :][:1]))
    if not rate:
        raise UserError("it does not tell its sampling rate. Give that with --sfreq")
    markers = [marker for trigger in triggers.values() for marker in trigger.markers(rate)]
    return Source(roles.columns, rate, sum(sizes), BlockReader(sizes, table.load), markers)


class _Table:
    def __init__(self, path: Path) -> None:
        self._path = path
        with path.open("rb") as file:
            self._encoding = encoding_of(file.read(1 << 16))
        with self._open() as file:
            head = list(islice(_lines(file), _SNIFF_LINES))
        if any("\0" in line.rstrip("\0") for line in head):
            raise UserError("it is not text. Export it as CSV, with one row a sample")
        self.dialect = sniff([line.lstrip("\ufeff").rstrip("\n") for line in head])
        self.roles = assign_roles(self.dialect)
        self._width = len(self.roles.columns)
        self._eeg = [index for index, column in enumerate(self.roles.columns) if column.eeg]
        self._needed = max(self._eeg, default=0) + 1
        self._places: list[tuple[int, int]] = []

    def scan(self) -> Iterator[list[Row]]:
        with self._open() as file:
            number = len(list(islice(_lines(file), self.dialect.first_line))) + 1
            while True:
                position = file.tell()
                if (rows := self._block(file, number)) is None:
                    return
                if rows:
                    self._places.append((position, number))
                    yield rows
                number += _BLOCK_LINES

    def load(self, index: int) -> Floats:
        position, number = self._places[index]
        with self._open() as file:
            file.seek(position)
            return self.parse(self._block(file, number) or [], every_column=True)

    def parse(self, rows: Sequence[Row], every_column: bool = False) -> Floats:
        """(n_rows, n_columns). Text is an error among the EEG, and NaN elsewhere."""
        values = np.full((len(rows), self._width), np.nan)
        notation = self.dialect.notation
        for index in range(self._width) if every_column else self._eeg:
            if index not in self._eeg and not is_number(self.dialect.rows[0][index]):
                continue
            column = [cells[index] for _, cells in rows]
            try:
                if notation.decimal == ",":
                    if "." in (joined := "\n".join(column)):
                        raise ValueError
                    column = joined.replace(",", ".").split("\n")
                values[:, index] = list(map(float, column))
            except ValueError:
                values[:, index] = [self._value(row, index) for row in rows]
        return values

    def time_of(self, cell: str) -> float:
        try:
            return self.dialect.notation.parse(cell)
        except ValueError:
            return parse_clock(cell)

    def _open(self) -> IO[str]:
        return self._path.open(encoding=self._encoding, errors="replace")

    def _block(self, file: IO[str], first: int) -> list[Row] | None:
        """The rows of samples among the next lines; None at the end of the file."""
        lines = list(islice(_lines(file), _BLOCK_LINES))
        rows = []
        for number, whole in enumerate(lines, first):
            line = whole.rstrip("\n\0\x1a").lstrip("\ufeff")
            if is_filler(line) or line in self.dialect.header_lines:
                continue
            cells = split(line, self.dialect.separator)
            was_cut_off = len(cells) < self._width and not whole.endswith("\n")
            if was_cut_off and (len(cells) <= self._needed or self.roles.ragged):
                continue
            if len(cells) < self._needed or not cells[self._needed - 1].strip():
                if not any(map(is_number, cells[1:])) and _is_remark(cells[0]):
                    continue
                if len(cells) < self._needed:
                    raise self._uneven(number, len(cells))
            if len(cells) > self._width and not self.roles.ragged and self._overflows(cells):
                raise self._uneven(number, len(cells))
            rows.append((number, cells + [""] * (self._width - len(cells))))
        return rows if lines else None

    def _overflows(self, cells: Sequence[str]) -> bool:
        return any(map(is_number, cells[self._width :]))

    def _uneven(self, number: int, count: int) -> UserError:
        return UserError(
            f"line {number} has {count} values, and the others have {self._width}. "
            "Mend or delete that line"
        )

    def _value(self, row: Row, index: int) -> float:
        number, cells = row
        try:
            return self.dialect.notation.parse(cells[index])
        except ValueError as error:
            if index not in self._eeg:
                return np.nan
            raise UserError(
                f"{cells[index].strip()[:40]!r} in line {number}, column {index + 1}, {error}. "
                "Correct it, or leave the cell empty"
            ) from None


def _is_remark(cell: str) -> bool:
    return not is_missing(cell) and not is_number(cell) and np.isnan(parse_clock(cell))


def _lines(file: IO[str]) -> Iterator[str]:
    """Iterating over the file itself would disable `tell`."""
    while line := file.readline(_LONGEST_LINE):
        if len(line) == _LONGEST_LINE and line.strip("\0"):
            raise UserError("its lines are too long for a table. Save one row a sample")
        yield line
