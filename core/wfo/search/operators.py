"""Calling a run's initializer, repair and genetic operators for a search, and checking what they return."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from wfo.base import guard
from wfo.base.arrays import Array
from wfo.base.errors import PluginError
from wfo.search.parents import Parents
from wfo.search.population import Population
from wfo.search.problem import Problem

Rng = np.random.Generator
"""The run's random generator. Draw from nothing else, so that a seed repeats a run."""
Breed = Callable[[Population, Population], Population]
"""A structure calls this with two equally long sets of parents, and gets their scored children."""
Select = Callable[[Population, int], Population]
"""A structure calls this with candidates and a count, and gets the survivors."""


class Operators:
    """A run's initializer, repair and genetic operators, behind methods that check what each returns.

    `plugins` maps each hook that the search uses to its plugin.
    """

    def __init__(self, plugins: Mapping[str, Any], problem: Problem) -> None:
        self.plugins = plugins
        self._problem = problem

    def create(self, count: int, rng: Rng) -> Array:
        """Draw `count` first layouts from the initializer, and repair them so that they are feasible."""
        fallback = self._problem.feasible_layout[None].repeat(count, axis=0)
        layouts = self._layouts("initializer", "create", count, count, self._problem, rng).copy()
        rows = np.arange(count)
        # Each fixed turbine replaces the nearest drawn one.
        for place, point in enumerate(self._problem.case.site.fixed):
            nearest = place + np.square(layouts[:, place:] - point).sum(axis=2).argmin(axis=1)
            layouts[rows, nearest] = layouts[:, place]
        return self.repair(layouts, fallback, rng)

    def repair(self, layouts: Array, fallback: Array, rng: Rng) -> Array:
        """Make layouts feasible. `fallback` has a feasible layout for each, in case that fails.

        The repair plugin keeps the ground, and then wfo keeps any other limits.
        """
        limits = self._problem.limits
        return limits.repaired(limits.shifted(self._onto_ground(layouts, fallback, rng)), fallback)

    def _onto_ground(self, layouts: Array, fallback: Array, rng: Rng) -> Array:
        """Fixed turbines are put back in their places before the repair, and after it in case the plugin moved them."""
        site = self._problem.case.site
        if fixed := len(site.fixed):
            layouts = layouts.copy()
            layouts[:, :fixed] = site.fixed
        repaired = self._layouts("repair", "repair", len(layouts), layouts, fallback, self._problem, rng)
        for index in np.flatnonzero((repaired[:, :fixed] != site.fixed).any(axis=(1, 2))):
            repaired[index, :fixed] = site.fixed
            if site.limits.in_ground.violations(repaired[index]):
                repaired[index] = fallback[index]
        return repaired

    def breed(self, first: Population, second: Population, rng: Rng) -> Array:
        """One feasible child of each pair of parents."""
        parents = Parents(first, second, self._problem.ground)
        crossed = self._layouts("crossover", "cross", len(parents), parents, self._problem, rng)
        mutated = self._layouts("mutation", "mutate", len(parents), crossed.copy(), parents, self._problem, rng)
        # A child stands much where its parents do, so shifting it as a whole would seldom repay the time.
        return self._problem.limits.repaired(self._onto_ground(mutated, first.layouts, rng), first.layouts)

    def select(self, population: Population, count: int, rng: Rng) -> Population:
        return population.take(
            guard.selected(self.plugins["selection"], population.costs, self._problem.ideal(), count, rng)
        )

    def next_generation(self, population: Population, breed: Breed, select: Select, rng: Rng) -> Population:
        structure = self.plugins["structure"]
        following = guard.call("structure", structure, "step", population, breed, select, rng)
        if not isinstance(following, Population) or len(following) != len(population):
            raise PluginError(
                f"The structure '{structure.name}' must return a Population of {len(population)} from step()."
            )
        return following

    def _layouts(self, hook: str, method: str, count: int, *arguments: Any) -> Array:
        return guard.numbers(hook, self.plugins[hook], method, (count, self._problem.case.turbines, 2), *arguments)
