"""The wake kernel for roses with few speeds in a direction, where all turbines are alike and meet the same wind.

Wind states with nearly the same direction form a *bundle*, one state to a lane. They share one upwind order and one
test of which wakes can reach a turbine, which rules out most pairs. That test uses the bundle's *outline*: each
turbine's position along and across the bundle's middle direction, and a wedge that contains its wake in every lane. Two
bundles lie side by side in one *group* of lanes, and `part` says which of the two is meant.

Each bundle keeps a *record* for each turbine: downwind and crosswind position, inflow speed, and the wake model's
`source`. Lengths are in rotor diameters. `model` is a `Constants` from `assembly`, with the functions of the wake model
and the superposition, and `work` is a `BundleSpace`.
"""

from __future__ import annotations

import math
from typing import Any

from wfo.base.branchless import choose
from wfo.lanes.across import bits, count_bits, greatest, take_bits, total
from wfo.lanes.memory import fill, load, load_records, store, store_records
from wfo.scoring.flow.bundles import (
    ACROSS,
    AMBIENT,
    BUNDLE,
    DEFICIT_WEDGE,
    DOWN,
    EAST,
    FREE_SPEED,
    HALF_SPAN_COS,
    HALF_SPAN_SIN,
    NORTH,
    OUTLINE_ROWS,
    PACK,
    STATE_FIELDS,
    TURBULENCE_WEDGE,
    WEIGHT,
    WIDTH,
)
from wfo.scoring.flow.look_up import power_and_ct
from wfo.scoring.flow.pairs import ABREAST

EVERYWHERE = 1e12  # A wake's half width that takes in every turbine.
PARTS = tuple(range(PACK))


def sweep(
    model: Any, layouts: Any, casting: int, bundles: Any, curves: Any, work: Any, power: Any, missed: Any
) -> None:
    """Write each turbine's mean power to `power`. Only the first `casting` turbines cast wakes.

    `missed` is set for each layout whose turbines are so close that a wake can reach a turbine beside its source.
    A bundle's shared upwind order may then be wrong for some of its lanes.
    """
    turbines = layouts.shape[1]
    for layout in range(len(layouts)):
        abreast = 0.0
        for group in range(len(bundles.states)):
            abreast = max(abreast, _sweep_group(model, layouts[layout], casting, bundles, group, curves, work))
        for turbine in range(turbines):
            power[layout, turbine] = total(load(work.power, turbine * BUNDLE, BUNDLE))
            store(work.power, turbine * BUNDLE, fill(0.0, BUNDLE))
        missed[layout] = _any_pair_within(abreast, turbines, work.outline)


def _sweep_group(model: Any, layout: Any, casting: int, bundles: Any, group: int, curves: Any, work: Any) -> float:
    states, middles = bundles.states[group], bundles.middles[group]
    for part in range(PACK):
        _put_in_order(model, layout, states, middles[part], part, work)
    abreast = 0.0
    for rank in range(len(layout)):
        for part in range(PACK):
            _sum_wakes(model, rank, part, work)
        watts = _run_turbine(model, rank, states, bundles.other_speeds[group], curves, work)
        store(work.lanes, 0, watts)
        for part in range(PACK):
            turbine = work.order[part, rank]
            gathered = load(work.power, turbine * BUNDLE, BUNDLE)
            store(work.power, turbine * BUNDLE, gathered + load(work.lanes, part * BUNDLE, BUNDLE))
            abreast = max(abreast, _outline_wake(model, rank, part, turbine < casting, middles[part], work))
    return abreast


def _put_in_order(model: Any, layout: Any, states: Any, middle: Any, part: int, work: Any) -> None:
    """Sort a bundle's turbines from upwind to downwind, and start their records."""
    turbines, keys, ties = len(layout), work.keys, work.ties
    for turbine in range(turbines):
        keys[turbine] = layout[turbine, 0] * middle[EAST] + layout[turbine, 1] * middle[NORTH]
        ties[turbine] = 0
    east = load(states, EAST * WIDTH + part * BUNDLE, BUNDLE)
    north = load(states, NORTH * WIDTH + part * BUNDLE, BUNDLE)
    for turbine in range(turbines):
        # The rank is the count of turbines upwind. Counting has no branch to mispredict, and beats a sort at any real
        # size.
        rank = 0
        for start in range(0, turbines, 32):
            rank += count_bits(bits(load(keys, start, 32) < keys[turbine]))
        ties[rank] += 1
        rank += ties[rank] - 1
        x, y = layout[turbine, 0], layout[turbine, 1]
        work.order[part, rank] = turbine
        work.outline[part, DOWN, rank] = keys[turbine]
        work.outline[part, ACROSS, rank] = x * middle[NORTH] - y * middle[EAST]
        record = (part * turbines + rank) * model.record_fields * BUNDLE
        store(work.records, record, x * east + y * north)
        store(work.records, record + BUNDLE, x * north - y * east)


def _sum_wakes(model: Any, rank: int, part: int, work: Any) -> None:
    """Merge the wakes on one turbine of one bundle, `PACK` sources at a time."""
    deficits = turbulence = fill(0.0, WIDTH)
    for start in range(0, rank, 64):
        in_wake = _within(DEFICIT_WEDGE, start, rank, part, work.outline)
        in_turbulence = _within(TURBULENCE_WEDGE, start, rank, part, work.outline) if model.adds_turbulence else 0
        while in_wake:
            rows, in_wake = take_bits(in_wake, PACK, start, rank)
            x, y, record = _pairs(model, rows, rank, part, work)
            wake = model.term(model.deficit(max(x, ABREAST), y, record[3:]), record[2])
            deficits = model.merge(deficits, choose(x > ABREAST, wake, 0.0))
        while in_turbulence:
            rows, in_turbulence = take_bits(in_turbulence, PACK, start, rank)
            x, y, record = _pairs(model, rows, rank, part, work)
            added = model.added_turbulence(max(x, ABREAST), y, record[3:])
            turbulence = max(choose(x > ABREAST, added, 0.0), turbulence)
    store(work.deficits, part * WIDTH, deficits)
    store(work.turbulence, part * WIDTH, turbulence)


def _within(wedge: int, start: int, rank: int, part: int, outline: Any) -> int:
    """One bit for each of the 64 turbines from rank `start`, set if its wedge contains the turbine at `rank`."""
    row = outline.shape[2]
    first = part * OUTLINE_ROWS * row + start
    x = outline[part, DOWN, rank] - load(outline, first + DOWN * row, 64)
    y = outline[part, ACROSS, rank] - load(outline, first + ACROSS * row, 64)
    limit = load(outline, first + wedge * row, 64) + load(outline, first + (wedge + 1) * row, 64) * x
    upwind = (1 << (rank - start)) - 1 if rank - start < 64 else -1
    return bits(abs(y) < limit) & upwind


def _pairs(model: Any, rows: Any, rank: int, part: int, work: Any) -> tuple[Any, Any, Any]:
    """The distances of turbine `rank` downwind and to the side of each source in `rows`, and those sources' records."""
    stride = model.record_fields * BUNDLE
    first = part * work.order.shape[1] * stride
    target = load_records(work.records, first + rank * stride, 0, rows, 2, BUNDLE)
    record = load_records(work.records, first, stride, rows, model.record_fields, BUNDLE)
    return target[0] - record[0], abs(target[1] - record[1]), record


def _run_turbine(model: Any, rank: int, states: Any, other_speeds: Any, curves: Any, work: Any) -> Any:
    """Find a turbine's inflow, record the wake that it casts, and return its power times each state's weight."""
    state = load_records(states, 0, 0, (0,), STATE_FIELDS, WIDTH)
    deficits = load_records(work.deficits, 0, WIDTH, PARTS, PACK, BUNDLE)
    turbulence = load_records(work.turbulence, 0, WIDTH, PARTS, PACK, BUNDLE)
    merged, added = deficits[0], turbulence[0]
    for slot in range(1, PACK):
        merged, added = model.merge(merged, deficits[slot]), max(added, turbulence[slot])
    inflow = max(model.speed(merged, state[FREE_SPEED]), 0.0)
    watts, ct = power_and_ct(inflow, 0, curves, work.lanes)
    ambient = state[AMBIENT]
    wake = model.source(ct, math.sqrt(ambient**2 + added**2), ambient)
    stride = work.order.shape[1] * model.record_fields * BUNDLE
    store_records(work.records, (rank * model.record_fields + 2) * BUNDLE, stride, PARTS, (inflow, *wake))
    store_records(work.wedges, 0, 0, (0,), (*model.reach(wake), *model.turbulence_reach(wake)))
    watts *= state[WEIGHT]
    for other in range(len(other_speeds)):
        free_speed, weight = load_records(other_speeds, other * 2 * WIDTH, 0, (0,), 2, WIDTH)
        watts += weight * power_and_ct(max(model.speed(merged, free_speed), 0.0), 0, curves, work.lanes)[0]
    return watts


def _outline_wake(model: Any, rank: int, part: int, casts: bool, middle: Any, work: Any) -> float:
    """Add to the outline a wedge that contains a turbine's wake in all the bundle's lanes.

    Returns the wedge's half width at the turbine itself: how far to the side the wake can reach.
    """
    cos, sin = middle[HALF_SPAN_COS], middle[HALF_SPAN_SIN]
    abreast = 0.0
    for row in range(0, 4 if model.adds_turbulence else 2, 2):
        half_width = greatest(load(work.wedges, row * WIDTH + part * BUNDLE, BUNDLE))
        spread = greatest(load(work.wedges, (row + 1) * WIDTH + part * BUNDLE, BUNDLE))
        stretch = 1.0 / max(cos - spread * sin, 1.0 / EVERYWHERE) if casts else 0.0
        work.outline[part, DEFICIT_WEDGE + row, rank] = half_width * stretch
        work.outline[part, DEFICIT_WEDGE + row + 1, rank] = (sin + spread * cos) * stretch
        abreast = max(abreast, half_width * stretch)
    return abreast


def _any_pair_within(distance: float, turbines: int, outline: Any) -> bool:
    for rank in range(turbines):
        for other in range(rank + 1, turbines):
            x = outline[0, DOWN, other] - outline[0, DOWN, rank]
            if x > distance:
                break
            if x**2 + (outline[0, ACROSS, other] - outline[0, ACROSS, rank]) ** 2 < distance**2:
                return True
    return False
