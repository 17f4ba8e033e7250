"""The checks of operators, searches and algorithms."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from wfo.base import guard
from wfo.registry.recipe_options import parts_of
from wfo.search.operators import Operators, Rng
from wfo.search.parents import Parents
from wfo.search.population import Population
from wfo.search.problem import Problem
from wfo.testing.trial import LAYOUTS, TURBINES, Trial

SHAPE = (LAYOUTS, TURBINES, 2)


class SearchTrial(Trial):
    def initializer(self) -> None:
        self.numbers("create", SHAPE, LAYOUTS, self.problem)

    def parents(self) -> Parents:
        return Parents(self.population, self.population.take(np.arange(LAYOUTS) - 1), self.problem.ground)

    def crossover(self) -> None:
        self.numbers("cross", SHAPE, self.parents(), self.problem)

    def mutation(self) -> None:
        self.numbers("mutate", SHAPE, self.population.layouts.copy(), self.parents(), self.problem)

    def repair(self) -> None:
        sound = self.population.layouts
        broken = (
            sound.mean(axis=1, keepdims=True) + (sound - sound[:, :1]) * np.geomspace(0.01, 10, LAYOUTS)[:, None, None]
        )
        broken[-1, :, 1] = broken[-1, 0, 1]  # A straight row has a hull of no area.
        self.feasible(self.numbers("repair", SHAPE, broken, sound, self.problem))

    def feasible(self, layouts: Any) -> None:
        for broken in map(self.farm.site.violations, layouts):
            self.require(not broken, f"give layouts that keep every limit ({'; '.join(broken)})")

    def selection(self) -> None:
        costs = self.population.costs
        for count in (2, LAYOUTS // 2, LAYOUTS):
            rows = self.twice(functools.partial(guard.selected, self.plugin, costs, self.problem.ideal(), count), costs)
            self.require(len(set(rows)) == count, "give distinct rows")

    def structure(self) -> None:
        operators = self.operators(structure=self.plugin)

        def step(rng: Rng) -> Population:
            return operators.next_generation(
                self.population,
                lambda first, second: self.problem.evaluate(operators.breed(first, second, rng)),
                lambda candidates, count: operators.select(candidates, count, rng),
                rng,
            )

        self.feasible(self.twice(step, self.population).layouts)

    def search(self, search: Any = None) -> None:
        search, operators = search or self.plugin, self.operators()
        state = self.twice(lambda rng: guard.call("search", search, "start", self.problem, operators, rng))
        for span in ((0.0, 0.5), (0.5, 1.0)):
            state = self.twice(_stepper(search, state, self.problem, operators, span), state)
        self.require(
            all(np.asarray(value).dtype != object for value in state.values()),
            "keep only arrays of numbers in its state",
        )
        self.feasible(guard.call("search", search, "front", state).layouts)

    def algorithm(self) -> None:
        recipe = self.recipe
        for hook, name in parts_of(self.plugin).items():
            recipe = recipe.choosing(hook, name)
        self.recipe = recipe.setting(self.plugin.settings)
        self.search(self.recipe.build("search"))

    def breeding(self) -> None:
        self.require(
            set(self.plugin.parts) == {"crossover", "mutation"}, "name a crossover and a mutation, and nothing else"
        )
        self.algorithm()


def _stepper(
    search: Any, state: Any, problem: Problem, operators: Operators, span: tuple[float, float]
) -> Callable[[Rng], Any]:
    return lambda rng: guard.call("search", search, "step", state, problem, operators, rng, span)
