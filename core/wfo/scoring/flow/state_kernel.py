"""The wake kernel for a time series: it keeps each turbine's power, inflow and turbulence in each wind state.

No two records need share a direction, so a block holds 16 states whose directions lie close together. They share one
order from upwind to downwind and one list of targets, and each lane turns a pair to its own direction. The other steps
are those of `block_kernel`, which explains the arguments. `table` is a `StateTable`.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from wfo.base.branchless import choose
from wfo.lanes.memory import (
    fill,
    fill_fields,
    load,
    load_records,
    load_rows,
    prefetch,
    store,
    store_doubles,
    store_records,
)
from wfo.scoring.flow.block_kernel import (
    INFLOW,
    POWER,
    TURBULENCE,
    fill_slot,
    meet_own_wind,
    rank_turbines,
    run_turbines,
    set_state,
)
from wfo.scoring.flow.blocks import AMBIENT, FREE_SPEED, LANES, STATE_FIELDS, WEIGHT
from wfo.scoring.flow.fleet import FIGURES, ROW, SLOTS
from wfo.scoring.flow.pairs import (
    ABREAST,
    DIAMETER,
    SPEED_RATIO,
    WIDTH,
    X,
    Y,
    cast_wakes,
    list_targets,
    pair_geometry,
    sort_by_turbulence,
    wedges_of,
)

OUT_OF_REACH = 1e3  # In a lane where a target is not downwind of its source, it counts as this far to the side.
HALF = LANES // 2


def sweep(model: Any, layout: Any, fleet: Any, blocks: Any, local: Any, work: Any, table: Any) -> None:
    """Fill the table's rows for the states of these blocks, for the first `fleet.counted` turbines."""
    for block in range(len(blocks.states)):
        slot = block % SLOTS
        rank_turbines(layout, blocks.downwind[block], block == 0, work)
        fill_slot(blocks.downwind[block], slot, len(layout), work)
        work.block[slot] = block
        state = load_records(blocks.states, block * STATE_FIELDS * LANES, 0, (0,), STATE_FIELDS, LANES)
        set_state(slot, state[FREE_SPEED], state[AMBIENT], state[WEIGHT], work)
        turn = load_records(table.turns, block * 2 * LANES, 0, (0,), 2, LANES)
        store_records(work.turns, 0, 2 * LANES, (slot,), turn)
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
            _prefetch_rows(rank, block, table)
            if turbine < fleet.casting:
                wake, turbulent = wedges_of(model, rank, slot, fleet, work)
                wedges = _widened(wake, table.max_turn_sine[block]), _widened(turbulent, table.max_turn_sine[block])
                table.widest[block] = max(table.widest[block], wedges[0][0])
                pairs = list_targets(model, rank, slot, pairs, wedges, work)
        cast_wakes(model, pairs, sort_by_turbulence(model, rank, pairs, fleet, work), _turned_geometry, fleet, work)
    for slot in range(slots):
        _copy_out(slot, work.block[slot], table)


def _prefetch_rows(rank: int, block: int, table: Any) -> None:
    """A block's rows lie all over the table. Fetching a little of them at each rank spares `_copy_out` the wait."""
    counted, column = table.power_kw.shape[1], rank - rank % HALF  # A cache line holds HALF a set of lanes as float64.
    for lane in (rank % HALF, rank % HALF + HALF):
        for rows in (table.power_kw, table.speed_m_s, table.turbulence):
            prefetch(rows, table.rows[block, lane] * counted + min(column, counted - 1))


def _copy_out(slot: int, block: int, table: Any) -> None:
    """Copy the figures in a slot's lanes to their states' rows.

    `load_rows` turns eight states of 16 turbines into 16 turbines of each of the eight. The last 16 may overlap those
    before them.
    """
    found, counted = table.scratch[slot], table.power_kw.shape[1]
    for figure, rows in ((POWER, table.power_kw), (INFLOW, table.speed_m_s), (TURBULENCE, table.turbulence)):
        for lane in range(LANES if counted < LANES else 0):
            for turbine in range(counted):
                rows[table.rows[block, lane], turbine] = found[turbine, figure, lane]
        for lane in range(0, 0 if counted < LANES else LANES, HALF):
            for start in range(0, counted, LANES):
                first = min(start, counted - LANES)
                halves = (load(table.lane_numbers, 0, LANES) + first) * (2 * FIGURES) + (2 * figure + lane // HALF)
                for state, values in enumerate(load_rows(found, halves)):
                    store_doubles(rows, table.rows[block, lane + state] * counted + first, values)


def _widened(wedge: Any, sine: Any) -> tuple[Any, Any]:
    """A wedge that holds this one however it is turned, up to the angle whose sine is given."""
    half_width, spread = wedge
    narrowing = max(1 - sine**2 - spread * sine, 1e-6)
    return np.float32(half_width / narrowing), np.float32((spread + sine) / narrowing)


def _turned_geometry(model: Any, places: Any, slots: Any, fleet: Any, work: Any) -> Any:
    """The geometry of some listed pairs, in each lane's own direction."""
    cosine, sine = load_records(work.turns, 0, 2 * LANES, slots, 2, LANES)
    # Load the rows of `work.measures` that come before SPEED_RATIO: the pair's place and sizes.
    measures = fill_fields(work.measures, work.measures.shape[1], places, SPEED_RATIO, LANES)
    x = measures[X] * cosine + measures[Y] * sine
    y = choose(x > ABREAST, abs(measures[Y] * cosine - measures[X] * sine), OUT_OF_REACH)
    return pair_geometry(model, max(x, ABREAST), y, fill(0.5, WIDTH), measures[DIAMETER:SPEED_RATIO], fleet)
