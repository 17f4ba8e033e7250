"""A farm's wake loss from a table, and how it changes when one turbine moves. For compiled code.

`tables.py` describes the two kinds of table. One with `directions == 0` is the pair table.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from wfo.lanes import fill, load, store, total
from wfo.plugin import Array, aligned, choose
from wfo_plugins.search.anneal_shape.tables import BEARINGS, DISTANCES, RESPONSE_TERMS, LossTable
from wfo_plugins.search.annealing.look_up import interpolated, locate
from wfo_plugins.search.annealing.probes import LANES


class Wakes(NamedTuple):
    east: Array  # Each turbine's place, from the origin.
    north: Array
    row: Array  # Each turbine's distance from the place being tried, in rows of the table.
    turn: Array  # Its direction from there, in steps of the table.
    sums: Array  # (turbines, directions): the wakes on each turbine.
    own: Array  # The tried place's wakes, summed by direction. It runs on past north, to be read from any start.
    corner: Array  # For each turbine, the flat index of the first of the four table entries to interpolate.
    origin: Array


def wakes_for(turbines: int, table: LossTable) -> Wakes:
    padded = table.response.shape[1]
    east, north, row, turn = aligned((4, -(-turbines // LANES) * LANES))
    return Wakes(
        east=east,
        north=north,
        row=row,
        turn=turn,
        sums=aligned((turbines, padded)),
        own=aligned((2 * padded + LANES,)),
        corner=np.zeros(turbines, np.int64),
        origin=np.zeros(2),
    )


def farm_loss(layout: Array, table: LossTable, wakes: Wakes) -> float:
    """The whole loss in kW. It also readies `wakes` for moves in this layout."""
    wakes.origin[0], wakes.origin[1] = layout[0, 0], layout[0, 1]
    loss = 0.0
    for turbine in range(len(layout)):  # Each is placed among those before it.
        x, y = layout[turbine, 0], layout[turbine, 1]
        if table.directions == 0:
            loss += loss_with(turbine, x, y, turbine, table, wakes)
        place(turbine, x, y, turbine, table, wakes)
    if table.directions:
        for start in range(0, wakes.sums.shape[1], LANES):
            losses = fill(0.0, LANES)
            for turbine in range(len(layout)):
                losses += _response(load(wakes.sums, turbine * wakes.sums.shape[1] + start, LANES), start, table)
            loss += total(losses)
    return loss


def remove(turbine: int, x: float, y: float, count: int, table: LossTable, wakes: Wakes) -> None:
    """Take a turbine's wakes off the others, before trying new places for it."""
    if table.directions:
        _cast(turbine, x, y, count, -1.0, table, wakes)
        for direction in range(wakes.sums.shape[1]):
            wakes.sums[turbine, direction] = 0.0


def place(turbine: int, x: float, y: float, count: int, table: LossTable, wakes: Wakes) -> None:
    wakes.east[turbine], wakes.north[turbine] = x - wakes.origin[0], y - wakes.origin[1]
    if table.directions:
        _cast(turbine, x, y, count, 1.0, table, wakes)
        for start in range(0, wakes.sums.shape[1], LANES):
            store(wakes.sums, turbine * wakes.sums.shape[1] + start, _felt(start, table, wakes))


def loss_with(turbine: int, x: float, y: float, count: int, table: LossTable, wakes: Wakes) -> float:
    """The loss if the removed turbine stood at this place, up to a constant that is the same for every place."""
    _look_from(turbine, x, y, count, table, wakes)
    loss = 0.0
    if table.directions == 0:
        for other in range(count):
            row, turn = np.uint32(wakes.row[other]), np.uint32(wakes.turn[other])
            out, around = wakes.row[other] - np.float32(row), wakes.turn[other] - np.float32(turn)
            next_row, next_turn = np.uint32(row + 1), np.uint32(turn + 1)
            near, far = table.values[row, turn, 0], table.values[next_row, turn, 0]
            near += around * (table.values[row, next_turn, 0] - near)
            far += around * (table.values[next_row, next_turn, 0] - far)
            loss += near + out * (far - near)
        return loss
    padded = wakes.sums.shape[1]
    for start in range(0, padded, LANES):
        losses = cast = fill(0.0, LANES)
        for other in range(count):
            term = _term(other, start, table, wakes)
            cast += term
            losses += _response(load(wakes.sums, other * padded + start, LANES) + term, start, table)
        store(wakes.own, start, cast)
        loss += total(losses)
    _repeat_own(table, wakes)
    for start in range(0, padded, LANES):
        loss += total(_response(_felt(start, table, wakes), start, table))
    return loss


def _look_from(turbine: int, x: float, y: float, count: int, table: LossTable, wakes: Wakes) -> None:
    """Where in the table each other turbine falls, seen from a place."""
    turns = table.directions if table.directions else 2 * BEARINGS
    for start in range(0, count, LANES):
        turn = locate(start, x, y, DISTANCES, turns, table, wakes)
        period = turns if table.directions else BEARINGS
        turn = choose(turn < 0.0, turn + period, choose(turn >= period, turn - period, turn))
        store(wakes.turn, start, min(max(turn, 0.0), period - 1e-4))
    wakes.row[turbine] = DISTANCES - 1.0  # No wake on itself.
    if table.directions:
        phases, length = table.values.shape[1] - 2, table.values.shape[2]
        for other in range(count):
            row, step = int(wakes.row[other]), int(wakes.turn[other])
            phase = (wakes.turn[other] - step) * phases
            wakes.corner[other] = (row * (phases + 2) + int(phase)) * length + table.directions - step
            wakes.row[other], wakes.turn[other] = wakes.row[other] - row, phase - int(phase)


def _term(other: int, start: int, table: LossTable, wakes: Wakes) -> Any:
    """The wake on another turbine, for one run of directions."""
    return interpolated(table.values, wakes.corner[other] + start, wakes.row[other], wakes.turn[other])


def _response(sums: Any, start: int, table: LossTable) -> Any:
    """The power that a turbine loses to these sums of wakes, for one run of directions."""
    root = min(math.sqrt(max(sums, 0.0)), table.deepest)
    loss = load(table.response, (RESPONSE_TERMS - 1) * table.response.shape[1] + start, LANES) * root
    for term in range(RESPONSE_TERMS - 2, -1, -1):
        loss = (loss + load(table.response, term * table.response.shape[1] + start, LANES)) * root
    return loss


def _cast(turbine: int, x: float, y: float, count: int, sign: float, table: LossTable, wakes: Wakes) -> None:
    _look_from(turbine, x, y, count, table, wakes)
    padded = wakes.sums.shape[1]
    for start in range(0, padded, LANES):
        cast = fill(0.0, LANES)
        for other in range(count):
            term = _term(other, start, table, wakes)
            cast += term
            store(wakes.sums, other * padded + start, load(wakes.sums, other * padded + start, LANES) + sign * term)
        store(wakes.own, start, cast)
    _repeat_own(table, wakes)


def _repeat_own(table: LossTable, wakes: Wakes) -> None:
    for direction in range(table.directions // 2):
        wakes.own[table.directions + direction] = wakes.own[direction]


def _felt(start: int, table: LossTable, wakes: Wakes) -> Any:
    """The wakes on the tried place. Turbines are alike, so these equal the wakes that it casts in the opposite wind."""
    return load(wakes.own, start + table.directions // 2, LANES)
