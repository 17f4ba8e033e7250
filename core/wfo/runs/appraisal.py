"""Everything about a case's own layout, for `wfo evaluate`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from wfo.case.case import Case
from wfo.evaluation import Evaluator
from wfo.plugins.recipe import DEFAULT_MODELS, model_recipe
from wfo.runs.decision import Caps, Decision


def appraise(
    case: Case, settings: Mapping[str, Any] | None = None, threads: int | None = None, **models: str
) -> dict[str, Any]:
    recipe = model_recipe(case.plugins, case.settings, {**models, "utility": DEFAULT_MODELS["utility"]}).setting(
        settings
    )
    scores = Evaluator(case, recipe, threads).score(case.layout[None])
    cost = Decision.of(recipe, scores, scores, Caps())
    return {
        "case": case.name,
        "turbines": case.turbines,
        **scores.row(0),
        cost.column: cost.baseline_value,
        "mean_wind_speed_m_s": case.wind.mean_speed_m_s,
        "layout_is_grid": case.layout_is_grid,
        **{hook: recipe.parts[hook].name for hook in ("wake", "superposition", "cable")},
    }
