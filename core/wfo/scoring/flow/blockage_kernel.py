"""Wakes and blockage together: each rotor also slows the wind ahead of it, and speeds it up beside its wake.

The induction is the self-similar model of Troldborg & Meyer Forsting (2017), with the fits that
PyWake's `SelfSimilarityDeficit2020` publishes. It acts upwind, so the farm is swept until no inflow
changes. Induction is computed for every pair, and wakes within their reach. The arguments are those of `block_kernel`.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from wfo.base.branchless import choose
from wfo.lanes.across import greatest, total
from wfo.lanes.memory import fill, load, load_records, store, store_fields, store_records
from wfo.scoring.flow.block_kernel import fill_slot, rank_turbines, wind_at
from wfo.scoring.flow.blocks import LANES
from wfo.scoring.flow.look_up import power_and_ct
from wfo.scoring.flow.pairs import ABREAST

MOST_SWEEPS = 12  # A turbine near cut-in can stop and start on alternate sweeps, and so never settle.
SETTLED_M_S = 1e-4
NEAR, FAR = 1 - 1 / math.sqrt(2), 1 - 6 / math.sqrt(37)  # The induction on the axis, one and six radii ahead.
# The rows of `work.measures`, by rank. The first four say how each turbine stands to the one in work, and the last two
# are the wedge that holds its wake.
AHEAD, ASIDE, SHAPE, FAR_SHARE, HALF_WIDTH, SPREAD = range(6)
DIAMETER, HUB = 6, 7


def sweep(model: Any, layouts: Any, fleet: Any, blocks: Any, local: Any, work: Any, power: Any) -> None:
    turbines = layouts.shape[1]
    for index in range(len(layouts)):
        for block in range(len(blocks.states)):
            rank_turbines(layouts[index], blocks.downwind[block], block == 0, work)
            fill_slot(blocks.downwind[block], 0, turbines, work)
            for rank in range(turbines):
                kind = fleet.type_of[work.order[0, rank]]
                work.measures[DIAMETER, rank], work.measures[HUB, rank] = fleet.diameter[kind], fleet.hub[kind]
            for done in range(MOST_SWEEPS):
                change = 0.0
                for rank in range(turbines):
                    change = max(change, _run_turbine(model, rank, block, done > 0, fleet, blocks, local, work))
                if change < SETTLED_M_S and done > 0:
                    break
            for turbine in range(power.shape[1]):
                power[index, turbine] += total(load(work.power, turbine * LANES, LANES))


def _run_turbine(
    model: Any, rank: int, block: int, blocked: bool, fleet: Any, blocks: Any, local: Any, work: Any
) -> float:
    """Update one turbine's inflow, power and wake, and return the largest change in its inflow.

    `blocked` is false in the first sweep, which computes wakes alone.
    """
    turbine, stride = work.order[0, rank], model.record_fields * LANES
    kind = fleet.type_of[turbine]
    main_free, ambient, weight = wind_at(turbine, block, blocks, local)
    merged = added = slowing = fill(0.0, LANES)
    measures = work.measures
    _measure_others(rank, work)
    for other in range(np.uint64(len(work.ranking) if blocked else rank)):
        x, y, casting = measures[AHEAD, other], measures[ASIDE, other], fleet.type_of[work.order[0, other]]
        record = load_records(work.records, np.int64(other) * stride, 0, (0,), model.record_fields, LANES)
        ct = record[0] + measures[FAR_SHARE, other] * (record[1] - record[0])
        induced = ct * (0.246 + ct * (0.0586 + ct * 0.0883)) * (measures[SHAPE, other] * fleet.speed_factor[casting])
        if x > ABREAST and y < measures[HALF_WIDTH, other] + measures[SPREAD, other] * x:
            pair, source = _pair(model, x, y, kind, casting, fleet), record[3:]
            deficit = model.deficit(pair, source)
            if model.follows_shear:
                deficit *= fleet.speed_factor[casting] / fleet.speed_factor[kind]
            merged = model.merge(merged, model.term(deficit, record[2]))
            added = max(model.added_turbulence(pair, source), added)
            induced = choose(y <= model.wake_radius(pair, source), 0.0, induced)
        slowing += induced
    free = main_free * fleet.speed_factor[kind]
    inflow = max(model.speed(merged, free) - slowing * main_free * (1.0 if blocked else 0.0), 0.0)
    change = greatest(abs(inflow - load(work.records, rank * stride + 2 * LANES, LANES)))
    watts, ct = power_and_ct(inflow, kind, fleet.curves, work.scratch)
    store(work.power, turbine * LANES, watts * weight)
    near = ct * (((2.627 - 1.381 * ct) * ct - 1.524) * ct + 1.336)
    far = ct * (1.116 + 0.06489 * _sine((ct - 0.4911) / 0.1577))
    source = model.source(ct, math.sqrt(ambient**2 + added**2), ambient)
    store_records(work.records, rank * stride, 0, (0,), (near, far, inflow, *source))
    _note_reach(model, rank, source, fleet, work)
    return float(change)


def _measure_others(rank: int, work: Any) -> None:
    """How far each turbine is upwind and to the side of this one, in its own diameters, and its induction's shape here.

    In this function each lane holds a turbine. The shape is negative behind a rotor, where the wind is sped up.
    """
    measures, stride = work.measures, work.measures.shape[1]
    for start in range(0, len(work.ranking), LANES):
        scale = 1.0 / load(measures, DIAMETER * stride + start, LANES)
        side, rise = (
            work.across[0, rank] - load(work.across, start, LANES),
            measures[HUB, rank] - load(measures, HUB * stride + start, LANES),
        )
        x, y = scale * (work.down[0, rank] - load(work.down, start, LANES)), scale * math.sqrt(side**2 + rise**2)
        shape, far_share = _induction(2 * abs(x), 2 * y)
        shape = choose(x > ABREAST, -shape, choose(x < -ABREAST, shape, 0.0))
        store_fields(measures, start, stride, (x, y, shape, far_share))


def _induction(ahead: Any, aside: Any) -> tuple[Any, Any]:
    """A rotor's induction at a point, as a share of that in its disc; and how far its fit for far points counts there.

    Lengths are in that rotor's radii.
    """
    on_axis = 1 - ahead / math.sqrt(1 + ahead**2)
    decay = aside * (-math.sqrt(2) / (0.672 * ahead + 0.4897))
    profile = math.exp(8 / 9 * (decay + math.log(2) - math.log(1 + math.exp(2 * decay))))  # sech to the 8/9.
    return on_axis * profile, min(max((NEAR - on_axis) * (1 / (NEAR - FAR)), 0.0), 1.0)


def _pair(model: Any, x: float, y: float, kind: int, casting: int, fleet: Any) -> Any:
    scale = 1 / fleet.diameter[casting]
    to_image = math.sqrt(y**2 + 4 * scale**2 * fleet.hub[kind] * fleet.hub[casting])
    radius = 0.5 * scale * fleet.diameter[kind]
    return model.pair(fill(x, LANES), fill(y, LANES), fill(radius, LANES), fill(to_image, LANES))


def _note_reach(model: Any, rank: int, source: Any, fleet: Any, work: Any) -> None:
    """A wake model's reach assumes a target as large as the source, so this allows for the largest rotor."""
    reach, turbulent = model.reach(source), model.turbulence_reach(source)
    larger_by = (fleet.largest_diameter / work.measures[DIAMETER, rank] - 1) / 2
    work.measures[HALF_WIDTH, rank] = greatest(max(reach[0], turbulent[0])) + larger_by
    work.measures[SPREAD, rank] = greatest(max(reach[1], turbulent[1]))


def _sine(angle: Any) -> Any:
    """The sine of an angle of up to 13 radians, as lanes have no sine of their own.

    A short series gives the sine of a ninth of the angle, and the triple-angle formula is then applied twice.
    """
    small = angle * (1 / 9)
    sine = small * (1 - small**2 * (1 / 6 - small**2 * (1 / 120 - small**2 * (1 / 5040))))
    sine *= 3 - 4 * sine**2
    return sine * (3 - 4 * sine**2)
