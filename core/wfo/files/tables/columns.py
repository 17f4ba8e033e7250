"""Recognising a table's columns and units by the names that people give them."""

from __future__ import annotations

import functools
import re
import unicodedata
from collections.abc import Callable, Mapping
from typing import NamedTuple

import attrs

from wfo.base.units import KNOWN, LENGTHS, in_brackets, spelled, squeezed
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
# The part of a heading that tells a turbine's curves apart: an air density, or an operating mode.
_VARIANT = re.compile(r"(?:at |@ ?)?[(\[]?(?:[01][.,]\d{1,4} ?kg ?/ ?m\^?[3³]|(?i:(?<![a-z])mode[ _]?\d++))[)\]]?")
# A prefix that groups columns, as in "Position: Lat".
_GROUP = re.compile(r"(?i)^(?:position|location|[ck]oordinate[ns]?|geo\w{0,20}|standort|lage) ?:")
# A coordinate system's name within a heading, such as "utm32n".
_SYSTEM = r"(?:(?:utm|zone|wgs|etrs|epsg|nad|gda|mga|ed)\d*+[a-z]?){0,4}"
LONGEST_HEADING = 200


@attrs.frozen(eq=False)
class Column:
    """A column for `read_table` to look for, with the headings and units that it may have.

    `key` is the name under which the table gives it. `names` are its possible headings, separated by spaces, in lower
    case with no punctuation. The headings in `vague` count only if none of `names` is present. `units` maps each unit,
    spelled in the same way, to the factor that converts it to wfo's unit. `words` maps text that may stand for a number
    to that number.

    `recognise` is a function that matches headings in place of `names`. `parse` reads a cell that is not a plain
    number, or returns None. A column that `repeats` may occur several times; see `Table.keys_of`. An `incidental`
    column is not used to find the header, and a `decisive` one is enough to. `family` has words by which lines above
    the header may refer to this column and its relatives. `named` is the heading that the user gave for it.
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
    decisive: bool = attrs.field(default=False, kw_only=True)
    family: str = attrs.field(default="", kw_only=True)
    named: str | None = attrs.field(default=None, kw_only=True)

    @property
    def keyword(self) -> str:
        """What messages tell the user to write in FILE#KEYWORD=HEADING."""
        return self.key.lower().replace(" ", "_")

    def answers_to(self, keyword: str) -> bool:
        return squeezed(keyword) in (squeezed(self.key), *self.names.split())


class Heading(NamedTuple):
    """A header cell that names a column, with the unit and the measurement height that it states.

    `is_vague` marks a weak match, which is used only if the table has no clearer heading for the column.
    """

    text: str
    is_vague: bool
    unit: str  # Empty if none is stated. It may be a unit that the column cannot have.
    height_m: float | None


def without_height(text: str) -> tuple[str, float | None]:
    """Split a heading into its remaining text and the height that it states, in metres (None if it has none).

    A height counts only if it has a unit, as in "Speed 80 m". Any averaging period, such as "10 min", is removed too.
    """
    text = _PERIOD.sub(" ", re.sub("(?i)(?<=\\d)[ _-]?min", "min", text[:LONGEST_HEADING]))
    if not (match := _HEIGHT.search(text)):
        return text, None
    metres = float(re.sub("[_p,]", ".", match["number"])) * LENGTHS.get(match["unit"].lower(), 1.0)
    return f"{text[: match.start()]} {text[match.end() :]}", metres or None


def heading_of(text: str, column: Column, description: str = "") -> Heading | None:
    """A header cell as a `Heading`, or None if it does not name this column.

    A `description` from the lines above the header counts as part of the cell.
    """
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
    # A heading with a variant or a group prefix counts as vague, so that one without is preferred.
    if (plain := _GROUP.sub("", _VARIANT.sub("", text))) != text:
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
    """Whether the text has non-Latin letters in brackets. `squeezed` would drop them, but they may be the unit."""
    return any(spelled(inner) != squeezed(inner) for inner in re.findall(r"[(\[]([^()\[\]]*+)", text))


def _unit_in(bracket: str) -> str:
    """The unit in a heading's brackets, without the name of any coordinate system."""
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
