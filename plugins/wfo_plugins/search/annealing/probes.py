"""Measuring the run's wake model, whichever it is, on two turbines. The searches' tables are made from this."""

from __future__ import annotations

import math

import numpy as np

from wfo.plugin import Array, Problem, Rose, Turbine

LANES = 16  # Vector instructions read this many directions of a table at once. Such a group is called a *run*.
# The tables cap a turbine's combined speed deficit at this fraction. Good farms stay below it, so fits can stop there.
DEEPEST_DEFICIT = 0.55


def distances(problem: Problem, count: int) -> Array:
    """The distances for a table's rows, from the minimum spacing to as far as two turbines can be apart.

    They are spaced geometrically, because a wake changes fastest near its turbine.
    """
    ground = problem.ground
    span = ground.max_length
    if problem.case.site.boundary is not None:
        span = min(span, math.dist(ground.bounds[:2], ground.bounds[2:]))
    farthest = min(max(1.2 * span, 3 * ground.spacing), max(800 * problem.case.turbine.diameter_m, 3 * ground.spacing))
    return np.geomspace(ground.spacing, farthest, count)


def deficits_behind(problem: Problem, radii: Array, angles_deg: Array) -> Array:
    """A wake's deficit at each distance and at each angle off its axis.

    The deficit is the fraction by which the wind over a whole rotor would have to slow to cost as much power as the
    wake.
    """
    turbine, depths = problem.case.turbine, np.linspace(0, 1, 2001)
    mixed = from_north(problem.case.rose(), turbine)
    loss = mixed.lone_power_kw(turbine) - pair_power_kw(problem, mixed, radii, 180 + angles_deg)[..., 1]
    return np.interp(loss, np.maximum.accumulate(losses_by_state(turbine, mixed, depths).sum(axis=1)), depths)


def losses_by_state(turbine: Turbine, rose: Rose, depths: Array) -> Array:
    """The power lost at each deficit in `depths` and in each wind state, times that state's probability."""
    power = turbine.power_at(np.outer(1 - depths, rose.speed_m_s))
    return np.asarray((turbine.power_at(rose.speed_m_s) - power) * rose.weight)


def pair_power_kw(problem: Problem, rose: Rose, radii: Array, bearings_deg: Array) -> Array:
    """The power of two turbines, the second at each distance and bearing from the first."""
    layouts = np.zeros((len(radii), len(bearings_deg), 2, 2))
    layouts[:, :, 1] = radii[:, None, None] * np.column_stack(
        [np.sin(np.radians(bearings_deg)), np.cos(np.radians(bearings_deg))]
    )
    return problem.turbine_power_kw(layouts.reshape(-1, 2, 2), rose).reshape(len(radii), -1, 2)


def even_directions(rose: Rose, least: int, most: int) -> tuple[float, int, Array]:
    """Evenly spaced directions for a table: the first, their number, and how each wind state is split among them.

    They include the rose's own directions if a number from `least` to `most` allows that. The number is even, so that
    each direction has an opposite.
    """
    directions = rose.directions
    count = most
    for candidate in range(least, most + 1, 2):
        steps = (directions - directions[0]) * candidate / 360
        if np.allclose(steps, steps.round(), atol=0.02):
            count = candidate
            break
    place = (rose.direction_deg - directions[0]) * count / 360
    apart = np.abs((place[:, None] - np.arange(count) + count / 2) % count - count / 2)
    return float(directions[0]), count, np.maximum(1 - apart, 0)


def from_north(rose: Rose, turbine: Turbine) -> Rose:
    """A rose with this rose's wind speeds, all blowing from the north.

    A little wind below rated speed is added, so that every deficit costs some power.
    """
    cell = np.unique(np.round(rose.speed_m_s), return_inverse=True)[1]
    weight = np.bincount(cell, rose.weight)
    speeds = np.append(
        np.bincount(cell, rose.weight * rose.speed_m_s) / weight, turbine.speed_for(np.array([0.7 * turbine.rating_kw]))
    )
    turbulence = np.full(len(speeds), np.average(rose.turbulence, weights=rose.weight))
    return Rose(np.zeros(len(speeds)), speeds, np.append(weight, 0.05 * weight.sum()), turbulence)
