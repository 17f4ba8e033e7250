"""The timing of rounds, and the random draws with which they begin.

Work is counted in rough microseconds of one core. The figures are constants and not measurements, because a seed must
give the same result on a busy machine.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from wfo.plugin import Array, Population, Problem, Rng

STEP_US = 300_000  # One generation: short enough for progress and Ctrl-C, and long beside the cost of starting threads.
TRUE_PAIR_STATE_US = 1.6e-4
LOCAL_WIND_TURBINES = 100  # Working out a turbine's own wind costs as much as so many more turbines.
# Temperatures are shares of a turbine's part of the energy. Most cable stays wherever turbines go, so only this counts.
CABLE_SHARE_OF_ENERGY = 0.3
Span = tuple[float, float]  # The shares of the budget spent before a step and after it.


class Period(NamedTuple):
    """The shares of the budget at which a round begins and ends."""

    begin: float = 0.0
    end: float = 0.0

    def ends_in(self, span: Span) -> bool:
        """Whether this step's end is the nearest to the round's."""
        return span[1] + (span[1] - span[0]) / 2 >= self.end

    def progress(self, span: Span) -> Array:
        """The shares of the round that have passed before this step and after it."""
        length = self.end - self.begin or 1
        return np.array(
            [(span[0] - self.begin) / length, 1.0 if self.ends_in(span) else (span[1] - self.begin) / length]
        )


def share_of_a_step(span: Span) -> float:
    return span[1] - span[0] or 0.01  # With a budget in seconds, the first step's share is not known.


def true_us(problem: Problem) -> float:
    """The time to score one layout on the full rose."""
    case, turbines = problem.case, problem.turbines_computed
    local = LOCAL_WIND_TURBINES * (case.wind.resource is not None)
    return 20 + TRUE_PAIR_STATE_US * turbines * (turbines + 30 + local) * len(case.rose())


def as_rows(chains: Array) -> Array:
    """Records of floats as a plain table, for a checkpoint."""
    return chains.view(float).reshape(len(chains), chains.itemsize // 8)


def log_uniform(bounds: tuple[float, float], count: int, rng: Rng) -> Array:
    """One draw from each of `count` equal parts of the range, shuffled."""
    return np.asarray(bounds[0] * (bounds[1] / bounds[0]) ** ((rng.permutation(count) + rng.random(count)) / count))


def turned_like(shapes: Array, front: Population, rng: Rng) -> Array:
    """Most of the shapes, turned to about the bearing that some layout of the front has found."""

    def centred(layouts: Array) -> tuple[Array, Array]:
        points = (layouts - layouts.mean(axis=1, keepdims=True)) @ [1, 1j]
        return points, np.angle((points**2).sum(axis=1)) / 2

    (points, bearings), (_, found) = centred(shapes), centred(front.layouts)
    turns = (
        rng.choice(found, len(shapes))
        - bearings
        + rng.normal(0, 0.07, len(shapes))
        + np.pi * rng.integers(2, size=len(shapes))
    )
    points = points * np.exp(1j * turns * (rng.random(len(shapes)) < 0.6))[:, None]
    return shapes.mean(axis=1, keepdims=True) + np.stack([points.real, points.imag], axis=-1)
