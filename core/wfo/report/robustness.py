"""Whether the chosen layout's gain survives a finer wind rose, blockage and other wake models."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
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
# Larger farms than this many turbines skip the blockage check, which computes every pair several times.
MOST_FOR_BLOCKAGE = 400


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


def models(case: Case, recipe: Recipe) -> list[tuple[Case, Recipe, bool]]:
    """The models to check with, each as (case, recipe, whether to add blockage). The run's own model is first."""
    found = [(case, recipe, False)]
    if len(case.rose().directions) != FINE_DIRECTIONS:
        found.append((attrs.evolve(case, directions=FINE_DIRECTIONS), recipe, False))
    if case.turbines <= MOST_FOR_BLOCKAGE:
        found.append((case, recipe, True))
    for entry in registry().entries("wake"):
        if entry.name != recipe.parts["wake"].name:
            with _left_out_on_fault(entry.name):
                other = model_recipe({}, {}, {"wake": entry.name})
                if case.turbine.hub_height_m or not Evaluator(case, other).model.by_pair.mirrored:
                    found.append((case, other, False))
    return found


def checks(result: Result) -> list[Check]:
    found = []
    for case, recipe, blockage in models(result.case, result.recipe):
        with _left_out_on_fault(recipe.parts["wake"].name):
            found.append(_check(result, case, recipe, blockage))
    return found


@contextlib.contextmanager
def _left_out_on_fault(wake: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        warn(f"The report leaves out the wake model '{wake}': {error}")


def _check(result: Result, case: Case, recipe: Recipe, blockage: bool = False) -> Check:
    is_whole = not blockage or case.turbines + len(case.site.neighbours) <= MOST_FOR_BLOCKAGE
    plant = Evaluator(case, recipe, blockage=blockage).plant
    modes = np.array([case.night_modes, result.front.modes_of(result.chosen)]) if case.has_modes else None
    baseline, chosen = plant.own_kw(np.stack([case.layout, result.layout]), "full", is_whole, modes).sum(axis=1) / 1000
    label = (
        f"{recipe.parts['wake'].name} wake, {recipe.parts['superposition'].name} superposition, "
        f"{len(case.rose().directions)} directions{', with blockage' * blockage}{' but no neighbours' * (not is_whole)}"
    )
    return Check(label, float(baseline), float(chosen), blockage)
