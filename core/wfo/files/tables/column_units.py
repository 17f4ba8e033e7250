"""A column's unit, from wherever it is stated."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path

import attrs

from wfo.base import units
from wfo.base.errors import warn
from wfo.files.account import account
from wfo.files.evidence import Evidence, Rank, settle
from wfo.files.tables.columns import Column, heading_of
from wfo.files.tables.header import Found
from wfo.files.tables.preamble import Preamble
from wfo.files.text import fault

NO_UNIT = {"", "1", "frac", "fraction", "dimensionless"}
# A line about one of these gives a single figure, whose unit need not be the column's.
SINGLE_FIGURES = {"rated", "nominal", "cut", "hub", "rotor", "annual", "threshold", "site", "station"}


@attrs.frozen(eq=False)
class ColumnUnits:
    """`said` is what the user stated after the file's name. `beside` has the cell of each column of units."""

    source: Path
    said: Mapping[str, str]
    preamble: Preamble
    beside: Mapping[str, str]

    def of(self, found: Found, in_cells: str) -> str:
        evidence = self._evidence(found, in_cells)
        unit = evidence[0].value if evidence else ""
        return "" if unit in NO_UNIT else unit

    def account_for(self, found: Found, in_cells: str) -> None:
        """Refuse a unit that the column does not know, and say where the unit came from."""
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
        if not evidence and (mention := self.preamble.mention(column.units)):
            warn(
                f"{self.source}: '{heading}' is taken to be in {own or 'fractions'}, although "
                f"{mention.origin.removeprefix('from ')} speaks of {mention.value}. {overrule} overrules that."
            )

    def _evidence(self, found: Found, in_cells: str) -> list[Evidence]:
        """The strongest first."""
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
            for name, cell in self.beside.items():
                lines = Preamble.of([f"{name}: {cell}"]).unit(heading.text, _speaks_of(column), column.units)
                evidence += [Evidence.of_file(line.value, f"the column '{name}'") for line in lines[:1]]
            evidence += self.preamble.unit(heading.text, _speaks_of(column), column.units)
        return [one for one in evidence if one.value]


def _speaks_of(column: Column) -> Callable[[str], bool]:
    plain = attrs.evolve(column, named=None)

    def is_about(subject: str) -> bool:
        words = [word.removesuffix("s") if len(word) > 4 else word for word in subject.split()]
        if (whole := heading_of(" ".join(words), plain)) and not whole.is_vague:
            return True
        parts = (heading_of(word, plain) for word in words if len(word) > 2)
        is_named = any(part and not part.is_vague for part in parts) or bool({*words} & {*column.family.split()})
        return is_named and not SINGLE_FIGURES & set(words)

    return is_about


def _one_for_each_factor(factors: Mapping[str, float]) -> list[str]:
    return list({factor: unit for unit, factor in reversed(list(factors.items()))}.values())[::-1]
