"""A layout's running account of its limits, for compiled code. `Problem.limits.tally` makes one.

To try places for a turbine, take its loads off with `add`, ask `overload` and `allows` of each, and add the last.
These take each turbine in its quietest night mode. A loop that chooses modes uses `add_turbine` and `cheapest_mode`.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from wfo.base.arrays import Array, index
from wfo.compiling.pointers import call_address
from wfo.lanes import fill, load, store, total
from wfo.lanes.across import greatest
from wfo.search.limits.load_map import (
    EAST_NODES,
    FIRST_EAST,
    FIRST_NORTH,
    LANES,
    NODES,
    NORTH_NODES,
    START,
    TILES,
    LoadMap,
)


class Modes(NamedTuple):
    """The turbines' night modes, in a tally.

    A turbine's loads are the map's times the row `first_row[turbine] + chosen[turbine]` of `factors`. Row 0 is all
    ones. `largest` is the largest factor in each patch, and `costs_kw` has what each mode costs each turbine. Where
    modes are not chosen, each turbine has a single one, in row 0. `squares` is scratch space.
    """

    chosen: Array
    first_row: Array
    factors: Array
    largest: Array
    costs_kw: Array
    squares: Array


def no_modes(turbines: int, columns: int) -> Modes:
    chosen, first_row = np.zeros((2, turbines), np.int64)
    factors, largest = np.ones((1, columns), np.float32), np.ones(columns // LANES, np.float32)
    return Modes(chosen, first_row, factors, largest, np.zeros((turbines, 1)), np.zeros(LANES, np.float32))


class Tally(NamedTuple):
    """The limits that a loop must keep. With no limits, its arrays are empty and it costs next to nothing.

    `excess` has the layout's excess in each column of the map. It is the sum of the turbines' loads and of `offsets`,
    which are -1 plus any known error of the map. Each row of `tests` is a test of one move, and `farm_test` is the
    address of one that judges all turbines at once, or 0. `starts_broken` says that the layout already fails a test.
    `worst` has the greatest excess in each patch of the map.
    """

    map: LoadMap
    offsets: Array
    excess: Array
    tests: Array
    farm_test: int
    starts_broken: bool
    worst: Array
    modes: Modes


def empty() -> Tally:
    """A tally with no limits."""
    none = np.zeros(0, np.float32)
    return Tally(LoadMap(), none, none, np.zeros((0, 3), np.int64), 0, False, none, no_modes(0, 0))


def recount(tally: Tally, layout: Array) -> float:
    """Add up a layout's loads afresh. Returns its *overload*: the sum of the squares of its positive excesses."""
    squares = 0.0
    if len(tally.excess):
        for patch in range(len(tally.worst)):
            store(tally.excess, patch * LANES, load(tally.offsets, patch * LANES, LANES))
            tally.worst[patch] = greatest(load(tally.offsets, patch * LANES, LANES))
        for turbine in range(len(layout)):
            add_turbine(tally, turbine, layout[turbine, 0], layout[turbine, 1], 1.0)
        for column in range(len(tally.excess)):
            squares += max(tally.excess[column], 0.0) ** 2
    return squares


def add(tally: Tally, x: float, y: float, sign: float) -> None:
    """Add a turbine's loads, or with a sign of -1 take them off."""
    if len(tally.excess):
        _add(tally, index(0), x, y, sign)


def add_turbine(tally: Tally, turbine: int, x: float, y: float, sign: float) -> None:
    """As `add`, for this turbine in its chosen night mode."""
    if len(tally.excess):
        _add(tally, tally.modes.first_row[turbine] + tally.modes.chosen[turbine], x, y, sign)


def overload(tally: Tally, x: float, y: float) -> float:
    """The overload that one more turbine at this place would give."""
    if len(tally.excess) == 0:
        return 0.0
    _sum_squares(tally, index(0), index(1), x, y)
    return np.float64(total(load(tally.modes.squares, 0, LANES)))


def turbine_overload(tally: Tally, turbine: int, x: float, y: float) -> float:
    """As `overload`, for this turbine in its chosen night mode."""
    if len(tally.excess) == 0:
        return 0.0
    _sum_squares(tally, tally.modes.first_row[turbine] + tally.modes.chosen[turbine], index(1), x, y)
    return np.float64(total(load(tally.modes.squares, 0, LANES)))


def cheapest_mode(tally: Tally, turbine: int, x: float, y: float, price: float) -> tuple[int, float]:
    """The night mode in which a turbine at this place has the least cost plus `price` times overload, and that sum."""
    if len(tally.excess) == 0:
        return 0, 0.0
    modes, best, least = tally.modes, 0, math.inf
    _sum_squares(tally, modes.first_row[turbine], modes.costs_kw.shape[1], x, y)
    for mode in range(modes.costs_kw.shape[1]):
        if modes.costs_kw[turbine, mode] < least:
            cost = modes.costs_kw[turbine, mode] + price * np.float64(total(load(modes.squares, mode * LANES, LANES)))
            if cost < least:
                best, least = mode, cost
    return best, least


def _add(tally: Tally, row: int, x: float, y: float, sign: float) -> None:
    east, north = _on_map(tally.map, x, y)
    for patch in range(len(tally.worst)):
        cell, start = _cell(tally.map.patches, patch, east, north), patch * LANES
        if cell[0]:
            factors = sign * load(tally.modes.factors, row * len(tally.excess) + start, LANES)
            excess = load(tally.excess, start, LANES) + factors * _loads(tally.map.loads, cell)
            store(tally.excess, start, excess)
            tally.worst[patch] = greatest(excess)


def _sum_squares(tally: Tally, first_row: int, rows: int, x: float, y: float) -> None:
    """For each of some rows of factors, put the squared excesses that one more turbine would give in `squares`."""
    modes, (east, north) = tally.modes, _on_map(tally.map, x, y)
    tile_east, tile_north = min(int(east * TILES), TILES - 1), min(int(north * TILES), TILES - 1)
    for row in range(rows):
        store(modes.squares, row * LANES, fill(0.0, LANES))
    for patch in range(len(tally.worst)):
        if tally.worst[patch] + modes.largest[patch] * tally.map.greatest[tile_east, tile_north, patch] > 0:
            loads, start = _loads(tally.map.loads, _cell(tally.map.patches, patch, east, north)), patch * LANES
            for row in range(rows):
                factors = load(modes.factors, (first_row + row) * len(tally.excess) + start, LANES)
                over = max(load(tally.excess, start, LANES) + factors * loads, 0.0)
                store(modes.squares, row * LANES, load(modes.squares, row * LANES, LANES) + over * over)


def tested(tally: Tally, layout: Array, turbine: int, x: float, y: float) -> float:
    """By how much the layout would fail the tests with this turbine at this place."""
    breach = 0.0
    for test in range(len(tally.tests)):
        data, size = tally.tests[test, 1], tally.tests[test, 2]
        move = np.int64(layout.ctypes.data), len(layout), np.int64(turbine), x, y, data, size
        breach += max(call_address(tally.tests[test, 0], move), 0.0)
    return breach


def allows(tally: Tally, layout: Array, turbine: int, x: float, y: float) -> bool:
    """Whether a move passes the tests, or at least fails them no worse than before. Ask this last: it can be slow."""
    breach = tested(tally, layout, turbine, x, y)
    if breach == 0 or math.isinf(breach) or not tally.starts_broken:
        return breach == 0
    return breach <= tested(tally, layout, turbine, layout[turbine, 0], layout[turbine, 1])


def allows_farm(tally: Tally, layout: Array) -> bool:
    """Whether a whole new layout passes the tests."""
    zero = np.int64(0)
    no_move = np.int64(layout.ctypes.data), len(layout), zero, layout[0, 0], layout[0, 1], zero, zero
    return tally.farm_test == 0 or bool(call_address(tally.farm_test, no_move) == 0)


def set_offsets(tally: Tally, offsets: Array) -> None:
    for column in range(len(offsets)):
        tally.offsets[column] = offsets[column]


def _on_map(on: LoadMap, x: float, y: float) -> tuple[float, float]:
    """How far east and north a place is across the map, from 0 to 1."""
    east = (x - on.x) / (on.east_reach + on.warp * abs(x - on.x))
    north = (y - on.y) / (on.north_reach + on.warp * abs(y - on.y))
    return (min(max(east, -1.0), 1.0) + 1) / 2, (min(max(north, -1.0), 1.0) + 1) / 2


def _cell(patches: Array, patch: int, east: float, north: float) -> tuple[int, int, int, float, float]:
    """Where the node south-west of a place is in `loads`; the steps to the next east and north; and how far to each.

    Where the patch has no load, all are 0, which leads to the zeros with which `loads` begins.
    """
    nodes = patches[patch, NODES]
    east, north = east * nodes - 0.5, north * nodes - 0.5
    column, row = min(int(east), nodes - 2), min(int(north), nodes - 2)
    right, up = column - patches[patch, FIRST_EAST], row - patches[patch, FIRST_NORTH]
    if not (0 <= right < patches[patch, EAST_NODES] - 1 and 0 <= up < patches[patch, NORTH_NODES] - 1):
        return 0, 0, 0, 0.0, 0.0
    east_step = patches[patch, NORTH_NODES] * LANES
    return patches[patch, START] + right * east_step + up * LANES, east_step, LANES, east - column, north - row


def _loads(loads: Array, cell: tuple[int, int, int, float, float]) -> Any:
    corner, east, north, to_east, to_north = cell
    west_side, east_side = load(loads, corner, LANES), load(loads, corner + east, LANES)
    west_side += to_north * (load(loads, corner + north, LANES) - west_side)
    east_side += to_north * (load(loads, corner + east + north, LANES) - east_side)
    return west_side + to_east * (east_side - west_side)
