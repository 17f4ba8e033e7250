"""The mutation of CEGA (Kirchner-Bossi & Porté-Agel 2018)."""

from __future__ import annotations

import attrs
import numpy as np

from wfo.plugin import Array, Mutation, Parents, Problem, Rng, hookimpl, parameter


@attrs.frozen
class CegaMutation:
    """Move most turbines of most children by a small uniform step."""

    name = "cega"
    probability: float = parameter(0.99, "chance that a child mutates", low=0, high=1)
    turbine_probability: float = parameter(0.8, "chance that each of its turbines then moves", low=0, high=1)
    step_m: float = parameter(70.0, "largest step along each axis", low=0, high=100_000)

    def mutate(self, layouts: Array, parents: Parents, problem: Problem, rng: Rng) -> Array:
        count, turbines = layouts.shape[:2]
        moves = (rng.random((count, 1, 1)) < self.probability) & (
            rng.random((count, turbines, 1)) < self.turbine_probability
        )
        return np.asarray(layouts + moves * rng.uniform(-self.step_m, self.step_m, layouts.shape))


@hookimpl
def wfo_mutation() -> type[Mutation]:
    return CegaMutation
