"""A site's boundary from the areas of a file, some of which may be marked as exclusions."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from wfo.plugin import Pick, account, listed, warn
from wfo_plugins.reader.feature import Feature, cells_of, fields_of
from wfo_plugins.reader.fields import words_of
from wfo_plugins.reader.labels import AREA_KINDS, EXCLUSION, Certainty, Label, labels_of

# The share of an area that must lie on other areas to count as overlapping them. The parcels of one site touch, but
# overlap only by small drawing errors.
OVERLAP = 0.01
OVERRULE = "A field 'kind' that says boundary or exclusion overrules that."


def classify_areas(
    areas: Sequence[Feature], named: Mapping[str, str], path: Path
) -> tuple[list[Feature], list[Feature]]:
    """Split the areas into two lists: the parts of the site, and the exclusions."""
    labels = labels_of(fields_of(areas, named), AREA_KINDS, [area.layer for area in areas])
    marked = {row: label for row, label in enumerate(labels) if label and label.kind == EXCLUSION}
    others = [area for row, area in enumerate(areas) if row not in marked]
    excluded = {row for row, label in marked.items() if _is_exclusion(areas[row], label, others)}
    doubtful = {row: label.cell for row, label in marked.items() if label.certainty < Certainty.WHOLE_CELL}
    for what, is_excluded in (("an exclusion", True), ("part of the site", False)):
        if cells := dict.fromkeys(cell for row, cell in doubtful.items() if (row in excluded) == is_excluded):
            warn(f"{path}: {listed(map(repr, cells))} is taken as {what}. {OVERRULE}")
    return [area for row, area in enumerate(areas) if row not in excluded], [areas[row] for row in sorted(excluded)]


def _is_exclusion(area: Feature, label: Label, others: Sequence[Feature]) -> bool:
    """Whether an area whose label speaks of exclusions really is one.

    If its name only mentions the word, the geometry decides: an exclusion overlaps the rest of the site.
    """
    import shapely

    if label.certainty is Certainty.WHOLE_CELL or (label.certainty is Certainty.GUESS and others):
        return True
    own, *rest = (shapely.build_area(shapely.make_valid(one.geometry)) for one in (area, *others))
    return bool(rest and shapely.area(shapely.intersection(own, rest)).sum() > OVERLAP * own.area)


def say_if_several(areas: Sequence[Feature], pick: Pick, path: Path) -> None:
    """Warn that several areas are taken as one site, and show how to pick only the largest.

    The warning lists the areas by the field that best tells them apart.
    """
    import shapely

    fields = {name: cells for name, cells in cells_of(areas).items() if len(set(cells)) > 1}
    if not fields:
        return

    def usefulness(name: str) -> tuple[bool, bool, bool, int]:
        cells = fields[name]
        is_words = all(re.search(r"[^\W\d]", cell) and not re.search(r"[/\\]|\.\w{2,4}$", cell) for cell in cells)
        is_kind = re.search(r"\b(?:type|kind|class|category|use)\b", words_of(name)) is not None
        # If the user has already picked by a field, say one lease, the remaining areas are best told apart by kind.
        return is_words, is_kind and bool(pick.where), "name" in name.lower(), is_kind

    name = max(fields, key=usefulness)
    values, sizes = list(dict.fromkeys(fields[name])), shapely.area([area.geometry for area in areas])
    largest = fields[name][int(np.argmax(sizes))]
    account().facts["areas"] = f"{name}: {listed(values, 20)}"
    warn(
        f"{path} has several areas ({name}: {listed(values)}), all taken as one site. "
        f"To take one, write '{path}{pick}#{name}={largest}'."
    )
