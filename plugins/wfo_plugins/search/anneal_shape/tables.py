"""Tables of wake loss, measured on two turbines through whichever wake model the run uses.

The *pair* table holds the loss between two lone turbines over the whole rose, by distance and bearing; a farm's loss is
the sum over its pairs. The *directional* table holds one wake's deficit. For each turbine and wind direction, the
deficits are raised to a power and added up, and a fitted curve turns that sum into a loss. The directional table is
slower, but it knows that a second wake on a turbine costs less than the first.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from wfo.plugin import Array, Problem
from wfo_plugins.search.annealing import probes
from wfo_plugins.search.annealing.probes import DEEPEST_DEFICIT, LANES

# Chains read the tables at random, so these sizes keep them small enough for the processor's cache.
DISTANCES = 56
BEARINGS = 180
MOST_DIRECTIONS = 128
ANGLE_STEP_DEG = 0.3
RESPONSE_TERMS = 6


class LossTable(NamedTuple):
    """Either kind of table. `directions` is 0 for a pair table.

    `values` has a row for each distance, evenly spaced in the logarithm. Its last rows are zeros, for turbines too far
    apart to matter.
    """

    values: Array
    log_nearest: float
    rows_per_log: float
    directions: int
    first_direction: float  # In radians.
    response: Array  # (RESPONSE_TERMS, directions): loss in kW, as a polynomial in the root of the summed wakes.
    deepest: float  # The greatest root for which the polynomial holds.


def pair_table(problem: Problem) -> LossTable:
    rose, radii = problem.case.rose(), probes.distances(problem, DISTANCES)
    power = probes.pair_power_kw(problem, rose, radii, np.arange(BEARINGS) * 180 / BEARINGS).sum(axis=2)
    loss = 2 * rose.lone_power_kw(problem.case.turbine) - power
    values = loss[:, np.arange(BEARINGS + 2) % BEARINGS, None]
    return _table(values, radii, 0, 0.0, np.zeros((RESPONSE_TERMS, LANES)), 0.0)


class Deficits:
    """One wake's deficit all around a turbine, from which a directional table is made."""

    def __init__(self, problem: Problem) -> None:
        self._turbine, self._radii = problem.case.turbine, probes.distances(problem, DISTANCES)
        self._rose = problem.case.rose()
        self._first, self._count, self._shares = probes.even_directions(self._rose, 4, MOST_DIRECTIONS)
        self._phases = math.ceil(360 / self._count / ANGLE_STEP_DEG)
        half_turn = self._count * self._phases // 2
        angles = np.arange(half_turn // 2 + 1) * 180 / half_turn
        downwind = probes.deficits_behind(problem, self._radii, angles)
        steps = np.arange(2 * half_turn)
        self._around = np.pad(downwind, ((0, 0), (0, half_turn)))[:, np.minimum(steps, 2 * half_turn - steps)]

    def table(self, exponent: float) -> LossTable:
        """The directional table in which deficits are raised to `exponent` before they are added up."""
        padded = -(-self._count // LANES) * LANES
        steps = np.arange(self._count + padded + 1) * self._phases - np.arange(self._phases + 2)[:, None]
        values = self._around[:, steps % self._around.shape[1]] ** exponent
        depths = DEEPEST_DEFICIT * np.linspace(0, 1, 200)[1:] ** 1.5
        roots = depths ** (exponent / 2)
        trust = 1 / (depths + 0.03)[:, None]  # Most wakes are shallow, so the fit must be best for those.
        powers = roots[:, None] ** np.arange(1, RESPONSE_TERMS + 1)
        losses = probes.losses_by_state(self._turbine, self._rose, depths) @ self._shares
        response = np.linalg.lstsq(powers * trust, losses * trust, rcond=None)[0]
        response = np.pad(response, ((0, 0), (0, padded - self._count)))
        return _table(
            np.where(values < 1e-12, 0, values),
            self._radii,
            self._count,
            math.radians(self._first),
            response,
            roots[-1],
        )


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
