"""Simulated binary crossover with bounds (Deb & Agrawal 1995), as NSGA-II applies it."""

from __future__ import annotations

import attrs
import numpy as np

from wfo.plugin import Array, Crossover, Parents, Problem, Rng, hookimpl, parameter


@attrs.frozen
class Sbx:
    """Simulated binary crossover: spread each coordinate about the parents' two values."""

    name = "sbx"
    probability: float = parameter(0.9, "chance that a pair is crossed", low=0, high=1)
    eta: float = parameter(20.0, "distribution index; higher keeps children nearer their parents", low=0, high=1000)

    def cross(self, parents: Parents, problem: Problem, rng: Rng) -> Array:
        first, second = parents.first.layouts, parents.second.layouts
        lower, upper = (np.broadcast_to(bound, first.shape) for bound in parents.box)
        crossed = rng.random((len(first), 1, 1)) < self.probability
        # As in Deb's code, half of the coordinates take part, and land on either parent's side.
        where = np.nonzero(crossed & (rng.random(first.shape) < 0.5) & (np.abs(first - second) > 1e-9))
        one, other = first[where], second[where]
        middle, half_gap = (one + other) / 2, np.abs(one - other) / 2
        upward = rng.random(len(middle)) < 0.5
        room = np.maximum(np.where(upward, upper[where] - middle, middle - lower[where]) / half_gap, 1)
        draw = rng.random(len(middle)) * (2 - room ** -(self.eta + 1))
        spread = np.where(draw <= 1, draw, 1 / (2 - draw)) ** (1 / (self.eta + 1))
        children = first.copy()
        children[where] = middle + np.where(upward, spread, -spread) * half_gap
        return children


@hookimpl
def wfo_crossover() -> type[Crossover]:
    return Sbx
