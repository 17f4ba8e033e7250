"""The rows below a table's header, less its comments, notes and totals."""

from __future__ import annotations

import csv
import io
import itertools
import re
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple, Protocol

import attrs
import numpy as np

from wfo.base.arrays import Array
from wfo.base.errors import warn
from wfo.files.columns import squeezed
from wfo.files.header import Header, split_line
from wfo.files.numerals import GAPS
from wfo.files.text import fault

SUMMARY_WORDS = {"total", "totals", "sum", "mean", "average", "all"}
# Not every line that starts with #: "#1" is a turbine's name, and "#REF!" a spreadsheet's error.
COMMENT = re.compile(r"#+\s|#\D*[a-z]\D*$|```")


class CellReader(NamedTuple):
    """How to read a column. `number` gives infinity for a cell that it cannot read."""

    decimal_mark: str | None
    number: Callable[[str], float]


class Rows(Protocol):
    @property
    def lines(self) -> Array:
        """Each row's line in the file."""

    def cells(self, place: int, rows: Array) -> list[str]: ...

    def numbers(self, readers: Mapping[int, CellReader]) -> dict[int, Array]: ...


@attrs.define
class Sieve:
    """Tells rows of data from whatever else stands among them. `numeric` are the places of numbers."""

    path: Path
    header: Header
    numeric: list[int]
    notes: list[int] = attrs.field(factory=list)

    def passes(self, line: int, row: list[str]) -> bool:
        width = len(self.header.cells)
        if any(row[width:]):
            if self._is_prose_among_spaces(row):
                self.notes.append(line)
                return False
            mend = "If commas are decimal marks, separate the columns with semicolons."
            raise fault(self.path, f"has {len(row)} values, but the header has {width}. {mend}", line)
        if not any(row) or (row + [""] * width)[:width] == self.header.cells:
            return False
        if self._is_note(row) or self._is_prose_among_spaces(row):
            self.notes.append(line)
            return False
        if len(row) < width and self.header.separator == " ":
            raise fault(self.path, "has fewer values than the header, so it is not clear which is missing.", line)
        return True

    def finish(self, rows: int) -> None:
        if not rows:
            raise fault(self.path, "has a header but no rows.")
        if self.notes:
            lines = f"{', '.join(map(str, self.notes[:5]))}{' and more' * (len(self.notes) > 5)}"
            warn(f"{self.path}: line {lines} read as a note or a total, and left out.")

    def _is_prose_among_spaces(self, row: list[str]) -> bool:
        return self.header.separator == " " and len(row) > 2 and not any(map(str.isdigit, "".join(row)))

    def _is_note(self, row: list[str]) -> bool:
        """A line of prose in the first cell, or a row of totals."""
        first = next(filter(None, row))
        if first[0].isdigit() or first[0] in "+-.,":
            return False
        is_prose = (
            not any(row[1:])
            and first.lower() not in GAPS
            and (len(first) > 12 or 0 not in self.numeric)
            and not re.search(r"\d[,;\t]\s*-?\d", first)
        )
        return squeezed(first) in SUMMARY_WORDS or (is_prose and " " in first)


class ListedRows:
    """Rows held as text."""

    def __init__(self, data: bytes, after: int, sieve: Sieve) -> None:
        rows = _split_rows(sieve.path, data.decode(), sieve.header.separator, after)
        kept = [(line, row) for line, row in rows if sieve.passes(line, row)]
        sieve.finish(len(kept))
        self.lines = np.array([line for line, _ in kept])
        self._rows = [row + [""] * (len(sieve.header.cells) - len(row)) for _, row in kept]

    def cells(self, place: int, rows: Array) -> list[str]:
        return [self._rows[row][place] for row in rows.tolist()]

    def numbers(self, readers: Mapping[int, CellReader]) -> dict[int, Array]:
        return {place: np.array([number(row[place]) for row in self._rows]) for place, (_, number) in readers.items()}


def _split_rows(path: Path, text: str, separator: str, after: int) -> Iterator[tuple[int, list[str]]]:
    lines = ("\n" if COMMENT.match(line) else line for line in itertools.islice(io.StringIO(text), after, None))
    if separator == " ":
        yield from ((number, split_line(line, " ")) for number, line in enumerate(lines, after + 1))
        return
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=False)
    previous = 0
    try:
        for row in reader:
            if reader.line_num - previous > 1 and any(cell.count(separator) > 1 and "\n" in cell for cell in row):
                raise csv.Error("a quotation mark is not closed")
            previous = reader.line_num
            yield after + previous, [cell.strip() for cell in row]
    except csv.Error as error:
        raise fault(path, f"cannot be split into values ({error}).", after + previous + 1) from None
