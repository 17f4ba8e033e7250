"""Recognising a table's columns and units by the names that people give them."""

from __future__ import annotations

import functools
import re
import unicodedata
from collections.abc import Mapping
from typing import NamedTuple

import attrs

_STATISTIC = r"(?:avg|average|mean)?"
_HEIGHT = r"(?:at)?(?:(?P<height>\d{2,3})m?[nsew]?)?"
_SYSTEM = r"(?:(?:utm|zone|wgs|etrs|epsg|ed)\d*[a-z]?)*"


@attrs.frozen(eq=False)
class Column:
    """A column to look for.

    `names` are its spellings, separated by spaces, in lower case with no punctuation; `vague`
    ones count only if none of those is there. `units` maps each unit, spelled likewise, to the
    factor that converts it. `words` maps text that may stand for a number to that number.
    """

    key: str
    names: str
    vague: str = ""
    units: Mapping[str, float] = attrs.field(factory=dict)
    words: Mapping[str, float] = attrs.field(factory=dict)
    is_text: bool = False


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


def heading_of(text: str, column: Column) -> Heading | None:
    """What a header cell says, if it names this column."""
    if len(text) > 80:
        return None
    bracketed = re.fullmatch(r"(.+?)[(\[](.*)[)\]]\s*", text)
    attempts = [(text, "")] + ([(bracketed[1], squeezed(bracketed[2]))] if bracketed else [])
    for name, unknown_unit in attempts:
        for is_vague, names in enumerate((column.names, column.vague)):
            if names and (match := _pattern(names, tuple(column.units)).fullmatch(squeezed(name))):
                height = float(match["height"]) if match["height"] else None
                return Heading(text.strip(), bool(is_vague), match["unit"] or unknown_unit, height)
    return None


@functools.cache
def _pattern(names: str, units: tuple[str, ...]) -> re.Pattern[str]:
    unit = f"(?:(?:in)?(?P<unit>{'|'.join(units) or '(?!)'}))?"
    return re.compile(
        f"{_STATISTIC}{_SYSTEM}(?:{'|'.join(names.split())}){_STATISTIC}{_SYSTEM}{_HEIGHT}{_STATISTIC}{unit}{_SYSTEM}"
    )
