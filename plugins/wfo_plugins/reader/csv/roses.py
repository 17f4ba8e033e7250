"""Weibull sectors or wind states from a table."""

from __future__ import annotations

import math
import re

import numpy as np

from wfo.plugin import Array, Table, Wind, fault
from wfo_plugins.reader import channels
from wfo_plugins.reader.csv.directions import checked_directions, is_numbering
from wfo_plugins.reader.frequencies import WHOLES, as_fractions, sector_shares, state_shares, whole_of

HOURS_A_YEAR = 8760.0


def read_sectors(table: Table) -> Wind:
    rows = _rows(table, table.numbers("Weibull A", 0, 50), table.numbers("Weibull k", 0, 20))
    if len(repeats := rows[1:][(np.diff(rows[:, 0]) == 0) & (rows[1:, 0] != 0)]):
        raise fault(table.path, f"has two rows for {repeats[0, 0]:g} degrees. Give one row a sector.")
    weight = sector_shares(rows[:, -1], table.path)
    fitted = (weight > 0) | (rows[:, 1:3] > 0).all(axis=1)  # An empty sector may have no fit of its own.
    a, k = (np.interp(rows[:, 0], rows[fitted, 0], rows[fitted, place], period=360) for place in (1, 2))
    return Wind(
        direction_deg=rows[:, 0],
        weibull_a=np.where(fitted, rows[:, 1], a),
        weibull_k=np.where(fitted, rows[:, 2], k),
        turbulence=rows[:, 3] if channels.TURBULENCE in table else None,
        weight=weight,
    )


def read_states(table: Table) -> Wind:
    rows = _rows(table, table.numbers(channels.SPEED, 0, 100))
    return Wind(
        direction_deg=rows[:, 0],
        speed_m_s=rows[:, 1],
        turbulence=rows[:, 2] if channels.TURBULENCE in table else None,
        weight=state_shares(rows[:, -1], table.path, _wholes(table, rows[:, -1], rows[:, 1])),
    )


def _wholes(table: Table, frequency: Array, speed: Array) -> tuple[float, ...]:
    """The totals that could stand for all of the time, such as 100 for percent or 8760 for hours.

    Plain counts are not shares of any such total: they are divided by their own sum.
    """
    heading = table.headings["frequency"].text.lower()
    is_count = "count" in heading or ((frequency % 1 == 0).all() and not table.unit("frequency"))
    if "hour" in heading or table.unit("frequency") in ("h", "hours"):
        return (HOURS_A_YEAR,) * bool(speed.min() >= 2 and frequency.sum() <= HOURS_A_YEAR)
    if is_count:
        is_short = "count" not in heading and speed.min() >= 2
        return tuple(whole for whole in WHOLES if frequency.sum() >= (0.8 if is_short else 0.98) * whole)
    return WHOLES


def _directions(table: Table) -> Array:
    table.require(channels.DIRECTION)
    keys = table.keys_of(channels.DIRECTION)
    columns = {key: table.numbers(key, -180, 360) for key in keys}
    keys = [key for key in keys if not is_numbering(np.unique(columns[key]))] or keys[:1]
    edges = [
        key
        for word in ("from|start|begin", "to|end")
        for key in keys
        if re.search(rf"(?i)(?<![a-z])({word})\b", table.headings[key].text)
    ]
    if len(edges) == 2:
        return np.asarray(columns[edges[0]] + (columns[edges[1]] - columns[edges[0]]) % 360 / 2)
    if len(edges) == 1 and re.search("(?i)start|begin|end", table.headings[edges[0]].text):
        raise table.fault(0, edges[0], "is an edge of a sector. Give its centre, or both edges")
    angles = [checked_directions(table, key, columns[key]) for key in keys]
    for key, other in zip(keys, angles, strict=True):
        if (apart := np.abs((other - angles[0] + 180) % 360 - 180) > 1).any():
            first = table.headings[keys[0]].text
            raise table.fault(
                int(apart.argmax()), key, f"differs from '{first}'. Choose with --wind-columns direction=NAME"
            )
    return angles[0]


def _rows(table: Table, *middle: Array) -> Array:
    """The table as sorted rows of direction, the `middle` columns, any turbulence, and frequency. 360 degrees is 0."""
    turbulence = []
    if channels.TURBULENCE in table:
        given = table.numbers(channels.TURBULENCE, 0, 100)
        turbulence = [given if table.unit(channels.TURBULENCE) else as_fractions(given)]
    rows = np.column_stack([_directions(table) % 360, *middle, *turbulence, table.numbers("frequency", low=0)])
    distinct, first = np.unique(rows, axis=0, return_index=True)
    once, twice = distinct[:, -1].sum(), rows[:, -1].sum()
    if not math.isclose(once, twice):
        # A row at 360 degrees may repeat the row at 0 to close a plot, or hold half of north's frequency. The reading
        # whose total is nearer to 1, 100 or 1000 is taken.
        wholes = [whole for total in (once, twice) if (whole := whole_of(total))]
        if not wholes:
            repeat = np.setdiff1d(np.flatnonzero(rows[:, -1]), first)[0]
            raise table.fault(
                int(repeat),
                channels.DIRECTION,
                "repeats an earlier row, and the total does not tell whether to count both. Remove one, or add them up",
            )
        if abs(once - wholes[0]) < abs(twice - wholes[0]):
            return distinct
    return np.asarray(rows[np.lexsort(rows.T[::-1])])
