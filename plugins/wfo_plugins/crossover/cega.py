"""The elitist crossover of CEGA (Kirchner-Bossi & Porté-Agel 2018)."""

from __future__ import annotations

import math

import attrs
import numpy as np

from wfo.plugin import Array, Crossover, Parents, Problem, Rng, compiled, hookimpl, parameter


@attrs.frozen
class CegaCrossover:
    """Keep the better parent's best turbines; swap each other one for the nearest of the second parent."""

    name = "cega"
    threshold: float = parameter(0.9, "share of the best turbine's power that a turbine needs to stay", low=0, high=1)

    def cross(self, parents: Parents, problem: Problem, rng: Rng) -> Array:
        first, second = parents.first, parents.second
        leads = first.power_mw >= second.power_mw
        children = np.where(leads[:, None, None], first.layouts, second.layouts)
        donors = np.where(leads[:, None, None], second.layouts, first.layouts)
        power = np.where(leads[:, None], first.turbine_power_kw, second.turbine_power_kw)
        weak = power < self.threshold * power.max(axis=1, keepdims=True)
        problem.in_parallel(lambda part: _replace(children[part], weak[part], donors[part]), len(children), least=64)
        return children


@compiled("the cega crossover")
def _replace(children: Array, weak: Array, donors: Array) -> None:
    for child in range(len(children)):
        for turbine in range(children.shape[1]):
            if weak[child, turbine]:
                x, y = children[child, turbine, 0], children[child, turbine, 1]
                nearest, least = 0, math.inf
                for donor in range(donors.shape[1]):
                    squared = (donors[child, donor, 0] - x) ** 2 + (donors[child, donor, 1] - y) ** 2
                    if squared < least:
                        nearest, least = donor, squared
                children[child, turbine, 0] = donors[child, nearest, 0]
                children[child, turbine, 1] = donors[child, nearest, 1]
                donors[child, nearest, 0] = math.inf  # So that no other turbine of this child takes it.


@hookimpl
def wfo_crossover() -> type[Crossover]:
    return CegaCrossover
