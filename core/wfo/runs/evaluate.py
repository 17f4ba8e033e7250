"""Scoring layouts that the user brings."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from wfo.base.arrays import Array, floats
from wfo.base.errors import InputError
from wfo.case.case import MOST_TURBINES, Case
from wfo.registry.recipe_options import DEFAULT_MODELS, model_recipe
from wfo.registry.wake_choice import Wakes
from wfo.report.saving import save_with_page
from wfo.results.costing import knows_costs
from wfo.results.decision import Caps, Decision
from wfo.results.folder.case_json import case_to_json
from wfo.results.folder.folder import Folder, Place, require_empty
from wfo.results.result import Result
from wfo.runs.given_modes import given_or_usual_modes, modes_for
from wfo.runs.options import with_limits
from wfo.runs.preflight import warn_of_sea_costs
from wfo.scoring.evaluator import Evaluator
from wfo.scoring.scores import Scores

MOST_IN_REPORT = 50


def evaluate(
    case: Case,
    layouts: Any = None,
    rose: str = "full",
    *,
    wake: Wakes | None = None,
    superposition: str | Sequence[str] | None = None,
    cable: str | None = None,
    settings: Mapping[str, Any] | None = None,
    threads: int | None = None,
    blockage: bool = False,
    utility: str | None = None,
    out: Place | None = None,
    limit: str | Sequence[str] | None = None,
    night_modes: Any = None,
) -> Scores:
    """Score layouts of shape (n, turbines, 2) or (turbines, 2), in metres; by default the case's own layout.

    A cable network takes far longer than the energy, so a layout's is routed only when one of its figures is read.
    `wake` may name several models, as in "gaussian,turbopark" or {"gaussian": 2, "turbopark": 1}, for their mean.

    `settings` maps "hook.parameter" to a value. A layout that breaks a limit is scored all the same; `limit` names
    limit plugins to judge it by, beyond the case's. `blockage` adds the slowing of the wind ahead of each rotor, and
    takes 20 to 60 times as long. If `out` names a folder, a report is written there that shows the layouts side
    by side, with costs from `utility`.

    `night_modes` has each turbine's mode by name or index, for all layouts or for each. "best" chooses those that keep
    the noise limits and lose the least. By default, the case's own layout has those of its file, and others the first.
    """
    models = {"wake": wake, "superposition": superposition, "cable": cable, "utility": utility}
    case = with_limits(case, limit)
    recipe = model_recipe(case.plugins, case.settings, models).holding(case).setting(settings)
    checked = checked_layouts(case.layout if layouts is None else layouts)
    evaluator = Evaluator(case, recipe, threads, blockage)
    modes = given_or_usual_modes(checked, night_modes, evaluator, is_baseline=layouts is None)
    if out is None:
        return evaluator.score(checked, rose, night_modes=modes, routes_later=True)
    if rose != "full" or len(checked) > MOST_IN_REPORT:
        raise InputError(f"A report is on the full rose, and of at most {MOST_IN_REPORT} layouts.")
    cases = {}
    for row, layout in enumerate(checked):
        own: dict[str, Any] = {"layout": layout, "night_modes": None if modes is None else modes[row]}
        if layouts is not None:
            names = case.turbine_names if case.has_rules_by_name else ()
            own |= {"layout_is_grid": False, "turbine_names": names, "alternatives": ()}
        cases[f"layout {row}"] = attrs.evolve(case, **own)
    result = appraise(cases, settings, threads, blockage, out, None, **models)
    return Scores.joined([one.front for one in result.alternatives.values()] or [result.front])


def appraise(
    cases: Mapping[str, Case],
    settings: Mapping[str, Any] | None = None,
    threads: int | None = None,
    blockage: bool = False,
    out: Place | None = None,
    night_modes: str | None = None,
    **models: Any,
) -> Result:
    """Score and cost each case's own layout, and return the first case's result.

    If there are several cases, all their results are attached to it as its alternatives.
    """
    folder, results = None if out is None else Folder(out), {}
    if folder:
        require_empty(folder.path)
    for label, case in cases.items():
        recipe = model_recipe(case.plugins, case.settings, models)
        if not models.get("utility") and not knows_costs(recipe.build("utility")):
            recipe = model_recipe(case.plugins, case.settings, {**models, "utility": DEFAULT_MODELS["utility"]})
        recipe = attrs.evolve(recipe, name="evaluation").holding(case).setting(settings)
        warn_of_sea_costs(case, recipe)
        if night_modes is not None:
            chosen = modes_for(case.layout[None], night_modes, Evaluator(case, recipe, threads))
            case = attrs.evolve(case, night_modes=chosen[0])
        alone = attrs.evolve(case, alternatives=()) if case.alternatives else case
        scores = Evaluator(alone, recipe, threads, blockage).score_baseline()
        decision = Decision.of(recipe, scores, scores, Caps())
        results[label] = Result(front=scores, baseline=scores, recipe=recipe, decision=decision, blockage=blockage)
    first = attrs.evolve(
        next(iter(results.values())),
        alternatives=results if len(results) > 1 else {},
        folder=folder.path if folder else None,
    )
    if folder:
        folder.create("evaluation", {"case": case_to_json(first.case)})
        members = []
        for label, one in first.alternatives.items():
            folder.member(label).create("evaluation", {"case": case_to_json(one.case)})
            members.append(attrs.evolve(one, folder=folder.member(label).path))
        save_with_page(first, members)
    return first


def checked_layouts(layouts: Any) -> Array:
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
