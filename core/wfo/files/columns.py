"""Recognising a table's columns and units by the names that people give them."""

from __future__ import annotations

import functools
import re
import unicodedata
from collections.abc import Callable, Mapping
from typing import NamedTuple

import attrs

_STATISTIC = r"(?:avg|average|mean)?"
_BARE_HEIGHT = r"(?:at)?(?P<height>\d{2,3})?(?:(?<=\d)m?[nsew]?)?"
_PERIOD = re.compile(r"(?<![\d.])\d+[ _-]?(?:min(?:ute)?s?|sec(?:ond)?s?|h(?:ou)?rs?|hz|s(?![ _]*\d))(?![A-Za-z])")
_HEIGHT = re.compile(
    r"(?<![\d.])(?P<number>\d{2,3}[_p]\d(?!\d)|\d+(?:[.,]\d+)?)[ _]?"
    r"(?i:(?P<unit>met(?:er|re)s?|m(?!in|ax|ean|p[sh]|/s|s(?-i:\b|_)(?<=(?-i:s)))|cm|ft|feet))"
)
_METRES_IN = {"cm": 0.01, "ft": 0.3048, "feet": 0.3048}
_SYSTEM = r"(?:(?:utm|zone|wgs|etrs|epsg|ed)\d*[a-z]?)*"


@attrs.frozen(eq=False)
class Column:
    """A column to look for.

    `names` are its spellings, separated by spaces, in lower case with no punctuation; `vague`
    ones count only if none of those is there. `units` maps each unit, spelled likewise, to the
    factor that converts it. `words` maps text that may stand for a number to that number.

    `recognise` stands in for the names, and `parse` reads a cell that is not a plain number, or
    gives None. A column that `repeats` may be there several times; see `Table.keys_of`. One that is
    `incidental` does not help to find the header.
    """

    key: str
    names: str
    vague: str = ""
    units: Mapping[str, float] = attrs.field(factory=dict)
    words: Mapping[str, float] = attrs.field(factory=dict)
    is_text: bool = False
    recognise: Callable[[str], Heading | None] | None = attrs.field(default=None, kw_only=True)
    parse: Callable[[str], float | None] | None = attrs.field(default=None, kw_only=True)
    repeats: bool = attrs.field(default=False, kw_only=True)
    incidental: bool = attrs.field(default=False, kw_only=True)


class Heading(NamedTuple):
    text: str
    is_vague: bool
    unit: str  # Perhaps one that the column does not know.
    height_m: float | None


def squeezed(text: str) -> str:
    """Lower-case letters and digits only, with signs spelled out."""
    text = unicodedata.normalize(
        "NFKD", text.lower().replace("%", "pct").replace("°", "deg").replace("º", "deg").replace("‰", "permille")
    )
    return re.sub(r"[^a-z0-9]", "", text)


def without_height(text: str) -> tuple[str, float | None]:
    """A heading less any averaging period and any height with a unit, and that height in metres."""
    text = _PERIOD.sub(" ", re.sub("(?i)(?<=\\d)[ _-]?min", "min", text))
    if not (match := _HEIGHT.search(text)):
        return text, None
    metres = float(re.sub("[_p,]", ".", match["number"])) * _METRES_IN.get(match["unit"].lower(), 1.0)
    return f"{text[: match.start()]} {text[match.end() :]}", metres or None


def heading_of(text: str, column: Column) -> Heading | None:
    """What a header cell says, if it names this column."""
    if len(text) > 120:
        return None
    if column.recognise:
        return column.recognise(text.strip())
    for rest, height in dict.fromkeys([without_height(text), (text, None)]):
        bracketed = re.fullmatch(r"(.+?)[(\[](.*)[)\]]\s*", rest)
        for name, unknown_unit in [(rest, "")] + ([(bracketed[1], squeezed(bracketed[2]))] if bracketed else []):
            for is_vague, names in enumerate((column.names, column.vague)):
                if names and (match := _pattern(names, tuple(column.units)).fullmatch(squeezed(name))):
                    height = height or (float(match["height"]) if match["height"] else None)
                    return Heading(text.strip(), bool(is_vague), match["unit"] or unknown_unit, height)
    return None


@functools.cache
def _pattern(names: str, units: tuple[str, ...]) -> re.Pattern[str]:
    unit = f"(?:(?:in)?(?P<unit>{'|'.join(units) or '(?!)'}))?"
    return re.compile(
        f"{_STATISTIC}{_SYSTEM}(?:{'|'.join(names.split())}){_STATISTIC}{_SYSTEM}{_BARE_HEIGHT}{_STATISTIC}{unit}{_SYSTEM}"
    )
