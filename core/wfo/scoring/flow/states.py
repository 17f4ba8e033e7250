"""Each turbine's power, inflow and turbulence in each of any number of wind states, by `state_kernel`."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from wfo.base.arrays import Array, aligned
from wfo.base.threads import in_slices
from wfo.case.wind.rose import Rose
from wfo.scoring.flow.blocks import LANES, STATE_FIELDS, Blocks
from wfo.scoring.flow.fleet import FIGURES, SLOTS, BlockSpace, Fleet, LocalWind
from wfo.scoring.flow.model import FlowModel

# The directions of one block lie within this angle. A wider one fills more lanes, but lists more pairs for each wake.
SPAN_DEG = 10.0
LEAST_BLOCKS = 32  # Fewer are not worth handing to a thread.


class Flow(NamedTuple):
    """What each turbine meets and makes in each wind state, as arrays of (states, turbines)."""

    power_kw: Array
    speed_m_s: Array
    turbulence: Array


class StateTable(NamedTuple):
    """What `state_kernel` needs beside the blocks, and the arrays that it fills."""

    rows: Array  # (blocks, LANES): each lane's state. Spare lanes repeat one.
    turns: Array  # (blocks, 2, LANES): the cosine and sine of each lane's angle from its block's direction.
    max_turn_sine: Array  # The sine of each block's largest such angle.
    widest: Array  # The kernel notes each block's greatest half width of a wake here.
    power_kw: Array
    speed_m_s: Array
    turbulence: Array
    scratch: Array = np.zeros(0)  # The figures of the blocks in work, as (SLOTS, turbines, FIGURES, LANES).
    lane_numbers: Array = np.arange(LANES, dtype=np.float32)


def flow_in_states(local: Array, states: Rose, fleet: Fleet, model: FlowModel, threads: int) -> Flow:
    """The flow at the first `fleet.counted` turbines of a layout in rotor diameters. The states' weights are unused."""
    from wfo.scoring.flow import assembly  # It imports numba.

    kernel = assembly.state_kernel_for(model, len(fleet.diameter) > 1)
    flow = Flow(*np.empty((3, len(states), fleet.counted)))

    def sweep(wanted: Array, span_deg: float) -> tuple[Blocks, StateTable]:
        blocks, table = _packed(states, wanted, span_deg, flow)

        def sweep_part(part: slice) -> None:
            work = BlockSpace.of(len(local), kernel.source_fields, kernel.pair_fields)
            by_block = {name: getattr(table, name)[part] for name in ("rows", "turns", "max_turn_sine", "widest")}
            own = table._replace(**by_block, scratch=aligned((SLOTS, len(local), FIGURES, LANES)))
            kernel(local, fleet, Blocks(*(values[part] for values in blocks)), LocalWind(), work, own)
            model.check_outcome(work.power)  # Any NaN reaches these few sums.

        in_slices(sweep_part, len(table.rows), threads, LEAST_BLOCKS)
        return blocks, table

    blocks, table = sweep(np.arange(len(states)), SPAN_DEG if model.wake.reach else 0.0)
    if len(again := np.unique(table.rows[_may_be_out_of_order(local, blocks, table)])):
        sweep(again, 0.0)
    return flow


def _packed(states: Rose, wanted: Array, span_deg: float, flow: Flow) -> tuple[Blocks, StateTable]:
    """The `wanted` states, sorted by direction and cut into blocks. With no span, a block has a single direction."""
    order = wanted[np.argsort(states.direction_deg[wanted])]
    sector = np.floor(states.direction_deg[order] / span_deg) if span_deg else states.direction_deg[order]
    first = np.flatnonzero(np.diff(sector, prepend=-1))
    starts = np.flatnonzero((np.arange(len(order)) - first.repeat(np.diff(first, append=len(order)))) % LANES == 0)
    rows = order[np.minimum(starts[:, None] + np.arange(LANES), np.append(starts[1:], len(order))[:, None] - 1)]
    angle = np.radians(states.direction_deg[rows])
    middle = (angle[:, 0] + angle[:, -1]) / 2
    turn = (angle - middle[:, None]).astype(np.float32)
    packed, turns = aligned((len(rows), STATE_FIELDS, LANES)), aligned((len(rows), 2, LANES))
    packed[:, 0], packed[:, 1] = states.speed_m_s[rows], states.turbulence[rows]
    turns[:, 0], turns[:, 1] = np.cos(turn), np.sin(turn)
    downwind, unused = -np.column_stack([np.sin(middle), np.cos(middle)]).astype(np.float32), np.zeros(len(rows))
    table = StateTable(rows, turns, turns[:, 1, -1].copy(), np.zeros(len(rows), np.float32), *flow)
    return Blocks(packed, downwind, unused, unused, unused), table


def _may_be_out_of_order(local: Array, blocks: Blocks, table: StateTable) -> Array:
    """The blocks in which a wake may have been missed, because the lanes share one order from upwind to downwind.

    That takes two turbines that change places within the block's directions, and are nearer than a wake is wide.
    """
    doubtful = np.zeros(len(table.rows), bool)
    widest = table.widest[table.max_turn_sine > 0].max(initial=0)
    places = local[:, 0] + 1j * local[:, 1]
    for first, second in np.argwhere(np.tril(np.abs(places[:, None] - places) < widest, -1)) if widest else ():
        apart = local[first] - local[second]
        is_abreast = np.abs(blocks.downwind @ apart) <= np.hypot(*apart) * (table.max_turn_sine + 1e-3)
        doubtful |= is_abreast & (np.hypot(*apart) < table.widest) & (table.max_turn_sine > 0)
    return doubtful
