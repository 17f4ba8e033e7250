"""First layouts at random, inside outlines that are random too."""

from __future__ import annotations

import math

import numpy as np

from wfo.plugin import Array, Initializer, Problem, Rng, hookimpl

# Areas are per turbine, in squared spacings. The least is about the tightest that the repair can pack random points.
LEAST_AREA_SPACINGS = 1.2
LEAST_WIDTH_SPACINGS = 2.0  # Anything narrower is a row.
OPEN_AREA_SPACINGS = 16.0  # The largest area, on a site that sets no limit of its own.
DRAWS_A_TURBINE = 16
GROWTH = 1.25


class Outlines:
    """Turbines at random inside ellipses of any area, length and bearing that the limits allow."""

    name = "outlines"

    def create(self, count: int, problem: Problem, rng: Rng) -> Array:
        site, ground = problem.case.site, problem.ground
        least_area = LEAST_AREA_SPACINGS * problem.case.turbines * ground.spacing**2
        most_area, most_length = ground.max_area, ground.max_length
        if site.boundary is not None:  # An ellipse may overhang the site, so that its corners can be filled too.
            across = float(np.hypot(*np.ptp(np.reshape(ground.bounds, (2, 2)), axis=0)))
            most_length = min(most_length, 1.5 * across)
        elif math.isinf(most_area):
            most_area = least_area / LEAST_AREA_SPACINGS * OPEN_AREA_SPACINGS
        most_area = min(most_area, math.pi / 4 * most_length**2)
        layouts = []
        for _ in range(count):
            area = _log_uniform(min(least_area, most_area), most_area, rng)
            longest = min(most_length, 4 / math.pi * area / (LEAST_WIDTH_SPACINGS * ground.spacing))
            length = _log_uniform(math.sqrt(4 / math.pi * area), longest, rng)
            axes = np.array([length / 2, 2 / math.pi * area / length])
            layouts.append(_scattered(axes, rng.uniform(0, math.pi), least_area, problem, rng))
        return np.array(layouts)


def _log_uniform(low: float, high: float, rng: Rng) -> float:
    return float(low * max(high / low, 1.0) ** rng.random())


def _scattered(axes: Array, angle: float, least_area: float, problem: Problem, rng: Rng) -> Array:
    """Uniform in the part of an ellipse that the site allows. The ellipse grows until that part has room."""
    import shapely

    region, feasible, turbines = problem.case.site.region, problem.feasible_layout, problem.case.turbines
    turn = np.array([[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]])
    if region is None:
        return np.asarray(feasible.mean(axis=0) + _in_disc(turbines, rng) * axes @ turn)
    centre = feasible[rng.integers(turbines, size=2)].mean(axis=0)
    for _ in range(8):
        points = centre + _in_disc(DRAWS_A_TURBINE * turbines, rng) * axes @ turn
        allowed = shapely.contains_xy(region, *points.T)
        if allowed.mean() * math.pi * axes.prod() >= min(least_area, 0.9 * region.area):
            break
        axes = np.maximum(axes, axes.min() * GROWTH)
    return np.asarray(points[np.argsort(~allowed, kind="stable")[:turbines]])


def _in_disc(count: int, rng: Rng) -> Array:
    radius, angle = np.sqrt(rng.random(count)), rng.uniform(0, 2 * math.pi, count)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])


@hookimpl
def wfo_initializer() -> type[Initializer]:
    return Outlines
