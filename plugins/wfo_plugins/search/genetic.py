"""A genetic algorithm, made of whichever operators the run names."""

from __future__ import annotations

from collections.abc import Mapping

import attrs
import numpy as np

from wfo.plugin import (
    Array,
    Operators,
    Population,
    Problem,
    Rng,
    Search,
    evenly_spread,
    hookimpl,
    non_dominated,
    parameter,
)

ARCHIVE_POPULATIONS = 3  # The archive of earlier fronts holds at most this many populations' worth of layouts.


@attrs.frozen
class Genetic:
    """Evolve a population on the search rose."""

    name = "genetic"
    uses = ("initializer", "repair", "crossover", "mutation", "selection", "structure")
    rose = "search"
    population: int = parameter(300, "layouts in a generation", low=4, high=20_000)

    def start(self, problem: Problem, operators: Operators, rng: Rng) -> dict[str, Array]:
        population = problem.evaluate(operators.create(self.population, rng))
        return population.to_state("population") | population.take(slice(0)).to_state("archive")

    def step(
        self, state: Mapping[str, Array], problem: Problem, operators: Operators, rng: Rng, span: tuple[float, float]
    ) -> dict[str, Array]:
        archive = Population.from_state(state, "archive")

        def breed(first: Population, second: Population) -> Population:
            return problem.evaluate(operators.breed(first, second, rng))

        def select(candidates: Population, count: int) -> Population:
            nonlocal archive
            if getattr(operators.plugins["selection"], "reinstate", False):
                both = candidates.join(archive)
                front = evenly_spread(both.costs, ARCHIVE_POPULATIONS * self.population)
                archive, candidates = both.take(front), both.take(np.union1d(np.arange(len(candidates)), front))
            return operators.select(candidates, count, rng)

        population = operators.next_generation(Population.from_state(state, "population"), breed, select, rng)
        return population.to_state("population") | archive.to_state("archive")

    def front(self, state: Mapping[str, Array]) -> Population:
        both = Population.from_state(state, "population").join(Population.from_state(state, "archive"))
        return both.take(non_dominated(both.costs))


@hookimpl
def wfo_search() -> type[Search]:
    return Genetic
