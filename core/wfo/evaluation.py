"""Scoring layouts: power from the wake kernel, length from the cable plugin."""

from __future__ import annotations

import functools
from collections.abc import Mapping
from typing import Any

import numpy as np

from wfo.arrays import Array, floats
from wfo.case.case import MOST_TURBINES, Case
from wfo.case.rose import Rose
from wfo.case.turbine import Turbine
from wfo.errors import InputError
from wfo.flow.farm import Farm
from wfo.flow.model import FlowModel
from wfo.plugins import guard
from wfo.plugins.recipe import Recipe, model_recipe
from wfo.scores import Scores
from wfo.threads import in_slices, thread_count

LEAST_CABLE_WORK = 200_000  # Pairs of turbines that are worth a thread.


@functools.lru_cache(maxsize=16)
def _farm(turbine: Turbine, rose: Rose, model: FlowModel) -> Farm:
    return Farm(turbine, rose, model)


class Evaluator:
    """A case with its wake, superposition and cable plugins."""

    def __init__(self, case: Case, recipe: Recipe, threads: int | None = None) -> None:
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


def evaluate(
    case: Case,
    layouts: Any = None,
    rose: str = "full",
    *,
    wake: str | None = None,
    superposition: str | None = None,
    cable: str | None = None,
    settings: Mapping[str, Any] | None = None,
    threads: int | None = None,
) -> Scores:
    """Score layouts, (n, turbines, 2) or (turbines, 2) in metres; by default the case's own.

    `settings` maps "hook.parameter" to a value. A layout that breaks a limit is scored all the same.
    """
    choices = {"wake": wake, "superposition": superposition, "cable": cable}
    recipe = model_recipe(checked_case(case).plugins, case.settings, choices).setting(settings)
    return Evaluator(case, recipe, threads).score(_checked(case.layout if layouts is None else layouts), rose)


def checked_case(case: Case) -> Case:
    if not isinstance(case, Case):
        raise InputError(f"Expected a case from wfo.load_case(), not {type(case).__name__}.")
    return case


def _checked(layouts: Any) -> Array:
    try:
        values = floats(layouts)
    except (TypeError, ValueError):
        raise InputError("Layouts must be an array of numbers, each layout with the same number of turbines.") from None
    if values.ndim not in (2, 3) or values.shape[-1] != 2 or not 1 <= values.shape[-2] <= MOST_TURBINES:
        raise InputError(
            f"Layouts must have the shape (n, turbines, 2) or (turbines, 2), with 1 to {MOST_TURBINES:,} "
            f"turbines, not {values.shape}."
        )
    if not (np.abs(values) < 1e9).all():
        raise InputError("A layout holds NaN, infinity or a number too large to be metres.")
    return values.reshape(-1, *values.shape[-2:])
