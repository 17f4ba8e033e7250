"""The rows of data below a table's header, without its comments, notes and totals."""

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
from wfo.base.errors import listed, warn
from wfo.base.units import squeezed
from wfo.files.account import account
from wfo.files.tables.header import Header, split_line
from wfo.files.tables.numerals import GAPS
from wfo.files.text import fault

SUMMARY_WORDS = {"total", "totals", "sum", "mean", "average", "all"}
# Not every line that starts with # is a comment: "#1" is a turbine's name, and "#REF!" a spreadsheet's error.
COMMENT = re.compile(r"#++\s|#{3,}|#[^\da-z]*+[a-z]\D*+$|```")


class CellReader(NamedTuple):
    """How to read a column. `number` gives infinity for a cell that it cannot read."""

    decimal_mark: str | None
    number: Callable[[str], float]


class Rows(Protocol):
    """A table's rows of data. `ShortRows` serves short files, and `LongRows` long ones."""

    @property
    def lines(self) -> Array:
        """Each row's line number in the file."""

    def cells(self, place: int, rows: Array) -> list[str]: ...

    def numbers(self, readers: Mapping[int, CellReader]) -> dict[int, Array]: ...


@attrs.define
class RowFilter:
    """Separates rows of data from comments, notes, totals and repeated headers, and counts what it leaves out.

    `numeric` has the places of the columns that hold numbers.
    """

    path: Path
    header: Header
    numeric: list[int]
    notes: list[int] = attrs.field(factory=list)
    comments: int = 0
    repeated_headers: int = 0

    def is_comment(self, line: str) -> bool:
        """Whether the line is a comment, in which case it is counted.

        A spreadsheet shows a number that is too wide for its cell as ####. That is no comment if more cells follow.
        """
        found = bool(COMMENT.match(line)) and not re.match(r"#++[,;\t]", line)
        self.comments += found
        return found

    def passes(self, line: int, row: list[str]) -> bool:
        width = len(self.header.cells)
        if any(row[width:]):
            if self._is_prose_among_spaces(row) or not any(row[:width]):
                self.notes.append(line)
                return False
            mend = "If commas are decimal marks, separate the columns with semicolons."
            raise fault(self.path, f"has {len(row)} values, but the header has {width}. {mend}", line)
        if not any(row):
            return False
        if (row + [""] * width)[:width] == self.header.cells:
            self.repeated_headers += 1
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
        account().leave_out(self.comments, "line", "comments")
        account().leave_out(self.repeated_headers, "line", "the header again")
        if self.notes:
            lines = listed(self.notes)
            account().leave_out(len(self.notes), "line", f"notes or totals (line {lines})")
            warn(f"{self.path}: line {lines} read as a note or a total, and left out.")

    def _is_prose_among_spaces(self, row: list[str]) -> bool:
        return self.header.separator == " " and len(row) > 2 and not any(map(str.isdigit, "".join(row)))

    def _is_note(self, row: list[str]) -> bool:
        """Whether the row is prose in the first cell, a row of totals, or only cells that have no heading."""
        if not any(cell for cell, heading in zip(row, self.header.cells, strict=False) if heading):
            return True
        first = next(filter(None, row))
        if first[0].isdigit() or first[0] in "+-.,":
            return False
        is_prose = (
            not any(row[1:])
            and first.lower() not in GAPS
            and (len(first) > 12 or 0 not in self.numeric)
            and not re.search(r"\d[,;\t]\s*+-?\d", first)
        )
        if not self.numeric:  # A table of words has no totals, and a row of it may well have words in one cell alone.
            return is_prose and " " in first and len(row) < len(self.header.cells)
        return squeezed(first) in SUMMARY_WORDS or (is_prose and " " in first)


class ShortRows:
    """Rows held as text."""

    def __init__(self, data: bytes, after: int, row_filter: RowFilter) -> None:
        rows = _split_rows(data.decode(), after, row_filter)
        kept = [(line, row) for line, row in rows if row_filter.passes(line, row)]
        row_filter.finish(len(kept))
        self.lines = np.array([line for line, _ in kept])
        self._rows = [row + [""] * (len(row_filter.header.cells) - len(row)) for _, row in kept]

    def cells(self, place: int, rows: Array) -> list[str]:
        return [self._rows[row][place] for row in rows.tolist()]

    def numbers(self, readers: Mapping[int, CellReader]) -> dict[int, Array]:
        return {place: np.array([number(row[place]) for row in self._rows]) for place, (_, number) in readers.items()}


def _split_rows(text: str, after: int, row_filter: RowFilter) -> Iterator[tuple[int, list[str]]]:
    path, separator = row_filter.path, row_filter.header.separator
    lines = ("\n" if row_filter.is_comment(line) else line for line in itertools.islice(io.StringIO(text), after, None))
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
            if row:
                yield after + previous, [cell.strip() for cell in row]
    except csv.Error as error:
        raise fault(path, f"cannot be split into values ({error}).", after + previous + 1) from None
