"""Random search: the yardstick for what evolution adds to a start."""

from __future__ import annotations

from collections.abc import Mapping

import attrs

from wfo.plugin import Array, Operators, Population, Problem, Rng, Search, hookimpl, non_dominated, parameter


@attrs.frozen
class RandomSearch:
    """Draw a new first population in every generation, and keep the front of them all."""

    name = "random"
    uses = ("initializer", "repair")
    rose = "search"
    population: int = parameter(300, "layouts in a generation", low=4, high=20_000)

    def start(self, problem: Problem, operators: Operators, rng: Rng) -> dict[str, Array]:
        drawn = problem.evaluate(operators.create(self.population, rng))
        return drawn.take(non_dominated(drawn.costs)).to_state("front")

    def step(
        self, state: Mapping[str, Array], problem: Problem, operators: Operators, rng: Rng, span: tuple[float, float]
    ) -> dict[str, Array]:
        both = self.front(state).join(self.front(self.start(problem, operators, rng)))
        return both.take(non_dominated(both.costs)).to_state("front")

    def front(self, state: Mapping[str, Array]) -> Population:
        return Population.from_state(state, "front")


@hookimpl
def wfo_search() -> type[Search]:
    return RandomSearch
