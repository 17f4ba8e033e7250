"""The timing of rounds, and the random draws with which they begin.

Work is counted in rough microseconds of one core (names that end in `_us`). These come from fixed formulas and not from
a clock, because a seed must give the same result on a busy machine.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from wfo.plugin import Array, Population, Problem, Rng

# The work in one step. It is short enough for progress and Ctrl-C, and long compared with starting threads.
STEP_US = 300_000
TRUE_PAIR_STATE_US = 1.6e-4  # The true model's time for one pair of turbines in one wind state.
LOCAL_WIND_TURBINES = 100  # With a wind resource map, each turbine takes as long as this many more pairs.
# Temperatures are set as fractions of the energy per turbine. Only this share of the cable counts towards that energy,
# because most of the cable is needed wherever the turbines go.
CABLE_SHARE_OF_ENERGY = 0.3
Span = tuple[float, float]  # The shares of the budget spent before a step and after it.


class Period(NamedTuple):
    """The shares of the budget at which a round begins and ends."""

    begin: float = 0.0
    end: float = 0.0

    def ends_in(self, span: Span) -> bool:
        """Whether the round ends with this step, because no later step would end nearer to the round's planned end."""
        return span[1] + (span[1] - span[0]) / 2 >= self.end

    def progress(self, span: Span) -> Array:
        """The shares of the round that have passed before this step and after it."""
        length = self.end - self.begin or 1
        return np.array(
            [(span[0] - self.begin) / length, 1.0 if self.ends_in(span) else (span[1] - self.begin) / length]
        )


def share_of_a_step(span: Span) -> float:
    return span[1] - span[0] or 0.01  # With a budget in seconds, the first step's share is not known.


def true_model_us(problem: Problem) -> float:
    """The time to score one layout on the full rose, or to test it against the limits if that is slower."""
    case, turbines = problem.case, problem.turbines_computed
    local = LOCAL_WIND_TURBINES * (case.wind.resource is not None)
    wakes_us = 20 + TRUE_PAIR_STATE_US * turbines * (turbines + 30 + local) * len(case.rose())
    return max(wakes_us * problem.flow_passes, problem.limits.test_us)


def as_rows(chains: Array) -> Array:
    """The chains' records as a plain array of floats with a row for each chain, which a checkpoint can store."""
    return chains.view(float).reshape(len(chains), chains.itemsize // 8)


def log_uniform(bounds: tuple[float, float], count: int, rng: Rng) -> Array:
    """One random value from each of `count` parts of the range, equal on a log scale, in random order."""
    return np.asarray(bounds[0] * (bounds[1] / bounds[0]) ** ((rng.permutation(count) + rng.random(count)) / count))


def rotated_to_front_bearings(shapes: Array, front: Population, rng: Rng) -> Array:
    """The layouts in `shapes`, about 60% of them rotated to roughly the bearing of some layout of the front."""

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
