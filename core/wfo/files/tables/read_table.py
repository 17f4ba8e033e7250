"""The one reader of tables: it finds the header, the separator and the rows, or says why it cannot."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path

import attrs
import numpy as np

from wfo.base import units
from wfo.base.arrays import Array
from wfo.files.account import account
from wfo.files.picks import Pick, heading_like
from wfo.files.tables.column_units import ColumnUnits
from wfo.files.tables.columns import Column
from wfo.files.tables.header import (
    Header,
    find_columns,
    find_header,
    first_lines,
    guessed_places,
    named_header,
    numbered_header,
    split_line,
)
from wfo.files.tables.long_rows import CellSpansLinesError, LongRows
from wfo.files.tables.numerals import split_cell
from wfo.files.tables.preamble import Preamble
from wfo.files.tables.rows import ListedRows, Rows, Sieve
from wfo.files.tables.table import SAMPLE_ROWS, Table
from wfo.files.tables.workbooks import WORKBOOKS, sheets_of
from wfo.files.text import fault, read_utf8, suffix_of

LONG_BYTES = 2**21  # From here on, pandas repays the time that it takes to load.


def read_table(
    path: Path,
    columns: Sequence[Column],
    unnamed: Sequence[str] = (),
    *,
    pick: Pick | None = None,
    about: str = "",
    keywords: Collection[str] = (),
) -> Table:
    """Find these columns in a text table or a workbook. `unnamed` are the keys of a table that has no header.

    `pick` names a sheet, columns, units and the rows to keep; the values that it gives to `keywords` go to
    `Table.said`. If it names no sheet and several would do, the one whose name holds a word of `about` is taken.
    """
    pick = pick or Pick()
    # A column of numbers is never picked by a word, so `#x=Rechtswert` must name it, and helps to find the header.
    by_word = _naming(columns, pick, lambda column, value: not (column.is_text or split_cell(value)))
    source, data = _text(path, pick, _with_names(columns, by_word), about)
    head = first_lines(data)
    header, named = _header(source, head, columns, unnamed, pick, by_word)
    columns = _with_names(columns, named)
    preamble = Preamble.of(head[: header.line - 1] if header.line else [line for line in head if line[:1] == "#"])
    found, after = find_columns(source, header, head, columns, preamble)
    account().offer(*filter(None, header.cells))
    account().leave_out(sum(map(bool, head[: max(header.line - 1, 0)])), "line", "above the header")
    rows = _rows(data, after, Sieve(source, header, [one.place for one in found.values() if not one.column.is_text]))

    rest = {name: values for name, values in pick.where.items() if not _names_one(name, columns)}
    unit_keywords = [name.lower() for name in rest if any(column.answers_to(_unit_of(name)) for column in columns)]
    fields = _cells(rows, header, [heading for name in rest if (heading := heading_like(name, header.cells))])
    picking, said = attrs.evolve(pick, where=rest).parted(fields, {*keywords, *unit_keywords, "unit", "nodata"})
    if "unit" in said and not any(units.spelled(said["unit"]) in one.column.units for one in found.values()):
        raise fault(source, f"has no column that could be in '{said['unit']}'.")
    kept = np.array(picking.rows(dict.fromkeys(header.cells, ()) | fields, len(rows.lines))) if picking.where else None
    if kept is not None:
        account().leave_out(len(rows.lines) - len(kept), "row", f"not picked by {Pick(where=picking.where)}")
    account().facts["rows"] = f"{len(rows.lines):,}" + f", under the header on line {header.line}" * bool(header.line)
    stated_units = ColumnUnits(source, said, preamble, _columns_of_units(source, rows, header, kept))
    wanted = {column.key: column for column in columns}
    return Table(path, str(source), header, wanted, found, rows, preamble, said, stated_units, kept)


def _naming(columns: Sequence[Column], pick: Pick, names: Callable[[Column, str], bool]) -> dict[str, str]:
    """The heading for each column's key, from those parts of the pick that `names` takes for headings."""
    return {
        column.key: values[-1]
        for keyword, values in pick.where.items()
        for column in columns
        if column.answers_to(keyword) and names(column, values[-1])
    }


def _with_names(columns: Sequence[Column], named: Mapping[str, str]) -> list[Column]:
    return [attrs.evolve(column, named=named[column.key]) if column.key in named else column for column in columns]


def _names_one(keyword: str, columns: Sequence[Column]) -> bool:
    return any(column.named is not None and column.answers_to(keyword) for column in columns)


def _unit_of(keyword: str) -> str:
    """The column that a keyword such as `speed_unit` is about."""
    return keyword.lower().removesuffix("_unit") if keyword.lower().endswith("_unit") else "?"


def _header(
    source: Path,
    head: list[str],
    columns: Sequence[Column],
    unnamed: Sequence[str],
    pick: Pick,
    by_word: dict[str, str],
) -> tuple[Header, dict[str, str]]:
    """The header, and the heading of each column that the user named, or that is guessed for lack of a header."""
    header = named_header(head, _with_names(columns, by_word))
    by_number = _naming(columns, pick, lambda _, value: value.isdecimal())
    if header is None and not by_word:
        if (numbered := numbered_header(head)) is None:
            header = _first_line_of_words(head) if by_number else None
        elif places := by_number or (unnamed and guessed_places(source, numbered, head, unnamed)):
            return numbered, places
    header = header or find_header(source, head, _with_names(columns, by_word))
    cells = header.cells
    named = _naming(columns, pick, lambda _, value: heading_like(value, cells) is not None)
    for keyword, values in pick.where.items():
        is_place = values[-1].isdecimal() and 0 < int(values[-1]) <= len(cells) and not heading_like(keyword, cells)
        for column in (column for column in columns if is_place and column.answers_to(keyword)):
            named.setdefault(column.key, cells[int(values[-1]) - 1])
    return header, by_word | named


def _first_line_of_words(head: list[str]) -> Header | None:
    """The line above the first row of numbers."""
    for line in range(1, len(head)):
        below = numbered_header(head[line : line + 1])
        if below and len(cells := split_line(head[line - 1], below.separator)) == len(below.cells):
            return Header(line, below.separator, cells)
    return None


def _cells(rows: Rows, header: Header, headings: Sequence[str]) -> dict[str, list[str]]:
    return {heading: rows.cells(header.cells.index(heading), np.arange(len(rows.lines))) for heading in headings}


def _columns_of_units(source: Path, rows: Rows, header: Header, kept: Array | None) -> dict[str, str]:
    """The one unit in each column such as `unit` or `speed_units`."""
    found, sample = {}, np.arange(len(rows.lines)) if kept is None else kept
    for place, heading in enumerate(header.cells):
        if re.search(r"(?i)(?:^|[ _])(?:units?|einheit)$", heading):
            cells = set(rows.cells(place, sample[:: 1 + len(sample) // SAMPLE_ROWS])) - {""}
            if cells and all(units.spelled(cell) in units.KNOWN for cell in cells):
                if len({units.KNOWN[units.spelled(cell)] for cell in cells}) > 1:
                    mend = f"Convert them to one, or pick rows, as with 'FILE#{heading}={min(cells)}'."
                    raise fault(
                        source, f"its column '{heading}' has several units ({', '.join(sorted(cells))}). {mend}"
                    )
                found[heading], account().columns[heading] = min(cells), "a unit"
    return found


def _rows(data: bytes, after: int, sieve: Sieve) -> Rows:
    if len(data) >= LONG_BYTES:
        with contextlib.suppress(CellSpansLinesError):
            return LongRows(data, after, attrs.evolve(sieve, notes=[]))
    return ListedRows(data, after, sieve)


def _text(path: Path, pick: Pick, columns: Sequence[Column], about: str) -> tuple[Path, bytes]:
    """The table as UTF-8, and the name for it in messages."""
    if suffix_of(path) not in WORKBOOKS:
        pick.among([""], "sheet")
        return path, read_utf8(path, words=[word for name, values in pick.where.items() for word in (name, *values)])
    sheets = {name: data for name, data in sheets_of(path, pick) if data.strip()}
    if not sheets:
        raise fault(path, "is empty.")
    if len(sheets) == 1 and not pick.layers:
        return path, sheets.popitem()[1]
    fitting = [name for name, data in sheets.items() if named_header(first_lines(data), columns)] or list(sheets)
    fitting = [name for name in fitting if any(word in name.lower() for word in about.split())] or fitting
    if len(fitting) > 1:
        raise fault(path, f"has the sheets {', '.join(fitting)}. Name the one to read, as in '{path}#{fitting[0]}'.")
    account().facts["sheet"] = fitting[0]
    others = [name for name in sheets if name != fitting[0]]
    account().leave_out(len(others), "sheet", f"{', '.join(others)}. FILE#SHEET takes another")
    return Path(f"{path}#{fitting[0]}"), sheets[fitting[0]]
