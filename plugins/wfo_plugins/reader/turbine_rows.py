"""Which rows or features of a layout are turbines, and their names, types and sizes."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from wfo.plugin import Draft, TypeLabel, account, listed, units, warn
from wfo_plugins.reader.fields import HEADINGS, Fields, without_unit
from wfo_plugins.reader.labels import MAST, OTHER_PLANT, SUBSTATION, TURBINE, WORDS, Certainty, Label, kind_of

SEVERAL_TYPES = "several turbine types"
FARM_FIELDS = r"(?:(?:wind ?)?farm|project|p name|site|park|phase|scenario|layout|variant|status|owner)(?: name| id)?"
UNMODELLED_FIELDS = r"(?:operating |operation |noise |sound |night |day )?mode|curtail\w*|derat\w+|yaw(?: \w+)?"
OVERRULE = "A field 'kind' that says turbine, substation or mast overrules that."


def classify_points(
    fields: Fields, labels: Sequence[Label | None], given: Draft, path: Path
) -> tuple[list[int], list[int]]:
    """The rows of the turbines, and of the substations."""
    kinds = list(map(kind_of, labels))
    turbines = [row for row, kind in enumerate(kinds) if kind in (None, TURBINE)]

    def cells(kind: str, *certainties: Certainty) -> list[str]:
        return [one.cell for one in labels if one and one.kind == kind and one.certainty in certainties]

    for kind, what in ((MAST, "masts or the like"), (OTHER_PLANT, "other kinds of plant")):
        if marked := cells(kind, Certainty.WHOLE_CELL, Certainty.GUESS):
            named = listed(dict.fromkeys(marked))
            account().leave_out(len(marked), "point", f"{what} ({named})")
            warn(f"{path}: {len(marked)} of its points are marked as {what} ({named}), and left out.")
    if guessed := cells(SUBSTATION, Certainty.GUESS):
        warn(f"{path}: by its name, {listed(map(repr, dict.fromkeys(guessed)))} is taken as a substation. {OVERRULE}")
    if doubtful := cells(SUBSTATION, Certainty.MENTION) + cells(MAST, Certainty.MENTION):
        warn(f"{path}: {listed(map(repr, dict.fromkeys(doubtful)))} is taken as a turbine. {OVERRULE}")
    _warn_of_other_fields(fields.take(turbines), bool(given.sound), path)
    return turbines, [row for row, kind in enumerate(kinds) if kind == SUBSTATION]


def _warn_of_other_fields(fields: Fields, has_sound: bool, path: Path) -> None:
    def values_of(heading: str) -> list[str]:
        return sorted({cell.strip() for cell in fields.cells[heading]} - {""})

    for heading in fields.matching(f"{FARM_FIELDS}|{HEADINGS['kind']}"):
        if heading not in fields.headings("type") and 1 < len(values := values_of(heading)) < fields.count:
            usual = max(values, key=Counter(map(str.strip, fields.cells[heading])).__getitem__)
            warn(
                f"{path}: its {heading} has several values ({', '.join(values[:4])}), all taken as turbines of one "
                f"farm. To take some, write '{path}#{heading}={usual}'."
            )
    for heading in fields.matching(UNMODELLED_FIELDS):
        is_for_night = heading in fields.headings("night_mode")
        if (
            heading not in fields.named.values()
            and set(values_of(heading)) - {"0"}
            and not (has_sound and is_for_night)
        ):
            mend = f"For curves of their own, write '{path}#type={heading}' and give a --turbine for each."
            if has_sound and heading.lower().endswith("mode"):
                mend = f"If it is the mode by night, write '{path}#night_mode={heading}'."
            warn(f"{path}: its {heading} is not used. {'It needs the modes of a --sound. ' * is_for_night}{mend}")


def night_modes_of(fields: Fields, given: Draft) -> tuple[str, ...]:
    headings = fields.headings("night_mode") if given.sound else []
    return tuple(cell.strip() for cell in fields.use(headings[0], "night mode")) if headings else ()


def names_of(fields: Fields) -> tuple[str, ...]:
    """The turbines' names, from a field in which all of them differ; empty if there is no such field.

    A field with letters is preferred to one with only numbers, and then one that is called "name".
    """
    columns = {name: tuple(cell.strip() for cell in fields.cells[name]) for name in fields.headings("name")}
    telling = [name for name, cells in columns.items() if len(set(cells) - {""}) == fields.count]
    if not telling:
        for heading in set(columns).intersection(account().unused):
            account().pass_over(heading, "it does not tell every turbine apart")
        return ()
    best = min(telling, key=lambda name: (all(map(str.isdecimal, columns[name])), name.lower() != "name"))
    fields.use(best, "name")
    return columns[best]


def type_labels(fields: Fields, sizes: Sequence[Sequence[float | None]] = ()) -> tuple[TypeLabel, ...]:
    """Each row's turbine type and sizes; empty if the fields give none.

    `sizes` are the columns of diameters, hub heights and ratings, if the caller has already read them.
    """
    # A cell that says just "turbine" names no type.
    columns = {
        heading: [re.sub(f"(?i)^(?:wind ?)?(?:{WORDS[TURBINE]})$", "", cell.strip()) for cell in fields.cells[heading]]
        for heading in fields.headings("type")
    }
    heading = max(columns, key=lambda heading: len(set(map(_plain, columns[heading])) - {""}), default="")
    if any(names := columns.get(heading, [""] * fields.count)):
        fields.use(heading, "turbine type")
    spelling = {_plain(name): name for name in reversed(names)}
    diameters, hubs, ratings = sizes or (_sizes(fields, keyword) for keyword in ("diameter", "hub_height", "rating"))
    parts = map(_filled_if_one, ([spelling[_plain(name)] for name in names], diameters, hubs, ratings))
    labels = tuple(TypeLabel(*label) for label in zip(*parts, strict=True))
    return labels if any(label != TypeLabel() for label in labels) else ()


def _plain(name: str) -> str:
    """A name in lower case without spaces or punctuation, so that different spellings of it compare equal."""
    return re.sub(r"\W", "", unicodedata.normalize("NFKC", name).lower())


def _filled_if_one(values: Sequence[Any]) -> Sequence[Any]:
    """If all the filled cells of a column hold the same value, give that value to the empty cells too."""
    given = set(filter(None, values))
    return [*given] * len(values) if len(given) == 1 else values


def _sizes(fields: Fields, keyword: str) -> list[float | None]:
    if not (headings := fields.headings(keyword)):
        return [None] * fields.count
    factors, own_unit = units.POWERS if keyword == "rating" else units.LENGTHS, without_unit(headings[0])[1]

    def size(cell: str) -> float | None:
        match = re.fullmatch(r"(\d++\.?\d*+) ?([a-zA-Z]*+)", cell.strip())
        unit = match and (match[2].lower() or own_unit)
        return (
            (float(match[1]) * factors.get(unit or "", 1) or None) if match and (not unit or unit in factors) else None
        )

    return list(map(size, fields.use(headings[0], keyword.replace("_", " "))))
