"""Frandsen's effective turbulence, for compiled code.

    added     = 1 / (1.5 + 0.8 d / sqrt(Ct)), from the nearest turbine within CONE_DEG of the wind and d < 10 diameters
    effective = (sum over directions of share * (added^2 + ambient^2)^5)^(1/10)

The power of 10 is the Woehler exponent of glass fibre. A turbine's *damage* is that sum over the tenth power of its
class's turbulence, so 1 is the limit. The fifth power is expanded in powers of `added`, whose factors are summed over
direction beforehand. The damage from any arc of directions is then the difference of two look-ups.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wfo.plugin import Array, Turbine, compiled
from wfo_plugins.limit.turbulence.ambient import DEGREES, Ambient

CONE_DEG, REACH_DIAMETERS, POWERS = 21.6, 10.0, 5
# The sums over direction run on for PAD degrees at each end, so that no arc wraps round.
PAD = 12
# The table of bounds is a grid around a turbine, with this many cells a side. Each is worked out at the bearing of its
# middle, so it is raised a little to hold for the others.
BOUND_CELLS, BOUND_SAFETY = 128, 1.03
ROUNDING = 1e-4  # A move must leave this share of the damage to spare, for the rounding of its place.
# A move test has one flat array. It begins with these numbers, of which the last seven say where its tables start.
COUNT, SPEEDS, ORIGIN, REACH, NO_WAKES, SUMS, TYPES, BOUNDS, TURBINES, ARCS, DAMAGE = range(11)
# The numbers in a row of TURBINES, and then how many they are.
X, Y, TYPE, MOST_DAMAGE, TURBINE_NUMBERS = range(5)
# Likewise for ARCS, the scratch list of the turbines whose wakes can reach one turbine.
DISTANCE, BEARING, SOURCE, ARC_NUMBERS = range(4)


class Tables(NamedTuple):
    """What follows from the wind, the class and the turbine types.

    `no_wakes` is the damage in the ambient turbulence alone, at each speed. `sums` has the running sums over direction,
    as (whole degrees, speeds, POWERS). A row of `types` is a diameter and then sqrt(Ct) at each speed. `bounds` is a
    grid around a turbine, with the most damage that another turbine in each cell can add.
    """

    origin_deg: float
    no_wakes: Array
    sums: Array
    types: Array
    bounds: Array


def tables_for(types: Sequence[Turbine], speeds: Array, class_turbulence: Array, ambient: Ambient) -> Tables:
    powers = np.arange(POWERS + 1)
    binomials = np.array([math.comb(POWERS, int(power)) for power in powers])
    share = ambient.share / class_turbulence[:, None] ** (2 * POWERS)
    factors = (share[..., None] * binomials * ambient.turbulence[..., None] ** (2 * (POWERS - powers))).swapaxes(0, 1)
    sums = np.cumsum(np.pad(factors[np.arange(-PAD, DEGREES + PAD) % DEGREES, :, 1:], ((1, 0), (0, 0), (0, 0))), axis=0)
    thrusts = (
        np.interp(speeds, kind.speed_m_s, kind.ct) * (kind.holds_ends | kind.is_in_table(speeds)) for kind in types
    )
    rows = [[kind.diameter_m, *np.sqrt(ct)] for kind, ct in zip(types, thrusts, strict=True)]
    tables = Tables(ambient.origin_deg, factors[:, :, 0].sum(axis=0), sums, np.array(rows), np.zeros(0))
    return tables._replace(bounds=_bounds(tables))


def _bounds(tables: Tables) -> Array:
    """For each cell of a grid around a turbine, the most damage that the wake of one in that cell can do to it."""
    reach = REACH_DIAMETERS * tables.types[:, 0].max()
    middles = reach * ((2 * np.arange(BOUND_CELLS) + 1) / BOUND_CELLS - 1)
    east, north = np.meshgrid(middles, middles, indexing="ij")
    distance = np.hypot(*(np.abs(axis) - reach / BOUND_CELLS for axis in (east, north)))[..., None]
    roots, diameter = tables.types[:, 1:].max(axis=0), reach / REACH_DIAMETERS
    added = roots / (1.5 * roots + 0.8 * distance / diameter + 1e-9)
    edge = ((np.degrees(np.arctan2(east, north)) - tables.origin_deg) % DEGREES + PAD).astype(int)
    half = math.ceil(CONE_DEG / 2)
    in_cone = tables.sums[edge + half + 1] - tables.sums[edge - half]
    return np.asarray(BOUND_SAFETY * (in_cone * added[..., None] ** (2 * np.arange(1, POWERS + 1))).sum(axis=3).max(2))


def packed(
    tables: Tables, points: Array, types: Array, most_ratio: Array | None = None, with_bounds: bool = True
) -> Array:
    """The tables, the turbines and scratch space as one flat array. `most_ratio` is 1 for each by default."""
    damage = np.ones(len(points)) if most_ratio is None else most_ratio ** (2 * POWERS)
    turbines = np.column_stack([points, types, damage])
    scratch = np.zeros(ARC_NUMBERS * len(points)), np.zeros(len(tables.no_wakes))
    parts = [
        tables.no_wakes,
        tables.sums,
        tables.types,
        tables.bounds[: None if with_bounds else 0],
        turbines,
        *scratch,
    ]
    starts = DAMAGE + 1 + np.cumsum([0, *(part.size for part in parts[:-1])])
    header = [len(points), len(tables.no_wakes), tables.origin_deg, REACH_DIAMETERS * tables.types[:, 0].max(), *starts]
    return np.concatenate([header, *(part.ravel() for part in parts)])


@compiled("the effective turbulence")
def all_ratios(data: Array, ratios: Array) -> None:
    for turbine in range(len(ratios)):
        ratios[turbine] = _damage(turbine, data) ** (0.5 / POWERS)


def test_move(layout: Array, turbine: int, x: float, y: float, data: Array) -> float:
    """The sum of the excesses of a turbine at a new place and of those that it can wake from there."""
    turbines = data[int(data[TURBINES]) :]
    for own in range(len(layout)):
        turbines[TURBINE_NUMBERS * own + X] = x if own == turbine else layout[own, 0]
        turbines[TURBINE_NUMBERS * own + Y] = y if own == turbine else layout[own, 1]
    breach = 0.0
    for other in range(int(data[COUNT])):
        at = TURBINE_NUMBERS * other
        if (turbines[at + X] - x) ** 2 + (turbines[at + Y] - y) ** 2 < data[REACH] ** 2:
            allowed = turbines[at + MOST_DAMAGE] * (1 - ROUNDING if turbines[at + MOST_DAMAGE] == 1 else 1 + 1e-9)
            if _damage_bound(other, data) > allowed:
                breach += max(_damage(other, data) / allowed, 1.0) ** (0.5 / POWERS) - 1
    return breach


def _damage_bound(turbine: int, data: Array) -> float:
    """A quick upper bound on a turbine's damage: as if no wake hid another, and all were worst at one speed."""
    turbines, bounds, reach = data[int(data[TURBINES]) :], data[int(data[BOUNDS]) :], data[REACH]
    x, y, damage = turbines[TURBINE_NUMBERS * turbine + X], turbines[TURBINE_NUMBERS * turbine + Y], 0.0
    for speed in range(int(data[SPEEDS])):
        damage = max(damage, data[int(data[NO_WAKES]) + speed])
    for other in range(int(data[COUNT])):
        east, north = turbines[TURBINE_NUMBERS * other + X] - x, turbines[TURBINE_NUMBERS * other + Y] - y
        if east**2 + north**2 < reach**2 and other != turbine:
            column, row = int((east / reach + 1) * BOUND_CELLS / 2), int((north / reach + 1) * BOUND_CELLS / 2)
            damage += bounds[min(column, BOUND_CELLS - 1) * BOUND_CELLS + min(row, BOUND_CELLS - 1)]
    return damage


def _damage(turbine: int, data: Array) -> float:
    """A turbine's damage at its worst speed."""
    speeds, arcs, damage = int(data[SPEEDS]), data[int(data[ARCS]) :], data[int(data[DAMAGE]) :]
    for speed in range(speeds):
        damage[speed] = data[int(data[NO_WAKES]) + speed]
    count = _list_sources(turbine, data)
    for arc in range(count):
        begin, end = _unhidden(arcs, count, arc)
        if begin < end:
            _add_wake(arcs[ARC_NUMBERS * arc + DISTANCE], int(arcs[ARC_NUMBERS * arc + SOURCE]), begin, end, data)
    worst = 0.0
    for speed in range(speeds):
        worst = max(worst, damage[speed])
    return worst


def _list_sources(turbine: int, data: Array) -> int:
    """List each turbine whose wake can reach this one: its distance, its bearing from the origin, and its type."""
    turbines, arcs, count = data[int(data[TURBINES]) :], data[int(data[ARCS]) :], 0
    x, y = turbines[TURBINE_NUMBERS * turbine + X], turbines[TURBINE_NUMBERS * turbine + Y]
    for other in range(int(data[COUNT])):
        east, north = turbines[TURBINE_NUMBERS * other + X] - x, turbines[TURBINE_NUMBERS * other + Y] - y
        source = int(data[TYPES] + turbines[TURBINE_NUMBERS * other + TYPE] * (1 + data[SPEEDS]))
        if east**2 + north**2 < (REACH_DIAMETERS * data[source]) ** 2 and other != turbine:
            arcs[ARC_NUMBERS * count + DISTANCE] = math.sqrt(east**2 + north**2)
            arcs[ARC_NUMBERS * count + BEARING] = (math.degrees(math.atan2(east, north)) - data[ORIGIN]) % DEGREES
            arcs[ARC_NUMBERS * count + SOURCE] = source
            count += 1
    return count


def _unhidden(arcs: Array, count: int, arc: int) -> tuple[float, float]:
    """The wind directions between which this source is the nearest one upwind.

    A nearer source takes over the directions of its own cone. All cones are equally wide, so what is left is one arc.
    """
    distance, bearing = arcs[ARC_NUMBERS * arc + DISTANCE], arcs[ARC_NUMBERS * arc + BEARING]
    begin, end = -CONE_DEG / 2, CONE_DEG / 2
    for other in range(count):
        apart = arcs[ARC_NUMBERS * other + DISTANCE]
        if apart < distance or (apart == distance and other < arc):
            turn = arcs[ARC_NUMBERS * other + BEARING] - bearing
            turn -= DEGREES * math.floor(turn / DEGREES + 0.5)
            if turn < 0:
                begin = max(begin, turn + CONE_DEG / 2)
            else:
                end = min(end, turn - CONE_DEG / 2)
    return bearing + begin, bearing + end


def _add_wake(distance: float, source: int, begin: float, end: float, data: Array) -> None:
    speeds, sums, damage = int(data[SPEEDS]), data[int(data[SUMS]) :], data[int(data[DAMAGE]) :]
    for speed in range(speeds):
        root = data[source + 1 + speed]
        added_squared, total = (root / (1.5 * root + 0.8 * distance / data[source] + 1e-9)) ** 2, 0.0
        for power in range(POWERS - 1, -1, -1):
            column = speed * POWERS + power
            in_arc = _summed(sums, end, column, speeds * POWERS) - _summed(sums, begin, column, speeds * POWERS)
            total = (total + in_arc) * added_squared
        damage[speed] += total


def _summed(sums: Array, bearing: float, column: int, columns: int) -> float:
    edge = int(bearing + PAD)
    before = sums[edge * columns + column]
    return float(before + (bearing + PAD - edge) * (sums[(edge + 1) * columns + column] - before))
