"""Scoring layouts: power from the wake kernel, length from the cable plugin."""

from __future__ import annotations

import functools
from typing import Any, Protocol

import numpy as np

from wfo.base import guard
from wfo.base.arrays import Array, floats
from wfo.base.threads import in_slices, thread_count
from wfo.case.case import Case
from wfo.case.rose import Rose
from wfo.case.turbine import Turbine
from wfo.flow.farm import Farm
from wfo.flow.model import FlowModel
from wfo.scoring.scores import Scores

LEAST_CABLE_WORK = 200_000  # Pairs of turbines that are worth a thread.


@functools.lru_cache(maxsize=16)
def _farm(turbine: Turbine, rose: Rose, model: FlowModel) -> Farm:
    return Farm(turbine, rose, model)


class Plugins(Protocol):
    """A run's choice of plugins, such as a `Recipe`."""

    def build(self, hook: str) -> Any: ...


class Evaluator:
    """A case with its wake, superposition and cable plugins."""

    def __init__(self, case: Case, recipe: Plugins, threads: int | None = None) -> None:
        self.case = case
        self.threads = thread_count(threads)
        self.cable = recipe.build("cable")
        self.model = FlowModel.of(recipe.build("wake"), recipe.build("superposition"))

    def turbine_power_kw(self, layouts: Array, rose: str | Rose = "full") -> Array:
        states = self.case.rose(rose) if isinstance(rose, str) else rose
        return _farm(self.case.turbine, states, self.model).turbine_power_kw(layouts, self.threads)

    def cable_km(self, layouts: Array) -> Array:
        def lengths(part: slice) -> Array:
            return guard.numbers("cable", self.cable, "length_km", (len(layouts[part]),), layouts[part], self.case.site)

        least = 1 + LEAST_CABLE_WORK // layouts.shape[1] ** 2
        return np.concatenate(in_slices(lengths, len(layouts), self.threads, least))

    def route(self, layout: Array) -> Array:
        return floats(guard.call("cable", self.cable, "route", layout, self.case.site)).reshape(-1, 2, 2)

    def score(self, layouts: Array, rose: str = "full") -> Scores:
        power_mw = self.turbine_power_kw(layouts, rose).sum(axis=1) / 1000
        return Scores(self.case, layouts, power_mw, self.cable_km(layouts), rose)
