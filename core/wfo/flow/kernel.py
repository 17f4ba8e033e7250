"""The wake kernel: every turbine's mean power, for one wake model and superposition.

Wind states with nearly the same direction form a *bundle*, one state to a lane. They share one
upwind order and one test of which wakes can reach a turbine, which rules out most pairs. Where
bundles are short, several lie side by side in one *group* of lanes, and as many wakes are
computed at once.

Each bundle keeps a record for each turbine: downwind and crosswind position, inflow speed, and
the wake model's `source`. Lengths are in rotor diameters.

`model` is a `Constants` from `assembly.Kernel`. It has the functions of the wake model and the
superposition, and these numbers: `bundle` (states a bundle), `pack` (bundles a group), `parts`
(0 ... pack - 1), `width` (lanes a group), `fields` (in a record) and `adds_turbulence`.
"""

from __future__ import annotations

import math
from typing import Any

from wfo.base.branchless import choose
from wfo.flow.bundles import (
    AMBIENT,
    EAST,
    FREE_SPEED,
    HALF_SPAN_COS,
    HALF_SPAN_SIN,
    NORTH,
    PROBED_SPEED,
    STATE_FIELDS,
    WEIGHT,
)
from wfo.lanes.across import bits, count_bits, greatest, least, take_bits, total
from wfo.lanes.memory import fill, load, load_records, store, store_records

ABREAST = 1e-4  # Closer than this along the wind is rounding, not a wake.
EVERYWHERE = 1e12
RUN = 16
# The rows of `outline`: positions as seen along the bundle's middle direction, and two wedges.
DOWN, ACROSS, DEFICIT_WEDGE, TURBULENCE_WEDGE, OUTLINE_ROWS = 0, 1, 2, 4, 6


def sweep(model: Any, layouts: Any, casting: int, bundles: Any, curve: Any, work: Any, power: Any, missed: Any) -> None:
    """Write each turbine's mean power to `power`. Only the first `casting` turbines cast wakes.

    `missed` marks layouts with turbines so close that a wake can reach one abreast of it. A
    bundle's order may then be wrong for some of its lanes.
    """
    turbines = layouts.shape[1]
    for layout in range(len(layouts)):
        abreast = at_rating = 0.0
        for group in range(len(bundles.states)):
            if _is_settled(bundles.probes[group], work.below_rating):
                at_rating += bundles.rated_power[group]
            else:
                abreast = max(abreast, _sweep_group(model, layouts[layout], casting, bundles, group, curve, work))
        for turbine in range(turbines):
            power[layout, turbine] = at_rating + total(load(work.power, turbine * model.bundle, model.bundle))
            store(work.power, turbine * model.bundle, fill(0.0, model.bundle))
        missed[layout] = _any_pair_within(abreast, turbines, work.outline)


def _is_settled(probes: Any, below_rating: Any) -> bool:
    """Whether slower winds from these directions already held every turbine at rated power."""
    settled = probes[0] < probes[1]
    for probe in range(probes[0], probes[1]):
        settled &= not below_rating[probe]
    return bool(settled)


def _sweep_group(model: Any, layout: Any, casting: int, bundles: Any, group: int, curve: Any, work: Any) -> float:
    states, middles = bundles.states[group], bundles.middles[group]
    for part in range(model.pack):
        _put_in_order(model, layout, states, middles[part], part, work)
    abreast, slowest = 0.0, fill(EVERYWHERE, model.width)
    for rank in range(len(layout)):
        for part in range(model.pack):
            _sum_wakes(model, rank, part, work)
        inflow, watts = _run_turbine(model, rank, states, bundles.other_speeds[group], curve, work)
        slowest = min(slowest, inflow)
        store(work.lanes, 0, watts)
        for part in range(model.pack):
            turbine = work.order[part, rank]
            gathered = load(work.power, turbine * model.bundle, model.bundle)
            store(work.power, turbine * model.bundle, gathered + load(work.lanes, part * model.bundle, model.bundle))
            abreast = max(abreast, _outline_wake(model, rank, part, turbine < casting, middles[part], work))
    work.below_rating[group] = bits(slowest < load(states, PROBED_SPEED * model.width, model.width)) != 0
    return abreast


def _put_in_order(model: Any, layout: Any, states: Any, middle: Any, part: int, work: Any) -> None:
    """Sort a bundle's turbines from upwind to downwind, and start their records."""
    turbines, keys, ties = len(layout), work.keys, work.ties
    for turbine in range(turbines):
        keys[turbine] = layout[turbine, 0] * middle[EAST] + layout[turbine, 1] * middle[NORTH]
        ties[turbine] = 0
    east = load(states, EAST * model.width + part * model.bundle, model.bundle)
    north = load(states, NORTH * model.width + part * model.bundle, model.bundle)
    for turbine in range(turbines):
        rank = 0  # Counting has no branch to mispredict, and beats a sort at any real size.
        for start in range(0, turbines, 32):
            rank += count_bits(bits(load(keys, start, 32) < keys[turbine]))
        ties[rank] += 1
        rank += ties[rank] - 1
        x, y = layout[turbine, 0], layout[turbine, 1]
        work.order[part, rank] = turbine
        work.outline[part, DOWN, rank] = keys[turbine]
        work.outline[part, ACROSS, rank] = x * middle[NORTH] - y * middle[EAST]
        record = (part * turbines + rank) * model.fields * model.bundle
        store(work.records, record, x * east + y * north)
        store(work.records, record + model.bundle, x * north - y * east)


def _sum_wakes(model: Any, rank: int, part: int, work: Any) -> None:
    """Merge the wakes on one turbine of one bundle, `pack` sources at a time."""
    deficits = turbulence = fill(0.0, model.width)
    for start in range(0, rank, 64):
        in_wake = _within(DEFICIT_WEDGE, start, rank, part, work.outline)
        in_turbulence = _within(TURBULENCE_WEDGE, start, rank, part, work.outline) if model.adds_turbulence else 0
        while in_wake:
            rows, in_wake = take_bits(in_wake, model.pack, start, rank)
            x, y, record = _pairs(model, rows, rank, part, work)
            wake = model.term(model.deficit(max(x, ABREAST), y, record[3:]), record[2])
            deficits = model.merge(deficits, choose(x > ABREAST, wake, 0.0))
        while in_turbulence:
            rows, in_turbulence = take_bits(in_turbulence, model.pack, start, rank)
            x, y, record = _pairs(model, rows, rank, part, work)
            added = model.added_turbulence(max(x, ABREAST), y, record[3:])
            turbulence = max(choose(x > ABREAST, added, 0.0), turbulence)
    store(work.deficits, part * model.width, deficits)
    store(work.turbulence, part * model.width, turbulence)


def _within(wedge: int, start: int, rank: int, part: int, outline: Any) -> int:
    """Which of 64 turbines upwind of `rank` hold it inside their wedge, as bits."""
    row = outline.shape[2]
    first = part * OUTLINE_ROWS * row + start
    x = outline[part, DOWN, rank] - load(outline, first + DOWN * row, 64)
    y = outline[part, ACROSS, rank] - load(outline, first + ACROSS * row, 64)
    limit = load(outline, first + wedge * row, 64) + load(outline, first + (wedge + 1) * row, 64) * x
    upwind = (1 << (rank - start)) - 1 if rank - start < 64 else -1
    return bits(abs(y) < limit) & upwind


def _pairs(model: Any, rows: Any, rank: int, part: int, work: Any) -> tuple[Any, Any, Any]:
    """Where turbine `rank` stands from each turbine in `rows`, and their records."""
    stride = model.fields * model.bundle
    first = part * work.order.shape[1] * stride
    target = load_records(work.records, first + rank * stride, 0, rows, 2, model.bundle)
    record = load_records(work.records, first, stride, rows, model.fields, model.bundle)
    return target[0] - record[0], abs(target[1] - record[1]), record


def _run_turbine(model: Any, rank: int, states: Any, other_speeds: Any, curve: Any, work: Any) -> tuple[Any, Any]:
    """Record a turbine's own wake, and return its inflow and its weighted power."""
    state = load_records(states, 0, 0, (0,), STATE_FIELDS, model.width)
    deficits = load_records(work.deficits, 0, model.width, model.parts, model.pack, model.bundle)
    turbulence = load_records(work.turbulence, 0, model.width, model.parts, model.pack, model.bundle)
    merged, added = deficits[0], turbulence[0]
    for slot in range(1, model.pack):
        merged, added = model.merge(merged, deficits[slot]), max(added, turbulence[slot])
    inflow = max(model.speed(merged, state[FREE_SPEED]), 0.0)
    watts, ct = _look_up(model, inflow, curve, work.lanes)
    ambient = state[AMBIENT]
    wake = model.source(ct, math.sqrt(ambient**2 + added**2), ambient)
    stride = work.order.shape[1] * model.fields * model.bundle
    store_records(work.records, (rank * model.fields + 2) * model.bundle, stride, model.parts, (inflow, *wake))
    store_records(work.wedges, 0, 0, (0,), (*model.reach(wake), *model.turbulence_reach(wake)))
    watts = (watts + 0.0 * inflow) * state[WEIGHT]  # The zero lets a NaN inflow through.
    for other in range(len(other_speeds)):
        free_speed, weight = load_records(other_speeds, other * 2 * model.width, 0, (0,), 2, model.width)
        watts += weight * _look_up(model, max(model.speed(merged, free_speed), 0.0), curve, work.lanes)[0]
    return inflow, watts


def _look_up(model: Any, inflow: Any, curve: Any, scratch: Any) -> tuple[Any, Any]:
    """Power and Ct. Each run of lanes has like speeds, and walks only the rows that hold them."""
    table = curve.table
    store(scratch, 0, inflow)
    for start in range(0, model.width, RUN):
        run = load(scratch, start, RUN)
        watts = ct = fill(0.0, RUN)
        row = curve.first_row[min(max(int(least(run) * curve.cells_per_speed), 0), len(curve.first_row) - 1)]
        fastest = greatest(run)
        while table[row, 0] <= fastest:
            beyond = run - table[row, 0]
            watts = choose(beyond >= 0.0, table[row, 1] + table[row, 2] * beyond, watts)
            ct = choose(beyond >= 0.0, table[row, 3] + table[row, 4] * beyond, ct)
            row += 1
        store(scratch, start, watts**3 if curve.cubed else watts)
        store(scratch, model.width + start, max(ct, 0.0))
    return load(scratch, 0, model.width), load(scratch, model.width, model.width)


def _outline_wake(model: Any, rank: int, part: int, casts: bool, middle: Any, work: Any) -> float:
    """Keep one wedge that holds those of all a bundle's lanes. Returns how far abreast it reaches."""
    cos, sin = middle[HALF_SPAN_COS], middle[HALF_SPAN_SIN]
    abreast = 0.0
    for row in range(0, 4 if model.adds_turbulence else 2, 2):
        half_width = greatest(load(work.wedges, row * model.width + part * model.bundle, model.bundle))
        spread = greatest(load(work.wedges, (row + 1) * model.width + part * model.bundle, model.bundle))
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
