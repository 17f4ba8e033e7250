"""One annealing chain: Metropolis moves on tabulated loss plus a weight times cable."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from wfo.plugin import Array, Ground, Problem, Rng, compiled, convex_hull, dice_for, uniform
from wfo_plugins.search.anneal import losses, moves, wiring
from wfo_plugins.search.anneal.tables import LossTable

TRIES_A_LIFT = 6
SWEEPS_A_BLOCK = 4
JUMP_SHARE = 0.2
WANTED_ACCEPTANCE = 0.3
# The columns of a chain's row. Cable up to FREE_CABLE costs nothing; beyond it, WEIGHT kW a metre.
WEIGHT, FREE_CABLE, FROM_TEMPERATURE, TO_TEMPERATURE, STRIDE, LOSS, CABLE, COLUMNS = range(8)


class Workspace(NamedTuple):
    wakes: losses.Wakes
    wiring: wiring.Wiring
    envelope: moves.Envelope
    trial: Array


def anneal(
    layouts: Array, chains: Array, lifts: int, table: LossTable, fit: wiring.CableFit, problem: Problem, rng: Rng
) -> None:
    """Move each layout on in place, and fill in its row's LOSS and CABLE. With no lifts, only that."""
    dice, turbines = dice_for(len(layouts), rng), layouts.shape[1]

    def work(part: slice) -> None:
        # Rounding must not depend on which chains shared a thread, so each starts clean.
        for index in range(len(layouts))[part]:
            space = Workspace(
                losses.wakes_for(turbines, table),
                wiring.wiring_for(turbines),
                moves.envelope_for(turbines),
                np.empty((turbines, 2)),
            )
            layout, chain = layouts[index].copy(), chains[index].copy()  # Threads must not share cache lines.
            _run(layout, chain, lifts, table, fit, problem.ground, dice[index], space)
            layouts[index], chains[index] = layout, chain

    problem.in_parallel(work, len(layouts))


@compiled("the annealing search")
def _run(
    layout: Array,
    chain: Array,
    lifts: int,
    table: LossTable,
    fit: wiring.CableFit,
    ground: Ground,
    dice: Array,
    space: Workspace,
) -> None:
    done, turbine = 0, int(uniform(dice) * len(layout))
    while True:
        block = min(lifts - done, SWEEPS_A_BLOCK * len(layout))
        done += block
        cooled = done / max(lifts, 1)
        temperature = chain[FROM_TEMPERATURE] ** (1 - cooled) * chain[TO_TEMPERATURE] ** cooled
        _reshape(layout, chain, -(-block // len(layout)), temperature, table, fit, ground, dice, space)
        if block == 0:
            return
        for _ in range(block):
            turbine = (turbine + 1) % len(layout)
            _try_places(layout, turbine, chain, temperature, table, fit, ground, dice, space)


def _price(chain: Array, cable: float) -> float:
    return float(chain[WEIGHT] * max(cable - chain[FREE_CABLE], 0.0))


def _tolerated(temperature: float, dice: Array) -> float:
    """The largest rise in energy that the next move may cost."""
    return -temperature * math.log(1 - uniform(dice))


def _reshape(
    layout: Array,
    chain: Array,
    tries: int,
    temperature: float,
    table: LossTable,
    fit: wiring.CableFit,
    ground: Ground,
    dice: Array,
    space: Workspace,
) -> None:
    """Try moves of the whole farm. The first and last pass score the layout as it is, which also clears rounding."""
    energy = 0.0
    for attempt in range(0 if tries else 1, tries + 2):
        is_trial = 0 < attempt <= tries
        if is_trial and not moves.reshape(layout, space.trial, ground, space.envelope, dice):
            continue
        candidate = space.trial if is_trial else layout
        loss, cable = losses.farm_loss(candidate, table, space.wakes), wiring.farm_cable(candidate, fit, space.wiring)
        if not is_trial or loss + _price(chain, cable) < energy + _tolerated(temperature, dice):
            energy, chain[LOSS], chain[CABLE] = loss + _price(chain, cable), loss, cable
            moves.copy(candidate, layout, len(layout))
    space.envelope.corners[0] = convex_hull(layout, space.envelope.order, space.envelope.hull)


def _try_places(
    layout: Array,
    turbine: int,
    chain: Array,
    temperature: float,
    table: LossTable,
    fit: wiring.CableFit,
    ground: Ground,
    dice: Array,
    space: Workspace,
) -> None:
    count, x, y = len(layout), layout[turbine, 0], layout[turbine, 1]
    losses.lift(turbine, x, y, count, table, space.wakes)
    loss = 0.0
    for attempt in range(TRIES_A_LIFT + 1):  # The first "try" is where it stands.
        jumps, longer = attempt > 0 and uniform(dice) < JUMP_SHARE, 0.0
        if attempt:
            x, y = moves.jump(layout, ground, dice) if jumps else moves.nudge(layout, turbine, chain[STRIDE], dice)
            x, y = moves.settle(layout, turbine, x, y, ground)
            chain[STRIDE] *= 1.0 if jumps else 1 - 0.01 * WANTED_ACCEPTANCE
            if math.isnan(x):
                continue
            if chain[WEIGHT] > 0:
                longer = wiring.cable_change(layout, turbine, x, y, jumps, fit, space.wiring)
        new_loss = losses.loss_with(turbine, x, y, count, table, space.wakes)
        rise = new_loss - loss + _price(chain, chain[CABLE] + longer) - _price(chain, chain[CABLE])
        if attempt == 0:
            loss = new_loss
        elif rise < _tolerated(temperature, dice) and moves.move_within_limits(
            layout, turbine, x, y, ground, space.envelope
        ):
            loss = new_loss
            chain[CABLE] = (
                wiring.farm_cable(layout, fit, space.wiring) if jumps and chain[WEIGHT] > 0 else chain[CABLE] + longer
            )
            chain[STRIDE] *= 1.0 if jumps else 1.01
    chain[STRIDE] = min(max(chain[STRIDE], 1e-3 * ground.spacing), 4 * ground.spacing)
    losses.set_down(turbine, layout[turbine, 0], layout[turbine, 1], count, table, space.wakes)
