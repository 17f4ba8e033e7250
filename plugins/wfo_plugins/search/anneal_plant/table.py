"""One wake's deficit at each of the rose's own directions, measured through the run's wake model.

One turbine's wake reaches another in only a few wind directions, so only a *window* of directions around its axis is
kept. The deficits on a turbine are raised to a power and added up. A fitted polynomial in the *root*, the square root
of that sum, gives the turbine's loss. Rows and phases are explained in `annealing/look_up.py`.

A turbine that stands in a wake casts a different wake from a free one: deeper if the wind is above rated, and shorter
if turbulence is added. What that difference costs the turbines behind it is called the *relay*.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from wfo.plugin import Array, Problem, aligned
from wfo_plugins.search.annealing import probes
from wfo_plugins.search.annealing.probes import DEEPEST_DEFICIT, LANES

DISTANCES = 112
LEAST_DIRECTIONS, MOST_DIRECTIONS = 48, 360  # A window is read LANES at a time, and must not wrap onto itself.
ANGLE_STEP_DEG = 0.125  # The angle between phases: fine enough to place a distant wake's edge within a rotor.
TERMS = 4  # The number of terms in the polynomial that turns summed wakes into a loss.
RELAY = TERMS  # The index of the relay's row in `WindowTable.response`, after the polynomial's terms.
FAINT = 3e-4  # Smaller deficits count as zero.
USUAL_DEFICIT = 0.15  # The relay is measured at this depth of wake.
DEPTHS = DEEPEST_DEFICIT * np.linspace(0, 1, 200)[1:] ** 2
KNOTS = (0.0, 0.1, 0.2, 0.35, DEEPEST_DEFICIT)  # The depths at which a fit may correct the loss.


class Fit(NamedTuple):
    exponent: float = 2.0  # The power to which deficits are raised before they are added up.
    scale: float = 1.0
    relay: float = 0.0
    factors: tuple[float, ...] = (1.0,) * len(KNOTS)  # Multipliers of the loss, one for each depth in KNOTS.

    def to_array(self) -> Array:
        return np.round([*self[:-1], *self.factors], 4)

    @classmethod
    def from_array(cls, stored: Array) -> Fit:
        """An older checkpoint holds the exponent and the scale alone."""
        values = [*stored.tolist(), *cls().to_array()[len(stored) :].tolist()]
        return cls(values[0], values[1], values[2], tuple(values[3:]))


class WindowTable(NamedTuple):
    values: Array  # By log distance, phase (the part of a step between two directions) and place in the window.
    runs: Array  # By distance: the window's width, in runs of LANES directions.
    log_nearest: float
    rows_per_log: float
    directions: int
    first_direction: float  # In radians.
    # Of shape (2, TERMS + 1, directions): the polynomial's coefficients in kW, then the relay's. The first half is for
    # the wind from each direction, and the second for the opposite wind.
    response: Array
    deepest: float  # The greatest root for which the polynomial holds.


class Deficits:
    def __init__(self, problem: Problem) -> None:
        turbine, rose = problem.case.turbine, problem.case.rose()
        self._radii = probes.distances(problem, DISTANCES)
        self._first, self._count, shares = probes.even_directions(rose, LEAST_DIRECTIONS, MOST_DIRECTIONS)
        self.directions_deg = self._first + np.arange(self._count) * 360 / self._count
        self.from_north = probes.from_north(rose, turbine)
        self._losses = probes.losses_by_state(turbine, rose, DEPTHS) @ shares
        self._losses_from_north = probes.losses_by_state(turbine, self.from_north, DEPTHS).sum(axis=1)
        self._phases = math.ceil(360 / self._count / ANGLE_STEP_DEG)
        angles = np.arange(self._count * self._phases // 4 + 1) * 360 / self._count / self._phases
        self._beside = probes.deficits_behind(problem, self._radii, angles)
        self._beside[self._beside < FAINT] = 0
        self._beside[-1] = 0

    def loss_from_north_kw(self, depths: Array) -> Array:
        return np.interp(depths, np.append(0, DEPTHS), np.append(0, self._losses_from_north))

    def table(self, fit: Fit) -> WindowTable:
        count, phases = self._count, self._phases
        widest = np.array([np.flatnonzero(row).max(initial=-1) for row in (*self._beside, self._beside[-1])])
        runs = -(-(np.maximum(widest[:-1], widest[1:]) + 1) // (phases * LANES // 2))
        width = LANES * max(runs.max(), 1)
        off_axis = np.abs((np.arange(width) - width // 2 + 1) * phases - np.arange(phases + 1)[:, None])
        values = aligned((DISTANCES + 1, phases + 1, width))
        values[:-1] = np.pad(self._beside, ((0, 0), (0, off_axis.max())))[:, off_axis] ** fit.exponent
        # Most wakes are shallow, so the fit gives those more weight.
        roots, trust = DEPTHS ** (fit.exponent / 2), 1 / (DEPTHS + 0.02)[:, None] ** 1.5
        losses = self._losses * np.interp(DEPTHS, KNOTS, fit.factors)[:, None]
        terms = np.linalg.lstsq(roots[:, None] ** np.arange(1, TERMS + 1) * trust, losses * trust, rcond=None)[0]
        usual = np.searchsorted(DEPTHS, USUAL_DEFICIT)
        relay = fit.relay * self._losses[usual] / DEPTHS[usual]
        # The relay is the product of a turbine's roots in two opposite winds, so both winds' factors apply to it.
        fitted = fit.scale * np.vstack([terms, relay + np.roll(relay, count // 2)])
        response = aligned((2, TERMS + 1, (count // LANES + 3) * LANES))
        response[0] = fitted[:, np.arange(response.shape[2]) % count]
        response[1, :, :count] = np.roll(fitted, -(count // 2), axis=1)
        response[1, RELAY] /= 2
        rows_per_log = (DISTANCES - 1) / math.log(self._radii[-1] / self._radii[0])
        first = math.radians(self._first)
        return WindowTable(
            values, runs, math.log(self._radii[0]), rows_per_log, count, first, response, float(roots[-1])
        )
