"""Several algorithms and seeds on one case, with an equal budget."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Unpack

import attrs

from wfo.base import quantities
from wfo.base.errors import InputError
from wfo.case.case import Case
from wfo.registry.catalogue import registry
from wfo.registry.recipe import Recipe
from wfo.registry.recipe_options import SEARCH_HOOKS, search_recipe
from wfo.results.result import Result
from wfo.runs.comparison.study import Study, carry_out_study, workers
from wfo.runs.options import RunOptions, budget_of, models_of, settings_of, taking_run_options, with_limits
from wfo.runs.preflight import check_baseline, check_plugins_suit_case, check_searchable, new_folder


@taking_run_options
def compare(
    case: Case,
    algorithms: Sequence[str] | str | None = None,
    *,
    seeds: int = 3,
    scheduler: str | None = None,
    **options: Unpack[RunOptions],
) -> Result:
    """Run each algorithm (by default the paper's 13) with `seeds` seeds, counted from `seed`.

    An algorithm may swap operators, as in "hybrid5+mutation=pmut". Each run has one thread and the
    whole budget. A setting applies to the algorithms that have its parameter. The result's front
    is the merged one, and `result.standings.table()` ranks the algorithms.
    """
    case = with_limits(case, options["limit"])
    models = models_of(case, options)
    if algorithms is None:
        algorithms = [entry.name for entry in registry().entries("algorithm") if entry.plugin.in_study]
    names = [
        name.strip() for name in (algorithms.split(",") if isinstance(algorithms, str) else algorithms) if name.strip()
    ]
    recipes = list({recipe.name: recipe for recipe in (_recipe_of(name, models) for name in names)}.values())
    if not recipes:
        raise InputError("--algorithms names no algorithm.")
    settings = settings_of(options)
    recipes[0].check_settings(
        {key: value for key, value in settings.items() if not any(recipe.takes(key) for recipe in recipes)}
    )
    models, *recipes = (
        recipe.setting({key: settings[key] for key in settings if recipe.takes(key)}) for recipe in (models, *recipes)
    )
    first, count = quantities.whole(options["seed"], "--seed", 0, 2**62), quantities.whole(seeds, "--seeds", 1, 1000)
    study = Study(
        case,
        attrs.evolve(models, name="comparison"),
        tuple(recipes),
        tuple(range(first, first + count)),
        budget_of(options),
    )
    if case.alternatives:
        raise InputError("A comparison of algorithms takes one number of --turbines and one --turbine.")
    for recipe in recipes:
        check_plugins_suit_case(case, recipe)
    check_searchable(case)
    check_baseline(case, models)
    with (
        workers(scheduler, options["threads"]) as (advance, width),
        new_folder(options["out"], f"{case.name[:40].strip()}-comparison", "comparison", study.to_json()) as folder,
    ):
        return carry_out_study(study, folder, advance, width, options["progress"])


def _recipe_of(name: str, models: Recipe) -> Recipe:
    algorithm, *swaps = name.split("+")
    choices = {}
    for hook, _, plugin in (swap.partition("=") for swap in swaps):
        if not plugin or hook not in ("breeding", *SEARCH_HOOKS):
            raise InputError(f"Cannot read '{name}'. Swap an operator like this: hybrid5+mutation=pmut.")
        choices[hook] = plugin
    return search_recipe(models, algorithm, choices)
