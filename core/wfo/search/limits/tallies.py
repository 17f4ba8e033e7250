"""A layout's running account of its limits, for compiled code. `Problem.limits.tally` makes one.

To try places for a turbine, take its loads off with `add`, ask `overload` and `allows` of each, and add the last.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from wfo.base.arrays import Array
from wfo.compiling.pointers import call_address
from wfo.lanes import fill, load, store, total
from wfo.search.limits.load_map import LANES, LoadMap


class Tally(NamedTuple):
    """The limits that a loop must keep. With no limits, its arrays are empty and it costs next to nothing.

    `excess` has the layout's excess in each column of the map. It is the sum of the turbines' loads and of `offsets`,
    which are -1 plus any known error of the map. Each row of `tests` is a test of one move, and `farm_test` is the
    address of one that judges all turbines at once, or 0. `starts_broken` says that the layout already fails a test.
    """

    map: LoadMap
    offsets: Array
    excess: Array
    tests: Array
    farm_test: int
    starts_broken: bool


def empty() -> Tally:
    """A tally with no limits."""
    return Tally(LoadMap(), np.zeros(0, np.float32), np.zeros(0, np.float32), np.zeros((0, 3), np.int64), 0, False)


def recount(tally: Tally, layout: Array) -> float:
    """Add up a layout's loads afresh. Returns its *overload*: the sum of the squares of its positive excesses."""
    squares = 0.0
    if len(tally.excess):
        for column in range(len(tally.excess)):
            tally.excess[column] = tally.offsets[column]
        for turbine in range(len(layout)):
            add(tally, layout[turbine, 0], layout[turbine, 1], 1.0)
        for column in range(len(tally.excess)):
            squares += max(tally.excess[column], 0.0) ** 2
    return squares


def add(tally: Tally, x: float, y: float, sign: float) -> None:
    """Add a turbine's loads, or with a sign of -1 take them off."""
    if len(tally.excess):
        cell = _cell(tally.map, x, y)
        for start in range(0, len(tally.excess), LANES):
            store(tally.excess, start, load(tally.excess, start, LANES) + sign * _loads(tally.map.loads, cell, start))


def overload(tally: Tally, x: float, y: float) -> float:
    """The overload that one more turbine at this place would give."""
    if len(tally.excess) == 0:
        return 0.0
    cell, squares = _cell(tally.map, x, y), fill(0.0, LANES)
    for start in range(0, len(tally.excess), LANES):
        over = max(load(tally.excess, start, LANES) + _loads(tally.map.loads, cell, start), 0.0)
        squares += over * over
    return np.float64(total(squares))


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


def _cell(on: LoadMap, x: float, y: float) -> tuple[int, float, float]:
    """The flat index of the node south-west of a place, and how far the place is towards the next east and north."""
    nodes, columns = on.loads.shape[1], on.loads.shape[2]
    east, to_east = _node(x - on.x, on.east_reach, on.warp, nodes)
    north, to_north = _node(y - on.y, on.north_reach, on.warp, nodes)
    return (east * nodes + north) * columns, to_east, to_north


def _node(metres: float, reach: float, warp: float, nodes: int) -> tuple[int, float]:
    place = (min(max(metres / (reach + warp * abs(metres)), -1.0), 1.0) + 1) * nodes / 2 - 0.5
    node = min(max(math.floor(place), 0), nodes - 2)
    return node, place - node


def _loads(loads: Array, cell: tuple[int, float, float], start: int) -> Any:
    corner, to_east, to_north = cell[0] + start, cell[1], cell[2]
    north, east = loads.shape[2], loads.shape[1] * loads.shape[2]
    west_side, east_side = load(loads, corner, LANES), load(loads, corner + east, LANES)
    west_side += to_north * (load(loads, corner + north, LANES) - west_side)
    east_side += to_north * (load(loads, corner + east + north, LANES) - east_side)
    return west_side + to_east * (east_side - west_side)
