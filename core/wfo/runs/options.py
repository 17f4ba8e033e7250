"""The keywords that `optimize` and `compare` share, declared once."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ParamSpec, TypedDict, TypeVar

import attrs

from wfo.case.case import Case, checked_case
from wfo.registry.recipe import Recipe
from wfo.registry.recipe_options import DEFAULT_MODELS, held_names, listed_names, model_recipe
from wfo.registry.wake_choice import Wakes
from wfo.results.folder.folder import Place
from wfo.runs.progress import Listener
from wfo.search.budget import Budget

Arguments = ParamSpec("Arguments")
Outcome = TypeVar("Outcome")
DEFAULTS = {"seed": 1}


class RunOptions(TypedDict, total=False):
    generations: int | None
    time: float | str | None
    seed: int
    population: int | None
    wake: Wakes | None
    superposition: str | Sequence[str] | None
    cable: str | None
    utility: str | None
    limit: str | Sequence[str] | None
    settings: Mapping[str, Any] | None
    threads: int | None
    out: Place | Callable[[str], Place] | None
    progress: Listener | None


def taking_run_options(function: Callable[Arguments, Outcome]) -> Callable[Arguments, Outcome]:
    """Replace `**options` in a function's signature by the keywords of `RunOptions`.

    So help() lists them, each one arrives with its default, and an unknown keyword is refused.
    """
    signature = inspect.signature(function)
    shared = (
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=DEFAULTS.get(name))
        for name in RunOptions.__annotations__
    )
    signature = signature.replace(parameters=[*list(signature.parameters.values())[:-1], *shared])

    @functools.wraps(function)
    def call(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Outcome:
        bound = signature.bind(*arguments, **keywords)
        bound.apply_defaults()
        return function(*bound.args, **bound.kwargs)

    call.__signature__ = signature  # type: ignore[attr-defined]
    return call


def with_limits(case: Case, limit: str | Sequence[str] | None) -> Case:
    """The case and its alternatives with the limits of a `limit` keyword, as if `load_case` had been given them."""
    if (names := held_names(checked_case(case).limits + listed_names(limit))) == case.limits:
        return case
    return attrs.evolve(case, limits=names, alternatives=tuple(with_limits(one, limit) for one in case.alternatives))


def models_of(case: Case, options: RunOptions) -> Recipe:
    chosen: Mapping[str, Any] = options
    recipe = model_recipe(case.plugins, case.settings, {hook: chosen[hook] for hook in DEFAULT_MODELS})
    return recipe.holding(case)


def settings_of(options: RunOptions) -> dict[str, Any]:
    population = {} if options["population"] is None else {"search.population": options["population"]}
    return {**(options["settings"] or {}), **population}


def budget_of(options: RunOptions) -> Budget:
    return Budget.of(options["generations"], options["time"])
