"""The best farms so far, scored on the true model."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from wfo.plugin import Array, Population, Problem, evenly_spread, non_dominated
from wfo_plugins.search.anneal_plant import slopes
from wfo_plugins.search.anneal_plant.model import Farms

KEPT, BEST_KEPT = 200, 16  # The archive keeps this many farms of the front, and this many of the highest worth.
# The most layouts that the search returns: for a front, and for a single objective. They are few because each is routed
# in full at the end, which is slow.
FRONT_SIZE, FINALISTS = 60, 6
NEAR_SHARE = 0.75  # This share of a thinned front comes from the part that matters to the user: see `Archive.matters`.
NEAR_CABLE = 0.12  # A layout is near the utility's choice if their cables differ by no more than this fraction.


class Archive(NamedTuple):
    """Scored farms, with a row for each in every field but `baseline`.

    `metres` is a network's cost in metres of the cheapest cable, `worth` is the utility's score, and `weight` is the
    cable weight of the chain that found the farm. `baseline` has the two objectives of the farm that the search began
    with. Farms that break a limit are kept only until one is found that does not, and the nearest has the most worth.
    """

    population: Population
    farms: Farms
    metres: Array
    worth: Array
    weight: Array
    baseline: Array

    @classmethod
    def of(cls, farms: Farms, problem: Problem, weight: Array | float = 0.0) -> Archive:
        starts = [to if to.any() else None for to in farms.to]
        population, scores = problem.appraise(farms.layouts, "full", starts, farms.modes)
        if problem.chooses_modes:
            farms = farms._replace(modes=population.night_modes)
        if scores.networks and not problem.power_only:
            farms = farms._replace(to=np.array([network.to for network in scores.networks]))
        return cls(
            population,
            farms,
            slopes.cable_metres(problem, scores),
            np.where(population.feasible, problem.worth(scores), -population.costs[:, 0]),
            weight + np.zeros(len(scores)),
            population.costs[0],
        )

    @classmethod
    def from_arrays(cls, state: Mapping[str, Array]) -> Archive:
        population = Population.from_state(state, "archive")
        farms = Farms.from_arrays(state, "archive.")
        return cls(population, farms, *(state[f"archive.{name}"] for name in cls._fields[2:]))

    def to_arrays(self) -> dict[str, Array]:
        own = self.farms._asdict() | dict(zip(self._fields[2:], self[2:], strict=True))
        return self.population.to_state("archive") | {f"archive.{name}": values for name, values in own.items()}

    def take(self, rows: Array) -> Archive:
        columns = self.metres[rows], self.worth[rows], self.weight[rows]
        return Archive(self.population.take(rows), self.farms.take(rows), *columns, self.baseline)

    def with_more(self, found: Archive) -> Archive:
        """The archive merged with `found`. It keeps the front, and also the farms of highest worth."""
        population, farms = self.population.join(found.population), self.farms.join(found.farms)
        metres, worth, weight = (np.append(ours, theirs) for ours, theirs in zip(self[2:5], found[2:5], strict=True))
        both = Archive(population, farms, metres, worth, weight, self.baseline)
        if population.feasible.any():
            both = both.take(np.flatnonzero(population.feasible))
        return both.take(np.union1d(both.front(KEPT), both.best(BEST_KEPT)))

    def finalists(self, most: int) -> Population:
        return self.population.take(self.front(min(most, FRONT_SIZE)) if self.has_front else self.best(FINALISTS))

    @property
    def has_front(self) -> bool:
        """Whether the search has two objectives. With a single one, the two columns of `costs` are equal."""
        return bool((self.population.costs[:, 0] != self.population.costs[:, 1]).any())

    def best(self, count: int) -> Array:
        return np.asarray(np.unique(-self.worth, return_index=True)[1][:count])

    def matters(self, rows: Array) -> Array:
        """Which of a front's rows are near the utility's choice, or beat the baseline in both power and cable."""
        costs = self.population.costs[rows]
        is_near = np.abs(costs[:, 1] / costs[self.worth[rows].argmax(), 1] - 1) <= NEAR_CABLE
        return np.asarray(is_near | (costs < self.baseline).all(axis=1))

    def front(self, count: int) -> Array:
        """At most `count` rows of the front, by rising cable: spread over all of it, and denser where it `matters`."""
        costs = self.population.costs
        rows = non_dominated(costs)
        if len(rows) <= count:
            return rows
        best = rows[self.worth[rows].argmax()]
        near = rows[self.matters(rows)]
        near = near[evenly_spread(costs[near], max(int(NEAR_SHARE * count), 2))]
        kept = np.union1d(rows[evenly_spread(costs[rows], max(count - len(near) - 1, 2))], np.append(near, best))
        return np.asarray(rows[np.isin(rows, kept)] if len(kept) <= count else rows[evenly_spread(costs[rows], count)])
