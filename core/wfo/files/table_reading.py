"""The one reader of tables: it finds the header, the separator and the rows, or says why it cannot."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from pathlib import Path

import attrs

from wfo.files.columns import Column
from wfo.files.header import find_columns, find_header, first_lines, named_header
from wfo.files.long_rows import CellSpansLinesError, LongRows
from wfo.files.picks import Pick
from wfo.files.rows import ListedRows, Rows, Sieve
from wfo.files.table import Table
from wfo.files.text import fault, read_utf8, suffix_of
from wfo.files.workbooks import WORKBOOKS, sheets_of

LONG_BYTES = 2**21  # From here on, pandas repays the time that it takes to load.


def read_table(
    path: Path, columns: Sequence[Column], unnamed: Sequence[str] = (), *, pick: Pick | None = None, about: str = ""
) -> Table:
    """Find these columns in a text table or a workbook. `unnamed` are the keys of a table that has no header.

    `pick` names a sheet and the rows to keep. If it names no sheet and several would do, the one
    whose name holds a word of `about` is taken.
    """
    pick = pick or Pick()
    if suffix_of(path) in WORKBOOKS:
        source, data = _sheet(path, pick, columns, about)
    else:
        pick.among([""], "sheet")
        source, data = path, read_utf8(path)
    head = first_lines(data)
    header = find_header(source, head, columns, unnamed)
    found, after = find_columns(source, header, head, columns)
    sieve = Sieve(source, header, [one.place for one in found.values() if not one.column.is_text])
    table = Table(
        path, str(source), header, {column.key: column for column in columns}, found, _rows(data, after, sieve)
    )
    return table.take(pick.rows(table.fields(), len(table))) if pick.where else table


def _rows(data: bytes, after: int, sieve: Sieve) -> Rows:
    if len(data) >= LONG_BYTES:
        with contextlib.suppress(CellSpansLinesError):
            return LongRows(data, after, attrs.evolve(sieve, notes=[]))
    return ListedRows(data, after, sieve)


def _sheet(path: Path, pick: Pick, columns: Sequence[Column], about: str) -> tuple[Path, bytes]:
    sheets = {name: data for name, data in sheets_of(path, pick) if data.strip()}
    if not sheets:
        raise fault(path, "is empty.")
    if len(sheets) == 1 and not pick.layers:
        return path, sheets.popitem()[1]
    fitting = [name for name, data in sheets.items() if named_header(first_lines(data), columns)] or list(sheets)
    fitting = [name for name in fitting if any(word in name.lower() for word in about.split())] or fitting
    if len(fitting) > 1:
        raise fault(path, f"has the sheets {', '.join(fitting)}. Name the one to read, as in '{path}#{fitting[0]}'.")
    return Path(f"{path}#{fitting[0]}"), sheets[fitting[0]]
