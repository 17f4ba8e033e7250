"""Tables of wake loss, measured on two turbines through whichever wake model the run uses.

The *pair* table holds the loss between two lone turbines over the whole rose, by distance and
bearing; a farm's loss is the sum over its pairs. The *directional* table holds one wake's deficit.
Its powers add up for each turbine and direction, and a fitted curve turns each sum into a loss.
That is slower, but it knows that a second wake on a turbine costs less than the first.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from wfo.plugin import Array, Problem, Rose, Turbine

LANES = 16
DISTANCES = 56
BEARINGS = 180
MOST_DIRECTIONS = 128
ANGLE_STEP_DEG = 0.3
RESPONSE_TERMS = 6
DEEPEST_DEFICIT = 0.55


class LossTable(NamedTuple):
    """Rows by log distance, the last one zero. `directions` is 0 for a pair table."""

    values: Array
    log_nearest: float
    rows_per_log: float
    directions: int
    first_direction: float  # In radians.
    response: Array  # (RESPONSE_TERMS, directions): loss in kW as a polynomial in the sum's root.
    deepest: float  # That root goes no higher.


def distances(problem: Problem, count: int = DISTANCES) -> Array:
    ground = problem.ground
    span = ground.max_length
    if problem.case.site.boundary is not None:
        span = min(span, math.dist(ground.bounds[:2], ground.bounds[2:]))
    farthest = min(max(1.2 * span, 3 * ground.spacing), max(800 * problem.case.turbine.diameter_m, 3 * ground.spacing))
    return np.geomspace(ground.spacing, farthest, count)


def pair_table(problem: Problem) -> LossTable:
    rose, radii = problem.case.rose(), distances(problem)
    power = _probe(problem, rose, radii, np.arange(BEARINGS) * 180 / BEARINGS).sum(axis=2)
    loss = 2 * rose.lone_power_kw(problem.case.turbine) - power
    values = loss[:, np.arange(BEARINGS + 2) % BEARINGS, None]
    return _table(values, radii, 0, 0.0, np.zeros((RESPONSE_TERMS, LANES)), 0.0)


class Deficits:
    """One wake's deficit all around a turbine, from which a directional table is made."""

    def __init__(self, problem: Problem) -> None:
        self._turbine, self._radii = problem.case.turbine, distances(problem)
        self._rose = problem.case.rose()
        self._first, self._count, self._shares = even_directions(self._rose, 4, MOST_DIRECTIONS)
        self._phases = math.ceil(360 / self._count / ANGLE_STEP_DEG)
        half_turn = self._count * self._phases // 2
        angles = np.arange(half_turn // 2 + 1) * 180 / half_turn
        downwind = deficits_behind(problem, self._radii, angles)
        steps = np.arange(2 * half_turn)
        self._around = np.pad(downwind, ((0, 0), (0, half_turn)))[:, np.minimum(steps, 2 * half_turn - steps)]

    def table(self, exponent: float) -> LossTable:
        """With deficits raised to `exponent` before they add up."""
        padded = -(-self._count // LANES) * LANES
        steps = np.arange(self._count + padded + 1) * self._phases - np.arange(self._phases + 2)[:, None]
        values = self._around[:, steps % self._around.shape[1]] ** exponent
        depths = DEEPEST_DEFICIT * np.linspace(0, 1, 200)[1:] ** 1.5
        roots = depths ** (exponent / 2)
        trust = 1 / (depths + 0.03)[:, None]  # Most wakes are shallow.
        powers = roots[:, None] ** np.arange(1, RESPONSE_TERMS + 1)
        response = np.linalg.lstsq(
            powers * trust, losses_by_state(self._turbine, self._rose, depths) @ self._shares * trust, rcond=None
        )[0]
        response = np.pad(response, ((0, 0), (0, padded - self._count)))
        return _table(
            np.where(values < 1e-12, 0, values),
            self._radii,
            self._count,
            math.radians(self._first),
            response,
            roots[-1],
        )


def deficits_behind(problem: Problem, radii: Array, angles_deg: Array) -> Array:
    """The even deficit that costs a turbine as much as one wake does, by distance and by angle off its axis."""
    turbine, depths = problem.case.turbine, np.linspace(0, 1, 2001)
    mixed = from_north(problem.case.rose(), turbine)
    loss = mixed.lone_power_kw(turbine) - _probe(problem, mixed, radii, 180 + angles_deg)[..., 1]
    return np.interp(loss, np.maximum.accumulate(losses_by_state(turbine, mixed, depths).sum(axis=1)), depths)


def losses_by_state(turbine: Turbine, rose: Rose, depths: Array) -> Array:
    """Each state's weighted loss of power at each depth of deficit."""
    power = turbine.power_at(np.outer(1 - depths, rose.speed_m_s))
    return np.asarray((turbine.power_at(rose.speed_m_s) - power) * rose.weight)


def _table(values: Array, radii: Array, directions: int, first: float, response: Array, deepest: float) -> LossTable:
    values = np.concatenate([values[:-1], np.zeros((2, *values.shape[1:]))]).astype(np.float32)
    rows_per_log = (DISTANCES - 1) / math.log(radii[-1] / radii[0])
    return LossTable(
        values,
        math.log(radii[0]),
        rows_per_log,
        directions,
        first,
        response.astype(np.float32, order="C"),
        float(deepest),
    )


def _probe(problem: Problem, rose: Rose, radii: Array, bearings_deg: Array) -> Array:
    """The power of two turbines, the second at each distance and bearing from the first."""
    layouts = np.zeros((len(radii), len(bearings_deg), 2, 2))
    layouts[:, :, 1] = radii[:, None, None] * np.column_stack(
        [np.sin(np.radians(bearings_deg)), np.cos(np.radians(bearings_deg))]
    )
    return problem.turbine_power_kw(layouts.reshape(-1, 2, 2), rose).reshape(len(radii), -1, 2)


def even_directions(rose: Rose, least: int, most: int) -> tuple[float, int, Array]:
    """An even number of evenly spaced directions, the rose's own if it has such, and each state's share in each."""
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
    """All the rose's speeds from one direction, and a little of a speed at which any deficit shows."""
    cell = np.unique(np.round(rose.speed_m_s), return_inverse=True)[1]
    weight = np.bincount(cell, rose.weight)
    speeds = np.append(
        np.bincount(cell, rose.weight * rose.speed_m_s) / weight, turbine.speed_for(np.array([0.7 * turbine.rating_kw]))
    )
    turbulence = np.full(len(speeds), np.average(rose.turbulence, weights=rose.weight))
    return Rose(np.zeros(len(speeds)), speeds, np.append(weight, 0.05 * weight.sum()), turbulence)
