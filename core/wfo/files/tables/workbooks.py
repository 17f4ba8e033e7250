"""Turning a workbook's sheets into text, as a spreadsheet shows them, so that one reader serves every table.

The calamine library reads every kind of workbook, and quickly. But it ignores cell formats, reads a formula with no
stored value as an empty cell, and fills the whole rectangle out to the furthest cell. An .xlsx file in which any of
that matters is read by openpyxl instead.
"""

from __future__ import annotations

import contextlib
import functools
import html
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from wfo.base import units
from wfo.base.errors import InputError
from wfo.files.picks import Pick
from wfo.files.tables.numerals import UNCALCULATED
from wfo.files.text import LARGEST_FILE_BYTES, fault

WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
WITHOUT_FORMATS = (".xlsb", ".xls", ".ods")  # In these, wfo cannot see cell formats, such as percent.
# A filled cell takes some 30 bytes of XML, so a sheet with fewer bytes per cell than this is mostly empty.
SPARSE_BYTES_A_CELL = 4
# Up to here, empty columns are kept so that columns keep their numbers. Beyond, they are dropped.
NUMBERED_COLUMNS = 64
_UNCALCULATED_FORMULA = re.compile(rb"(?:</(?:\w{1,9}:)?f>|<(?:\w{1,9}:)?f [^<>]*/>)\s*+(?!<(?:\w{1,9}:)?v>[^<])")


def sheets_of(path: Path, pick: Pick) -> Iterator[tuple[str, bytes]]:
    """Each wanted sheet's name and its rows, a line each, with tabs between the cells."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if _needs_openpyxl(path):
            yield from _sheets_as_shown(path, pick)
            return
        with CalamineWorkbook.from_path(str(path)) as book:
            for name in pick.among(book.sheet_names, "sheet"):
                rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
                yield name, "\n".join("\t".join(map(_text, row)) for row in rows).encode()
    except (CalamineError, OSError, zipfile.BadZipFile, zlib.error) as error:
        raise fault(path, f"is not a readable workbook ({error}).") from None


def _needs_openpyxl(path: Path) -> bool:
    if not zipfile.is_zipfile(path):
        return False
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > 2 * LARGEST_FILE_BYTES:
            raise fault(path, "unpacks to over 1 GB. Save the sheet as CSV.")
        if "xl/workbook.xml" not in (names := archive.namelist()):
            return False
        if "xl/styles.xml" in names and _has_formats_with_units(archive.read("xl/styles.xml").decode(errors="ignore")):
            return True
        sheets = (archive.read(name) for name in names if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name))
        return any(_is_sparse(xml) or _UNCALCULATED_FORMULA.search(xml) for xml in sheets)


def _has_formats_with_units(styles: str) -> bool:
    in_use = styles.partition("cellXfs")[2]
    custom = map(html.unescape, re.findall(r'formatCode="([^"]*+)"', styles))
    # Excel's built-in formats 9 and 10 are 0% and 0.00%.
    return bool(re.search(r'numFmtId="(?:9|10)"', in_use)) or any(map(_unit_shown, custom))


def _is_sparse(xml: bytes) -> bool:
    letters = max(set(re.findall(rb' r="([A-Z]{1,3})\d', xml)), key=lambda name: (len(name), name), default=b"A")
    columns = functools.reduce(lambda number, letter: 26 * number + letter - ord("@"), letters, 0)
    rows = max(map(int, re.findall(rb'row r="(\d{1,9})"', xml)), default=1)
    return columns * rows > 100_000 + len(xml) / SPARSE_BYTES_A_CELL


def _sheets_as_shown(path: Path, pick: Pick) -> Iterator[tuple[str, bytes]]:
    import openpyxl

    # openpyxl warns of features that it could not write back, which do not matter for reading.
    with warnings.catch_warnings(action="ignore"), contextlib.ExitStack() as stack:
        try:
            values, formulas = (
                stack.enter_context(contextlib.closing(openpyxl.load_workbook(path, read_only=True, data_only=only)))
                for only in (True, False)
            )
            names = pick.among((sheet.title for sheet in values.worksheets), "sheet")
            sheets = [(name, _joined(list(_rows_as_shown(values[name], formulas[name])))) for name in names]
        except InputError:
            raise
        except Exception as error:  # openpyxl raises a dozen kinds on damaged files.
            raise fault(path, f"is not a readable workbook ({error}).") from None
    yield from sheets


def _rows_as_shown(values: Any, formulas: Any) -> Iterator[dict[int, str]]:
    """Each row's cells by column. A formula with no stored value is marked, so that it is refused if needed."""
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # Without this, each row is padded to the width of the widest.
    for row, written in zip(values.iter_rows(), formulas.iter_rows(values_only=True), strict=True):
        shown = {
            place: _as_shown(cell)
            for place, (cell, formula) in enumerate(zip(row, written, strict=False))
            if formula is not None
        }
        yield {place: text for place, text in shown.items() if text.strip()}


def _as_shown(cell: Any) -> str:
    if (value := cell.value) is None:  # The cell's formula gave empty text, or was never calculated.
        return "" if cell.data_type == "str" else f"{UNCALCULATED}{cell.coordinate}"
    if isinstance(value, bool) or not isinstance(value, (int, float)):
        return _text(value)
    unit = _unit_shown(cell.number_format or "")
    return f"{_text(float(f'{100 * value:.15g}') if unit == '%' else float(value))} {unit.strip(chr(34))}".strip()


@functools.cache
def _unit_shown(number_format: str) -> str:
    """The unit that a cell's number format shows, or "" if it shows none.

    A percent format, which shows the stored number times 100, gives a bare %. A literal unit, as in the format 0.0
    "mph", is returned in quotes.
    """
    positive = number_format.partition(";")[0][:255]
    literals = r'"([^"]*+)"|\\(.)'
    if "%" in (digits := re.sub(literals, "", positive)):
        return "%"
    unit = "".join(map("".join, re.findall(literals, positive))).strip()
    # A final comma shows the number in thousands, so the unit does not apply to the stored number.
    is_scaled = digits.strip().endswith(",")
    return f'"{unit}"' if units.spelled(unit) in units.KNOWN and not is_scaled else ""


def _joined(rows: list[dict[int, str]]) -> bytes:
    used = {place for row in rows for place in row}
    places = sorted(used.union(range(max((place for place in used if place < NUMBERED_COLUMNS), default=0))))
    return "\n".join("\t".join(row.get(place, "") for place in places) if row else "" for row in rows).encode()


def _text(cell: object) -> str:
    if not isinstance(cell, float):
        return re.sub(r'[\s"]+', " ", str(cell))
    text = repr(cell).removesuffix(".0")
    # Three decimals get a fourth, since the point in 1.866 could be read as a thousands mark.
    return f"{text}0" if re.search(r"\.\d{3}$", text) else text
