"""Scoring layouts: power from the wake kernel, length from the cable plugin."""

from __future__ import annotations

from typing import Any, Protocol

import numpy as np

from wfo.base import guard
from wfo.base.arrays import Array, floats
from wfo.base.threads import in_slices, thread_count
from wfo.case.case import Case
from wfo.case.rose import Rose
from wfo.flow.model import FlowModel
from wfo.scoring.plant import Plant
from wfo.scoring.scores import HOURS_A_YEAR, Scores

LEAST_CABLE_WORK = 200_000  # Pairs of turbines that are worth a thread.


class Plugins(Protocol):
    """A run's choice of plugins, such as a `Recipe`."""

    def build(self, hook: str) -> Any: ...


class Evaluator:
    """A case with its wake, superposition and cable plugins."""

    def __init__(self, case: Case, recipe: Plugins, threads: int | None = None, blockage: bool = False) -> None:
        self.case = case
        self.threads = thread_count(threads)
        self.cable = recipe.build("cable")
        self.model = FlowModel.of(recipe.build("wake"), recipe.build("superposition"))
        self.plant = Plant(case, self.model, self.threads, blockage)

    def turbine_power_kw(self, layouts: Array, rose: str | Rose = "full") -> Array:
        return self.plant.own_kw(layouts, rose)

    def cable_km(self, layouts: Array) -> Array:
        def lengths(part: slice) -> Array:
            return guard.numbers("cable", self.cable, "length_km", (len(layouts[part]),), layouts[part], self.case.site)

        least = 1 + LEAST_CABLE_WORK // layouts.shape[1] ** 2
        return np.concatenate(in_slices(lengths, len(layouts), self.threads, least))

    def route(self, layout: Array) -> Array:
        return floats(guard.call("cable", self.cable, "route", layout, self.case.site)).reshape(-1, 2, 2)

    def score(self, layouts: Array, rose: str = "full") -> Scores:
        if not len(self.case.site.neighbours):
            power_mw = self.turbine_power_kw(layouts, rose).sum(axis=1) / 1000
            return Scores(self.case, layouts, power_mw, self.cable_km(layouts), rose)
        ours, theirs_kw = self.plant.with_neighbours_kw(layouts, rose)
        ours_kw, alone_kw = ours.sum(axis=1), self.plant.own_kw(layouts, rose, with_neighbours=False).sum(axis=1)
        free_kw = self.case.lone_power_kw(layouts, rose).sum(axis=1)
        extras = {
            "own_wake_loss": 1 - alone_kw / free_kw,
            "neighbour_wake_loss": (alone_kw - ours_kw) / free_kw,
            "cost_to_neighbours_gwh": (self.plant.neighbours_alone_kw(rose) - theirs_kw) * HOURS_A_YEAR / 1e6,
        }
        return Scores(self.case, layouts, ours_kw / 1000, self.cable_km(layouts), rose, extras=extras)
