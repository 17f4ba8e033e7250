"""How the algorithms of a comparison did against each other.

An algorithm's *share* is the fraction of the merged front of all runs that its runs found, measured by length along the
front.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from wfo.base.arrays import Array
from wfo.base.errors import InputError, suggest
from wfo.results.rank_test import LEVEL, holm, rank_test, seeds_needed
from wfo.search.budget import Budget
from wfo.search.history import Snapshot
from wfo.search.pareto import front_shares

MOMENTS = 40  # The number of intervals at which shares are computed over the course of a comparison.
MEASURES = ("hypervolume", "best_power_mw", "shortest_cable_km")


@attrs.frozen(eq=False)
class Entrant:
    """One run of a comparison. If it failed, `error` says why and there is no history."""

    algorithm: str
    seed: int
    history: tuple[Snapshot, ...] = ()
    error: str | None = None


@attrs.frozen(eq=False)
class Standings:
    """The runs of a comparison. For each layout of the merged front, `owners` is the index of the run that found it."""

    entrants: tuple[Entrant, ...]
    owners: tuple[int, ...]
    budget: Budget

    @property
    def algorithms(self) -> list[str]:
        return list(dict.fromkeys(entrant.algorithm for entrant in self.entrants))

    @property
    def failures(self) -> list[Entrant]:
        return [entrant for entrant in self.entrants if entrant.error is not None]

    def runs_of(self, algorithm: str) -> list[Entrant]:
        return [entrant for entrant in self.entrants if entrant.algorithm == algorithm and entrant.history]

    def table(self) -> list[dict[str, Any]]:
        """A row for each algorithm: its share, and the median, minimum and maximum of each measure over its seeds.

        `seed_share` is its share when only the runs with the same seed are merged. `p_value` comes from a rank test of
        its hypervolumes against those of the `leader`, with Holm's correction.
        """
        scored = [entrant for entrant in self.entrants if entrant.history]
        by_seed = {
            seed: self._shares([run for run in scored if run.seed == seed]) for seed in {run.seed for run in scored}
        }
        rows, p_values = [], self._against_leader()
        for place, (algorithm, share) in enumerate(zip(self.algorithms, self._shares(scored), strict=True)):
            runs = self.runs_of(algorithm)
            samples = {name: self._sample(algorithm, name) for name in MEASURES}
            samples["seed_share"] = [by_seed[run.seed][place] for run in runs]
            row: dict[str, Any] = {"algorithm": algorithm, "runs": len(runs), "share": float(share)}
            for name, values in samples.items():
                for suffix, statistic in (("", np.median), ("_min", np.min), ("_max", np.max)):
                    row[name + suffix] = float(statistic(values)) if values else None
            rows.append(row | {"p_value": p_values.get(algorithm)})
        return rows

    @property
    def leader(self) -> str:
        """The algorithm with the highest median hypervolume."""
        return max(filter(self.runs_of, self.algorithms), key=lambda name: float(np.median(self._sample(name))))

    def rank_test(self, first: str, second: str, measure: str = "hypervolume") -> float:
        """The two-sided Mann-Whitney p-value for two algorithms' runs, in one of `MEASURES`."""
        for name, valid in ((first, self.algorithms), (second, self.algorithms), (measure, MEASURES)):
            if name not in valid:
                raise InputError(f"The comparison has no '{name}'. {suggest(name, valid)}")
        return rank_test(self._sample(first, measure), self._sample(second, measure))

    def verdict(self) -> str:
        """What the rank test shows, in words."""
        p_values, leader = self._against_leader(), self.leader
        if not p_values:
            return ""
        test = f"p is a Mann-Whitney test of hypervolume against the leader, {leader}, with Holm's correction."
        if len(self.runs_of(leader)) < (needed := seeds_needed(len(p_values))):
            return f"{test} It takes at least {needed} seeds to tell any of these apart."
        level = [name for name in self.algorithms if p_values.get(name, 0) >= LEVEL]
        return f"{test} Not shown to be behind it (p of {LEVEL} or more): {', '.join(level) or 'none'}."

    def _sample(self, algorithm: str, measure: str = "hypervolume") -> list[float]:
        return [getattr(run.history[-1], measure) for run in self.runs_of(algorithm)]

    def _against_leader(self) -> dict[str, float]:
        leader = self.leader
        return holm(
            {name: self.rank_test(name, leader) for name in filter(self.runs_of, self.algorithms) if name != leader}
        )

    @property
    def clock(self) -> str:
        """The `Snapshot` field that serves as the time axis: "generation" or "seconds", to match the budget."""
        return "seconds" if self.budget.generations is None else "generation"

    def shares_over_time(self) -> tuple[Array, Array]:
        """Evenly spaced times in the unit of `clock`, and the shares at those times, of shape (times, algorithms)."""
        scored = [entrant for entrant in self.entrants if entrant.history]
        moments = np.linspace(0, max(getattr(run.history[-1], self.clock) for run in scored), MOMENTS + 1)
        return moments, np.array([self._shares(scored, moment) for moment in moments])

    def _shares(self, runs: Sequence[Entrant], moment: float = np.inf) -> Array:
        fronts = [
            ([run.history[0]] + [row for row in run.history if getattr(row, self.clock) <= moment])[-1].points
            for run in runs
        ]
        owners = np.repeat([self.algorithms.index(run.algorithm) for run in runs], [len(front) for front in fronts])
        return front_shares(np.vstack(fronts) * [-1, 1], owners, len(self.algorithms))

    def to_json(self) -> dict[str, Any]:
        entrants = [
            {
                "algorithm": run.algorithm,
                "seed": run.seed,
                "error": run.error,
                "history": [row.to_json() for row in run.history],
            }
            for run in self.entrants
        ]
        return {"entrants": entrants, "owners": self.owners, "budget": attrs.asdict(self.budget)}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Standings:
        entrants = (
            Entrant(**{**run, "history": tuple(map(Snapshot.from_json, run["history"]))}) for run in stored["entrants"]
        )
        return cls(tuple(entrants), tuple(stored["owners"]), Budget(**stored["budget"]))
