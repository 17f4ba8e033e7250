"""The one reader of tables: it finds the header, the separator and the rows, or says why it cannot."""

from __future__ import annotations

import csv
import io
import itertools
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from wfo.errors import warn
from wfo.files.columns import Column, Heading, heading_of, squeezed
from wfo.files.numerals import GAPS, split_cell
from wfo.files.table import Table
from wfo.files.text import fault, read_text

SEPARATORS = (",", ";", "\t", "|", " ")
HEADER_WITHIN_LINES = 200
SUMMARY_WORDS = {"total", "totals", "sum", "mean", "average", "all"}
# Not every line that starts with #: "#1" is a turbine's name, and "#REF!" a spreadsheet's error.
COMMENT = re.compile(r"#+\s|#\D*[a-z]\D*$|```")
Row = tuple[int, list[str]]


def read_table(path: Path, columns: Sequence[Column], unnamed: Sequence[str] = ()) -> Table:
    """Find these columns in a text table. `unnamed` are the keys of a table that has no header."""
    text = read_text(path)
    head = text[:1_000_000].split("\n", HEADER_WITHIN_LINES)[:HEADER_WITHIN_LINES]
    line, separator, header = _find_header(path, head, columns, unnamed)
    found = _match(path, line, header, columns)
    by_key = {column.key: column for column in columns}
    numeric = [place for key, (place, _) in found.items() if not by_key[key].is_text]
    cells: dict[str, list[str]] = {key: [] for key in found}
    headings = {key: heading for key, (_, heading) in found.items()}
    lines: list[int] = []
    notes: list[int] = []
    for number, row in _rows(path, text, separator, line):
        if any(row[len(header) :]):
            raise fault(
                path,
                f"has {len(row)} values, but the header has {len(header)}. If commas are decimal marks, "
                "separate the columns with semicolons.",
                number,
            )
        is_short, row = len(row) < len(header), row + [""] * (len(header) - len(row))
        if row == header:
            continue
        if not lines and _is_units(row, found, by_key):
            headings = {
                key: heading._replace(unit=heading.unit or squeezed(row[place]))
                for key, (place, heading) in found.items()
            }
        elif _is_note(row, numeric):
            notes.append(number)
        elif is_short and separator == " ":
            raise fault(path, "has fewer values than the header, so it is not clear which is missing.", number)
        else:
            lines.append(number)
            for key, (place, _) in found.items():
                cells[key].append(row[place])
    if not lines:
        raise fault(path, "has a header but no rows.")
    if notes:
        warn(
            f"{path}: line {', '.join(map(str, notes[:5]))}{' and more' * (len(notes) > 5)} read as a note "
            "or a total, and left out."
        )
    taken = {place for place, _ in found.values()}
    others = [name for place, name in enumerate(header) if name and place not in taken]
    return Table(path, headings, others, by_key, cells, lines, separator)


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":  # A bracketed unit stays with its name.
        return [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+(?:\s+[(\[][^)\]]*[)\]])?', line)]
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])]
    except csv.Error:
        return []


def _find_header(
    path: Path, head: list[str], columns: Sequence[Column], unnamed: Sequence[str]
) -> tuple[int, str, list[str]]:
    """The header's line (0 if there is none), the separator, and the header's cells."""
    best: tuple[int, bool, int, str, list[str]] = (1, True, 0, "", [])
    for (number, line), separator in itertools.product(enumerate(head, 1), SEPARATORS):
        cells = _split(line[:5000].lstrip("# "), separator) if re.search("[a-zA-Z]", line) else []
        known = sum(any(heading_of(cell, column) for cell in cells) for column in columns if not column.is_text)
        # Prose can hold the same words, but it is not followed by a row of numbers as wide as itself.
        if known > 1 and (
            separator != " " or any(_is_numbers(_split(below, " "), len(cells)) for below in head[number : number + 5])
        ):
            best = max(best, (known, separator != " ", number, separator, cells))
    if best[2]:
        first = next(number for number, line in enumerate(head, 1) if line == head[best[2] - 1])
        return first, best[3], best[4]
    first_row = next((line for line in head if line.strip() and not line.startswith("#")), "")
    for separator in (";", "\t", ",", " ") if unnamed else ():
        cells = _split(first_row, separator)
        if len(cells) == len(unnamed) and all(map(split_cell, cells)):
            warn(f"{path} has no header, so its columns are taken as {', '.join(unnamed)}.")
            return 0, separator, list(unnamed)
    wanted = ", ".join(column.names.split()[0] for column in columns if not column.is_text)
    raise fault(
        path, f"has no header that wfo recognises (it begins '{first_row[:60]}'). Name its columns from: {wanted}."
    )


def _is_numbers(cells: list[str], count: int) -> bool:
    return len(cells) == count and sum(map(bool, map(split_cell, cells))) > 1


def _match(path: Path, line: int, header: list[str], columns: Sequence[Column]) -> dict[str, tuple[int, Heading]]:
    found = {}
    for column in columns:
        named = [(place, heading) for place, cell in enumerate(header) if (heading := heading_of(cell, column))]
        clear = [(place, heading) for place, heading in named if not heading.is_vague] or named
        if len(clear) > 1 and not column.is_text:
            raise fault(
                path,
                f"the columns '{clear[0][1].text}' and '{clear[1][1].text}' could both be {column.key}. "
                "Remove or rename one.",
                line,
            )
        if clear:
            found[column.key] = clear[0]
    return found


def _rows(path: Path, text: str, separator: str, after: int) -> Iterator[Row]:
    lines = ("\n" if COMMENT.match(line) else line for line in itertools.islice(io.StringIO(text), after, None))
    if separator == " ":
        yield from ((number, row) for number, line in enumerate(lines, after + 1) if (row := _split(line, " ")))
        return
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=False)
    previous = 0
    try:
        for row in reader:
            if reader.line_num - previous > 1 and any(cell.count(separator) > 1 and "\n" in cell for cell in row):
                raise csv.Error("a quotation mark is not closed")
            previous = reader.line_num
            if any(cells := [cell.strip() for cell in row]):
                yield after + previous, cells
    except csv.Error as error:
        raise fault(path, f"cannot be split into values ({error}).", after + previous + 1) from None


def _is_units(row: list[str], found: dict[str, tuple[int, Heading]], columns: dict[str, Column]) -> bool:
    cells = {key: row[place] for key, (place, _) in found.items() if not columns[key].is_text}
    has_number = any(split_cell(cell) or cell.lower() in columns[key].words for key, cell in cells.items())
    return (
        not has_number
        and any(cell == "-" or cell.lower() not in GAPS for cell in cells.values())
        and sum(map(bool, row)) > 1
    )


def _is_note(row: list[str], numeric: list[int]) -> bool:
    """A line of prose in the first cell, or a row of totals."""
    first = next(filter(None, row))
    if first[0].isdigit() or first[0] in "+-.,":
        return False
    is_prose = (
        not any(row[1:])
        and first.lower() not in GAPS
        and (len(first) > 12 or 0 not in numeric)
        and not re.search(r"\d[,;\t]\s*-?\d", first)
    )
    return squeezed(first) in SUMMARY_WORDS or (is_prose and " " in first)
