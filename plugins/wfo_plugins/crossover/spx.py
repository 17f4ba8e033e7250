"""Single-point crossover."""

from __future__ import annotations

import attrs
import numpy as np

from wfo.plugin import Array, Crossover, Parents, Problem, Rng, hookimpl, parameter


@attrs.frozen
class Spx:
    """Single-point crossover: the first parent's turbines up to a cut, then the second's."""

    name = "spx"
    probability: float = parameter(0.9, "chance that a pair is crossed", low=0, high=1)

    def cross(self, parents: Parents, problem: Problem, rng: Rng) -> Array:
        count, turbines = parents.first.layouts.shape[:2]
        cuts = np.where(rng.random(count) < self.probability, rng.integers(1, max(turbines, 2), count), turbines)
        return np.where((np.arange(turbines) < cuts[:, None])[..., None], parents.first.layouts, parents.second.layouts)


@hookimpl
def wfo_crossover() -> type[Crossover]:
    return Spx
