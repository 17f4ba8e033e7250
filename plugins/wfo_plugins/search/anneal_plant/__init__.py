"""Simulated annealing of turbine positions and the cable network together, under every limit and for any utility.

Start reading at `steps.py`. `schedule.py` shares out the budget, `rounds.py` says what each round's chains start from,
and `chain.py` is one chain. Chains judge moves by the quick approximation in `model.py`, whose wakes are in `table.py`,
`wakes.py` and `fitting.py`. Those modules need numba, so they are imported on first use.

The terms are defined in `annealing/__init__.py`. In addition, a *farm* is a layout with its network and any lattice,
and its *worth* is its score by the utility, signed so that more is better.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping

import attrs

from wfo.plugin import Array, Operators, Population, Problem, Rng, Search, hookimpl, parameter


@attrs.frozen
class AnnealPlant:
    """Anneal a plant's turbines together with their cables on a quick model, then polish on the true one."""

    name = "anneal-plant"
    uses = ("initializer", "repair")
    rose = "full"
    keeps = ("ellipse", "zones", "pattern", "move")
    chains: int = parameter(16, "chains that cool side by side; no more threads than this are used", low=2, high=1024)
    front_size: int = parameter(60, "most layouts in the final front; more than 60 count as 60", low=2, high=400)

    def start(self, problem: Problem, operators: Operators, rng: Rng) -> dict[str, Array]:
        from wfo_plugins.search.anneal_plant import steps

        return steps.start(problem).to_arrays()

    def step(
        self, state: Mapping[str, Array], problem: Problem, operators: Operators, rng: Rng, span: tuple[float, float]
    ) -> dict[str, Array]:
        from wfo_plugins.search.anneal_plant import steps

        return steps.step(steps.State.from_arrays(state), self.chains, problem, operators, rng, span).to_arrays()

    def front(self, state: Mapping[str, Array]) -> Population:
        from wfo_plugins.search.anneal_plant.archive import Archive

        return Archive.from_arrays(state).finalists(self.front_size)

    def power_with(self, problem: Problem, layout: Array, turbine: int, points: Array) -> Array:
        from wfo_plugins.search.anneal_plant.model import power_with

        return power_with(problem, layout, turbine, points)

    def warm_ups(self, problem: Problem, objective: str) -> list[Callable[[], object]]:
        from wfo_plugins.search.anneal_plant import chain

        return [lambda: chain.compile_only(problem)]


@hookimpl
def wfo_search() -> type[Search]:
    return AnnealPlant
