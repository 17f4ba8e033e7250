"""The nearest place that is clear of other turbines.

Each turbine keeps others out of a circle. From inside those circles, the nearest free place lies
straight out from one centre, or where two circles cross.
"""

from __future__ import annotations

import math

from wfo.plugin import Array, Ground, in_hull, is_allowed, onto_edge

CLEARANCE = 1 + 1e-7  # Circles are drawn this much too wide, so that rounding cannot break the spacing.
INSET_M = 1e-3  # A turbine on the outline stands this far inside it, for the same reason.
FIRST_REACH_SPACINGS = 0.6
REACH_GROWTH = 1.7
Point = tuple[float, float]


def nearest_free_place(stood: Point, placed: Array, outline: Array, ground: Ground, neighbours: Array) -> Point:
    """The free place inside the outline and the site that is nearest to `stood`, or NaN if there is none.

    A turbine outside the outline or the site first steps onto its edge. The search then widens ring by ring.
    `neighbours` is working space, of shape (3, more than `len(placed)`).
    """
    x, y = stood
    if not is_allowed(ground, x, y):
        x, y = onto_edge(ground, x, y)
    if not in_hull(outline, len(outline), x, y):
        x, y = _onto_outline(outline, x, y)
    reach, ruled_out = FIRST_REACH_SPACINGS * ground.spacing, -1.0
    while len(outline) >= 3:
        count = _gather(x, y, placed, reach + ground.spacing * CLEARANCE, neighbours)
        east, north = _shortest_step((x, y), (ruled_out, reach**2), neighbours, count, outline, ground)
        if not math.isnan(east):
            return x + east, y + north
        if count == len(placed) and ruled_out > _furthest(neighbours, count):
            break
        reach, ruled_out = REACH_GROWTH * reach, reach**2
    return math.nan, math.nan


def _onto_outline(outline: Array, x: float, y: float) -> Point:
    best, best_x, best_y = math.inf, x, y
    for corner in range(len(outline)):
        x0, y0 = outline[corner - 1, 0], outline[corner - 1, 1]
        dx, dy = outline[corner, 0] - x0, outline[corner, 1] - y0
        inverse = 1 / math.sqrt(max(dx**2 + dy**2, 1e-12))
        along = min(max(((x - x0) * dx + (y - y0) * dy) * inverse**2, 0.001), 0.999)
        foot_x, foot_y = x0 + along * dx - dy * inverse * INSET_M, y0 + along * dy + dx * inverse * INSET_M
        if (foot_x - x) ** 2 + (foot_y - y) ** 2 < best:
            best, best_x, best_y = (foot_x - x) ** 2 + (foot_y - y) ** 2, foot_x, foot_y
    return best_x, best_y


def _gather(x: float, y: float, placed: Array, radius: float, neighbours: Array) -> int:
    """List the turbines within the radius: how far east and north they stand, and the distance squared."""
    count = 0
    for other in range(len(placed)):
        east, north = placed[other, 0] - x, placed[other, 1] - y
        squared = east**2 + north**2
        neighbours[0, count], neighbours[1, count], neighbours[2, count] = east, north, squared
        count += squared < radius**2
    return count


def _furthest(neighbours: Array, count: int) -> float:
    furthest = 0.0
    for other in range(count):
        furthest = max(furthest, neighbours[2, other])
    return furthest


def _shortest_step(
    start: Point, squared_range: tuple[float, float], neighbours: Array, count: int, outline: Array, ground: Ground
) -> Point:
    """The shortest step to a free place whose squared length is within the range, or NaN."""
    ruled_out, best = squared_range
    radius, step = ground.spacing * CLEARANCE, (math.nan, math.nan)
    if ruled_out < 0 and _is_free(start, (0.0, 0.0), neighbours, count, outline, ground):
        return 0.0, 0.0
    for first in range(count):
        x, y, distance = neighbours[0, first], neighbours[1, first], math.sqrt(neighbours[2, first])
        if (distance - radius) ** 2 >= best:
            continue
        if distance < radius and (radius - distance) ** 2 >= ruled_out:
            out = (x * (1 - radius / distance), y * (1 - radius / distance)) if distance > 0 else (radius, 0.0)
            if _is_free(start, out, neighbours, count, outline, ground):
                best, step = (radius - distance) ** 2, out
                continue
        for second in range(first):
            dx, dy = neighbours[0, second] - x, neighbours[1, second] - y
            if dx**2 + dy**2 < 4 * radius**2:
                rise = math.sqrt(radius**2 / (dx**2 + dy**2) - 0.25)
                for side in (-rise, rise):
                    crossing = x + 0.5 * dx - side * dy, y + 0.5 * dy + side * dx
                    squared = crossing[0] ** 2 + crossing[1] ** 2
                    if ruled_out <= squared < best and _is_free(start, crossing, neighbours, count, outline, ground):
                        best, step = squared, crossing
    return step


def _is_free(start: Point, step: Point, neighbours: Array, count: int, outline: Array, ground: Ground) -> bool:
    close = 0
    for other in range(count):
        close += (neighbours[0, other] - step[0]) ** 2 + (neighbours[1, other] - step[1]) ** 2 < ground.spacing**2
    x, y = start[0] + step[0], start[1] + step[1]
    return close == 0 and in_hull(outline, len(outline), x, y) and is_allowed(ground, x, y)
