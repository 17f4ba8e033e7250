"""The wake kernel for a time series: it keeps each turbine's power, inflow and turbulence in each wind state.

No two records need share a direction, so a block holds 16 states whose directions lie close together. They share one
order from upwind to downwind and one list of targets, and each lane turns a pair to its own direction. The other steps
are those of `block_kernel`, which explains the arguments. `table` is a `StateTable`.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from wfo.base.branchless import choose
from wfo.lanes.memory import fill, fill_fields, load, load_records, store
from wfo.scoring.flow.block_kernel import (
    ABREAST,
    DIAMETER,
    IN_TURBULENCE,
    INFLOW,
    POWER,
    SPEED_RATIO,
    TARGET,
    TURBULENCE,
    X,
    Y,
    fill_slot,
    list_targets,
    look_up_sizes,
    meet_own_wind,
    pair_geometry,
    rank_turbines,
    run_turbines,
    set_state,
    wedges_of,
)
from wfo.scoring.flow.blocks import AMBIENT, FREE_SPEED, LANES, STATE_FIELDS, WEIGHT
from wfo.scoring.flow.fleet import FIGURES, ROW, SLOTS

MEASURES = SPEED_RATIO + 1


def sweep(model: Any, layout: Any, fleet: Any, blocks: Any, local: Any, work: Any, table: Any) -> None:
    """Fill the table's rows for the states of these blocks, for the first `fleet.counted` turbines."""
    for block in range(len(blocks.states)):
        slot = block % SLOTS
        rank_turbines(layout, blocks.downwind[block], block == 0, work)
        fill_slot(blocks.downwind[block], slot, len(layout), work)
        work.block[slot] = block
        state = load_records(blocks.states, block * STATE_FIELDS * LANES, 0, (0,), STATE_FIELDS, LANES)
        set_state(slot, state[FREE_SPEED], state[AMBIENT], state[WEIGHT], work)
        if slot == SLOTS - 1 or block == len(blocks.states) - 1:
            _go_downwind(model, slot + 1, fleet, blocks, local, work, table)


def _go_downwind(model: Any, slots: int, fleet: Any, blocks: Any, local: Any, work: Any, table: Any) -> None:
    for rank in range(len(work.ranking)):
        if model.varied:
            meet_own_wind(rank, slots, fleet, blocks, local, work)
        run_turbines(model, rank, slots, fleet, work)
        pairs = 0
        for slot in range(slots):
            turbine, block = work.order[slot, rank], work.block[slot]
            for figure in (POWER, INFLOW, TURBULENCE):
                found = load(work.running, figure * ROW + slot * LANES, LANES)
                store(table.scratch, ((slot * table.scratch.shape[1] + turbine) * FIGURES + figure) * LANES, found)
            if turbine < fleet.casting:
                wake, turbulent = wedges_of(model, rank, slot, fleet, work)
                wedges = _widened(wake, table.max_turn_sine[block]), _widened(turbulent, table.max_turn_sine[block])
                table.widest[block] = max(table.widest[block], wedges[0][0])
                pairs = list_targets(model, rank, slot, pairs, wedges, work)
        if model.varied:
            look_up_sizes(rank, pairs, fleet, work)
        _cast_wakes(model, pairs, fleet, work, table)
    for slot in range(slots):
        _copy_out(slot, work.block[slot], table)


def _copy_out(slot: int, block: int, table: Any) -> None:
    """Copy the figures in a slot's lanes to their states' rows, each of which is written in one sweep."""
    found = table.scratch[slot]
    for lane in range(LANES):
        row, place = np.uint64(table.rows[block, lane]), np.uint64(lane)
        for turbine in range(np.uint64(table.power_kw.shape[1])):
            table.power_kw[row, turbine] = found[turbine, POWER, place]
            table.speed_m_s[row, turbine] = found[turbine, INFLOW, place]
            table.turbulence[row, turbine] = found[turbine, TURBULENCE, place]


def _widened(wedge: Any, sine: Any) -> tuple[Any, Any]:
    """A wedge that holds this one however it is turned, up to the angle whose sine is given."""
    half_width, spread = wedge
    narrowing = max(1 - sine**2 - spread * sine, 1e-6)
    return np.float32(half_width / narrowing), np.float32((spread + sine) / narrowing)


def _cast_wakes(model: Any, pairs: int, fleet: Any, work: Any, table: Any) -> None:
    """Add the listed pairs' deficits to their targets, and then the turbulence of those within its reach."""
    listed, in_turbulence = work.whole_measures[IN_TURBULENCE], np.uint64(0)
    for pair in range(np.uint64(pairs)):
        target, is_behind, geometry, source = _turned_pair(model, pair, fleet, work, table)
        deficit = choose(is_behind, model.deficit(geometry, source[1:]), 0.0)
        if model.follows_shear:
            deficit *= work.measures[SPEED_RATIO, pair]
        merged = load(work.deficits, target * LANES, LANES)
        store(work.deficits, target * LANES, model.merge(merged, model.term(deficit, source[0])))
        if model.adds_turbulence:
            listed[in_turbulence] = pair
            in_turbulence += np.uint64(work.measures[X, pair] < 0)
    for place in range(in_turbulence):
        target, is_behind, geometry, source = _turned_pair(model, np.uint64(listed[place]), fleet, work, table)
        added = choose(is_behind, model.added_turbulence(geometry, source[1:]), 0.0)
        store(work.turbulence, target * LANES, max(added, load(work.turbulence, target * LANES, LANES)))


def _turned_pair(model: Any, pair: Any, fleet: Any, work: Any, table: Any) -> tuple[Any, Any, Any, Any]:
    """A listed pair in each lane's direction: the target's row, where it is downwind, the geometry and the source."""
    target = np.int64(work.whole_measures[TARGET, pair])
    slot = target & (SLOTS - 1)
    source = load_records(work.sources, 0, model.source_fields * LANES, (slot,), model.source_fields, LANES)
    cosine, sine = load_records(table.turns, 0, 2 * LANES, (work.block[slot],), 2, LANES)
    measures = fill_fields(work.measures, work.measures.shape[1], (pair,), MEASURES, LANES)
    x = abs(measures[X]) * cosine + measures[Y] * sine
    y = abs(measures[Y] * cosine - abs(measures[X]) * sine)
    geometry = pair_geometry(model, max(x, ABREAST), y, fill(0.5, LANES), measures[DIAMETER:SPEED_RATIO], fleet)
    return target, x > ABREAST, geometry, source
