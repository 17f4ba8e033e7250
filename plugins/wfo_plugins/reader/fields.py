"""The fields of a map's features or a table's rows, and which of them holds a name, a type or a size."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping, Sequence

import attrs

from wfo.plugin import Pick, account, units

# For each keyword, the pattern of its usual headings. The user can name another field, as in FILE#name=Bezeichnung.
HEADINGS = {
    "kind": r"kind|type|class|category|role|power|layer|use|typ|art"
    r"|(?:feature|structure|object|asset|point) ?(?:type)?",
    "name": r"name|id|label|tag|description|turbine|wtg|(?:turbine|wtg|asset) (?:id|name)",
    "type": r"(?:turbine|wtg|t)? ?(?:type|model)",
    "diameter": r"(?:rotor )?diameter|t rd",
    "hub_height": r"hub ?height|height hub|t hh",
    "rating": r"rating kw|t cap",
    "night_mode": r"night(?: ?time)?(?: operating| noise| sound)? mode|mode(?: at| by)? night|nachtmodus",
    "owner": r"(?:land ?)?owner(?: name| id)?|eigentu?e?mer",
}


def words_of(text: str) -> str:
    """The text as lower-case words without accents, digits or punctuation: "hubHeight_2" gives "hub height"."""
    text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text[:200]))
    return " ".join(re.findall("[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", text).lower()))


def without_unit(heading: str) -> tuple[str, str]:
    """A heading's words, and the unit of length that they end in, or ""."""
    rest, _, last = words_of(heading).rpartition(" ")
    return (rest, last) if rest and last in units.LENGTHS else (words_of(heading), "")


@attrs.frozen(eq=False)
class Fields:
    """A table of `count` rows, with each field's cells as text under its heading.

    `named` maps a keyword of `HEADINGS` to the heading that the user chose for it.
    """

    cells: Mapping[str, Sequence[str]]
    count: int
    named: Mapping[str, str] = attrs.field(factory=dict)

    @classmethod
    def of(cls, cells: Mapping[str, Sequence[str]], count: int, said: Mapping[str, str]) -> Fields:
        named = {}
        for keyword, value in said.items():
            if keyword in HEADINGS:
                if (heading := cls(cells, count).like(value)) is None:
                    # No field has that name, so the user meant to pick rows. This raises the error that says why none
                    # match.
                    Pick(where={keyword: (value,)}).rows(cells, count)
                named[keyword] = str(heading)
        return cls(cells, count, named)

    def like(self, name: str | None) -> str | None:
        """The heading that equals `name`, ignoring case, or None."""
        return next((heading for heading in self.cells if heading.casefold() == (name or "").casefold()), None)

    def take(self, rows: Sequence[int]) -> Fields:
        return Fields({name: [cells[row] for row in rows] for name, cells in self.cells.items()}, len(rows), self.named)

    def headings(self, keyword: str) -> list[str]:
        if keyword in self.named:
            return [self.named[keyword]]
        return [heading for heading in self.matching(HEADINGS[keyword]) if heading not in self.named.values()]

    def matching(self, pattern: str) -> list[str]:
        return [heading for heading in self.cells if re.fullmatch(pattern, without_unit(heading)[0])]

    def use(self, heading: str, what: str) -> Sequence[str]:
        """Return a field's cells, and record in the file's account that the field was used as `what`."""
        earlier = account().columns.get(heading, "") if heading not in account().unused else ""
        account().columns[heading] = earlier if what in earlier else "; ".join(filter(None, (earlier, what)))
        return self.cells[heading]
