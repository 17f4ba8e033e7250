"""Finding a table's header, its separator, and which column is which."""

from __future__ import annotations

import csv
import functools
import itertools
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from wfo.base.errors import suggest, warn
from wfo.base.units import LENGTHS, spelled
from wfo.files.tables.columns import Column, Heading, heading_of, without_height
from wfo.files.tables.numerals import GAPS, split_cell
from wfo.files.tables.preamble import Preamble
from wfo.files.text import fault

SEPARATORS = (",", ";", "\t", "|", " ")
HEADER_WITHIN_LINES = 1000
MOST_SUBHEADINGS = 3  # Up to this many rows under the header may hold heights, units or statistics.
# What a logger writes under a heading to say that the column is not a mean.
STATISTICS = {"std", "sd", "max", "min"}
_LETTER = re.compile(r"[^\W\d_]")
# A word or a quotation, with any unit in brackets after it.
_AMONG_SPACES = re.compile(r'"[^"]{0,999}+"|\S++(?:\s{1,9}+[(\[][^()\[\]]*+[)\]])?')


class Header(NamedTuple):
    line: int  # Counted from 1. It is 0 if the table has no header.
    separator: str
    cells: list[str]
    known: int = 0  # How many kinds of column it names.


class Found(NamedTuple):
    """A wanted column that the header has, and its place there."""

    place: int
    heading: Heading
    column: Column


def split_line(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [cell.strip('"') for cell in _AMONG_SPACES.findall(line)]
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])]
    except csv.Error:
        return []


def first_lines(data: bytes) -> list[str]:
    return data[:2_000_000].decode(errors="ignore").split("\n", HEADER_WITHIN_LINES)[:HEADER_WITHIN_LINES]


def named_header(head: list[str], columns: Sequence[Column]) -> Header | None:
    """The header: the line that names the most of the wanted columns.

    A line must name at least two of them, or a decisive one, or one whose heading the user gave. The result is None if
    no line does.
    """
    by_user = {column.key for column in columns if column.named}
    decisive = {column.key for column in columns if column.decisive}
    telling = [one for one in columns if one.key in by_user | decisive or not (one.is_text or one.incidental)]
    sensors = Preamble.of(head) if any(line[:9].lower().lstrip("# ").startswith("channel") for line in head) else None

    @functools.cache
    def named_by(cell: str) -> frozenset[str]:
        if not (_LETTER.search(cell) or by_user) or re.match(r"\d{4}-\d\d-", cell):
            return frozenset()
        description = sensors.description(cell) if sensors else ""
        return frozenset(column.key for column in telling if heading_of(cell, column, description))

    candidates = []
    for (number, line), separator in itertools.product(enumerate(head, 1), SEPARATORS):
        cells = split_line(line[:50_000].lstrip("# "), separator) if _LETTER.search(line) else []
        naming = [keys for keys in map(named_by, cells) if keys] if len(cells) > 1 or decisive else []
        keys = frozenset().union(*naming)
        if min(len(naming), len(keys)) > 1 or keys & (by_user | decisive):
            # Prose can hold the same words, but it is not followed by a row of numbers as wide as itself.
            below = [split_line(line, separator) for line in head[number : number + 5]]
            least = 1 + (separator == " ")
            fits = any(len(row) == len(cells) and sum(map(bool, map(split_cell, row))) >= least for row in below)
            if fits or separator != " ":
                candidates.append((fits, len(keys) + len(keys & by_user), separator != " ", number, separator, cells))
    if not candidates:
        return None
    _, known, _, number, separator, cells = max(candidates)
    return Header(head.index(head[number - 1]) + 1, separator, cells, known)


def find_header(path: Path, head: list[str], columns: Sequence[Column]) -> Header:
    if header := named_header(head, columns):
        return header
    first_row = next((line for line in head if line.strip() and not line.startswith("#")), "")
    if missing := [column.named for column in columns if column.named]:
        cells = max((split_line(first_row[:50_000], separator) for separator in SEPARATORS[:-1]), key=len)
        mend = _if_garbled(first_row)
        raise fault(path, f"has no column '{missing[0]}'. {suggest(missing[0], cells[:40])}{mend}")
    wanted = [column.keyword for column in columns if not (column.is_text or column.incidental)]
    example = "".join(f"#{keyword}=COLUMN" for keyword in wanted[:2])
    raise fault(
        path,
        f"has no header that wfo recognises (it begins '{first_row[:60]}'). Name its columns, by heading or by number, "
        f"as in FILE{example}. It can have: {', '.join(wanted)}.{_if_garbled(first_row)}",
    )


def _if_garbled(line: str) -> str:
    return "" if line.isascii() else " If its letters look wrong here, save it as UTF-8."


def numbered_header(head: list[str]) -> Header | None:
    """A stand-in header, with the headings 1, 2, 3 and so on, for a table that begins with its data."""
    first_row = next((line for line in head if line.strip() and not line.startswith("#")), "")[:50_000]
    for separator in (";", "\t", ",", "|", " "):
        cells = split_line(first_row, separator)
        if sum(map(_is_plain_number, cells)) > 1:
            return Header(0, separator, [str(number) for number in range(1, len(cells) + 1)])
    return None


def guessed_places(path: Path, header: Header, head: list[str], keys: Sequence[str]) -> dict[str, str]:
    """For a table with no header, assign the keys to its first numeric columns. A row counter is skipped."""
    rows = [split_line(line, header.separator) for line in head[:50] if line.strip() and not line.startswith("#")]
    rows = [row for row in rows if len(row) == len(header.cells)]
    columns = dict(zip(header.cells, zip(*rows, strict=True), strict=False))
    numeric = [name for name, cells in columns.items() if 2 * sum(map(_is_plain_number, cells)) >= len(cells)]
    if len(numeric) > len(keys) and all(cell.isdecimal() and len(cell) < 5 for cell in columns[numeric[0]]):
        counts = list(map(int, columns[numeric[0]]))
        if all(0 < later - earlier < 10 for earlier, later in itertools.pairwise(counts)):
            is_beside_coordinates = all(re.match(r"-?\d{5}|-?\d+[.,]\d{4}", cell) for cell in columns[numeric[1]])
            # A column that runs 3, 4, 5 may be a row counter or data, so then no guess is made.
            numeric = numeric[1:] if counts[0] <= 1 or is_beside_coordinates else []
    if len(numeric) < len(keys):
        return {}
    places = dict(zip(keys, numeric, strict=False))
    mend = "".join(f"#{key}={place}" for key, place in places.items())
    warn(
        f"{path} has no header, so its columns {', '.join(places.values())} are taken as {', '.join(keys)}. "
        f"Choose others as in FILE{mend}."
    )
    return places


def _is_plain_number(cell: str) -> bool:
    return bool((parts := split_cell(cell)) and not re.search(r"\d", parts[1]) and not re.search(r"\d \d{1,2}\b", cell))


def heights_above(header: Header, head: list[str]) -> tuple[Header, dict[int, float]]:
    """Read measurement heights from the row above the header, where one "100 m" spans several columns.

    Merged cells are saved in this way. Returns the header, with its empty cells filled from that row, and the height
    for each place.
    """
    above = split_line(head[header.line - 2], header.separator) if header.line > 1 else []
    if len(above) > len(header.cells) or len(heights := _heights_in(above)) < 2:
        return header, {}
    if any(cell and own for cell, own in zip(above[: min(heights)], header.cells, strict=False)):
        return header, {}
    cells = [own or cell for own, cell in itertools.zip_longest(header.cells, above, fillvalue="")]
    spans = {place: max(start for start in heights if start <= place) for place in range(min(heights), len(cells))}
    return header._replace(cells=cells), {place: heights[start] for place, start in spans.items()}


def _heights_in(row: list[str]) -> dict[int, float]:
    """The height in metres, by place, of each cell that holds a height with its unit and nothing else."""
    parts = {place: without_height(cell) for place, cell in enumerate(row)}
    return {place: height for place, (rest, height) in parts.items() if height and not rest.strip()}


def find_columns(
    path: Path,
    header: Header,
    head: list[str],
    columns: Sequence[Column],
    preamble: Preamble,
    heights_m: dict[int, float],
) -> tuple[dict[str, Found], int]:
    """The wanted columns that are present, by key, and the number of the header's last line.

    The header includes any rows of heights, units and statistics directly below it.
    """
    found, last = _matched(path, header, header.cells, columns, preamble, strict=False), header.line
    names, units = list(header.cells), [""] * len(header.cells)
    below = ((number, split_line(line, header.separator)) for number, line in enumerate(head[last:], last + 1))
    rows = ((number, row) for number, row in below if any(row) and not row[0].startswith("# "))
    for number, row in itertools.islice(rows, MOST_SUBHEADINGS):
        row = row + [""] * (len(names) - len(row))
        places = [one.place for one in found.values() if not (one.column.is_text or LENGTHS.keys() & one.column.units)]
        if len(places) > 1 and set(places) <= (heights := _heights_in(row)).keys():
            heights_m, last = heights, number
            continue
        if any(row[len(names) :]) or row == header.cells or not _is_subheading(row, found):
            break
        is_statistics = any(cell.lower() in {"avg", "smp", *STATISTICS} for cell in row[1:]) and (
            last > header.line or not any("/" in cell for cell in row)
        )
        for place, cell in enumerate(row[: len(names)]):
            if not is_statistics:
                units[place] = units[place] or spelled(cell)
            elif cell.lower() in STATISTICS and cell.lower() not in names[place].lower():
                names[place] += f" {cell}"
        last = number
    return {
        key: Found(
            place,
            heading._replace(unit=heading.unit or units[place], height_m=heading.height_m or heights_m.get(place)),
            column,
        )
        for key, (place, heading, column) in _matched(path, header, names, columns, preamble, strict=True).items()
    }, last


def _matched(
    path: Path, header: Header, names: list[str], columns: Sequence[Column], preamble: Preamble, strict: bool
) -> dict[str, Found]:
    found, descriptions = {}, [preamble.description(name) for name in names]
    taken = {name for name in names for column in columns if column.named and heading_of(name, column)}
    for column in columns:
        named = [
            Found(place, heading, column)
            for place, cell in enumerate(names)
            if (column.named or cell not in taken) and (heading := heading_of(cell, column, descriptions[place]))
        ]
        if column.named and not named and strict:
            raise fault(path, f"has no column '{column.named}'. {suggest(column.named, filter(None, names))}")
        clear = [one for one in named if not one.heading.is_vague] or named
        if len(clear) > 1 and strict and not (column.is_text or column.repeats):
            both = f"'{clear[0].heading.text}' and '{clear[1].heading.text}'"
            mend = f"Choose one, as in 'FILE#{column.keyword}={clear[0].heading.text}'."
            raise fault(path, f"the columns {both} could both be {column.key}. {mend}", header.line)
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
