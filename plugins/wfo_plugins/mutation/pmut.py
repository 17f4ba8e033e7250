"""Polynomial mutation with bounds (Deb & Goyal 1996), as NSGA-II applies it."""

from __future__ import annotations

import attrs
import numpy as np

from wfo.plugin import Array, Mutation, Parents, Problem, Rng, hookimpl, parameter


@attrs.frozen
class PolynomialMutation:
    """Polynomial mutation: move a few coordinates by a share of the parents' box."""

    name = "pmut"
    probability: float = parameter(0.1, "chance that a coordinate moves", low=0, high=1)
    eta: float = parameter(20.0, "distribution index; higher gives smaller steps", low=0, high=1000)

    def mutate(self, layouts: Array, parents: Parents, problem: Problem, rng: Rng) -> Array:
        where = np.nonzero(rng.random(layouts.shape) < self.probability)
        lower, upper = (np.broadcast_to(bound, layouts.shape)[where] for bound in parents.box)
        value = np.clip(layouts[where], lower, upper)
        upward, draw = rng.random(len(value)) < 0.5, rng.random(len(value))
        room = np.where(upward, upper - value, value - lower) / (upper - lower)
        step = 1 - (draw + (1 - draw) * (1 - room) ** (self.eta + 1)) ** (1 / (self.eta + 1))
        mutated = layouts.copy()
        mutated[where] = value + np.where(upward, step, -step) * (upper - lower)
        return mutated


@hookimpl
def wfo_mutation() -> type[Mutation]:
    return PolynomialMutation
