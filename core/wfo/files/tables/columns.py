"""Recognising a table's columns and units by the names that people give them."""

from __future__ import annotations

import functools
import re
import unicodedata
from collections.abc import Callable, Mapping
from typing import NamedTuple

import attrs

from wfo.base.units import KNOWN, in_brackets, spelled, squeezed
from wfo.files.picks import same_heading

_STATISTIC = r"(?:avg|average|mean)?"
_BARE_HEIGHT = r"(?:at)?(?P<height>\d{2,3})?(?:(?<=\d)m?[nsew]?)?"
_PERIOD = re.compile(
    r"(?<![\d.])\d+[ _-]?(?:min(?:ute)?s?|sec(?:ond)?s?|h(?:ou)?rs?|hz|s(?![ _]*(?:\d|(?:of )?deg)))(?![A-Za-z])"
)
_HEIGHT = re.compile(
    r"(?<![\d.])(?P<number>\d{2,3}[_p]\d(?!\d)|\d+(?:[.,]\d+)?)[ _]?"
    r"(?i:(?P<unit>met(?:er|re)s?|m(?!in|ax|ean|p[sh]|/s|s(?-i:\b|_)(?<=(?-i:s)))|cm|ft|feet))"
)
# What tells one of a turbine's curves from the others: an air density, or an operating mode.
_VARIANT = re.compile(r"(?:at |@ ?)?[(\[]?(?:[01][.,]\d{1,4} ?kg ?/ ?m\^?[3³]|(?i:(?<![a-z])mode[ _]?\d++))[)\]]?")
_GROUP = re.compile(r"(?i)^(?:position|location|[ck]oordinate[ns]?|geo\w{0,20}|standort|lage) ?:")  # "Position: Lat"
_METRES_IN = {"cm": 0.01, "ft": 0.3048, "feet": 0.3048}
_SYSTEM = r"(?:(?:utm|zone|wgs|etrs|epsg|nad|gda|mga|ed)\d*+[a-z]?){0,4}"
LONGEST_HEADING = 200


@attrs.frozen(eq=False)
class Column:
    """A column to look for.

    `names` are its spellings, separated by spaces, in lower case with no punctuation; `vague`
    ones count only if none of those is there. `units` maps each unit, spelled likewise, to the
    factor that converts it. `words` maps text that may stand for a number to that number.

    `recognise` stands in for the names, and `parse` reads a cell that is not a plain number, or
    gives None. A column that `repeats` may be there several times; see `Table.keys_of`. One that is
    `incidental` does not help to find the header. Lines above the header may speak of it by a word
    of its `family`. `named` is the heading that the user gave for it.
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
    family: str = attrs.field(default="", kw_only=True)
    named: str | None = attrs.field(default=None, kw_only=True)

    @property
    def keyword(self) -> str:
        """What messages tell the user to write in FILE#KEYWORD=HEADING."""
        return self.key.lower().replace(" ", "_")

    def answers_to(self, keyword: str) -> bool:
        return squeezed(keyword) in (squeezed(self.key), *self.names.split())


class Heading(NamedTuple):
    text: str
    is_vague: bool
    unit: str  # Perhaps one that the column does not know.
    height_m: float | None


def without_height(text: str) -> tuple[str, float | None]:
    """A heading less any averaging period and any height with a unit, and that height in metres."""
    text = _PERIOD.sub(" ", re.sub("(?i)(?<=\\d)[ _-]?min", "min", text[:LONGEST_HEADING]))
    if not (match := _HEIGHT.search(text)):
        return text, None
    metres = float(re.sub("[_p,]", ".", match["number"])) * _METRES_IN.get(match["unit"].lower(), 1.0)
    return f"{text[: match.start()]} {text[match.end() :]}", metres or None


def heading_of(text: str, column: Column, description: str = "") -> Heading | None:
    """What a header cell says, if it names this column. A `description` from above the header counts as part of it."""
    text, described = text.strip(), f"{text} {description}".strip()
    if column.named is None:
        heading = _recognised(described, column)
        return heading and heading._replace(text=text)
    if not same_heading(text, column.named):
        return None
    heading = _recognised(described, column) or _recognised(f"{column.key} {described}", column)
    return (heading or _any_heading(described, column))._replace(text=text, is_vague=False)


def _recognised(text: str, column: Column) -> Heading | None:
    if len(text) > LONGEST_HEADING:
        return None
    if column.recognise:
        return column.recognise(text)
    if (plain := _GROUP.sub("", _VARIANT.sub("", text))) != text:  # A plainer heading goes before it.
        heading = _recognised(plain, column)
        return heading and heading._replace(is_vague=True)
    for rest, height in dict.fromkeys([without_height(text), (text, None)]):
        bracketed = re.fullmatch(r"([^(\[]++)[(\[](.*)[)\]]\s*", rest)
        for name, bracket in [(rest, "")] + ([(bracketed[1], bracketed[2])] if bracketed else []):
            if _loses_letters(name):
                continue
            for is_vague, names in enumerate((column.names, column.vague)):
                if names and (match := _pattern(names, tuple(column.units)).fullmatch(squeezed(name))):
                    height = height or (float(match["height"]) if match["height"] else None)
                    return Heading(text, bool(is_vague), match["unit"] or _unit_in(bracket), height)
    return None


def _loses_letters(text: str) -> bool:
    """Whether it has a bracket in another script, which `squeezed` would drop although it may be the unit."""
    return any(spelled(inner) != squeezed(inner) for inner in re.findall(r"[(\[]([^()\[\]]*+)", text))


def _unit_in(bracket: str) -> str:
    """What a heading has in brackets, less any coordinate system."""
    unit = in_brackets(bracket)
    return unit if unit in KNOWN else re.sub(f"^{_SYSTEM}", "", unit)


def _any_heading(text: str, column: Column) -> Heading:
    """The unit and the height in a heading of any name."""
    rest, height = without_height(unicodedata.normalize("NFKC", text))
    if brackets := re.findall(r"[(\[]([^()\[\]]*+)[)\]]", rest):
        return Heading(text, False, _unit_in(brackets[-1]), height)
    last = spelled(re.split(r"[ _]", rest.strip())[-1])
    return Heading(text, False, last if last in column.units and last != spelled(rest) else "", height)


@functools.cache
def _pattern(names: str, units: tuple[str, ...]) -> re.Pattern[str]:
    unit = f"(?:(?:in)?(?P<unit>{'|'.join(units) or '(?!)'}))?"
    return re.compile(
        f"{_STATISTIC}{_SYSTEM}(?:{'|'.join(names.split())}){_STATISTIC}{_SYSTEM}{_BARE_HEIGHT}{_STATISTIC}{unit}{_SYSTEM}"
    )
