"""Wakes and blockage together: each rotor also slows the wind ahead of it, and speeds it up beside its wake.

The induction is the self-similar model of Troldborg & Meyer Forsting (2017), with the fits that
PyWake's `SelfSimilarityDeficit2020` publishes. It acts upwind, so the farm is swept until no inflow
changes. Every pair is computed. The arguments are those of `block_kernel`.
"""

from __future__ import annotations

import math
from typing import Any

from wfo.base.branchless import choose
from wfo.lanes.across import greatest, total
from wfo.lanes.memory import fill, load, load_records, store, store_records
from wfo.scoring.flow.block_kernel import ABREAST, fill_slot, rank_turbines, wind_at
from wfo.scoring.flow.blocks import LANES
from wfo.scoring.flow.look_up import power_and_ct

MOST_SWEEPS = 12  # A turbine near cut-in can stop and start on alternate sweeps, and so never settle.
SETTLED_M_S = 1e-4
NEAR, FAR = 1 - 1 / math.sqrt(2), 1 - 6 / math.sqrt(37)  # The induction on the axis, one and six radii ahead.


def sweep(model: Any, layouts: Any, fleet: Any, blocks: Any, local: Any, work: Any, power: Any) -> None:
    turbines = layouts.shape[1]
    for index in range(len(layouts)):
        for block in range(len(blocks.states)):
            rank_turbines(layouts[index], blocks.downwind[block], block == 0, work)
            fill_slot(blocks.downwind[block], 0, turbines, work)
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
    for other in range(len(work.ranking) if blocked else rank):
        casting = fleet.type_of[work.order[0, other]]
        scale, side = 1 / fleet.diameter[casting], work.across[0, rank] - work.across[0, other]
        x = scale * (work.down[0, rank] - work.down[0, other])
        if abs(x) <= ABREAST:
            continue
        y = fill(scale * math.sqrt(side**2 + (fleet.hub[kind] - fleet.hub[casting]) ** 2), LANES)
        record = load_records(work.records, other * stride, 0, (0,), model.record_fields, LANES)
        induced = main_free * fleet.speed_factor[casting] * _induction(2 * abs(x), 2 * y, record[0], record[1])
        if x > 0:
            to_image = scale * math.sqrt(side**2 + (fleet.hub[kind] + fleet.hub[casting]) ** 2)
            radius = fill(0.5 * scale * fleet.diameter[kind], LANES)
            pair, source = model.pair(fill(x, LANES), y, radius, fill(to_image, LANES)), record[3:]
            deficit = model.deficit(pair, source)
            if model.follows_shear:
                deficit *= fleet.speed_factor[casting] / fleet.speed_factor[kind]
            merged = model.merge(merged, model.term(deficit, record[2]))
            added = max(model.added_turbulence(pair, source), added)
            induced = choose(y <= model.wake_radius(pair, source), 0.0, -induced)
        slowing += induced
    free = main_free * fleet.speed_factor[kind]
    inflow = max(model.speed(merged, free) - slowing * (1.0 if blocked else 0.0), 0.0)
    change = greatest(abs(inflow - load(work.records, rank * stride + 2 * LANES, LANES)))
    watts, ct = power_and_ct(inflow, kind, fleet.curves, work.scratch)
    store(work.power, turbine * LANES, watts * weight)
    near = ct * (((2.627 - 1.381 * ct) * ct - 1.524) * ct + 1.336)
    far = ct * (1.116 + 0.06489 * _sine((ct - 0.4911) / 0.1577))
    source = model.source(ct, math.sqrt(ambient**2 + added**2), ambient)
    store_records(work.records, rank * stride, 0, (0,), (near, far, inflow, *source))
    return float(change)


def _induction(ahead: float, aside: Any, near_ct: Any, far_ct: Any) -> Any:
    """The share of the wind speed that a rotor's induction removes at a point. Lengths are in that rotor's radii."""
    on_axis = 1 - ahead / math.sqrt(1 + ahead**2)
    ct = near_ct + min(max((NEAR - on_axis) / (NEAR - FAR), 0.0), 1.0) * (far_ct - near_ct)
    decay = aside * (-math.sqrt(2) / (0.672 * ahead + 0.4897))
    profile = math.exp(8 / 9 * (decay + math.log(2) - math.log(1 + math.exp(2 * decay))))  # sech to the 8/9.
    return ct * (0.246 + ct * (0.0586 + ct * 0.0883)) * on_axis * profile


def _sine(angle: Any) -> Any:
    """The sine of an angle of up to 13 radians, as lanes have no sine of their own.

    A short series gives the sine of a ninth of the angle, and the triple-angle formula is then applied twice.
    """
    small = angle * (1 / 9)
    sine = small * (1 - small**2 * (1 / 6 - small**2 * (1 / 120 - small**2 * (1 / 5040))))
    sine *= 3 - 4 * sine**2
    return sine * (3 - 4 * sine**2)
