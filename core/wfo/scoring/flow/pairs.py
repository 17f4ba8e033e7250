"""The pairs of turbines at one rank: listing those that a wake reaches, and adding the wakes to their targets.

`block_kernel` and `state_kernel` share these steps, and the first explains their arguments.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from wfo.base.branchless import choose
from wfo.lanes.across import bits, count_bits, greatest
from wfo.lanes.memory import fill, fill_fields, load, load_records, store, store_chosen, store_fields, store_records
from wfo.lanes.processor import floats_in_registers
from wfo.scoring.flow.blocks import LANES
from wfo.scoring.flow.fleet import MEASURES, SLOTS

ABREAST = 1e-4  # Turbines closer than this along the wind count as side by side, and cast no wake on each other.
# This many turbines or pairs are computed at once. Two keep the processor busy during slow roots and divisions, but
# with as few registers as SSE2 has, they only spill to memory.
TOGETHER = 2 if floats_in_registers() >= 8 * LANES else 1
WIDTH = TOGETHER * LANES
# The rows of `work.measures`.
TARGET, IN_TURBULENCE, X, Y, DIAMETER, TARGET_DIAMETER, HUB, TARGET_HUB, SPEED_RATIO, ONLY_SLOWED = range(MEASURES)


def _wedge(model: Any, half_width: Any, spread: Any, turbine: int, fleet: Any) -> tuple[Any, Any]:
    """The half width and spread of one wedge that contains the wake's reach in all the lanes."""
    widest = greatest(half_width)
    if model.varied:  # A wake model's reach assumes a target as large as the source, so allow for the largest rotor.
        diameter = fleet.diameter[fleet.type_of[turbine]]
        widest = np.float32(widest * diameter + (fleet.largest_diameter - diameter) / 2)
    return widest, greatest(spread)


def wedges_of(model: Any, rank: int, slot: int, fleet: Any, work: Any) -> tuple[Any, Any]:
    """The wedge that holds all of one wake's effects, and the one that holds its added turbulence."""
    source = load_records(work.sources, 0, model.source_fields * LANES, (slot,), model.source_fields, LANES)[1:]
    reach, turbulent, turbine = model.reach(source), model.turbulence_reach(source), work.order[slot, rank]
    if model.adds_turbulence:
        reach = max(reach[0], turbulent[0]), max(reach[1], turbulent[1])
    return _wedge(model, reach[0], reach[1], turbine, fleet), _wedge(model, turbulent[0], turbulent[1], turbine, fleet)


def list_targets(model: Any, rank: int, slot: int, pairs: int, wedges: Any, work: Any) -> int:
    """Append the turbines within one wake's `wedges` to the list of pairs, and return the list's new length.

    A pair's x is stored negated if the target is also within reach of the added turbulence. Its y keeps its sign only
    for `state_kernel`, which turns the pair to each lane's direction.
    """
    (half_width, spread), (turbulent_half_width, turbulent_spread) = wedges
    row, stride = slot * work.down.shape[1], work.measures.shape[1]
    down, across = work.down[np.uint64(slot), np.uint64(rank)], work.across[np.uint64(slot), np.uint64(rank)]
    for start in range(row + rank + 1, row + work.needed[slot], LANES):
        x, side = load(work.down, start, LANES) - down, load(work.across, start, LANES) - across
        y = abs(side)
        is_hit = (y < half_width + spread * x) & (x > ABREAST)
        if model.adds_turbulence:
            x = choose(y < turbulent_half_width + turbulent_spread * x, -x, x)
        store_chosen(work.measures, TARGET * stride + pairs, load(work.codes, start, LANES), is_hit)
        store_chosen(work.measures, X * stride + pairs, x, is_hit)
        store_chosen(work.measures, Y * stride + pairs, side if model.by_state else y, is_hit)
        pairs += count_bits(bits(is_hit))
    return pairs


def sort_by_turbulence(model: Any, rank: int, pairs: int, fleet: Any, work: Any) -> int:
    """Part the pairs into those within reach of added turbulence, whose count is returned, and the rest.

    Their lists are the rows IN_TURBULENCE and ONLY_SLOWED. In a farm of mixed types, each pair also gets its sizes.
    """
    measures, stride, count = work.measures, work.measures.shape[1], 0
    # Pairs may be computed two at a time, so each list ends with a dummy pair whose target is a spare row.
    work.whole_measures[TARGET, pairs] = len(work.ranking) * SLOTS
    store(measures, X * stride + pairs, fill(1.0, LANES))
    if model.varied:
        _look_up_sizes(rank, pairs, fleet, work)
    for start in range(0, pairs if model.adds_turbulence else 0, LANES):
        x = load(measures, X * stride + start, LANES)
        store_chosen(measures, IN_TURBULENCE * stride + count, load(work.numbers, start, LANES), x < 0.0)
        store_chosen(measures, ONLY_SLOWED * stride + start - count, load(work.numbers, start, LANES), x >= 0.0)
        store(measures, X * stride + start, abs(x))
        count += count_bits(bits(x < 0.0))
    work.whole_measures[IN_TURBULENCE, count] = work.whole_measures[ONLY_SLOWED, pairs - count] = pairs
    return count


def _look_up_sizes(rank: int, pairs: int, fleet: Any, work: Any) -> None:
    """Add the sizes of each listed pair's two turbines to the list."""
    measures = work.measures
    for pair in range(pairs):
        target, slot = divmod(np.int64(work.whole_measures[TARGET, pair]), SLOTS)
        casting, hit = fleet.type_of[work.order[slot, rank]], fleet.type_of[work.order[slot, target]]
        measures[DIAMETER, pair], measures[TARGET_DIAMETER, pair] = fleet.diameter[casting], fleet.diameter[hit]
        measures[HUB, pair], measures[TARGET_HUB, pair] = fleet.hub[casting], fleet.hub[hit]
        measures[SPEED_RATIO, pair] = fleet.speed_factor[casting] / fleet.speed_factor[hit]


def measure_pairs(model: Any, pairs: int, fleet: Any, work: Any) -> None:
    """Work out each pair's geometry, 16 pairs at a time."""
    measures, stride = work.measures, work.measures.shape[1]
    for start in range(0, pairs, LANES):
        x, y = load(measures, X * stride + start, LANES), load(measures, Y * stride + start, LANES)
        sizes = (
            load(measures, DIAMETER * stride + start, LANES),
            load(measures, TARGET_DIAMETER * stride + start, LANES),
            load(measures, HUB * stride + start, LANES),
            load(measures, TARGET_HUB * stride + start, LANES),
        )
        store_fields(work.geometry, start, stride, pair_geometry(model, x, y, fill(0.5, LANES), sizes, fleet))


def measured_geometry(model: Any, places: Any, slots: Any, fleet: Any, work: Any) -> Any:
    return fill_fields(work.geometry, work.geometry.shape[1], places, model.pair_fields, LANES)


def pair_geometry(model: Any, x: Any, y: Any, radius: Any, sizes: Any, fleet: Any) -> Any:
    """The wake model's `pair`, for a target of this `radius` in its own diameters.

    `sizes` are the pair's measures from DIAMETER to TARGET_HUB, which count only if `model.varied`.
    """
    if model.varied:
        diameter, target_diameter, hub, target_hub = sizes
        scale = 1.0 / diameter
        to_axis, to_image = math.sqrt(y**2 + (target_hub - hub) ** 2), math.sqrt(y**2 + (target_hub + hub) ** 2)
        return model.pair(scale * x, scale * to_axis, radius * scale * target_diameter, scale * to_image)
    return model.pair(x, y, radius, math.sqrt(y**2 + (2 * fleet.hub[0]) ** 2))


def cast_wakes(model: Any, pairs: int, in_turbulence: int, geometry_of: Any, fleet: Any, work: Any) -> None:
    """Add the listed pairs' wakes to their targets: first those that only slow the wind, and then the turbulent."""
    slowed, listed = work.whole_measures[ONLY_SLOWED], work.whole_measures[IN_TURBULENCE]
    for pair in range(0, pairs - in_turbulence, TOGETHER):
        first, second = (
            (slowed[pair], slowed[pair + 1]) if model.adds_turbulence else (np.uint32(pair), np.uint32(pair + 1))
        )
        places, targets, slots, source = _listed_pairs(model, np.uint64(first), np.uint64(second), work)
        _add_deficits(model, places, targets, geometry_of(model, places, slots, fleet, work), source, work)
    for pair in range(0, in_turbulence, TOGETHER):
        places, targets, slots, source = _listed_pairs(
            model, np.uint64(listed[pair]), np.uint64(listed[pair + 1]), work
        )
        geometry = geometry_of(model, places, slots, fleet, work)
        added = model.added_turbulence(geometry, source[1:])
        (earlier,) = load_records(work.turbulence, 0, LANES, targets, 1, LANES)
        _add_deficits(model, places, targets, geometry, source, work)
        store_records(work.turbulence, 0, LANES, targets, (max(added, earlier),))


def _add_deficits(model: Any, places: Any, targets: Any, geometry: Any, source: Any, work: Any) -> None:
    deficit = model.deficit(geometry, source[1:])
    if model.follows_shear:
        deficit *= fill_fields(work.measures[SPEED_RATIO], 0, places, 1, LANES)[0]
    (merged,) = load_records(work.deficits, 0, LANES, targets, 1, LANES)
    store_records(work.deficits, 0, LANES, targets, (model.merge(merged, model.term(deficit, source[0])),))


def _listed_pairs(model: Any, place: Any, next_place: Any, work: Any) -> tuple[Any, Any, Any, Any]:
    """For TOGETHER pairs: their places in the list, the rows of their targets' sums of wakes, their slots and sources.

    The sources' records lie side by side in the lanes: the inflow speed, followed by the wake model's `source`.
    """
    first, second = np.int64(work.whole_measures[TARGET, place]), np.int64(work.whole_measures[TARGET, next_place])
    slots = (first & (SLOTS - 1), second & (SLOTS - 1))[:TOGETHER]
    source = load_records(work.sources, 0, model.source_fields * LANES, slots, model.source_fields, LANES)
    return (place, next_place)[:TOGETHER], (first, second)[:TOGETHER], slots, source
