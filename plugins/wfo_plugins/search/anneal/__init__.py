"""Simulated annealing on tabulated wake losses. The other modules here need numba, so they load on first use."""

from __future__ import annotations

from collections.abc import Mapping

import attrs

from wfo.plugin import Array, Operators, Population, Problem, Rng, Search, evenly_spread, hookimpl, parameter


@attrs.frozen
class Anneal:
    """Anneal many shapes under many cable weights on a quick model, then polish on the true one."""

    name = "anneal"
    uses = ("initializer", "repair")
    rose = "full"
    population: int = parameter(400, "first layouts to screen", low=4, high=20_000)
    chains: int = parameter(16, "chains that cool side by side; no more threads than this are used", low=2, high=1024)
    front_size: int = parameter(100, "most layouts in the final front", low=2, high=400)

    def start(self, problem: Problem, operators: Operators, rng: Rng) -> dict[str, Array]:
        from wfo_plugins.search.anneal import steps

        return steps.start(self.population, self.chains, problem, operators, rng)

    def step(
        self, state: Mapping[str, Array], problem: Problem, operators: Operators, rng: Rng, span: tuple[float, float]
    ) -> dict[str, Array]:
        from wfo_plugins.search.anneal import steps

        return steps.step(state, self.chains, problem, operators, rng, span)

    def front(self, state: Mapping[str, Array]) -> Population:
        archive = Population.from_state(state, "archive")
        return archive.take(evenly_spread(archive.costs, self.front_size))


@hookimpl
def wfo_search() -> type[Search]:
    return Anneal
