"""The generation of NSGA-II (Deb et al. 2002)."""

from __future__ import annotations

import numpy as np

from wfo.plugin import Breed, Population, Rng, Select, Structure, crowding_distances, hookimpl, pareto_ranks


class Nsga2Structure:
    """Breed N children by binary tournament, then select N of the 2N."""

    name = "nsga2"
    aliases = ("nsga-ii",)

    def step(self, population: Population, breed: Breed, select: Select, rng: Rng) -> Population:
        ranks = pareto_ranks(population.costs)
        crowding = crowding_distances(population.costs, ranks)

        def tournament() -> Population:
            one, other = rng.permutation(len(population)), rng.permutation(len(population))
            wins = (ranks[one] < ranks[other]) | ((ranks[one] == ranks[other]) & (crowding[one] >= crowding[other]))
            return population.take(np.where(wins, one, other))

        return select(population.join(breed(tournament(), tournament())), len(population))


@hookimpl
def wfo_structure() -> type[Structure]:
    return Nsga2Structure
