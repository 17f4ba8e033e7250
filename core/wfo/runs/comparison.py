"""Several algorithms and seeds on one case, with an equal budget."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import attrs

from wfo.case import quantities
from wfo.case.case import Case
from wfo.errors import InputError
from wfo.evaluation import checked_case
from wfo.plugins.recipe import SEARCH_HOOKS, Recipe, model_recipe, search_recipe
from wfo.plugins.registry import registry
from wfo.runs.folder import Place
from wfo.runs.result import Result
from wfo.runs.single import (
    Listener,
    check_searchable,
    new_folder,
    with_population,
)
from wfo.runs.study import Study, carry_out_study, workers
from wfo.search.job import Budget


def compare(
    case: Case,
    algorithms: Sequence[str] | str | None = None,
    *,
    seeds: int = 3,
    seed: int = 1,
    generations: int | None = None,
    time: float | str | None = None,
    population: int | None = None,
    wake: str | None = None,
    superposition: str | None = None,
    cable: str | None = None,
    utility: str | None = None,
    settings: Mapping[str, Any] | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    out: Place | Callable[[str], Place] | None = None,
    progress: Listener | None = None,
) -> Result:
    """Run each algorithm (by default the paper's 13) with `seeds` seeds, counted from `seed`.

    An algorithm may swap operators, as in "hybrid5+mutation=pmut". Each run has one thread and the
    whole budget. A setting applies to the algorithms that have its parameter. The result's front
    is the merged one, and `result.standings.table()` ranks the algorithms.
    """
    choices = {"wake": wake, "superposition": superposition, "cable": cable, "utility": utility}
    models = model_recipe(checked_case(case).plugins, case.settings, choices)
    if algorithms is None:
        algorithms = [entry.name for entry in registry().entries("algorithm") if entry.plugin.in_study]
    names = [
        name.strip() for name in (algorithms.split(",") if isinstance(algorithms, str) else algorithms) if name.strip()
    ]
    recipes = list({recipe.name: recipe for recipe in (_recipe_of(name, models) for name in names)}.values())
    if not recipes:
        raise InputError("--algorithms names no algorithm.")
    settings = with_population(settings, population)
    recipes[0].setting(
        {key: value for key, value in settings.items() if not any(recipe.takes(key) for recipe in recipes)}
    )
    models, *recipes = (
        recipe.setting({key: settings[key] for key in settings if recipe.takes(key)}) for recipe in (models, *recipes)
    )
    first, count = quantities.whole(seed, "--seed", 0, 2**62), quantities.whole(seeds, "--seeds", 1, 1000)
    study = Study(
        case,
        attrs.evolve(models, name="comparison"),
        tuple(recipes),
        tuple(range(first, first + count)),
        Budget.of(generations, time),
    )
    check_searchable(case)
    with workers(scheduler, threads) as (advance, width):
        folder = new_folder(out, f"{case.name}-comparison", "comparison", study.to_json())
        return carry_out_study(study, folder, advance, width, progress)


def _recipe_of(name: str, models: Recipe) -> Recipe:
    algorithm, *swaps = name.split("+")
    choices = {}
    for hook, _, plugin in (swap.partition("=") for swap in swaps):
        if not plugin or hook not in ("breeding", *SEARCH_HOOKS):
            raise InputError(f"Cannot read '{name}'. Swap an operator like this: hybrid5+mutation=pmut.")
        choices[hook] = plugin
    return search_recipe(models, algorithm, choices)
