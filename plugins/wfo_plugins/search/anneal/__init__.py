"""Simulated annealing on tabulated wake losses. The other modules here need numba, so they load on first use."""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping

import attrs

from wfo.plugin import Array, Operators, Population, Problem, Rng, Search, evenly_spread, hookimpl, parameter

MOST_FREE_TURBINES, MOST_FREE_DIRECTIONS = 250, 180


@attrs.frozen
class Anneal:
    """Anneal many shapes under many cable weights on a quick model, then polish on the true one."""

    name = "anneal"
    uses = ("initializer", "repair")
    rose = "full"
    keeps = ("ellipse", "zones", "pattern", "move")
    population: int = parameter(400, "first layouts to screen", low=4, high=20_000)
    chains: int = parameter(16, "chains that cool side by side; no more threads than this are used", low=2, high=1024)
    front_size: int = parameter(100, "most layouts in the final front", low=2, high=400)

    def start(self, problem: Problem, operators: Operators, rng: Rng) -> dict[str, Array]:
        from wfo_plugins.search.anneal import steps
        from wfo_plugins.search.anneal.plant import steps as plant_steps

        if _is_plant(problem, problem.objective):
            return plant_steps.start(problem)
        return steps.start(self.population, self.chains, problem, operators, rng)

    def step(
        self, state: Mapping[str, Array], problem: Problem, operators: Operators, rng: Rng, span: tuple[float, float]
    ) -> dict[str, Array]:
        from wfo_plugins.search.anneal import steps
        from wfo_plugins.search.anneal.plant import steps as plant_steps

        return (plant_steps if "wake_fit" in state else steps).step(state, self.chains, problem, operators, rng, span)

    def warm_ups(self, problem: Problem, objective: str) -> list[Callable[[], object]]:
        from wfo_plugins.search.anneal import warming

        if not _is_plant(problem, objective):
            return [functools.partial(task, problem) for task in warming.FREE]
        # The process that has compiled the router has most of the chain's helpers in hand.
        return [] if problem.has_networks else [functools.partial(warming.chain_on_plant, problem)]

    def front(self, state: Mapping[str, Array]) -> Population:
        if "wake_fit" in state:
            from wfo_plugins.search.anneal.plant import steps

            return steps.front(state, self.front_size)
        archive = Population.from_state(state, "archive")
        return archive.take(evenly_spread(archive.costs, self.front_size))


def _is_plant(problem: Problem, objective: str) -> bool:
    """Otherwise it is the paper's problem: a free shape, and a cable that a spanning tree stands in for."""
    case = problem.case
    is_large_or_fine = case.turbines > MOST_FREE_TURBINES or len(case.rose().directions) > MOST_FREE_DIRECTIONS
    is_sited = case.site.foundations is not None or (case.site.boundary is not None and is_large_or_fine)
    return bool(problem.has_networks or objective == "utility" or case.site.special_limits or is_sited)


@hookimpl
def wfo_search() -> type[Search]:
    return Anneal
