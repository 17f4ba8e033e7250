"""Finding a column's unit, which the user, the heading, the cells, another column or the preamble may state."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import attrs

from wfo.base import units
from wfo.base.errors import warn
from wfo.files.account import account
from wfo.files.evidence import Evidence, Rank, settle
from wfo.files.picks import same_heading
from wfo.files.tables.columns import Column, heading_of
from wfo.files.tables.header import Found
from wfo.files.tables.numerals import split_cell
from wfo.files.tables.preamble import Preamble
from wfo.files.text import fault

NO_UNIT = {"", "1", "frac", "fraction", "dimensionless"}
# A line above the header is about a column only if its subject has the column's name and no words but these. So "mean
# wind speed" is about the speed column, and "gust speed" is not.
FILLERS = (
    r"the|all|are|is|of|and|data|value|mean|average|avg|hourly|ten|minute|min|\d+|measured|given|reported|recorded"
    r"|wind|horizontal|water|seabed|air|turbine|electrical|output|grid|[xyz]|easting|northing|direction"
)


@attrs.frozen(eq=False)
class ColumnUnits:
    """The statements about units that apply to one table.

    `said` is what the user stated after the file's name, as in `#unit=ft`. `from_unit_columns` maps a column's place to
    the unit that another column, such as `speed_unit`, states for it.
    """

    source: Path
    said: Mapping[str, str]
    preamble: Preamble
    from_unit_columns: Mapping[int, Evidence]

    def of(self, found: Found, in_cells: str) -> str:
        """The column's unit, or "" if none is stated. `in_cells` is the unit written after its numbers, if any."""
        evidence = self._evidence(found, in_cells)
        unit = evidence[0].value if evidence else ""
        return "" if unit in NO_UNIT else unit

    def account_for(self, found: Found, in_cells: str) -> None:
        """Raise if the column cannot have its stated unit, and record in the account where the unit came from."""
        column, heading, unit = found.column, found.heading.text, self.of(found, in_cells)
        overrule = f"FILE#{column.keyword}_unit=UNIT"
        if unit and unit not in column.units:
            known = ", ".join(dict.fromkeys(map(units.shown, _one_for_each_factor(column.units))))
            mend = f"It takes {known}; {overrule} states one." if known else "It takes none."
            raise fault(self.source, f"the column '{heading}' has the unit '{unit}', which wfo does not know. {mend}")
        evidence = self._evidence(found, in_cells)
        if len({column.units.get(one.value) for one in evidence}) > 1 and evidence[0].rank is not Rank.USER:
            settle(self.source, f"unit of '{heading}'", *evidence, overrule=overrule)
        own = (
            ""
            if "pct" in column.units
            else next((units.shown(name) for name, by in column.units.items() if by == 1), "")
        )
        if unit:
            account().columns[heading] = f"{column.key}, in {units.shown(unit)}, {evidence[0].origin}"
            return
        account().columns[heading] = column.key + f", taken to be in {own}" * bool(own)
        if not evidence and (mention := self.preamble.mention(column.units, _speaks_of(column))):
            warn(
                f"{self.source}: {mention.origin.removeprefix('from ')} speaks of {mention.value}, but that is not "
                f"taken as the unit of '{heading}'. {overrule} states one."
            )

    def _evidence(self, found: Found, in_cells: str) -> list[Evidence]:
        """Every statement of the column's unit, with the most trusted first."""
        column, heading = found.column, found.heading
        place = "the lines on its channel" if self.preamble.description(heading.text) else "its heading"
        evidence = [
            Evidence.of_user(units.spelled(unit), f"#{keyword}=")
            for keyword, unit in sorted(self.said.items(), key=lambda item: item[0] == "unit")
            if (keyword.endswith("_unit") and column.answers_to(keyword.removesuffix("_unit")))
            or (keyword == "unit" and units.spelled(unit) in column.units)
        ]
        evidence += [Evidence.of_file(heading.unit, place), Evidence.of_file(in_cells, "its cells")]
        if column.units:
            evidence += filter(None, [self.from_unit_columns.get(found.place)])
            evidence += self.preamble.unit(heading.text, _speaks_of(column), column.units)
        return [one for one in evidence if one.value]


def read_unit_columns(
    source: Path, headings: Sequence[str], found: Sequence[Found], sample: Callable[[int], set[str]]
) -> dict[int, Evidence]:
    """The units that columns such as `unit` or `speed_units` state, keyed by the place of the column they describe.

    `sample(place)` returns a sample of a column's distinct cells.
    """
    stated: dict[int, Evidence] = {}
    for place, heading in enumerate(headings):
        if not (name := re.fullmatch(r"(?i)(?:(.{1,200})[ _])?(?:units?|einheit)", heading)):
            continue
        if not (cells := sample(place)) or not all(units.spelled(cell) in units.KNOWN for cell in cells):
            continue
        unit = units.spelled(min(cells))
        able = [one for one in found if unit in one.column.units]
        if name[1] is None:
            # Coordinates and sizes are all lengths, so a unit of length could belong to any of them. It is given to the
            # nearest column of numbers on its left, and to that column's family.
            left = (one for one in range(place - 1, -1, -1) if any(map(split_cell, sample(one))))
            owners = _with_its_family(next(left, None), able) if unit in units.LENGTHS else able
        elif any(same_heading(name[1], other) for other in headings):
            owners = [one for one in able if same_heading(name[1], one.heading.text)]
        else:
            owners = [one for one in able if _speaks_of(one.column)(name[1].lower().replace("_", " "))]
        if owners and len({units.KNOWN[units.spelled(cell)] for cell in cells}) > 1:
            mend = f"Convert them to one, or pick rows, as with 'FILE#{heading}={min(cells)}'."
            raise fault(source, f"its column '{heading}' has several units ({', '.join(sorted(cells))}). {mend}")
        doubted = [one for one in able if one not in owners and not (one.heading.unit or name[1])]
        if doubted and units.KNOWN[unit] != 1:
            names = " and ".join(f"'{one.heading.text}'" for one in doubted)
            mend = "".join(f"#{one.column.keyword}_unit={min(cells)}" for one in doubted)
            warn(f"{source}: its column '{heading}' is not taken to be about {names}. FILE{mend} states that it is.")
        if owners:
            account().columns[heading] = "a unit"
        stated |= {one.place: Evidence.of_file(unit, f"the column '{heading}'") for one in owners}
    return stated


def _with_its_family(place: int | None, found: list[Found]) -> list[Found]:
    families = [one.column.family or one.column.key for one in found if place in (None, one.place)]
    return [one for one in found if (one.column.family or one.column.key) in families]


def _speaks_of(column: Column) -> Callable[[str], bool]:
    """A test of whether a phrase, such as "mean wind speeds", is about this column."""
    plain = attrs.evolve(column, named=None)

    def names(text: str) -> bool:
        return text in column.family.split() or bool((heading := heading_of(text, plain)) and not heading.is_vague)

    def is_about(subject: str) -> bool:
        subject = re.split(r" (?:at|above|below|relative to) ", subject)[0]
        words = [word.removesuffix("s") if len(word) > 4 else word for word in subject.split()]
        if "".join(words) in column.names.split():
            return True
        return any(map(names, words)) and all(re.fullmatch(FILLERS, word) or names(word) for word in words)

    return is_about


def _one_for_each_factor(factors: Mapping[str, float]) -> list[str]:
    return list({factor: unit for unit, factor in reversed(list(factors.items()))}.values())[::-1]
