"""What all the checks share: the plugin under test, and the small farm on which it is tried."""

from __future__ import annotations

import copy
import functools
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from wfo.base import guard
from wfo.base.errors import PluginError
from wfo.case.case import Case
from wfo.loading.load_case import DEFAULT_CASE, load_case
from wfo.registry.recipe_options import DEFAULT_GENETIC_ALGORITHM, model_recipe, search_recipe
from wfo.scoring.evaluator import Evaluator
from wfo.search.operators import Operators, Rng
from wfo.search.population import Population
from wfo.search.problem import Problem

LAYOUTS, TURBINES = 12, 9


class Trial:
    """One check of one plugin. Subclasses add a method named after each hook."""

    def __init__(self, hook: str, plugin: Any, sample: tuple[str | Path, str] | Case | None) -> None:
        self.hook, self.plugin, self.sample = hook, plugin, sample
        self.farm = load_case(DEFAULT_CASE, turbines=TURBINES, max_area=2, max_length=4)
        self.recipe = search_recipe(model_recipe({}, {}, {}), DEFAULT_GENETIC_ALGORITHM, {})
        self.evaluator = Evaluator(self.farm, self.recipe, threads=1)
        self.problem = Problem(self.evaluator)

    @functools.cached_property
    def population(self) -> Population:
        return self.problem.evaluate(self.operators().create(LAYOUTS, np.random.default_rng(0)))

    def operators(self, **own: Any) -> Operators:
        return Operators({hook: self.recipe.build(hook) for hook in self.recipe.parts} | own, self.problem)

    def require(self, holds: Any, duty: str) -> None:
        """Raise `PluginError` unless `holds` is true. `duty` completes the sentence "The plugin must ..."."""
        if not holds:
            raise PluginError(f"The {self.hook} '{self.plugin.name}' must {duty}.")

    def twice(self, work: Callable[[Rng], Any], *inputs: Any) -> Any:
        """Run `work` twice with one seed and return its result. The results must agree, and `inputs` stay unchanged."""
        before = [contents(given) for given in (self.farm.layout, *inputs)]
        first = copy.copy(work(np.random.default_rng(1)))
        self.require(
            before == [contents(given) for given in (self.farm.layout, *inputs)],
            "leave its inputs untouched: copy an array before changing it",
        )
        self.require(
            contents(first) == contents(work(np.random.default_rng(1))),
            "give the same result for the same seed: keep no state, and draw only from any rng that it is given",
        )
        return first

    def numbers(self, method: str, shape: tuple[int, ...], *arguments: Any, seeded: bool = True) -> Any:
        """Call a method of the plugin through `twice`, and check that it returns finite numbers of this shape."""
        return self.twice(
            lambda rng: guard.numbers(self.hook, self.plugin, method, shape, *arguments, *[rng] * seeded), *arguments
        )


def contents(value: Any) -> Any:
    """A snapshot of the arrays and plain values within `value`, which can be compared with `==`."""
    if isinstance(value, np.ndarray):
        return value.shape, value.tobytes()
    if isinstance(value, Mapping):
        return {key: contents(item) for key, item in value.items()}
    if isinstance(value, (tuple, list)):
        return [contents(item) for item in value]
    if attrs.has(type(value)):
        return contents(attrs.asdict(value, recurse=False))
    return value
