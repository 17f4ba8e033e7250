"""Simulated annealing of a farm that is free to take any shape, with a spanning tree for its cable.

This is the problem of the paper in `algorithm/paper.py`. The terms are defined in `annealing/__init__.py`. In
addition, a *shape* is a first layout from the initializer.

Start reading at `steps.py`, which spends the budget in rounds. `rounds.py` says what a round's chains start from, and
`chain.py` is one chain. Chains judge moves by the quick stand-ins of `surrogate.py`: wake loss from `tables.py` and
`losses.py`, and cable from `wiring.py`. Those modules need numba, so they are imported on first use.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping

import attrs

from wfo.plugin import Array, Operators, Population, Problem, Rng, Search, evenly_spread, hookimpl, parameter

FIRST_LAYOUTS = 400


@attrs.frozen
class AnnealShape:
    """Anneal many shapes under many cable weights on a quick model, then polish on the true one."""

    name = "anneal-shape"
    uses = ("initializer", "repair")
    rose = "full"
    population: int = parameter(FIRST_LAYOUTS, "first layouts that anneal-shape screens", low=4, high=20_000)
    chains: int = parameter(16, "chains that cool side by side; no more threads than this are used", low=2, high=1024)
    front_size: int = parameter(100, "most layouts in the final front", low=2, high=400)

    def start(self, problem: Problem, operators: Operators, rng: Rng) -> dict[str, Array]:
        from wfo_plugins.search.anneal_shape import steps

        return steps.start(self.population, self.chains, problem, operators, rng).to_arrays()

    def step(
        self, state: Mapping[str, Array], problem: Problem, operators: Operators, rng: Rng, span: tuple[float, float]
    ) -> dict[str, Array]:
        from wfo_plugins.search.anneal_shape import steps

        return steps.step(steps.State.from_arrays(state), self.chains, problem, operators, rng, span).to_arrays()

    def front(self, state: Mapping[str, Array]) -> Population:
        archive = Population.from_state(state, "archive")
        return archive.take(evenly_spread(archive.costs, self.front_size))

    def warm_ups(self, problem: Problem, objective: str) -> list[Callable[[], object]]:
        from wfo_plugins.search.anneal_shape import chain, polish

        return [lambda: chain.compile_only(problem), lambda: polish.compile_only(problem)]


@hookimpl
def wfo_search() -> type[Search]:
    return AnnealShape
