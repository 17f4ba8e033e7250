"""The preamble: the lines above a table's header, which may state units, heights, a coordinate system and more.

Programs write such a fact as `key: value`, `key = value`, cells side by side, a row of keys over a row of values, or a
short sentence. Each form is parsed into a `Statement`, which is used only if its whole key matches one that a reader
asks for.

A data logger describes each of its sensors in a block of lines, and calls the sensor's column a channel.
"""

from __future__ import annotations

import itertools
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import attrs

from wfo.base import units
from wfo.files.evidence import Evidence

LONGEST_LINE = 400  # Anything longer is a licence or a list of settings.
UNIT_WORDS = {"unit", "units", "einheit", "einheiten", "unite", "unidad"}
# A statement of units with one of these subjects applies to every column.
EVERY_COLUMN = {"", "all", "values", "all values", "data", "all data", "si", "metric", "imperial", "english"}
_NUMBER = re.compile(r"[-+]?\d++(?:[.,]\d++)?")
_IN_A_UNIT = re.compile(
    r"(.+?)(?: (?:are|is|given|measured)){0,2} (?:in |[(\[])([^()\[\]]{1,30}?)[)\]]?"
    r"(?:,? (?:measured )?(?:at|above|below|relative to) .*)?"
)
_MODEL = re.compile(r"\d{3}")  # An instrument's model number. In "Speed unit: P2546A", "unit" means the instrument.
_CHANNEL = re.compile(r"(?i)ch(?:annel)?[ _]?(\d{1,3})(?!\d)")
_NO_DATA = (
    r"(?:missing|no ?data|null|fill(?= )|invalid|gaps?|error)(?: (?:data|values?|records?|code|marker|flag|indicator"
    r"|are|is|as|to|by|with|flagged|marked|coded|set|indicated|denoted|represented|shown|given))*"
)
_CALLED_A_CODE = r"no ?data|fill|code|marker|value$| (?:are|is|as|to|by|with)$"


class Statement(NamedTuple):
    """One key and its value from the preamble.

    `key` is in lower-case words. `channel` is set if the line is in a logger's block about one channel.
    """

    line: int
    key: str
    value: str
    channel: int | None = None


@attrs.frozen(eq=False)
class Preamble:
    lines: Sequence[str] = ()
    statements: Sequence[Statement] = ()

    @classmethod
    def of(cls, lines: Sequence[str]) -> Preamble:
        lines = [unicodedata.normalize("NFKC", line[:LONGEST_LINE]).lstrip("#*%!/ ").replace('"', "") for line in lines]
        statements, channel = [], None
        for number, (above, line) in enumerate(itertools.pairwise(["", *lines]), 1):
            channel = channel if line.strip(" \t,;") else None
            for key, value in itertools.chain(_pairs(line), _under_keys(above, line)):
                if _words(key) == "channel" and value.isdecimal():
                    channel = int(value)
                statements += [_statement(number, *pair, channel) for pair in _by_subject(key, value)]
        return cls(lines, statements)

    def text(self, key: str) -> Evidence | None:
        """The value of the first statement whose key matches the regular expression `key`."""
        return next((Evidence.of_file(one.value, f"line {one.line}") for one in self._with(key, None)), None)

    def quantity(self, key: str, factors: Mapping[str, float], heading: str = "") -> Evidence | None:
        """The number stated for `key`, in wfo's unit; None if no line states it, or if lines disagree.

        With a `heading`, only the block about that column's logger channel is searched.
        """
        if heading and _channel_of(heading) is None:
            return None
        found = {
            value: one.line
            for one in self._with(key, _channel_of(heading))
            if (value := _quantity(one.value, factors)) is not None
        }
        if len(found) != 1:
            return None
        value, line = found.popitem()
        return Evidence.of_file(value, f"line {line}")

    def search(self, pattern: str) -> list[Evidence]:
        """The first group of every match of a regular expression, anywhere in the preamble.

        Use it for text that can mean only one thing, such as an EPSG code.
        """
        return [
            Evidence.of_file(match[1], f"line {number}")
            for number, line in enumerate(self.lines, 1)
            for match in re.finditer(pattern, line)
        ]

    def nodata(self) -> list[float]:
        """The numbers that the preamble declares as codes for a missing value.

        "Missing values: 12" may be a count, so a number is taken only if it is negative, all nines, or called a code.
        """
        return [
            float(match[0].replace(",", "."))
            for one in self._with(_NO_DATA, None)
            if (match := _NUMBER.fullmatch(one.value))
            and (re.fullmatch(r"-.*|99[9.,]*", match[0]) or re.search(_CALLED_A_CODE, one.key))
        ]

    def description(self, heading: str) -> str:
        """What the preamble says of a channel's sensor, for a heading such as "Ch1Avg" that says little itself."""
        if not re.fullmatch(rf"{_CHANNEL.pattern}[ _]?[a-z]{{0,4}}", heading):
            return ""
        said = {one.key: one.value for one in self._with("description|type|sensor|units?", _channel_of(heading))}
        unit = said.pop("units", "") or said.pop("unit", "")
        # A maker's model, as in "Maximum #40", says neither "maximum" nor "40 m".
        words = [re.sub(r"\b\w*+ ?#\w++|\b\w*\d\w*+", "", value) for value in said.values()]
        return " ".join([*words, f"({unit})" * bool(unit)]).strip()

    def unit(self, heading: str, is_about: Callable[[str], bool], known: Mapping[str, float]) -> list[Evidence]:
        """A column's unit: what its channel's block says, else a line about it, else a line about every column."""
        channel = _channel_of(heading)
        candidates = []
        for one in self.statements:
            subject = " ".join(word for word in one.key.split() if word not in UNIT_WORDS)
            says_unit = subject != one.key
            named = [unit for unit in _units_in(one.value, says_unit) if unit in known]
            if one.channel is not None:
                if one.channel == channel and says_unit and one.value.strip("- "):
                    candidates.append((0, one.line, units.spelled(one.value)))
            elif subject in EVERY_COLUMN:
                candidates += [(2, one.line, unit) for unit in named[:1] if says_unit or subject]
            elif (named or (says_unit and not _MODEL.search(one.value))) and (
                subject == _words(heading) or is_about(subject)
            ):
                candidates.append((1, one.line, named[0] if named else units.spelled(one.value)))
        closest = min(candidates, default=(0,))[0]
        return [Evidence.of_file(unit, f"line {line}") for level, line, unit in candidates if level == closest]

    def mention(self, known: Mapping[str, float], is_about: Callable[[str], bool]) -> Evidence | None:
        """The first mention of one of the `known` units other than wfo's own. It serves only for a warning.

        Two letters, such as "ft", may mean anything, so they count only in a line that has a word about the column.
        """
        for number, line in enumerate(self.lines, 1):
            for before, word in itertools.pairwise(["", *re.split(r"[\s,;:=()\[\]]+", line)]):
                is_other_unit = known.get(unit := units.spelled(word), 1) != 1 and not before[-1:].isdigit()
                if is_other_unit and (len(unit) > 2 or any(map(is_about, _words(line).split()))):
                    return Evidence.of_file(word, f"line {number}")
        return None

    def _with(self, key: str, channel: int | None) -> Iterator[Statement]:
        return (one for one in self.statements if one.channel == channel and one.value and re.fullmatch(key, one.key))


def _words(text: str) -> str:
    text = re.sub("(?<=[a-z])(?=[A-Z])", " ", text)
    return " ".join(re.findall(r"[^\W_]+", text.lower()))


def _channel_of(heading: str) -> int | None:
    return int(match[1]) if (match := _CHANNEL.match(heading)) else None


def _statement(line: int, key: str, value: str, channel: int | None) -> Statement:
    """A unit in the key, as in "Height [ft]: 328", goes with the value."""
    bracket = re.search(r"[(\[]([^()\[\]]*+)[)\]]\s*+$", key)
    if bracket and units.spelled(bracket[1]) in units.KNOWN and _NUMBER.fullmatch(value):
        key, value = key[: bracket.start()], f"{value} {bracket[1]}"
    return Statement(line, _words(key), value.strip(" \t,;"), channel)


def _cells(line: str) -> list[str]:
    separator = next((mark for mark in "\t;" if mark in line), ",")
    return [cell.strip() for cell in line.split(separator)]


def _pairs(line: str) -> Iterator[tuple[str, str]]:
    """Every way to read a line as keys and values. Wrong readings are harmless, since nothing asks for their keys."""
    if line.count("=") > 1:  # As in "Lat=-31.4  Lon=23.2  Hub-Height=140".
        yield from re.findall(r"(?<![^\s,;])([^\s=,;]++) ?= ?([^\s=,;]++(?: (?:m|ft)\b)?)", line)
    yield from _sentence(line)
    cells = list(filter(None, _cells(line)))
    for place, (key, value) in enumerate(itertools.pairwise(cells)):
        unit = "".join(cell for cell in cells[place + 2 : place + 3] if units.spelled(cell) in units.KNOWN)
        yield key.rstrip(":= "), f"{value} {unit}".strip()
    for clause in re.split(r"[;\t]|, |\. ", line):
        if clause.strip() != line.strip():
            yield from _sentence(clause)


def _sentence(text: str) -> Iterator[tuple[str, str]]:
    text = text.strip(" \t,;.")
    if marked := re.fullmatch(r"([^:=]++)[:=](.*)", text):  # Height: 80 m
        yield marked[1], marked[2].strip()
    elif (told := _IN_A_UNIT.fullmatch(text)) and units.spelled(told[2]) in units.KNOWN:  # Speeds are in knots
        yield told[1], units.spelled(told[2])
        if height := re.search(r" at (\d.*)", text):  # Speeds are in knots at 10 m
            yield f"{told[1].partition(' at ')[0]} measured at", height[1]
    if plain := re.fullmatch(r"([^\d:=+-]++)([-+]?\d.*)", text):  # Hub height 100 m
        yield plain[1], plain[2]


def _by_subject(key: str, value: str) -> Iterator[tuple[str, str]]:
    """Split a list such as "Units: speed km/h; depth ft" into a key and a value for each thing that it names."""
    clauses = [clause.split() for clause in re.split("[;,]", value)] if _words(key) in UNIT_WORDS else []
    statements = []
    for words in filter(None, clauses):
        starts = (start for start in range(len(words)) if units.spelled("".join(words[start:])) in units.KNOWN)
        start = next(starts, 0)
        if any(units.spelled(word) in units.KNOWN for word in words[:start]):
            start = 0
        statements.append((" ".join([key, *words[:start]]).removesuffix(" in"), " ".join(words[start:])))
    yield from statements if any(subject != key for subject, _ in statements) else [(key, value)]


def _under_keys(above: str, line: str) -> Iterator[tuple[str, str]]:
    keys, values = _cells(above), _cells(line)
    if len(keys) == len(values) > 1 and all(key[:1].isalpha() for key in keys) and _NUMBER.fullmatch(values[0]):
        yield from zip(keys, values, strict=True)


def _quantity(text: str, factors: Mapping[str, float]) -> float | None:
    """The number that the text starts with, in wfo's unit. None if it has a unit that is not in `factors`."""
    if not (number := _NUMBER.match(text)):
        return None
    rest = text[number.end() :].split()
    unit = units.spelled(rest[0]) if rest else ""
    if unit and unit not in factors and unit not in ("magl", "agl"):
        return None
    return float(number[0].replace(",", ".")) * factors.get(unit, 1.0)


def _units_in(value: str, is_list: bool) -> list[str]:
    """The parts of a value that may be units: all of it, any text in brackets or after "in", and a list's words."""
    parts = [value, *re.findall(r"(?:[(\[](?:in )?|\bin )([^()\[\]]++)", value)]
    return [units.spelled(part) for part in parts + re.split(r"[\s,;]+", value) * is_list]
