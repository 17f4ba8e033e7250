"""The general wake kernel: for roses with many speeds in a direction, and for cases that `bundle_kernel` cannot do.

A *block* is up to 16 wind states of one direction, so whatever depends only on where two turbines stand is computed
once for them all. Up to eight blocks are worked on together, each in a *slot* of the scratch arrays. The kernel walks
from upwind to downwind. At each rank it computes the power of every slot's turbine, lists the targets that those
turbines' wakes reach, and adds the wakes to the targets. Slots make this faster: one turbine's steps must wait for each
other, but different slots' steps need not, and one long list has few branches to mispredict.

Lengths are in rotor diameters of the first turbine type. `model` is a `Constants` from `assembly`, with the wake's
`PairFunctions` and the superposition's functions. `local` is a `LocalWind`, and `work` is a `BlockSpace`. Unless
`model.varied` is true, all turbines are of one type and meet the same wind, and the code that uses `fleet.type_of` and
`local` is compiled away.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from wfo.base.branchless import choose
from wfo.lanes.across import bits, count_bits, total
from wfo.lanes.memory import fill, load, load_records, store, store_records
from wfo.scoring.flow.blocks import AMBIENT, FREE_SPEED, LANES, STATE_FIELDS, WEIGHT
from wfo.scoring.flow.fleet import ROW, SLOTS
from wfo.scoring.flow.look_up import power_and_ct
from wfo.scoring.flow.pairs import (
    ABREAST,
    TOGETHER,
    WIDTH,
    cast_wakes,
    list_targets,
    measure_pairs,
    measured_geometry,
    sort_by_turbulence,
    wedges_of,
)

ONE = np.uint64(1)  # With an unsigned index, numba leaves out its check for a negative one.
INFLOW, TURBULENCE, CT, POWER = range(4)  # The rows of `work.running`.


def sweep(model: Any, layouts: Any, fleet: Any, blocks: Any, local: Any, work: Any, power: Any) -> None:
    """Write the mean power of the first `fleet.counted` turbines of each layout to `power`."""
    for index in range(len(layouts)):
        slots, sorted_slot, skipped = 0, -1, 0.0
        for block in range(len(blocks.states)):
            if blocks.is_new_direction[block]:
                rank_turbines(layouts[index], blocks.downwind[block], block == 0, work)
                fill_slot(blocks.downwind[block], slots, fleet.counted, work)
                sorted_slot = slots
            if model.has_ceiling and _is_at_rating(model, blocks.proofs[block], sorted_slot, work):
                skipped += blocks.lone_power[block]
            else:
                if slots != sorted_slot:
                    fill_slot(blocks.downwind[block], slots, fleet.counted, work)
                work.block[slots] = block
                state = load_records(blocks.states, block * STATE_FIELDS * LANES, 0, (0,), STATE_FIELDS, LANES)
                set_state(slots, state[FREE_SPEED], state[AMBIENT], state[WEIGHT], work)
                slots += 1
            if slots == SLOTS or block == len(blocks.states) - 1:
                _go_downwind(model, slots, fleet, blocks, local, work)
                slots = 0
        for turbine in range(layouts.shape[1]):
            if turbine < power.shape[1]:
                power[index, turbine] = skipped + total(load(work.power, turbine * LANES, LANES))
            store(work.power, turbine * LANES, fill(0.0, LANES))


def rank_turbines(layout: Any, downwind: Any, afresh: bool, work: Any) -> None:
    """Sort the turbines from upwind to downwind. Insertion sort is quick, as the previous order is nearly right."""
    ranking, keys, east, north = work.ranking, work.keys, work.east, work.north
    for turbine in range(len(layout) if afresh else 0):
        ranking[turbine], east[turbine], north[turbine] = turbine, layout[turbine, 0], layout[turbine, 1]
    for start in range(0, len(layout), LANES):
        store(keys, start, load(east, start, LANES) * downwind[0] + load(north, start, LANES) * downwind[1])
    for rank in range(1, len(layout)):
        place = np.uint64(rank)
        if keys[place - ONE] > keys[place]:
            moving = ranking[place], keys[place], east[place], north[place]
            while place > 0 and keys[place - ONE] > moving[1]:
                ranking[place], keys[place] = ranking[place - ONE], keys[place - ONE]
                east[place], north[place] = east[place - ONE], north[place - ONE]
                place -= ONE
            ranking[place], keys[place], east[place], north[place] = moving


def fill_slot(downwind: Any, slot: int, counted: int, work: Any) -> None:
    """Copy the sorted turbines into a slot, with their positions along and across the wind.

    Turbines downwind of the last one whose power is wanted are left out. They, and the padding after them, have NaN for
    a position, so that no wake hits them.
    """
    needed, row = len(work.ranking), slot * work.down.shape[1]
    for start in range(0, needed, LANES):
        store(work.down, row + start, load(work.keys, start, LANES))
        across = load(work.east, start, LANES) * downwind[1] - load(work.north, start, LANES) * downwind[0]
        store(work.across, row + start, across)
    for rank in range(needed):
        work.order[np.uint64(slot), rank] = work.ranking[rank]
    while work.ranking[needed - 1] >= counted:
        needed -= 1
        work.down[slot, needed] = math.nan
    work.needed[slot] = needed


def set_state(slot: int, free: Any, ambient: Any, weight: Any, work: Any) -> None:
    store(work.states, FREE_SPEED * ROW + slot * LANES, free)
    store(work.states, AMBIENT * ROW + slot * LANES, ambient)
    store(work.states, WEIGHT * ROW + slot * LANES, weight)


def _is_at_rating(model: Any, proof: Any, slot: int, work: Any) -> bool:
    """Whether every turbine is sure to run at rated power in this block, so that the block can be skipped.

    `blocks.py` explains the proof. In this function each lane holds a turbine, not a wind state.
    """
    if proof.speed == 0:
        return False
    needed, row = work.needed[slot], slot * work.down.shape[1]
    free, ct, turbulence = fill(proof.speed, LANES), fill(proof.most_ct, LANES), fill(proof.least_turbulence, LANES)
    # Start with the turbines furthest downwind, which are the likeliest to fail the test.
    for start in range((needed - 1) // LANES * LANES, -1, -LANES):
        down, across, merged = load(work.down, row + start, LANES), load(work.across, row + start, LANES), 0.0 * free
        for source in range(min(start + LANES, needed)):
            x, y = down - work.down[slot, source], abs(across - work.across[slot, source])
            merged = model.merge(
                merged, choose(x > ABREAST, model.term(model.ceiling(x, y, ct, turbulence), free), 0.0)
            )
        if count_bits(bits(model.speed(merged, free) >= proof.least_inflow)) < LANES:
            return False
    return True


def _go_downwind(model: Any, slots: int, fleet: Any, blocks: Any, local: Any, work: Any) -> None:
    """Add up the wakes and the power for the blocks in the first `slots` slots, one rank at a time."""
    ranks = 0
    for slot in range(slots):
        ranks = max(ranks, work.needed[slot])
    for rank in range(ranks):
        if model.varied:
            meet_own_wind(rank, slots, fleet, blocks, local, work)
        run_turbines(model, rank, slots, fleet, work)
        pairs = 0
        for slot in range(slots):
            if work.order[slot, rank] < fleet.casting:
                pairs = list_targets(model, rank, slot, pairs, wedges_of(model, rank, slot, fleet, work), work)
        in_turbulence = sort_by_turbulence(model, rank, pairs, fleet, work)
        measure_pairs(model, pairs, fleet, work)
        cast_wakes(model, pairs, in_turbulence, measured_geometry, fleet, work)


def meet_own_wind(rank: int, slots: int, fleet: Any, blocks: Any, local: Any, work: Any) -> None:
    """Set each slot's wind to what its turbine of this rank meets, given its hub height and the local resource."""
    for slot in range(slots):
        free, ambient, weight = wind_at(work.order[slot, rank], work.block[slot], blocks, local)
        set_state(slot, free * fleet.speed_factor[fleet.type_of[work.order[slot, rank]]], ambient, weight, work)


def wind_at(turbine: int, block: int, blocks: Any, local: Any) -> tuple[Any, Any, Any]:
    """A block's free speed at the main type's hub, and its turbulence and weight where this turbine stands."""
    state = load_records(blocks.states, block * STATE_FIELDS * LANES, 0, (0,), STATE_FIELDS, LANES)
    if len(local.weight) == 0:
        return state[FREE_SPEED], state[AMBIENT], state[WEIGHT]
    own = (turbine * len(blocks.states) + block) * LANES
    return state[FREE_SPEED], load(local.ambient, own, LANES), load(local.weight, own, LANES)


def run_turbines(model: Any, rank: int, slots: int, fleet: Any, work: Any) -> None:
    """For each slot's turbine of this rank, find its inflow, add up its power, and store its wake's `source`."""
    states, running = work.states, work.running
    for lane in range(0, slots * LANES, WIDTH):
        merged, free = load(work.deficits, rank * ROW + lane, WIDTH), load(states, FREE_SPEED * ROW + lane, WIDTH)
        store(running, INFLOW * ROW + lane, max(model.speed(merged, free), 0.0))
        store(work.deficits, rank * ROW + lane, fill(0.0, WIDTH))
        turbulence = load(states, AMBIENT * ROW + lane, WIDTH)
        if model.adds_turbulence:
            turbulence = math.sqrt(turbulence**2 + load(work.turbulence, rank * ROW + lane, WIDTH) ** 2)
            store(work.turbulence, rank * ROW + lane, fill(0.0, WIDTH))
        store(running, TURBULENCE * ROW + lane, turbulence)
    for slot in range(slots):
        turbine, lane = work.order[slot, rank], slot * LANES
        kind = fleet.type_of[turbine] if model.varied else 0
        watts, ct = power_and_ct(load(running, INFLOW * ROW + lane, LANES), kind, fleet.curves, work.scratch)
        store(running, POWER * ROW + lane, watts)
        watts *= load(states, WEIGHT * ROW + lane, LANES)
        store(work.power, turbine * LANES, load(work.power, turbine * LANES, LANES) + watts)
        store(running, CT * ROW + lane, ct)
    for slot in range(0, slots, TOGETHER):
        lane = slot * LANES
        ct, turbulence = load(running, CT * ROW + lane, WIDTH), load(running, TURBULENCE * ROW + lane, WIDTH)
        source = model.source(ct, turbulence, load(states, AMBIENT * ROW + lane, WIDTH))
        record = (load(running, INFLOW * ROW + lane, WIDTH), *source)
        store_records(work.sources, 0, model.source_fields * LANES, (slot, slot + 1)[:TOGETHER], record)
