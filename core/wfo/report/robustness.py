"""Whether the chosen layout's gain survives a finer wind rose, blockage and other wake models."""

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
MOST_FOR_BLOCKAGE = 400  # Turbines: it computes every pair several times.


class Check(NamedTuple):
    label: str
    baseline_mw: float
    chosen_mw: float
    has_blockage: bool = False

    @property
    def gain(self) -> float:
        return self.chosen_mw / self.baseline_mw - 1


def at_fine_directions(result: Result) -> Check:
    return _check(result, attrs.evolve(result.case, directions=FINE_DIRECTIONS), result.recipe)


def checks(result: Result) -> list[Check]:
    found = [_check(result, result.case, result.recipe)]
    if len(result.case.rose().directions) != FINE_DIRECTIONS:
        found.append(at_fine_directions(result))
    if result.case.turbines <= MOST_FOR_BLOCKAGE:
        found.append(_check(result, result.case, result.recipe, blockage=True))
    for entry in registry().entries("wake"):
        if entry.name != result.recipe.parts["wake"].name:
            try:
                recipe = model_recipe({}, {}, {"wake": entry.name})
                if result.case.turbine.hub_height_m or not Evaluator(result.case, recipe).model.by_pair.mirrored:
                    found.append(_check(result, result.case, recipe))
            except InputError as error:
                warn(f"The report leaves out the wake model '{entry.name}': {error}")
    return found


def _check(result: Result, case: Case, recipe: Recipe, blockage: bool = False) -> Check:
    is_whole = not blockage or case.turbines + len(case.site.neighbours) <= MOST_FOR_BLOCKAGE
    plant = Evaluator(case, recipe, blockage=blockage).plant
    baseline, chosen = plant.own_kw(np.stack([case.layout, result.layout]), "full", is_whole).sum(axis=1) / 1000
    label = (
        f"{recipe.parts['wake'].name} wake, {recipe.parts['superposition'].name} superposition, "
        f"{len(case.rose().directions)} directions{', with blockage' * blockage}{' but no neighbours' * (not is_whole)}"
    )
    return Check(label, float(baseline), float(chosen), blockage)
