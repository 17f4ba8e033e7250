"""Scoring layouts that the user brings."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from wfo.base.arrays import Array, floats
from wfo.base.errors import InputError
from wfo.case.case import MOST_TURBINES, Case, checked_case
from wfo.registry.recipe import DEFAULT_MODELS, model_recipe
from wfo.results.decision import Caps, Decision
from wfo.scoring.evaluator import Evaluator
from wfo.scoring.scores import Scores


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
    blockage: bool = False,
) -> Scores:
    """Score layouts, (n, turbines, 2) or (turbines, 2) in metres; by default the case's own.

    `settings` maps "hook.parameter" to a value. A layout that breaks a limit is scored all the same.
    `blockage` adds the slowing of the wind ahead of each rotor, and takes about a hundred times as long.
    """
    choices = {"wake": wake, "superposition": superposition, "cable": cable}
    recipe = model_recipe(checked_case(case).plugins, case.settings, choices).setting(settings)
    return Evaluator(case, recipe, threads, blockage).score(_checked(case.layout if layouts is None else layouts), rose)


def appraise(
    case: Case,
    settings: Mapping[str, Any] | None = None,
    threads: int | None = None,
    blockage: bool = False,
    **models: str,
) -> dict[str, Any]:
    """Everything about a case's own layout, for `wfo evaluate`."""
    recipe = model_recipe(case.plugins, case.settings, {**models, "utility": DEFAULT_MODELS["utility"]}).setting(
        settings
    )
    scores = Evaluator(case, recipe, threads, blockage).score(case.layout[None])
    cost = Decision.of(recipe, scores, scores, Caps())
    return {
        "case": case.name,
        "turbines": case.turbines,
        **scores.row(0),
        cost.column: cost.baseline_value,
        "mean_wind_speed_m_s": case.wind.mean_speed_m_s,
        "blockage": blockage,
        "layout_is_grid": case.layout_is_grid,
        **{hook: recipe.parts[hook].name for hook in ("wake", "superposition", "cable")},
    }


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
