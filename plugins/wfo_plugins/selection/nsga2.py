"""The survival step of NSGA-II (Deb et al. 2002)."""

from __future__ import annotations

import numpy as np

from wfo.plugin import Array, Rng, Selection, crowding_distances, hookimpl, pareto_ranks


class Nsga2Selection:
    """Whole non-dominated fronts; the last one is cut by crowding distance."""

    name = "nsga2"
    aliases = ("nsga-ii",)

    def select(self, costs: Array, ideal: Array, count: int, rng: Rng) -> Array:
        ranks = pareto_ranks(costs)
        return np.lexsort((rng.random(len(costs)), -crowding_distances(costs, ranks), ranks))[:count]


@hookimpl
def wfo_selection() -> type[Selection]:
    return Nsga2Selection
