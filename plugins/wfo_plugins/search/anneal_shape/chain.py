"""One annealing chain: Metropolis moves on tabulated loss plus a weight times cable.

The loss is the farm's loss to its own wakes, plus what each turbine's wake-free power falls short of that at the site's
best place.
"""

from __future__ import annotations

import functools
import math
from typing import Any, NamedTuple

import numpy as np

from wfo.plugin import (
    Array,
    Ground,
    PowerMap,
    Problem,
    Rng,
    compiled,
    convex_hull,
    moves,
    power_on,
    random_streams,
    tallies,
    uniform,
)
from wfo_plugins.search.anneal_shape import losses, tables, wiring
from wfo_plugins.search.anneal_shape.tables import LossTable
from wfo_plugins.search.annealing import limits, reshaping
from wfo_plugins.search.annealing.probes import LANES

TRIES_A_VISIT = 6  # Taking a turbine's wakes off and on costs two tries, so several tries share that cost.
# After each block of this many sweeps, the temperature falls and moves of the whole farm are tried.
SWEEPS_A_BLOCK = 4
# The share of tries that are jumps. Only a jump takes a turbine to another row, but few are accepted.
JUMP_SHARE = 0.2
WANTED_ACCEPTANCE = 0.3  # The stride adapts until this share of the small steps is accepted.
# Cable up to `free_cable` costs nothing; beyond it, `weight` kW a metre. Checkpoints store the fields in this order.
CHAIN = np.dtype(
    [
        (name, float)
        for name in ("weight", "free_cable", "from_temperature", "to_temperature", "stride", "loss", "cable")
    ]
)


class Walk(NamedTuple):
    """Everything that one chain works on: its layout, the terms of its energy, its limits, and scratch space."""

    layout: Array
    table: LossTable
    lone: PowerMap
    fit: wiring.CableFit
    ground: Ground
    stream: Array
    wakes: losses.Wakes
    wiring: wiring.Wiring
    envelope: moves.Envelope
    trial: Array
    tally: tallies.Tally
    stiffness: float  # See `limits.stiffness`.


def anneal(
    layouts: Array,
    chains: Array,
    visits: int,
    table: LossTable,
    fit: wiring.CableFit,
    problem: Problem,
    rng: Rng,
    try_us: float = 1.0,
) -> None:
    """Anneal each layout in place, and fill in its chain's loss and cable. With no visits, it only fills those in."""
    streams, turbines, lone = random_streams(len(layouts), rng), layouts.shape[1], problem.lone_power

    def run(index: int, tally: tallies.Tally, share: float) -> tuple[Array, Array]:
        # Each chain gets new scratch space, so that its rounding cannot depend on which chains shared a thread.
        own = chains[index : index + 1].copy()
        walk = Walk(
            layout=layouts[index].copy(),  # Threads must not share cache lines.
            table=table,
            lone=lone,
            fit=fit,
            ground=problem.ground,
            stream=streams[index],
            wakes=losses.wakes_for(turbines, table),
            wiring=wiring.wiring_for(turbines),
            envelope=moves.envelope_for(turbines),
            trial=np.empty((turbines, 2)),
            tally=tally,
            stiffness=limits.stiffness(problem, float(own["weight"][0])),
        )
        _run(own, math.ceil(share * visits), walk)
        return walk.layout, own[0]

    def work(part: slice) -> None:
        for index in range(len(layouts))[part]:
            one = functools.partial(run, index)
            layouts[index], chains[index] = (
                limits.run_within_limits(one, layouts[index], try_us, problem) if visits else one(tallies.empty(), 1.0)
            )

    problem.in_parallel(work, len(layouts))


def compile_only(problem: Problem) -> None:
    """Trigger the compilation of the chain, by calling it with dummy arguments of the right types."""
    values = np.zeros((tables.DISTANCES + 1, tables.BEARINGS + 2, 1))
    response = np.zeros((tables.RESPONSE_TERMS, LANES))
    blank = LossTable(values.astype(np.float32), 0.0, 1.0, 0, 0.0, response.astype(np.float32), 0.0)
    fit, rng = wiring.CableFit(1.0, 0.0, 0.0, 0.0), np.random.default_rng(0)
    anneal(problem.feasible_layout[None].copy(), np.ones(1, CHAIN), 0, blank, fit, problem, rng)


@compiled("the annealing search")
def _run(chains: Array, visits: int, walk: Walk) -> None:
    chain, turbines = chains[0], len(walk.layout)
    done, turbine = 0, int(uniform(walk.stream) * turbines)
    while True:
        block = min(visits - done, SWEEPS_A_BLOCK * turbines)
        done += block
        cooled = done / max(visits, 1)
        temperature = chain.from_temperature ** (1 - cooled) * chain.to_temperature**cooled
        _reshape(chain, -(-block // turbines), temperature, walk)
        if block == 0:
            return
        for _ in range(block):
            turbine = max((turbine + 1) % turbines, walk.ground.fixed)
            _visit(turbine, chain, temperature, walk)


def _price(chain: Any, cable: float) -> float:
    return float(chain.weight * max(cable - chain.free_cable, 0.0))


def _reshape(chain: Any, tries: int, temperature: float, walk: Walk) -> None:
    """Try `tries` moves of the whole farm.

    The loop also scores the current layout before them, to compare with, and after them, to restore the scratch space
    that moves of single turbines rely on.
    """
    layout, envelope, energy = walk.layout, walk.envelope, 0.0
    overload_price = walk.stiffness / math.sqrt(temperature)
    for attempt in range(0 if tries else 1, tries + 2):
        is_trial = 0 < attempt <= tries
        if is_trial and not reshaping.reshape(layout, walk.trial, walk.ground, envelope, walk.stream):
            continue
        candidate = walk.trial if is_trial else layout
        loss = losses.farm_loss(candidate, walk.table, walk.wakes)
        for turbine in range(len(layout)):
            loss += walk.lone.best_kw - power_on(walk.lone, candidate[turbine, 0], candidate[turbine, 1])
        cable = wiring.farm_cable(candidate, walk.fit, walk.wiring)
        new_energy = loss + _price(chain, cable) + overload_price * tallies.recount(walk.tally, candidate)
        if not is_trial or (
            new_energy < energy + moves.tolerated_rise(temperature, walk.stream)
            and tallies.allows_farm(walk.tally, candidate)
        ):
            energy, chain.loss, chain.cable = new_energy, loss, cable
            moves.copy(candidate, layout, len(layout))
    envelope.corners[0] = convex_hull(layout, envelope.order, envelope.hull)


def _visit(turbine: int, chain: Any, temperature: float, walk: Walk) -> None:
    """Try a few places for one turbine."""
    layout, ground, stream = walk.layout, walk.ground, walk.stream
    count, x, y = len(layout), layout[turbine, 0], layout[turbine, 1]
    losses.remove(turbine, x, y, count, walk.table, walk.wakes)
    tallies.add(walk.tally, x, y, -1.0)
    loss, overload_price = 0.0, walk.stiffness / math.sqrt(temperature)
    for attempt in range(TRIES_A_VISIT + 1):  # Attempt 0 only scores the turbine's present place.
        jumps, longer = attempt > 0 and uniform(stream) < JUMP_SHARE, 0.0
        if attempt:
            x, y = moves.jump(layout, ground, stream) if jumps else moves.nudge(layout, turbine, chain.stride, stream)
            x, y = moves.settle(layout, turbine, x, y, ground)
            chain.stride *= 1.0 if jumps else 1 - moves.STRIDE_GAIN * WANTED_ACCEPTANCE
            if math.isnan(x):
                continue
            if chain.weight > 0:
                longer = wiring.cable_change(layout, turbine, x, y, jumps, walk.fit, walk.wiring)
        new_loss = losses.loss_with(turbine, x, y, count, walk.table, walk.wakes) - power_on(walk.lone, x, y)
        new_loss += overload_price * tallies.overload(walk.tally, x, y)
        rise = new_loss - loss + _price(chain, chain.cable + longer) - _price(chain, chain.cable)
        if attempt == 0:
            loss = new_loss
        elif (
            rise < moves.tolerated_rise(temperature, stream)
            and tallies.allows(walk.tally, layout, turbine, x, y)
            and moves.move_within_limits(layout, turbine, x, y, ground, walk.envelope)
        ):
            loss, is_rewired = new_loss, jumps and chain.weight > 0
            chain.cable = wiring.farm_cable(layout, walk.fit, walk.wiring) if is_rewired else chain.cable + longer
            chain.stride *= 1.0 if jumps else 1 + moves.STRIDE_GAIN
    chain.stride = moves.bounded_stride(chain.stride, ground)
    tallies.add(walk.tally, layout[turbine, 0], layout[turbine, 1], 1.0)
    losses.place(turbine, layout[turbine, 0], layout[turbine, 1], count, walk.table, walk.wakes)
