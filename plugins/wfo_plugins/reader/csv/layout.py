"""A layout, or receptors, from a table."""

from __future__ import annotations

import re
from pathlib import Path

import attrs
import numpy as np

from wfo.plugin import Column, Draft, Shape, Table, account, listed, read_table, units, warn
from wfo_plugins.reader import receptors, turbine_rows
from wfo_plugins.reader.csv.columns import DIAMETER, HUB_HEIGHT, constant
from wfo_plugins.reader.csv.coordinates import COORDINATES, coordinate_keys, read_points
from wfo_plugins.reader.fields import Fields
from wfo_plugins.reader.labels import POINT_KINDS, labels_of

SOLUTION = Column("solution", "solution", incidental=True)
RATING = Column("rating", "tcap ratedpower rating capacity", units=units.POWERS, incidental=True)
KEYWORDS = ("crs", "name", "type", "kind", "night_mode")


def read_layout(path: Path, given: Draft) -> Draft:
    columns, about = (*COORDINATES, DIAMETER, HUB_HEIGHT, RATING, SOLUTION), "layout turbine wtg position"
    table = read_table(path, columns, ("x", "y"), pick=given.pick, about=about, keywords=KEYWORDS)
    if given.given_as == "neighbours":
        table = _without_blank_coordinates(table)
    fields = Fields.of(table.fields(), len(table), _with_name_column(table))
    rows, substations = turbine_rows.classify_points(fields, labels_of(fields, POINT_KINDS), given, Path(table.source))
    if not rows:
        return Draft()
    turbines, own = table.take(rows), fields.take(rows)
    constant(turbines, "solution", "several layouts at once; pick one, as with FILE#solution=0")
    sizes = {key: _sizes(turbines, key) for key in ("rotor diameter", "hub height", "rating")}
    points, crs = read_points(table.take(rows + substations), given)
    layout = Shape.of_points(points[: len(rows)], crs, str(path))
    types = turbine_rows.type_labels(own, list(sizes.values()))
    return Draft(
        layout=attrs.evolve(
            layout, types=types, names=turbine_rows.names_of(own), night_modes=turbine_rows.night_modes_of(own, given)
        ),
        substation=Shape.of_points(points[len(rows) :], crs, str(path)) if substations else None,
        stated_sizes={name: size for name, column in sizes.items() for size in column if size},
    )


def read_receptors(path: Path, given: Draft) -> Shape:
    about = "receptor house dwelling"
    table = read_table(path, COORDINATES, ("x", "y"), pick=given.pick, about=about, keywords=receptors.KEYWORDS)
    shape, fields = Shape.of_points(*read_points(table, given), str(path)), Fields(table.fields(), len(table))
    lines = [f"line {table.line(row)}" for row in range(len(table))]
    return receptors.receptors_of(shape, fields, _with_name_column(table), lines, Path(table.source))


def _without_blank_coordinates(table: Table) -> Table:
    """Drop neighbouring turbines that have no coordinates, as public registers often have such rows.

    In the user's own layout, such a row is an error instead.
    """
    cells = zip(*(table.text(key) for key in coordinate_keys(table)), strict=True)
    is_blank = np.array([not all(re.search(r"\d", cell) for cell in pair) for pair in cells])
    if not is_blank.any() or is_blank.all():
        return table
    lines = listed(table.line(row) for row in np.flatnonzero(is_blank).tolist())
    account().leave_out(int(is_blank.sum()), "row", f"no coordinates (line {lines})")
    warn(f"{table.source}: line {lines} has no coordinates, and is left out.")
    return table.take(np.flatnonzero(~is_blank))


def _with_name_column(table: Table) -> dict[str, str]:
    """The user's settings, plus the first column as the names if there is no header and it is not a coordinate."""
    return ({"name": "1"} if table.others[:1] == ["1"] else {}) | dict(table.said)


def _sizes(table: Table, key: str) -> list[float | None]:
    if key not in table:
        return [None] * len(table)
    sizes = table.numbers(key, gaps=True)
    if key == "rating" and not table.unit(key) and not (sizes >= 50).any():
        sizes = sizes * 1000
        account().columns[table.headings[key].text] = "rating, taken to be in MW, as all are under 50"
    return [size if size > 0 else None for size in sizes.tolist()]
