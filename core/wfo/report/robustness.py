"""Whether the chosen layout's gain survives a finer wind rose and other wake models."""

from __future__ import annotations

from typing import NamedTuple

import attrs
import numpy as np

from wfo.base.errors import InputError, warn
from wfo.case.case import Case
from wfo.registry.catalogue import registry
from wfo.registry.recipe import Recipe, model_recipe
from wfo.results.result import Result
from wfo.scoring.evaluator import Evaluator

FINE_DIRECTIONS = 360


class Check(NamedTuple):
    label: str
    baseline_mw: float
    chosen_mw: float

    @property
    def gain(self) -> float:
        return self.chosen_mw / self.baseline_mw - 1


def at_fine_directions(result: Result) -> Check:
    return _check(result, attrs.evolve(result.case, directions=FINE_DIRECTIONS), result.recipe)


def checks(result: Result) -> list[Check]:
    found = [_check(result, result.case, result.recipe)]
    if len(result.case.rose().directions) != FINE_DIRECTIONS:
        found.append(at_fine_directions(result))
    for entry in registry().entries("wake"):
        if entry.name != result.recipe.parts["wake"].name:
            try:
                found.append(_check(result, result.case, model_recipe({}, {}, {"wake": entry.name})))
            except InputError as error:
                warn(f"The report leaves out the wake model '{entry.name}': {error}")
    return found


def _check(result: Result, case: Case, recipe: Recipe) -> Check:
    baseline, chosen = (
        Evaluator(case, recipe).turbine_power_kw(np.stack([case.layout, result.layout])).sum(axis=1) / 1000
    )
    label = (
        f"{recipe.parts['wake'].name} wake, {recipe.parts['superposition'].name} superposition, "
        f"{len(case.rose().directions)} directions"
    )
    return Check(label, float(baseline), float(chosen))
