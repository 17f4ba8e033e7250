"""Weibull sectors, wind states or a time series from a table."""

from __future__ import annotations

import math
from pathlib import Path

import attrs
import numpy as np

from wfo.plugin import Array, Column, Table, Wind, fault, read_table, warn
from wfo_plugins.reader.csv.columns import DEGREES, LATITUDE, LONGITUDE, METRES, SHARES, SPEED, SPEEDS, X, Y, constant
from wfo_plugins.reader.frequencies import as_shares, series_wind, whole_of

COMPASS = ("n", "nne", "ne", "ene", "e", "ese", "se", "sse", "s", "ssw", "sw", "wsw", "w", "wnw", "nw", "nnw")
DIRECTION = Column(
    "direction",
    "direction wd winddirection dir wdir winddir windrichtung sectorcentre sectorcenter",
    "sector angle theta bearing",
    DEGREES | {"rad": 180 / math.pi, "radians": 180 / math.pi},
    {point: 22.5 * place for place, point in enumerate(COMPASS)},
)
FREQUENCY = Column(
    "frequency",
    "frequency freq probability prob weight weights freqval sectorfrequency sectorprobability occurrence haufigkeit",
    "f p w count counts hours share fraction percent percentage pct",
    SHARES | {"h": 1.0, "hours": 1.0},
)
WEIBULL_A = Column("Weibull A", "weibulla weibullscale weibullc aweibull", "a c scale", SPEEDS)
WEIBULL_K = Column("Weibull k", "weibullk weibullshape kweibull", "k shape")
TURBULENCE = Column("turbulence", "turbulence ti turbulenceintensity", units=SHARES)
HEIGHT = Column("height", "height measurementheight", units=METRES)
TIME = Column(
    "time",
    "time timestamp datetime date timeutc timestamputc datetimeutc validtime zeit datum",
    "t hour year",
    is_text=True,
)
PLACES = (attrs.evolve(X, vague=""), attrs.evolve(Y, vague=""), LONGITUDE, LATITUDE)
GAP_CODES = (-9999, -999.9, -999, -99.99, -99.9, -99, 999, 999.9, 9999, 99999)


def read_wind(path: Path) -> Wind:
    table = read_table(path, (DIRECTION, SPEED, FREQUENCY, WEIBULL_A, WEIBULL_K, TURBULENCE, HEIGHT, TIME, *PLACES))
    for place in PLACES:
        constant(table, place.key, "a resource that varies over the site")
    height = constant(table, "height", "a resource that varies with height; keep the rows of one height")
    table.require("direction")
    # In a time series, a column called P or A is something else than a probability or a Weibull scale.
    is_series = _is_clearly_named(table, "time") and not _is_clearly_named(table, "frequency")
    if (
        not is_series
        and ("Weibull A" in table or "Weibull k" in table)
        and ("Weibull k" in table or "wind speed" not in table)
    ):
        wind = _sectors(table)
    elif not is_series and ("frequency" in table or table.others):  # An unknown column may be the frequency.
        wind = _states(table)
    else:
        wind = _series(table)
    if "wind speed" in table:
        height = height or table.headings["wind speed"].height_m
    return attrs.evolve(wind, height_m=height)


def _is_clearly_named(table: Table, key: str) -> bool:
    return key in table and not table.headings[key].is_vague


def _sectors(table: Table) -> Wind:
    rows = _rows(table, table.numbers("Weibull A", 0, 50), table.numbers("Weibull k", 0, 20))
    rows = rows[(rows[:, -1] > 0) | (rows[:, 1:3] > 0).all(axis=1)]  # An empty sector may have no fit.
    if len(repeats := rows[1:][(np.diff(rows[:, 0]) == 0) & (rows[1:, 0] != 0)]):
        raise fault(table.path, f"has two rows for {repeats[0, 0]:g} degrees. Give one row a sector.")
    return Wind(
        direction_deg=rows[:, 0],
        weibull_a=rows[:, 1],
        weibull_k=rows[:, 2],
        turbulence=rows[:, 3] if "turbulence" in table else None,
        weight=as_shares(rows[:, -1], table.path, exact=False),
    )


def _states(table: Table) -> Wind:
    rows = _rows(table, table.numbers("wind speed", 0, 100))
    return Wind(
        direction_deg=rows[:, 0],
        speed_m_s=rows[:, 1],
        turbulence=rows[:, 2] if "turbulence" in table else None,
        weight=as_shares(rows[:, -1], table.path, exact=True),
    )


def _rows(table: Table, *middle: Array) -> Array:
    """Direction, these columns, any turbulence, and frequency; in a fixed order, with 360 folded onto 0."""
    direction = table.numbers("direction", -180, 360)
    _check_degrees(table, direction)
    turbulence = [_fractions(table, table.numbers("turbulence", 0, 100))] if "turbulence" in table else []
    rows = np.column_stack([direction % 360, *middle, *turbulence, table.numbers("frequency", low=0)])
    distinct, first = np.unique(rows, axis=0, return_index=True)
    once, twice = distinct[:, -1].sum(), rows[:, -1].sum()
    if not math.isclose(once, twice):
        # A row at 360 may close the circle for a plot, or hold half of north's share. The total tells.
        wholes = [whole for total in (once, twice) if (whole := whole_of(total))]
        if not wholes:
            repeat = np.setdiff1d(np.flatnonzero(rows[:, -1]), first)[0]
            raise table.fault(
                int(repeat),
                "direction",
                "repeats an earlier row, and the total does not tell whether to count both. Remove one, or add them up",
            )
        if abs(once - wholes[0]) < abs(twice - wholes[0]):
            return distinct
    return np.asarray(rows[np.lexsort(rows.T[::-1])])


def _check_degrees(table: Table, direction: Array) -> None:
    seen = np.unique(direction[~np.isnan(direction)])
    is_numbered = seen[0] in (0, 1) and len(seen) <= 72 and (np.diff(seen) == 1).all() if len(seen) else False
    if len(seen) > 3 and not table.unit("direction") and (is_numbered or np.abs(seen).max() <= 2 * math.pi):
        heading = table.headings["direction"].text
        raise fault(
            table.path,
            f"the column '{heading}' only reaches {seen[-1]:g}, like sector numbers or radians. Give "
            f"degrees, or state the unit: '{heading} (rad)' or '{heading} (deg)'.",
        )


def _fractions(table: Table, turbulence: Array) -> Array:
    known = turbulence[~np.isnan(turbulence)]
    return turbulence / 100 if not table.unit("turbulence") and len(known) and np.median(known) > 1 else turbulence


def _series(table: Table) -> Wind:
    direction, speed = _measured(table, "direction", -180, 360), _measured(table, "wind speed", 0, 99)
    _check_degrees(table, direction)
    if "time" not in table:
        warn(f"{table.path} has no frequency column, so it is read as a time series: every row counts the same.")
    turbulence = _fractions(table, _measured(table, "turbulence", 0, np.inf)) if "turbulence" in table else None
    return series_wind(direction, speed, turbulence, table.path)


def _measured(table: Table, key: str, low: float, high: float) -> Array:
    values = table.numbers(key, gaps=True)
    values[np.isin(values, GAP_CODES)] = np.nan
    if (bad := (values < low) | (values > high)).any():
        raise table.fault(
            int(bad.argmax()), key, f"is not between {low:g} and {high:g}. Mark a gap with an empty cell, NaN or -999"
        )
    return values
