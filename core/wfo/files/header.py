"""Finding a table's header, its separator, and which column is which."""

from __future__ import annotations

import csv
import functools
import itertools
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from wfo.base.errors import warn
from wfo.files.columns import Column, Heading, heading_of, squeezed
from wfo.files.numerals import GAPS, split_cell
from wfo.files.text import fault

SEPARATORS = (",", ";", "\t", "|", " ")
HEADER_WITHIN_LINES = 1000
MOST_SUBHEADINGS = 3
# What a logger writes under a heading to say that the column is not a mean.
STATISTICS = {"std", "sd", "max", "min"}


class Header(NamedTuple):
    line: int  # 0 if there is none.
    separator: str
    cells: list[str]
    known: int = 0  # How many kinds of column it names.


class Found(NamedTuple):
    place: int
    heading: Heading
    column: Column


def split_line(line: str, separator: str) -> list[str]:
    if separator == " ":  # A bracketed unit stays with its name.
        return [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+(?:\s+[(\[][^)\]]*[)\]])?', line)]
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])]
    except csv.Error:
        return []


def first_lines(data: bytes) -> list[str]:
    return data[:2_000_000].decode(errors="ignore").split("\n", HEADER_WITHIN_LINES)[:HEADER_WITHIN_LINES]


def named_header(head: list[str], columns: Sequence[Column]) -> Header | None:
    """The line that names most of the columns, if any names two."""
    telling = [column for column in columns if not (column.is_text or column.incidental)]

    @functools.cache
    def named_by(cell: str) -> frozenset[str]:
        if not re.search("[a-zA-Z]", cell) or re.match(r"\d{4}-\d\d-", cell):
            return frozenset()
        return frozenset(column.key for column in telling if heading_of(cell, column))

    candidates = []
    for (number, line), separator in itertools.product(enumerate(head, 1), SEPARATORS):
        cells = split_line(line[:50_000].lstrip("# "), separator) if re.search("[a-zA-Z]", line) else []
        naming = [keys for keys in map(named_by, cells) if keys] if len(cells) > 1 else []
        if len(naming) > 1 and (known := len(frozenset().union(*naming))) > 1:
            # Prose can hold the same words, but it is not followed by a row of numbers as wide as itself.
            below = [split_line(line, separator) for line in head[number : number + 5]]
            least = 1 + (separator == " ")
            fits = any(len(row) == len(cells) and sum(map(bool, map(split_cell, row))) >= least for row in below)
            if fits or separator != " ":
                candidates.append((fits, known, separator != " ", number, separator, cells))
    if not candidates:
        return None
    _, known, _, number, separator, cells = max(candidates)
    return Header(head.index(head[number - 1]) + 1, separator, cells, known)


def find_header(path: Path, head: list[str], columns: Sequence[Column], unnamed: Sequence[str]) -> Header:
    if header := named_header(head, columns):
        return header
    first_row = next((line for line in head if line.strip() and not line.startswith("#")), "")
    for separator in (";", "\t", ",", " ") if unnamed else ():
        cells = split_line(first_row, separator)
        if len(cells) == len(unnamed) and all(map(split_cell, cells)):
            warn(f"{path} has no header, so its columns are taken as {', '.join(unnamed)}.")
            return Header(0, separator, list(unnamed))
    wanted = ", ".join(column.names.split()[0] for column in columns if not (column.is_text or column.incidental))
    raise fault(
        path, f"has no header that wfo recognises (it begins '{first_row[:60]}'). Name its columns from: {wanted}."
    )


def find_columns(
    path: Path, header: Header, head: list[str], columns: Sequence[Column]
) -> tuple[dict[str, Found], int]:
    """The columns by key, and the last line of the header with any rows of units and statistics below it."""
    found, last = _matched(path, header, header.cells, columns, strict=False), header.line
    names, units = list(header.cells), [""] * len(header.cells)
    below = ((number, split_line(line, header.separator)) for number, line in enumerate(head[last:], last + 1))
    rows = ((number, row) for number, row in below if any(row) and not row[0].startswith("# "))
    for number, row in itertools.islice(rows, MOST_SUBHEADINGS):
        row = row + [""] * (len(names) - len(row))
        if any(row[len(names) :]) or row == header.cells or not _is_subheading(row, found):
            break
        is_statistics = any(cell.lower() in {"avg", "smp", *STATISTICS} for cell in row[1:]) and (
            last > header.line or not any("/" in cell for cell in row)
        )
        for place, cell in enumerate(row[: len(names)]):
            if not is_statistics:
                units[place] = units[place] or squeezed(cell)
            elif cell.lower() in STATISTICS and cell.lower() not in names[place].lower():
                names[place] += f" {cell}"
        last = number
    return {
        key: Found(place, heading._replace(unit=heading.unit or units[place]), column)
        for key, (place, heading, column) in _matched(path, header, names, columns, strict=True).items()
    }, last


def _matched(path: Path, header: Header, names: list[str], columns: Sequence[Column], strict: bool) -> dict[str, Found]:
    found = {}
    for column in columns:
        named = [
            Found(place, heading, column) for place, cell in enumerate(names) if (heading := heading_of(cell, column))
        ]
        clear = [one for one in named if not one.heading.is_vague] or named
        if len(clear) > 1 and strict and not (column.is_text or column.repeats):
            both = f"'{clear[0].heading.text}' and '{clear[1].heading.text}'"
            raise fault(path, f"the columns {both} could both be {column.key}. Remove or rename one.", header.line)
        for count, one in enumerate(clear if column.repeats else clear[:1], 1):
            found[column.key if count == 1 else f"{column.key} {count}"] = one
    return found


def _is_subheading(row: list[str], found: dict[str, Found]) -> bool:
    cells = [(row[place], column) for place, _, column in found.values() if not column.is_text]
    has_number = any(
        cell.lower() in column.words or split_cell(cell) or (column.parse and column.parse(cell) is not None)
        for cell, column in cells
    )
    has_word = any(cell == "-" or cell.lower() not in GAPS for cell, _ in cells)
    return not has_number and has_word and sum(map(bool, row)) > 1 and not any(re.match(r"\d+[-/:.]\d", c) for c in row)
