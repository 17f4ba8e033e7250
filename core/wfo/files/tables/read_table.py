"""The one reader of tables: it finds the header, the separator and the rows, or says why it cannot."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path

import attrs
import numpy as np

from wfo.base import units
from wfo.files.account import account
from wfo.files.picks import Pick, heading_like
from wfo.files.tables.column_units import ColumnUnits, read_unit_columns
from wfo.files.tables.columns import Column
from wfo.files.tables.header import (
    Header,
    find_columns,
    find_header,
    first_lines,
    guessed_places,
    heights_above,
    named_header,
    numbered_header,
    split_line,
)
from wfo.files.tables.long_rows import CellSpansLinesError, LongRows
from wfo.files.tables.numerals import split_cell
from wfo.files.tables.preamble import Preamble
from wfo.files.tables.rows import RowFilter, Rows, ShortRows
from wfo.files.tables.table import SAMPLE_ROWS, Table
from wfo.files.tables.workbooks import WORKBOOKS, sheets_of
from wfo.files.text import fault, read_utf8, suffix_of

LONG_BYTES = 2**21  # A file of this size or more is parsed by pandas, whose speed then repays its import time.


def read_table(
    path: Path,
    columns: Sequence[Column],
    unnamed: Sequence[str] = (),
    *,
    pick: Pick | None = None,
    about: str = "",
    keywords: Collection[str] = (),
) -> Table:
    """Read a text table or a workbook, and find the given columns in it.

    If the table has no header, its first numeric columns are taken as the keys in `unnamed`. `pick` names a sheet,
    columns, units and the rows to keep. Any value that it gives for one of the `keywords` goes to `Table.said`. If it
    names no sheet and several would do, the one whose name holds a word of `about` is taken.
    """
    pick = pick or Pick()
    # Rows are never picked by a word in a column of numbers, so `#x=Rechtswert` must name a heading. Such names are
    # known before the header is, and help to find it.
    early_names = _headings_in(pick, columns, lambda column, value: not (column.is_text or split_cell(value)))
    source, data = _text(path, pick, _with_names(columns, early_names), about)
    head = first_lines(data)
    header, named = _header(source, head, columns, unnamed, pick, early_names)
    columns = _with_names(columns, named)
    preamble = Preamble.of(head[: header.line - 1] if header.line else [line for line in head if line[:1] == "#"])
    header, heights_m = heights_above(header, head)
    found, after = find_columns(source, header, head, columns, preamble, heights_m)
    account().offer(*filter(None, header.cells))
    account().leave_out(sum(map(bool, head[: max(header.line - 1, 0)])), "line", "above the header")
    rows = _rows(
        data, after, RowFilter(source, header, [one.place for one in found.values() if not one.column.is_text])
    )

    named_columns = [column for column in columns if column.named is not None]
    rest = {name: values for name, values in pick.where.items() if not _is_keyword_of(name, named_columns)}
    unit_keywords = [
        name for name in map(str.lower, rest) if name.endswith("_unit") and _is_keyword_of(name[:-5], columns)
    ]
    fields = _cells(rows, header, [heading for name in rest if (heading := heading_like(name, header.cells))])
    picking, said = attrs.evolve(pick, where=rest).split_off(fields, {*keywords, *unit_keywords, "unit", "nodata"})
    if "unit" in said and not any(units.spelled(said["unit"]) in one.column.units for one in found.values()):
        raise fault(source, f"has no column that could be in '{said['unit']}'.")
    kept = np.array(picking.rows(dict.fromkeys(header.cells, ()) | fields, len(rows.lines))) if picking.where else None
    if kept is not None:
        account().leave_out(len(rows.lines) - len(kept), "row", f"not picked by {Pick(where=picking.where)}")
    account().facts["rows"] = f"{len(rows.lines):,}" + f", under the header on line {header.line}" * bool(header.line)
    sampled = (np.arange(len(rows.lines)) if kept is None else kept)[:: 1 + len(rows.lines) // SAMPLE_ROWS]
    unit_columns = read_unit_columns(
        source, header.cells, list(found.values()), lambda place: set(rows.cells(place, sampled)) - {""}
    )
    stated_units = ColumnUnits(source, said, preamble, unit_columns)
    wanted = {column.key: column for column in columns}
    return Table(path, str(source), header, wanted, found, rows, preamble, said, stated_units, kept)


def _headings_in(pick: Pick, columns: Sequence[Column], is_heading: Callable[[Column, str], bool]) -> dict[str, str]:
    """The heading that the user gave for each column's key, as in `#x=Rechtswert`."""
    return {
        column.key: values[-1]
        for keyword, values in pick.where.items()
        for column in columns
        if column.answers_to(keyword) and is_heading(column, values[-1])
    }


def _with_names(columns: Sequence[Column], named: Mapping[str, str]) -> list[Column]:
    return [attrs.evolve(column, named=named[column.key]) if column.key in named else column for column in columns]


def _is_keyword_of(keyword: str, columns: Sequence[Column]) -> bool:
    return any(column.answers_to(keyword) for column in columns)


def _header(
    source: Path,
    head: list[str],
    columns: Sequence[Column],
    unnamed: Sequence[str],
    pick: Pick,
    early_names: dict[str, str],
) -> tuple[Header, dict[str, str]]:
    """The header, and a map from key to heading for the columns that the user named or that had to be guessed."""
    header = named_header(head, _with_names(columns, early_names))
    by_number = _headings_in(pick, columns, lambda _, value: value.isdecimal())
    if header is None and not early_names:
        if (numbered := numbered_header(head)) is None:
            header = _line_above_numbers(head, [int(number) - 1 for number in by_number.values()])
        elif places := by_number or (unnamed and guessed_places(source, numbered, head, unnamed)):
            return numbered, places
    header = header or find_header(source, head, _with_names(columns, early_names))
    cells = list(header.cells)
    named = _headings_in(pick, columns, lambda _, value: heading_like(value, cells) is not None)
    for keyword, values in pick.where.items():
        is_place = values[-1].isdecimal() and 0 < int(values[-1]) <= len(cells) and not heading_like(keyword, cells)
        for column in (column for column in columns if is_place and column.answers_to(keyword)):
            place = int(values[-1]) - 1
            if column.key not in named and (not cells[place] or header.cells.count(cells[place]) > 1):
                # The heading is empty or repeated, so the column's number is added to make it unique.
                cells[place] = f"{cells[place]} #{place + 1}".strip()
            named.setdefault(column.key, cells[place])
    return header._replace(cells=cells), early_names | named


def _line_above_numbers(head: list[str], places: list[int]) -> Header | None:
    """The line above the first row that has numbers in these places, if any are given."""
    for line in range(1, len(head) if places else 0):
        if below := numbered_header(head[line : line + 1]):
            cells, row = (split_line(text, below.separator) for text in head[line - 1 : line + 1])
            if len(cells) == len(row) and all(split_cell(row[place]) for place in places if place < len(row)):
                return Header(line, below.separator, cells)
    return None


def _cells(rows: Rows, header: Header, headings: Sequence[str]) -> dict[str, list[str]]:
    return {heading: rows.cells(header.cells.index(heading), np.arange(len(rows.lines))) for heading in headings}


def _rows(data: bytes, after: int, row_filter: RowFilter) -> Rows:
    if len(data) >= LONG_BYTES:
        with contextlib.suppress(CellSpansLinesError):
            return LongRows(data, after, attrs.evolve(row_filter, notes=[]))
    return ShortRows(data, after, row_filter)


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
