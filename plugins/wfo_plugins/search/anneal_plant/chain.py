"""One annealing chain: turbines move with their cables attached, and between calls the router improves the network.

The energy, in kW, is the wake loss, less each turbine's wake-free power at its place, plus the cost of each place (such
as its foundation), plus the weight times the network's cost, plus what the night modes cost, plus the price of any
overload. A turbine takes the cheapest mode at every place that it tries.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from wfo.plugin import (
    Array,
    PowerMap,
    Problem,
    Routing,
    cable_cost_at,
    compiled,
    convex_hull,
    in_hull,
    move_with_cables,
    moves,
    power_on,
    random_streams,
    rejoin,
    tallies,
    undo_rejoin,
    uniform,
)
from wfo_plugins.search.anneal_plant import wakes
from wfo_plugins.search.anneal_plant.limits import (
    DOMAIN,
    GRID,
    GROUP,
    ZONE,
    Limits,
    cell_at,
    limits_of,
    pushed_within_limits,
)
from wfo_plugins.search.anneal_plant.table import WindowTable

TRIES_A_VISIT = 10  # Taking a turbine's wakes off and on costs as much as a few tries, so many tries share that cost.
# The share of visits that try jumps. Only a jump takes a turbine to another row, but it is slow and seldom accepted.
JUMP_SHARE = 0.15
WANTED_ACCEPTANCE = 0.2  # The stride adapts until this share of the small steps is accepted.
# `weight` is kW for a metre of the cheapest cable, and `place_share` scales the map of what places cost.
# `heat` and `cold` are the first and last temperature. Checkpoints store the fields in this order.
CHAIN = np.dtype([(name, float) for name in ("weight", "place_share", "heat", "cold", "stride")])


class Correction(NamedTuple):
    """Near the layout at which the true model was last run, its gradient corrects the table.

    A penalty on distance, of this `stiffness` in kW/m2, keeps turbines where that holds. Outside the final polish,
    the arrays are empty.
    """

    layout: Array = np.zeros((0, 2))
    gradient: Array = np.zeros((0, 2))
    stiffness: float = 0.0


class Walk(NamedTuple):
    """Everything that one chain works on: its farm, the terms of its energy, its limits, and scratch space."""

    layout: Array  # A view into `routing`, so the cables see every move.
    substations: Array
    frame: Array  # The pattern's lattice, if there is one.
    routing: Routing
    wakes: wakes.Wakes
    lone: PowerMap
    place_cost: PowerMap
    correction: Correction
    limits: Limits
    envelope: moves.Envelope
    stream: Array
    tally: tallies.Tally
    overload_price: float = 0.0


def walk_for(
    problem: Problem, routing: Routing, frame: Array, table: WindowTable, cost: PowerMap, limits: Limits, stream: Array
) -> Walk:
    turbines, lone = problem.case.turbines, problem.lone_power
    held, envelope = wakes.wakes_for(turbines, table), moves.envelope_for(turbines)
    layout, substations = routing.layout, routing.substations
    return Walk(
        layout, substations, frame, routing, held, lone, cost, Correction(), limits, envelope, stream, tallies.empty()
    )


def compile_only(problem: Problem) -> None:
    """Trigger the compilation of `visit_all`, by calling it with dummy arguments of the right types."""
    routing, values = problem.router.blank(problem.feasible_layout), np.zeros((1, 1, 1), np.float32)
    table = WindowTable(values, np.zeros(1, np.int64), 0.0, 1.0, 1, 0.0, values, 0.0)
    (stream,) = random_streams(1, np.random.default_rng(0))
    walk = walk_for(problem, routing, np.zeros((3, 2)), table, problem.lone_power, limits_of(problem), stream)
    visit_all(np.zeros(1, CHAIN), 0, 1.0, walk)


@compiled("the plant's search")
def visit_all(chains: Array, visits: int, temperature: float, walk: Walk) -> None:
    chain, layout, fixed = chains[0], walk.layout, walk.limits.ground.fixed
    walk.envelope.corners[0] = convex_hull(layout, walk.envelope.order, walk.envelope.hull)
    tallies.recount(walk.tally, layout)
    turbine = int(uniform(walk.stream) * len(layout))
    for _ in range(visits):
        turbine = max((turbine + 1) % len(layout), fixed)
        _visit(turbine, chain, temperature, walk)


def _visit(turbine: int, chain: Any, temperature: float, walk: Walk) -> None:
    """Take a turbine's wakes and loads off the farm, look for a better place for it, and put them back on."""
    layout, jumps = walk.layout, _draws_a_jump(walk.limits, walk.correction, walk.stream)
    x, y = layout[turbine, 0], layout[turbine, 1]
    wakes.cast(turbine, x, y, len(layout), -1.0, walk.wakes)
    tallies.add_turbine(walk.tally, turbine, x, y, -1.0)
    loss = _loss_at(turbine, x, y, chain, walk)
    cable = _cable_at(turbine, x, y, chain.weight, walk.routing)
    if jumps:
        _try_far_places(turbine, loss, cable, chain, temperature, walk)
    else:
        _try_small_steps(turbine, loss + cable, chain, temperature, walk)
    x, y = layout[turbine, 0], layout[turbine, 1]
    wakes.cast(turbine, x, y, len(layout), 1.0, walk.wakes)
    if walk.tally.modes.costs_kw.shape[1] > 1:
        walk.tally.modes.chosen[turbine] = tallies.cheapest_mode(walk.tally, turbine, x, y, walk.overload_price)[0]
    tallies.add_turbine(walk.tally, turbine, x, y, 1.0)
    chain.stride = moves.bounded_stride(chain.stride, walk.limits.ground)


def _draws_a_jump(limits: Limits, correction: Correction, stream: Array) -> bool:
    """Whether this visit tries jumps. On a grid it always does, since a small step would snap back to the same node.

    A turbine never jumps if it must stay near one place, because of --max-move or in the final polish.
    """
    jumps = limits.pattern == GRID or uniform(stream) < JUMP_SHARE
    return jumps and math.isinf(limits.max_move) and len(correction.layout) == 0


def _try_small_steps(turbine: int, energy: float, chain: Any, temperature: float, walk: Walk) -> None:
    """Try several small steps in a row, each judged by Metropolis's rule. The turbine keeps its connections."""
    layout, has_moved = walk.layout, False
    home = cell_at(walk.limits.cells, layout[turbine, 0], layout[turbine, 1])
    for _ in range(TRIES_A_VISIT):
        x, y = moves.nudge(layout, turbine, chain.stride, walk.stream)
        x, y, cell = _admitted(turbine, x, y, home, walk)
        chain.stride *= 1 - moves.STRIDE_GAIN * WANTED_ACCEPTANCE
        if cell < 0 or (home >= 0 and cell != home):  # In another piece of the site it would need other cables.
            continue
        new_energy = _loss_at(turbine, x, y, chain, walk) + _cable_at(turbine, x, y, chain.weight, walk.routing)
        step_m = abs(x - layout[turbine, 0]) + abs(y - layout[turbine, 1])
        if new_energy - energy < moves.tolerated_rise(temperature, walk.stream) and _moved(turbine, x, y, walk):
            energy, has_moved = new_energy, has_moved or step_m > 0
            if step_m > 0.1 * chain.stride:  # A step that a limit cut short is no reason to lengthen the stride.
                chain.stride *= 1 + moves.STRIDE_GAIN
    if has_moved and chain.weight > 0:
        move_with_cables(walk.routing, turbine)


def _try_far_places(turbine: int, loss: float, cable: float, chain: Any, temperature: float, walk: Walk) -> None:
    """Try several jumps. Routing is slow, so a guess at their cable ranks them, and only the best is routed."""
    layout, least, saving, best = walk.layout, math.inf, 0.0, (0.0, 0.0, 0)
    home = cell_at(walk.limits.cells, layout[turbine, 0], layout[turbine, 1])
    for _ in range(TRIES_A_VISIT):
        x, y = moves.jump(layout, walk.limits.ground, walk.stream)
        x, y, cell = _admitted(turbine, x, y, home, walk)
        if cell < 0:
            continue
        new_loss = _loss_at(turbine, x, y, chain, walk)
        new_cable = 0.0
        if chain.weight > 0:
            new_cable = chain.weight * _guessed_cable(turbine, x, y, layout, walk.substations, walk.routing.forest)
        if new_loss + new_cable < least:
            least, saving, best = new_loss + new_cable, loss - new_loss, (x, y, cell)
    if least < math.inf:
        allowed = saving + moves.tolerated_rise(temperature, walk.stream)
        if allowed + cable > 0:  # At best, the jump saves all of the turbine's present cables.
            _jump_to(turbine, best, allowed, chain.weight, walk)


def _admitted(turbine: int, x: float, y: float, home: int, walk: Walk) -> tuple[float, float, int]:
    """Push a proposed place within the limits, and return it with its cell, or with -1 if the turbine may not go there.

    `home` is the cell in which the turbine now stands. See `limits.Cells`.
    """
    limits, labels = walk.limits, walk.limits.cells.labels
    x, y = pushed_within_limits(walk.layout, turbine, x, y, limits, walk.frame, walk.substations)
    # On a grid, turbines stay inside the farm's outline. Spread thinly over a fine lattice, they would not look like a
    # grid.
    if math.isnan(x) or (limits.pattern == GRID and not in_hull(walk.envelope.hull, walk.envelope.corners[0], x, y)):
        return x, y, -1
    cell = cell_at(limits.cells, x, y)
    leaves_its_zone = limits.counts_zones and (home < 0 or labels[cell, ZONE] != labels[home, ZONE])
    return x, y, -1 if leaves_its_zone else cell


def _moved(turbine: int, x: float, y: float, walk: Walk) -> bool:
    """Move a turbine, unless a limit that is too slow to ask of every try forbids it."""
    return tallies.allows(walk.tally, walk.layout, turbine, x, y) and moves.move_within_limits(
        walk.layout, turbine, x, y, walk.limits.ground, walk.envelope
    )


def _loss_at(turbine: int, x: float, y: float, chain: Any, walk: Walk) -> float:
    """The part of the energy that depends on where this turbine stands, apart from its cables."""
    loss = wakes.loss_with(turbine, x, y, len(walk.layout), walk.wakes) - power_on(walk.lone, x, y)
    loss += chain.place_share * power_on(walk.place_cost, x, y)
    loss += tallies.cheapest_mode(walk.tally, turbine, x, y, walk.overload_price)[1]
    layout, gradient, stiffness = walk.correction
    if len(layout):
        east, north = x - layout[turbine, 0], y - layout[turbine, 1]
        loss += gradient[turbine, 0] * east + gradient[turbine, 1] * north + stiffness * (east**2 + north**2)
    return float(loss)


def _cable_at(turbine: int, x: float, y: float, weight: float, routing: Routing) -> float:
    return weight * cable_cost_at(routing, turbine, x, y) if weight > 0 else 0.0


def _guessed_cable(turbine: int, x: float, y: float, layout: Array, substations: Array, forest: Any) -> float:
    """A guess at the cable that a turbine needs at this place.

    It is half the way to the nearest turbine or substation, plus the turbine's share of a fully loaded feeder to the
    nearest substation.
    """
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


def _jump_to(turbine: int, place: tuple[float, float, int], allowed: float, weight: float, walk: Walk) -> None:
    """Move a turbine and give it new cables; but undo that if they raise the energy by more than is `allowed`."""
    layout, labels, chart = walk.layout, walk.limits.cells.labels, walk.routing.chart
    x, y, cell = place
    before = layout[turbine, 0], layout[turbine, 1], chart.domain[turbine], chart.group[turbine]
    if not _moved(turbine, x, y, walk) or weight == 0:
        return
    if len(labels) > 1:
        chart.domain[turbine], chart.group[turbine] = labels[cell, DOMAIN], labels[cell, GROUP]
    if weight * rejoin(walk.routing, turbine, walk.stream) >= allowed:
        layout[turbine, 0], layout[turbine, 1], chart.domain[turbine], chart.group[turbine] = before
        if math.isfinite(min(walk.limits.ground.max_area, walk.limits.ground.max_length)):
            walk.envelope.corners[0] = 0  # Discard the outline, which may no longer hold the turbine's old place.
        undo_rejoin(walk.routing, turbine)
