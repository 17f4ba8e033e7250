"""A farm's wake loss from a `WindowTable`, and how it changes when one turbine moves. For compiled code.

`table.py` defines window, root and relay. Each array by direction ends with a copy of its first LANES entries, so that
a window can be read past 360 degrees without wrapping.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from wfo.lanes import fill, load, store, total
from wfo.plugin import Array, aligned, choose, compiled
from wfo_plugins.search.anneal_plant.table import DISTANCES, RELAY, TERMS, WindowTable
from wfo_plugins.search.annealing.look_up import interpolated, locate
from wfo_plugins.search.annealing.probes import LANES

OWN, OPPOSITE = 0, 1


class Wakes(NamedTuple):
    table: WindowTable
    east: Array  # Each turbine's place, from the origin.
    north: Array
    row: Array  # Each turbine's distance from the place being tried, in rows of the table.
    turn: Array  # Its direction from there, in steps of the table.
    roots: Array  # (turbines, directions): the root of the sum of the wakes on each turbine.
    cast: Array  # The tried place's wakes, summed by direction. They equal the wakes on it in the opposite wind.
    origin: Array


def wakes_for(turbines: int, table: WindowTable) -> Wakes:
    east, north, row, turn = aligned((4, -(-turbines // LANES) * LANES))
    roots, cast = aligned((turbines, table.response.shape[2])), aligned((table.response.shape[2],))
    return Wakes(table, east, north, row, turn, roots, cast, np.zeros(2))


@compiled("the plant's wake losses")
def set_up(layout: Array, wakes: Wakes) -> None:
    """Compute the wakes on every turbine from scratch. This also clears the rounding errors of many moves."""
    wakes.origin[0], wakes.origin[1] = layout[0, 0], layout[0, 1]
    for turbine in range(len(layout)):
        cast(turbine, layout[turbine, 0], layout[turbine, 1], turbine, 1.0, wakes)


def roots_in(layout: Array, table: WindowTable) -> Array:
    """The root of the summed wakes on each turbine, in each direction. Not for compiled code."""
    set_up(np.ascontiguousarray(layout), wakes := wakes_for(len(layout), table))
    return np.minimum(wakes.roots[:, : table.directions], table.deepest, dtype=float)


def losses_kw(layout: Array, table: WindowTable) -> Array:
    """Each turbine's loss, with its share of the relay. Not for compiled code."""
    roots, response = roots_in(layout, table), table.response[OWN, :, : table.directions]
    lost = response[RELAY] / 2 * np.roll(roots, table.directions // 2, axis=1)
    lost += np.polynomial.polynomial.polyval(roots, response[:TERMS], tensor=False)
    return np.asarray((lost * roots).sum(axis=1))


def losses_with(layout: Array, turbine: int, points: Array, table: WindowTable) -> Array:
    """`loss_with` for each of some points. Not for compiled code."""
    set_up(layout := np.ascontiguousarray(layout), wakes := wakes_for(len(layout), table))
    _try_points(layout, turbine, np.ascontiguousarray(points), wakes, losses := np.empty(len(points)))
    return losses


@compiled("the map of gains")
def _try_points(layout: Array, turbine: int, points: Array, wakes: Wakes, losses: Array) -> None:
    cast(turbine, layout[turbine, 0], layout[turbine, 1], len(layout), -1.0, wakes)
    for point in range(len(points)):
        losses[point] = loss_with(turbine, points[point, 0], points[point, 1], len(layout), wakes)


def cast(turbine: int, x: float, y: float, count: int, sign: float, wakes: Wakes) -> None:
    """Add a turbine at (x, y), with its wakes on the first `count` turbines. A negative `sign` removes the wakes."""
    table, stride = wakes.table, wakes.roots.shape[1]
    _look_from(turbine, x, y, count, wakes)
    for other in range(np.uint64(count)):
        corner, direction, runs, out, around = _window(other, wakes)
        row = np.int64(other) * stride
        for _ in range(runs):
            term = interpolated(table.values, corner, out, around)
            store(wakes.cast, direction, load(wakes.cast, direction, LANES) + term)
            sums = load(wakes.roots, row + direction, LANES) ** 2 + sign * term
            store(wakes.roots, row + direction, math.sqrt(max(sums, 0.0)))
            if direction < LANES or direction > table.directions - LANES:
                source = table.directions * (direction >= LANES)
                store(wakes.roots, row + table.directions - source, load(wakes.roots, row + source, LANES))
            corner, direction = corner + LANES, _direction_plus(direction, LANES, table)
    _take_roots(wakes)
    if sign > 0:
        wakes.east[turbine], wakes.north[turbine] = x - wakes.origin[0], y - wakes.origin[1]
        for start in range(0, table.directions + LANES, LANES):
            opposite = (start + table.directions // 2) % table.directions
            store(wakes.roots, turbine * stride + start, load(wakes.cast, opposite, LANES))


def loss_with(turbine: int, x: float, y: float, count: int, wakes: Wakes) -> float:
    """What a turbine would add to the farm's loss at this place. Its wakes must have been taken off first."""
    table, stride, losses = wakes.table, wakes.roots.shape[1], fill(0.0, LANES)
    half = table.directions // 2
    _look_from(turbine, x, y, count, wakes)
    for other in range(np.uint64(count)):
        corner, direction, runs, out, around = _window(other, wakes)
        row = np.int64(other) * stride
        for _ in range(runs):
            term, before = interpolated(table.values, corner, out, around), load(wakes.roots, row + direction, LANES)
            store(wakes.cast, direction, load(wakes.cast, direction, LANES) + term)
            behind = load(wakes.roots, row + _direction_plus(direction, half, table), LANES)
            losses += _response(math.sqrt(before**2 + term), behind, OWN, direction, table)
            losses -= _response(before, behind, OWN, direction, table)
            corner, direction = corner + LANES, _direction_plus(direction, LANES, table)
    _take_roots(wakes)
    for start in range(0, table.directions, LANES):
        behind = load(wakes.cast, _direction_plus(start, half, table), LANES)
        losses += _response(load(wakes.cast, start, LANES), behind, OPPOSITE, start, table)
    return float(total(losses))


def _look_from(turbine: int, x: float, y: float, count: int, wakes: Wakes) -> None:
    table = wakes.table
    for start in range(0, count, LANES):
        turn = locate(start, x, y, DISTANCES, table.directions, table, wakes)
        turn = choose(turn < 0.0, turn + table.directions, turn)
        store(wakes.turn, start, min(max(turn, 0.0), table.directions - 1e-4))
    wakes.row[turbine] = DISTANCES - 1.0  # No wake on itself.
    for start in range(0, len(wakes.cast), LANES):
        store(wakes.cast, start, fill(0.0, LANES))


def _window(other: Any, wakes: Wakes) -> tuple[int, int, int, Any, Any]:
    """The window of directions in which the tried place's wake reaches another turbine.

    Returns where its values begin in the table, its first direction, its width in runs of LANES, and how far the
    turbine is towards the table's next row and next phase.
    """
    table = wakes.table
    phases, width = table.values.shape[1] - 1, table.values.shape[2]
    row, step = np.int32(wakes.row[other]), np.int32(wakes.turn[other])
    phase, runs = (wakes.turn[other] - np.float32(step)) * np.float32(phases), table.runs[np.uint32(row)]
    half = runs * (LANES // 2)
    corner = (row * (phases + 1) + np.int32(phase)) * width + (width >> 1) - half
    direction = step + 1 - half
    direction += table.directions * (direction < 0)
    return corner, direction, runs, wakes.row[other] - np.float32(row), phase - np.float32(np.int32(phase))


def _direction_plus(direction: int, steps: int, table: WindowTable) -> int:
    """The direction so many steps further round."""
    return direction + steps - table.directions * (direction + steps >= table.directions)


def _take_roots(wakes: Wakes) -> None:
    """Turn the sums in `wakes.cast` into roots, after folding in the part that ran past 360 degrees."""
    directions = wakes.table.directions
    store(wakes.cast, 0, load(wakes.cast, 0, LANES) + load(wakes.cast, directions, LANES))
    for start in range(0, directions, LANES):
        store(wakes.cast, start, math.sqrt(load(wakes.cast, start, LANES)))
    store(wakes.cast, directions, load(wakes.cast, 0, LANES))


def _response(root: Any, behind: Any, way: int, direction: int, table: WindowTable) -> Any:
    """The power that a turbine loses to wakes of this `root`, with the relay.

    `behind` is its root in the opposite wind, which tells how squarely its own wake hits others in this one.
    """
    root, stride = min(root, table.deepest), table.response.shape[2]
    first = way * (TERMS + 1) * stride + direction
    loss = load(table.response, first + (TERMS - 1) * stride, LANES)
    for term in range(TERMS - 2, -1, -1):
        loss = loss * root + load(table.response, first + term * stride, LANES)
    return (loss + load(table.response, first + RELAY * stride, LANES) * min(behind, table.deepest)) * root
