"""The VariShape repair (Kirchner-Bossi & Porté-Agel 2021, section 2.3).

A layout's *outline* is its convex hull, scaled until it keeps the limits on area and length. Turbines that are inside
it and clear of the others stay. The rest are *displaced*, and move to free places inside it.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from wfo.plugin import (
    Array,
    Ground,
    Problem,
    Rng,
    compiled,
    convex_hull,
    hull_area,
    hull_centroid,
    hull_fits,
    in_hull,
    is_allowed,
    is_clear,
    outline_scale,
    random_streams,
    uniform,
)
from wfo_plugins.repair.free_place import nearest_free_place

TRIES_A_TURBINE = 400
SHRINKING = 0.97


class Scratch(NamedTuple):
    """Working space, since compiled code here does not allocate."""

    order: Array
    outline: Array
    fan: Array
    placed: Array
    displaced: Array
    neighbours: Array


def repaired(layouts: Array, fallback: Array, problem: Problem, rng: Rng, near_share: float) -> Array:
    """Repair each layout, or take its fallback if that fails.

    In `near_share` of the layouts, displaced turbines take the nearest free place. In the rest they take a random one.
    """
    result, streams, turbines = layouts.copy(), random_streams(len(layouts), rng), layouts.shape[1]
    done = np.zeros(len(layouts), bool)

    def work(part: slice) -> None:
        corners = 2 * turbines + 4
        scratch = Scratch(
            order=np.arange(turbines),
            outline=np.empty((corners, 2)),
            fan=np.empty(corners),
            placed=np.empty((turbines, 2)),
            displaced=np.empty(turbines, np.int64),
            neighbours=np.empty((3, turbines + 1)),
        )
        repair, share = (_repair_some_near, float(near_share)) if near_share else (_repair_none_near, None)
        repair(result[part], problem.ground, share, streams[part], scratch, done[part])

    problem.in_parallel(work, len(layouts), least=1 + 200_000 // turbines**2)
    result[~done] = fallback[~done]
    return result


def _repair_all(
    layouts: Array, ground: Ground, near_share: float | None, streams: Array, scratch: Scratch, done: Array
) -> None:
    for index in range(len(layouts)):
        layout, outline = layouts[index], scratch.outline
        for attempt in range(2):
            corners = convex_hull(layout, scratch.order, outline)
            fits = attempt == 0 and hull_fits(ground, outline, corners)
            if ground.fixed and attempt == 0:
                corners = _around_fixed(layout, outline_scale(ground, outline, corners), ground, scratch)
            elif attempt == 0:
                _scale(outline, corners, outline_scale(ground, outline, corners) * (1 - 1e-9))
            else:  # The first attempt found no room in the hull, as happens with a straight row.
                corners = _widen(outline, corners, ground, len(layout))
            kept = _keep(layout, corners, fits, ground, streams[index], scratch)
            done[index] = _relocate(layout, kept, corners, ground, near_share, streams[index], scratch)
            # All turbines are now inside the outline, but rounding could still put their hull over a limit.
            done[index] = done[index] and hull_fits(ground, outline, convex_hull(layout, scratch.order, outline))
            if done[index]:
                break


# Given None, numba leaves out the search for the nearest place, which is a third of the time to compile.
_repair_some_near, _repair_none_near = (compiled("the repair")(_repair_all) for _ in range(2))


def _scale(outline: Array, corners: int, factor: float) -> None:
    centre = hull_centroid(outline, corners)
    for corner in range(corners):
        for axis in range(2):
            outline[corner, axis] = centre[axis] + factor * (outline[corner, axis] - centre[axis])


def _around_fixed(layout: Array, factor: float, ground: Ground, scratch: Scratch) -> int:
    """Make the outline by drawing the movable turbines towards the fixed ones, until the hull keeps the limits."""
    x = y = 0.0
    for turbine in range(ground.fixed):
        x, y = x + layout[turbine, 0] / ground.fixed, y + layout[turbine, 1] / ground.fixed
    while True:
        for turbine in range(len(layout)):
            by = 1.0 if turbine < ground.fixed else factor
            scratch.placed[turbine, 0] = x + by * (layout[turbine, 0] - x)
            scratch.placed[turbine, 1] = y + by * (layout[turbine, 1] - y)
        corners = convex_hull(scratch.placed, scratch.order, scratch.outline)
        if factor < 0.01 or hull_fits(ground, scratch.outline, corners):
            return corners
        factor *= SHRINKING


def _widen(outline: Array, corners: int, ground: Ground, turbines: int) -> int:
    """Replace the outline with a rectangle along its long axis that keeps the limits."""
    x, y = hull_centroid(outline, corners)
    dx, dy = 1e-6, 0.0
    for corner in range(corners):
        if (outline[corner, 0] - x) ** 2 + (outline[corner, 1] - y) ** 2 > dx**2 + dy**2:
            dx, dy = outline[corner, 0] - x, outline[corner, 1] - y
    radius, roomy = math.hypot(dx, dy), 4 * turbines * ground.spacing**2
    length = min(max(2 * radius, math.sqrt(roomy)), 0.9 * ground.max_length)
    width = min(min(roomy, 0.999 * ground.max_area) / length, 0.43 * ground.max_length)
    for corner in range(4):
        along, across = length * (0.5 - (corner >= 2)), width * (0.5 - (corner % 3 == 0))
        outline[corner, 0] = x + (along * dx - across * dy) / radius
        outline[corner, 1] = y + (along * dy + across * dx) / radius
    return 4


def _keep(layout: Array, corners: int, all_inside: bool, ground: Ground, stream: Array, scratch: Scratch) -> int:
    """Place each turbine that may stay, from a random first one, and list the rest. Returns how many stay."""
    turbines, placed, kept = len(layout), scratch.placed, 0
    fixed, first = ground.fixed, int(uniform(stream) * turbines)
    for step in range(turbines):
        turbine = step if step < fixed else fixed + (first + step) % (turbines - fixed)
        x, y = layout[turbine, 0], layout[turbine, 1]
        is_inside = all_inside or in_hull(scratch.outline, corners, x, y)
        if step < fixed or (is_inside and _is_free(x, y, ground, placed, kept)):
            placed[kept, 0], placed[kept, 1] = x, y
            kept += 1
        else:
            scratch.displaced[step - kept] = turbine
    return kept


def _relocate(
    layout: Array, kept: int, corners: int, ground: Ground, near_share: float | None, stream: Array, scratch: Scratch
) -> bool:
    """Give each displaced turbine a free place. Returns False if one finds none."""
    placed = scratch.placed
    scratch.fan[1] = 0.0
    for corner in range(2, corners):  # The running area of the triangles that share corner 0.
        scratch.fan[corner] = hull_area(scratch.outline, corner + 1)
    goes_near = False if near_share is None else uniform(stream) < near_share
    for count in range(kept, len(layout)):
        turbine, x, y = scratch.displaced[count - kept], math.nan, math.nan
        if near_share is not None and goes_near:
            stood = layout[turbine, 0], layout[turbine, 1]
            x, y = nearest_free_place(stood, placed[:count], scratch.outline[:corners], ground, scratch.neighbours)
        if math.isnan(x):
            x, y = _random_free_place(corners, ground, stream, scratch, count)
        if math.isnan(x):
            return False
        layout[turbine, 0] = placed[count, 0] = x
        layout[turbine, 1] = placed[count, 1] = y
    return True


def _is_free(x: float, y: float, ground: Ground, placed: Array, count: int) -> bool:
    return is_allowed(ground, x, y) and is_clear(placed, count, -1, x, y, ground.spacing)


def _random_free_place(
    corners: int, ground: Ground, stream: Array, scratch: Scratch, count: int
) -> tuple[float, float]:
    """A uniformly random free point of the outline, or NaN."""
    outline = scratch.outline
    for _ in range(TRIES_A_TURBINE if corners >= 3 else 0):
        area, corner = uniform(stream) * scratch.fan[corners - 1], 2
        while scratch.fan[corner] < area:
            corner += 1
        u, v = uniform(stream), uniform(stream)
        if u + v > 1:
            u, v = 1 - u, 1 - v
        x = outline[0, 0] + u * (outline[corner - 1, 0] - outline[0, 0]) + v * (outline[corner, 0] - outline[0, 0])
        y = outline[0, 1] + u * (outline[corner - 1, 1] - outline[0, 1]) + v * (outline[corner, 1] - outline[0, 1])
        if _is_free(x, y, ground, scratch.placed, count):
            return x, y
    return math.nan, math.nan
