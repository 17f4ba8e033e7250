"""The default search, which hands a case to one of the two annealing searches."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import attrs
import numpy as np

from wfo.plugin import Array, Operators, Population, Problem, Rng, Search, hookimpl, warn
from wfo_plugins.search.anneal_plant import AnnealPlant
from wfo_plugins.search.anneal_shape import FIRST_LAYOUTS, AnnealShape

# A site with a boundary goes to anneal-plant if it has more turbines or wind directions than these. Only up to this
# size do anneal-shape's coarser tables and its moves of the whole farm pay off there.
MOST_SHAPE_TURBINES, MOST_SHAPE_DIRECTIONS = 250, 180


@attrs.frozen
class Anneal(AnnealShape):
    """anneal-plant for networks, foundations, a utility, night modes, a pattern and the like; else anneal-shape."""

    name = "anneal"
    keeps = AnnealPlant.keeps

    def start(self, problem: Problem, operators: Operators, rng: Rng) -> dict[str, Array]:
        search = self._search(_best_for(problem, problem.objective))
        if search.name == AnnealPlant.name and self.population != FIRST_LAYOUTS:
            warn("--population has no effect here: anneal-plant screens as many first layouts as its time allows.")
        return search.start(problem, operators, rng) | {"search": np.array(search.name)}

    def step(
        self, state: Mapping[str, Array], problem: Problem, operators: Operators, rng: Rng, span: tuple[float, float]
    ) -> dict[str, Array]:
        search = self._search(self.picked(state))
        return search.step(state, problem, operators, rng, span) | {"search": np.array(search.name)}

    def front(self, state: Mapping[str, Array]) -> Population:
        return self._search(self.picked(state)).front(state)

    def warm_ups(self, problem: Problem, objective: str) -> list[Callable[[], object]]:
        return self._search(_best_for(problem, objective)).warm_ups(problem, objective)

    def power_with(self, problem: Problem, layout: Array, turbine: int, points: Array) -> Array:
        return AnnealPlant().power_with(problem, layout, turbine, points)

    def picked(self, state: Mapping[str, Array]) -> str:
        # Older checkpoints do not name their search, but only anneal-shape's have `finishers`.
        return str(state.get("search", AnnealShape.name if "finishers.costs" in state else AnnealPlant.name))

    def _search(self, name: str) -> AnnealShape | AnnealPlant:
        if name == AnnealPlant.name:
            return AnnealPlant(self.chains, self.front_size)
        return AnnealShape(self.population, self.chains, self.front_size)


def _best_for(problem: Problem, objective: str) -> str:
    case = problem.case
    is_large_or_fine = case.turbines > MOST_SHAPE_TURBINES or len(case.rose().directions) > MOST_SHAPE_DIRECTIONS
    is_sited = case.site.foundations is not None or (case.site.boundary is not None and is_large_or_fine)
    is_plant = problem.has_networks or objective == "utility" or case.site.special_limits or is_sited
    return AnnealPlant.name if is_plant or problem.chooses_modes else AnnealShape.name


@hookimpl
def wfo_search() -> type[Search]:
    return Anneal
