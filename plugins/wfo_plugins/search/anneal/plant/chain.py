"""One annealing chain on a plant: its turbines move with their cables, and in between the router improves those.

Its energy, in kW, is the wake loss, less what each place is worth, plus a weight times the network's cost.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from wfo.plugin import (
    Array,
    PowerMap,
    Routing,
    cable_cost_at,
    compiled,
    convex_hull,
    in_hull,
    move_with_cables,
    power_on,
    rejoin,
    undo_rejoin,
    uniform,
)
from wfo_plugins.search.anneal import moves
from wfo_plugins.search.anneal.plant import wakes
from wfo_plugins.search.anneal.plant.limits import DOMAIN, GRID, GROUP, ZONE, Limits, cell_at, settled

TRIES_A_VISIT = 10
JUMP_SHARE = 0.15
WANTED_ACCEPTANCE = 0.2
# `weight` is kW for a metre of the cheapest cable, and `place_share` scales the map of what places cost.
CHAIN = np.dtype([(name, float) for name in ("weight", "place_share", "heat", "cold", "stride")])


class Walk(NamedTuple):
    layout: Array  # The first points of the routing's chart.
    substations: Array
    frame: Array
    routing: Routing
    wakes: wakes.Wakes
    lone: PowerMap
    place_cost: PowerMap
    # Empty; or for each turbine, where the true model was asked, its slope beyond the table, and a spring.
    correction: Array
    limits: Limits
    envelope: moves.Envelope
    stream: Array


@compiled("the plant's search")
def visit_all(chains: Array, visits: int, temperature: float, walk: Walk) -> None:
    chain, layout, fixed = chains[0], walk.layout, walk.limits.ground.fixed
    walk.envelope.corners[0] = convex_hull(layout, walk.envelope.order, walk.envelope.hull)
    turbine = int(uniform(walk.stream) * len(layout))
    for _ in range(visits):
        turbine = max((turbine + 1) % len(layout), fixed)
        _visit(turbine, chain, temperature, walk)


def _visit(turbine: int, chain: Any, temperature: float, walk: Walk) -> None:
    """Try small steps one after another; or far places, and then the best of those with new cables."""
    layout, limits, stream, count = walk.layout, walk.limits, walk.stream, len(walk.layout)
    jumps = (limits.pattern == GRID or uniform(stream) < JUMP_SHARE) and math.isinf(limits.max_move)
    jumps &= len(walk.correction) == 0
    from_x, from_y = x, y = best_x, best_y = layout[turbine, 0], layout[turbine, 1]
    home = best_cell = cell = cell_at(limits.cells, x, y)
    energy = least = gained = held = math.inf
    # Its wakes come off, it is tried where it stands and elsewhere, and they go back on. One loop does it all,
    # so that each large helper is inlined once.
    for attempt in range(-1, TRIES_A_VISIT + 2):
        if attempt == -1 or attempt == TRIES_A_VISIT + 1:
            if attempt > 0 and jumps and least < math.inf:
                allowed = gained + _tolerated(temperature, stream)
                if allowed + held > 0:
                    _arrive(turbine, (best_x, best_y, best_cell), allowed, chain.weight, walk)
            elif attempt > 0 and chain.weight > 0 and (layout[turbine, 0] != from_x or layout[turbine, 1] != from_y):
                move_with_cables(walk.routing, turbine)
            wakes.cast(turbine, layout[turbine, 0], layout[turbine, 1], count, math.copysign(1.0, attempt), walk.wakes)
            continue
        if attempt:
            x, y = (
                moves.jump(layout, limits.ground, stream)
                if jumps
                else moves.nudge(layout, turbine, chain.stride, stream)
            )
            x, y = settled(layout, turbine, x, y, limits, walk.frame, walk.substations)
            chain.stride *= 1.0 if jumps else 1 - 0.01 * WANTED_ACCEPTANCE
            if limits.pattern == GRID and not in_hull(walk.envelope.hull, walk.envelope.corners[0], x, y):
                continue  # Thinly spread over a fine lattice, it would be a grid in name only.
            cell = -1 if math.isnan(x) else cell_at(limits.cells, x, y)
            if cell < 0 or (cell != home and home >= 0 and not jumps):
                continue
            if limits.counts_zones and (home < 0 or limits.cells.labels[cell, ZONE] != limits.cells.labels[home, ZONE]):
                continue
        loss = wakes.loss_with(turbine, x, y, count, walk.wakes) - power_on(walk.lone, x, y)
        loss += chain.place_share * power_on(walk.place_cost, x, y)
        if len(walk.correction):
            own = walk.correction[turbine]
            east, north = x - own[0], y - own[1]
            loss += own[2] * east + own[3] * north + own[4] * (east**2 + north**2)
        cable = 0.0
        if chain.weight > 0 and jumps and attempt:
            cable = chain.weight * _joining(layout, turbine, x, y, walk.substations, walk.routing.forest)
        elif chain.weight > 0:
            cable = chain.weight * cable_cost_at(walk.routing, turbine, x, y)
        if attempt == 0:
            energy, held = loss + cable * (not jumps), cable
        elif jumps:
            if loss + cable < least:
                least, gained, best_x, best_y, best_cell = loss + cable, energy - loss, x, y, cell
        elif loss + cable - energy < _tolerated(temperature, stream) and moves.move_within_limits(
            layout, turbine, x, y, limits.ground, walk.envelope
        ):
            energy = loss + cable
            was_pushed_back = abs(x - best_x) + abs(y - best_y) <= 0.1 * chain.stride
            chain.stride *= 1.0 if was_pushed_back else 1.01
            best_x, best_y = x, y
    chain.stride = min(max(chain.stride, 1e-3 * limits.ground.spacing), 4 * limits.ground.spacing)


def _tolerated(temperature: float, stream: Array) -> float:
    return -temperature * math.log(1 - uniform(stream))


def _joining(layout: Array, turbine: int, x: float, y: float, substations: Array, forest: Any) -> float:
    """A guess at the cable that a place needs: half way to its nearest turbine, and its share of a feeder."""
    nearest = hub = math.inf
    for other in range(np.uint64(len(layout))):
        squared = (layout[other, 0] - x) ** 2 + (layout[other, 1] - y) ** 2
        nearest = min(nearest, math.inf if np.int64(other) == turbine else squared)
    for place in range(len(substations)):
        hub = min(hub, (substations[place, 0] - x) ** 2 + (substations[place, 1] - y) ** 2)
    return float(
        0.5 * math.sqrt(min(nearest, hub))
        + math.sqrt(hub) * forest.price[-1] * forest.demand[turbine] / (len(forest.price) - 1)
    )


def _arrive(turbine: int, place: tuple[float, float, int], allowed: float, weight: float, walk: Walk) -> None:
    """Jump to a place and its cell, unless its cables cost more than is `allowed`."""
    layout, labels, chart = walk.layout, walk.limits.cells.labels, walk.routing.chart
    x, y, cell = place
    before = layout[turbine, 0], layout[turbine, 1], chart.domain[turbine], chart.group[turbine]
    if not moves.move_within_limits(layout, turbine, x, y, walk.limits.ground, walk.envelope) or weight == 0:
        return
    if len(labels) > 1:
        chart.domain[turbine], chart.group[turbine] = labels[cell, DOMAIN], labels[cell, GROUP]
    if weight * rejoin(walk.routing, turbine, walk.stream) >= allowed:
        layout[turbine, 0], layout[turbine, 1], chart.domain[turbine], chart.group[turbine] = before
        if math.isfinite(min(walk.limits.ground.max_area, walk.limits.ground.max_length)):
            walk.envelope.corners[0] = 0  # The outline may have shrunk away from its old place.
        undo_rejoin(walk.routing, turbine)
