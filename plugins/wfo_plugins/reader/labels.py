"""What the labels of a row or a feature say it is."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from wfo.plugin import TypeLabel, warn

SEVERAL_TYPES = "several turbine types"
TURBINE, SUBSTATION, OTHER, BOUNDARY, EXCLUSION, CABLES = (
    "turbine",
    "substation",
    "other",
    "boundary",
    "exclusion",
    "cables",
)
KINDS = {
    SUBSTATION: r"sub ?stations?|oss|osp|ohvs|sub|umspannwerk|transformer|converter|collector station",
    OTHER: r"met ?masts?|masts?|met|met ?towers?|lidar|buoy|landfall|joint|junction",
    EXCLUSION: r"exclusions?|excluded?|no ?go|keep ?out|constraints?|obstacles?",
    CABLES: r"cables?",
    BOUNDARY: r"boundary|boundaries|leases?|outline",
    TURBINE: r"turbines?|wtgs?|wea|generator",
}
KIND_FIELDS = (
    r"kind|type|class|category|role|power|layer|use|(?:feature|structure|object|asset|point) ?(?:type)?|typ|art"
)
NAME_FIELDS = r"name|id|label|tag|description|turbine|wtg|(?:turbine|wtg|asset) (?:id|name)"
TYPE_FIELDS = r"(?:turbine|wtg|t)? ?(?:type|model)"
FARM_FIELDS = r"(?:wind ?)?farm|project|p name|site|park|phase|scenario|layout|variant|status|owner"
SIZE_FIELDS = (r"(?:rotor )?diameter(?: m)?|t rd", r"hub ?height(?: m)?|t hh", r"rating kw|t cap")
Fields = Mapping[str, Sequence[str]]


def plain(name: str) -> str:
    """For telling whether two names are one."""
    return re.sub(r"\W", "", unicodedata.normalize("NFKC", name).lower())


def words_of(text: str) -> str:
    return " ".join(re.findall("[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", text).lower()))


def kind_in(text: str, kinds: Sequence[str]) -> str | None:
    words = words_of(text)
    return next((kind for kind in kinds if re.search(rf"\b(?:{KINDS[kind]})\b", words)), None)


def kinds_of(fields: Fields, count: int, kinds: Sequence[str]) -> list[str | None]:
    """Each row's kind, by a field such as `type`; failing that by its name, or by any cell that is just the word."""
    found: list[str | None] = [None] * count
    for pattern in (KIND_FIELDS, NAME_FIELDS, ".*"):
        for cells in (cells for name, cells in fields.items() if re.fullmatch(pattern, words_of(name))):
            if pattern == ".*":  # Such a field may also name the substation that each turbine feeds.
                bare = {cell for cell in set(cells) if re.fullmatch("(?i)substation|exclusion|met ?mast", cell)}
                cells = [cell * (cell in bare) for cell in cells]
            known = {cell: kind_in(cell, kinds) for cell in set(cells)}
            if pattern == KIND_FIELDS or None in known.values() or len(set(known.values())) > 1:
                found = [kind or known[cell] for kind, cell in zip(found, cells, strict=True)]
    return found


def sort_points(fields: Fields, kinds: Sequence[str | None], path: Path) -> tuple[list[int], list[int]]:
    """The rows of the turbines, and of the substations."""
    turbines = [row for row, kind in enumerate(kinds) if kind in (None, TURBINE)]
    if others := kinds.count(OTHER):
        warn(f"{path}: {others} of its points are marked as masts or the like, and left out.")
    for name, cells in fields.items():
        values = sorted({cells[row].strip() for row in turbines} - {""})
        if re.fullmatch(TYPE_FIELDS, words_of(name)):
            continue
        if re.fullmatch(f"(?:{FARM_FIELDS})(?: name| id)?|{KIND_FIELDS}", words_of(name)) and 1 < len(values) < len(
            turbines
        ):
            warn(
                f"{path}: its {name} has several values ({', '.join(values[:4])}), all taken as turbines of one farm. "
                f"To take some, write '{path}#{name}={values[0]}'."
            )
    return turbines, [row for row, kind in enumerate(kinds) if kind == SUBSTATION]


def names_of(fields: Fields, rows: Sequence[int]) -> tuple[str, ...]:
    """From a field of names that tells every turbine apart; one with letters goes before one of numbers."""
    columns = [
        tuple(cells[row].strip() for row in rows)
        for name, cells in fields.items()
        if re.fullmatch(NAME_FIELDS, words_of(name))
    ]
    columns = [cells for cells in columns if len(set(cells) - {""}) == len(rows)]
    return min(columns, key=lambda cells: all(map(str.isdecimal, cells)), default=())


def type_labels(
    fields: Fields, rows: Sequence[int], sizes: Sequence[Sequence[float | None]] = ()
) -> tuple[TypeLabel, ...]:
    """For those rows, if the fields say anything. `sizes` are their diameters, hub heights and ratings."""
    types = [cells for name, cells in fields.items() if re.fullmatch(TYPE_FIELDS, words_of(name))]
    # A cell that says just "turbine" names no type.
    columns = [
        [re.sub(f"(?i)^(?:wind ?)?(?:{KINDS[TURBINE]})$", "", cells[row].strip()) for row in rows] for cells in types
    ]
    names = max(columns, key=lambda cells: len(set(map(plain, cells)) - {""}), default=[""] * len(rows))
    spelling = {plain(name): name for name in reversed(names)}
    diameters, hubs, ratings = sizes or (_sizes(fields, pattern, rows) for pattern in SIZE_FIELDS)
    parts = map(_filled_if_one, ([spelling[plain(name)] for name in names], diameters, hubs, ratings))
    labels = tuple(TypeLabel(*label) for label in zip(*parts, strict=True))
    return labels if any(label != TypeLabel() for label in labels) else ()


def _filled_if_one(values: Sequence[Any]) -> Sequence[Any]:
    """A column that has one value may leave it out of other rows."""
    given = set(filter(None, values))
    return [*given] * len(values) if len(given) == 1 else values


def _sizes(fields: Fields, pattern: str, rows: Sequence[int]) -> list[float | None]:
    cells = next((cells for name, cells in fields.items() if re.fullmatch(pattern, words_of(name))), None)
    numbers = [float(cells[row]) if cells and re.fullmatch(r"\d+(\.\d*)?", cells[row]) else 0 for row in rows]
    return [number or None for number in numbers]
