"""Wind directions in a table: degrees, ranges, or compass points in several languages."""

from __future__ import annotations

import math
import re

import attrs
import numpy as np

from wfo.plugin import Array, Column, Table, fault, warn

COMPASS = ("n", "nne", "ne", "ene", "e", "ese", "se", "sse", "s", "ssw", "sw", "wsw", "w", "wnw", "nw", "nnw")
# A rose of 12 sectors borrows the 16 compass names, without NE, SE, SW and NW. These are those names' usual angles.
TWELVE = np.array([22.5 * place for place in range(16) if place % 4 != 2])
NO_DIRECTION = ("calm", "calms", "c", "vrb", "var", "variable")
SAMPLE_ROWS = 5000


def with_compass(table: Table, key: str, column: Column) -> Table:
    """Make a column of directions accept compass points and ranges such as "345-15".

    The letter O is east (German Ost) or west (Spanish oeste); the column's other letters tell which.
    """
    letters = set(
        "".join(cell for cell in set(table.text(key, SAMPLE_ROWS)) if re.fullmatch("(?i)[neswoz]{1,3}", cell)).lower()
    )
    spelling = str.maketrans("zo", "sw" if "e" in letters and "w" not in letters else "se")

    def angle(cell: str) -> float | None:
        if span := re.fullmatch(r"(-?\d++\.?\d*+)°?\s*+(?:-|\u2013|to)\s*+(\d++\.?\d*+)°?", cell):
            return (float(span[1]) + (float(span[2]) - float(span[1])) % 360 / 2) % 360
        word = re.sub(r"(?<=[nsew])(?:orth|outh|ast|est)|[\s-]", "", cell.lower()).translate(spelling)
        return math.nan if cell.lower() in NO_DIRECTION else 22.5 * COMPASS.index(word) if word in COMPASS else None

    return table.with_column(key, attrs.evolve(column, parse=angle))


def checked_directions(table: Table, key: str, degrees: Array) -> Array:
    """Refuse directions that look like sector numbers or radians, and space 12 compass names 30 degrees apart."""
    seen = np.unique(degrees[:: 1 + len(degrees) // SAMPLE_ROWS])
    seen = seen[np.abs(seen) <= 360]
    if len(seen) > 3 and not table.unit(key) and (is_numbering(seen) or np.abs(seen).max() <= 2 * math.pi):
        heading = table.headings[key].text
        raise fault(
            table.path,
            f"the column '{heading}' only reaches {seen[-1]:g}, like sector numbers or radians. Give "
            f"degrees, or state the unit: '{heading} (rad)' or '{heading} (deg)'.",
        )
    if len(degrees) >= 100 and len(seen) > 3 and np.abs(seen).max() <= 36:
        warn(
            f"{table.source}: '{table.headings[key].text}' only reaches {seen[-1]:g} degrees. If it counts tens of "
            "degrees, add '#direction_unit=10deg'."
        )
    if len(seen) >= 9 and np.isin(seen % 360, TWELVE).all():
        return np.where(np.isin(degrees, TWELVE), np.round(degrees / 30) * 30, degrees)
    return degrees


def is_numbering(distinct: Array) -> bool:
    """Whether sorted, distinct values count up from 0 or 1, as sector numbers do."""
    return bool(0 < len(distinct) <= 72 and distinct[0] in (0, 1) and (np.diff(distinct) == 1).all())
