"""A layout from a table."""

from __future__ import annotations

from pathlib import Path

import attrs

from wfo.plugin import Column, Draft, Shape, Table, read_table
from wfo_plugins.reader import labels
from wfo_plugins.reader.csv.columns import DIAMETER, HUB_HEIGHT, POWERS, constant
from wfo_plugins.reader.csv.coordinates import COORDINATES, read_points
from wfo_plugins.reader.features import POINT_KINDS

SOLUTION = Column("solution", "solution", incidental=True)
RATING = Column("rating", "tcap ratedpower rating capacity", units=POWERS, incidental=True)


def read_layout(path: Path, given: Draft) -> Draft:
    columns = (*COORDINATES, DIAMETER, HUB_HEIGHT, RATING, SOLUTION)
    table = read_table(path, columns, ("x", "y"), pick=given.pick, about="layout turbine wtg position")
    fields = table.fields()
    rows, substations = labels.sort_points(fields, labels.kinds_of(fields, len(table), POINT_KINDS), Path(table.source))
    if not rows:
        return Draft()
    turbines = table.take(rows)
    constant(turbines, "solution", "several layouts at once; pick one, as with FILE#solution=0")
    sizes = {key: _sizes(turbines, key) for key in ("rotor diameter", "hub height", "rating")}
    points, crs = read_points(table, given)
    layout = Shape.of_points(points[rows], crs, str(path))
    return Draft(
        layout=attrs.evolve(
            layout, types=labels.type_labels(fields, rows, list(sizes.values())), names=labels.names_of(fields, rows)
        ),
        substation=Shape.of_points(points[substations], crs, str(path)) if substations else None,
        stated_sizes={name: size for name, column in sizes.items() for size in column if size},
    )


def _sizes(table: Table, key: str) -> list[float | None]:
    if key not in table:
        return [None] * len(table)
    sizes = table.numbers(key, gaps=True)
    if key == "rating" and not table.unit(key) and not (sizes >= 50).any():
        sizes = sizes * 1000
    return [size if size > 0 else None for size in sizes.tolist()]
