"""One wake's deficit at each of the rose's own directions, measured through the run's wake model.

A wake touches a turbine in few of 360 directions, so only a window around its axis is kept. As in
the directional table, powers of the deficits add up, and a fitted curve turns each sum into a loss.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from wfo.plugin import Array, Problem, aligned
from wfo_plugins.search.anneal import tables

LANES = 16
DISTANCES = 112
LEAST_DIRECTIONS, MOST_DIRECTIONS = 48, 360
ANGLE_STEP_DEG = 0.125
TERMS = 4
FAINT = 3e-4  # A deficit that counts as none.
DEEPEST_DEFICIT = 0.55


class WindowTable(NamedTuple):
    values: Array  # (DISTANCES + 1, phases + 1, width), by log distance and by the part of a step off a direction.
    runs: Array  # By distance: how many sets of lanes the window needs.
    log_nearest: float
    rows_per_log: float
    directions: int
    first_direction: float  # In radians.
    response: Array  # (2, TERMS, padded): loss in kW as a polynomial in a sum's root; and that in the opposite wind.
    deepest: float  # That root goes no higher.


class Deficits:
    def __init__(self, problem: Problem) -> None:
        self._turbine, self._rose = problem.case.turbine, problem.case.rose()
        self._radii = tables.distances(problem, DISTANCES)
        self._first, self._count, self._shares = tables.even_directions(self._rose, LEAST_DIRECTIONS, MOST_DIRECTIONS)
        self._phases = math.ceil(360 / self._count / ANGLE_STEP_DEG)
        angles = np.arange(self._count * self._phases // 4 + 1) * 360 / self._count / self._phases
        self._beside = tables.deficits_behind(problem, self._radii, angles)
        self._beside[self._beside < FAINT] = 0
        self._beside[-1] = 0

    def table(self, exponent: float, scale: float = 1.0) -> WindowTable:
        """With deficits raised to `exponent` before they add up, and losses times `scale`."""
        count, phases = self._count, self._phases
        widest = np.array([np.flatnonzero(row).max(initial=-1) for row in (*self._beside, self._beside[-1])])
        runs = -(-(np.maximum(widest[:-1], widest[1:]) + 1) // (phases * LANES // 2))
        width = LANES * max(runs.max(), 1)
        off_axis = np.abs((np.arange(width) - width // 2 + 1) * phases - np.arange(phases + 1)[:, None])
        values = aligned((DISTANCES + 1, phases + 1, width))
        values[:-1] = np.pad(self._beside, ((0, 0), (0, off_axis.max())))[:, off_axis] ** exponent
        depths = DEEPEST_DEFICIT * np.linspace(0, 1, 200)[1:] ** 2
        roots, trust = depths ** (exponent / 2), 1 / (depths + 0.02)[:, None] ** 1.5  # Most wakes are shallow.
        losses = scale * tables.losses_by_state(self._turbine, self._rose, depths) @ self._shares
        fitted = np.linalg.lstsq(roots[:, None] ** np.arange(1, TERMS + 1) * trust, losses * trust, rcond=None)[0]
        response = aligned((2, TERMS, (count // LANES + 3) * LANES))
        response[0] = fitted[:, np.arange(response.shape[2]) % count]
        response[1, :, :count] = np.roll(fitted, -(count // 2), axis=1)
        rows_per_log = (DISTANCES - 1) / math.log(self._radii[-1] / self._radii[0])
        first = math.radians(self._first)
        return WindowTable(
            values, runs, math.log(self._radii[0]), rows_per_log, count, first, response, float(roots[-1])
        )
