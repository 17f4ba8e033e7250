"""Receptors' names, limits and heights, from the fields of a table or a map."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import attrs

from wfo.plugin import Shape, fault, listed, units, warn
from wfo_plugins.reader.fields import Fields


class Value(NamedTuple):
    """A value that a receptor may have. `headings` is a pattern for them, in lower case with no punctuation."""

    headings: str
    units: dict[str, float]
    low: float
    high: float


_DB, _LIMIT = {"db": 1.0, "dba": 1.0}, "(?:noise)?(?:limit|max|irw|(?:immissions)?richtwert|grenzwert)"
_EITHER_WAY = "(?:noise)?{0}{1}|{1}{0}"
VALUES = {
    "day_limit_db": Value(_EITHER_WAY.format("(?:day(?:time)?|tags?)", _LIMIT), _DB, 10, 120),
    "night_limit_db": Value(_EITHER_WAY.format("(?:night(?:time)?|nachts?)", _LIMIT), _DB, 10, 120),
    "limit_db": Value("noise(?:limit|max)|maxnoise|limit(?=db)", _DB, 10, 120),
    "flicker_limit_h": Value(
        _EITHER_WAY.format("(?:shadowflicker|flicker|shadow)", "(?:limit|max)"),
        dict.fromkeys(("h", "hours", "hyear", "hyr", "ha", "hoursyear", "hoursperyear"), 1.0),
        0,
        8760,
    ),
    "height": Value("(?:receptor|receiver)?height", units.LENGTHS, 0, 200),
}
NAMES = "name|(?:receptor|house|address|dwelling)(?:name|id)?|label|bezeichnung|id"
KEYWORDS = ("crs", "name", *VALUES)
LIKE_A_LIMIT = "limit|richtwert|irw|^(?:day|night|tag|nacht)(?:time)?$"
HIGH_M = 30.0  # A receptor higher than this above the ground is more likely an elevation, or a building's roof.


def receptors_of(shape: Shape, fields: Fields, said: dict[str, str], places: Sequence[str], path: Path) -> Shape:
    """The points in `shape` with the names and values of their `fields`. `places` locate each in the file."""
    values, used = {}, set()
    for key, value in VALUES.items():
        if heading := _heading(fields, said, key, f"(?:{value.headings})(?:in)?({'|'.join(value.units)})?", path):
            cells = fields.use(heading, key.removesuffix("_db").removesuffix("_h").replace("_", " "))
            values[key] = tuple(_number(*cell, heading, value, path) for cell in zip(cells, places, strict=True))
            used.add(heading)
    if both := values.pop("limit_db", None):
        for key in ("day_limit_db", "night_limit_db"):
            values[key] = tuple(own or other for own, other in zip(values.get(key, both), both, strict=True))
    if heights := values.pop("height", None):
        values["height_m"] = heights
        if (highest := max(height or 0 for height in heights)) > HIGH_M:
            warn(f"{path}: its heights, up to {highest:g} m, are taken as above the ground. '#height=none' drops them.")
    if unused := [one for one in fields.cells if one not in used and re.search(LIKE_A_LIMIT, units.squeezed(one))]:
        mend = f"Name a limit as in FILE#night_limit_db={unused[0]}."
        if re.search("(?i)shadow|flicker|schatten", unused[0]):
            mend = f"Hours a year are named as in FILE#flicker_limit_h={unused[0]}; minutes a day are set for all, by "
            mend += "--set flicker.limit_min_day=N."
        warn(f"{path}: {listed(map(repr, unused))} is not used. {mend}")
    return attrs.evolve(shape, names=_names(fields, said, path), values=values)


def _heading(fields: Fields, said: dict[str, str], key: str, pattern: str, path: Path) -> str | None:
    if key in said:
        if (heading := fields.like(said[key])) is None and said[key].lower() != "none":
            raise fault(path, f"has no field '{said[key]}'. Its fields are: {', '.join(fields.cells)}.")
        return heading
    matching = [heading for heading in fields.cells if re.fullmatch(pattern, units.squeezed(heading[:200]))]
    if len(matching) > 1:
        raise fault(path, f"has both '{matching[0]}' and '{matching[1]}'. Name one, as in FILE#{key}={matching[0]}.")
    return next(iter(matching), None)


def _names(fields: Fields, said: dict[str, str], path: Path) -> tuple[str, ...]:
    likely = (one for one in fields.cells if re.fullmatch(NAMES, units.squeezed(one)))
    by_variety = sorted(likely, key=lambda one: (units.squeezed(one) != "name", -len(set(fields.cells[one]))))
    heading = _heading(fields, said, "name", "", path) if "name" in said else next(iter(by_variety), None)
    return tuple(cell.strip() for cell in fields.use(heading, "name")) if heading else ()


def _number(cell: str, place: str, heading: str, value: Value, path: Path) -> float | None:
    if cell.strip().lower() in ("", "-", "na", "n/a", "nan", "none", "null"):
        return None
    match = re.fullmatch(r"(-?\d++(?:[.,]\d*+)?)\s*+([A-Za-z][A-Za-z()/ ]*+)?", cell.strip())
    in_heading = max((unit for unit in value.units if units.squeezed(heading).endswith(unit)), key=len, default="")
    if not match or (unit := units.squeezed(match[2] or "") or in_heading) not in ("", *value.units):
        raise fault(path, f"{place} has '{cell[:40]}' for its {heading}, which is not a number in its unit.")
    number = float(match[1].replace(",", ".")) * value.units.get(unit, 1.0)
    if not value.low <= number <= value.high:
        mend = "Leave the cell empty if it has none of its own."
        raise fault(path, f"{place} has {number:g} for its {heading}, not {value.low:g} to {value.high:g}. {mend}")
    return number
