"""Ready checks of each hook's contract, for the tests of a plugin's author.

def test_my_mutation():
    wfo.testing.check("mutation", MyMutation, step_m=30)
"""

from __future__ import annotations

import copy
import functools
import itertools
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from wfo.base import guard
from wfo.base.errors import InputError, PluginError, WfoWarning, suggest
from wfo.case.draft import Draft
from wfo.flow.farm import Farm
from wfo.flow.model import TRIAL_CT, TRIAL_TURBULENCE, FlowModel
from wfo.loading.gathering import DEFAULT_CASE, load_case
from wfo.registry.catalogue import check_shape, registry
from wfo.registry.hooks import HOOKS
from wfo.registry.parameters import build
from wfo.registry.recipe import DEFAULT_GENETIC_ALGORITHM, model_recipe, parts_of, search_recipe
from wfo.scoring.design import Design
from wfo.scoring.evaluator import Evaluator
from wfo.search.operators import Operators
from wfo.search.parents import Parents
from wfo.search.population import Population
from wfo.search.problem import Problem

__all__ = ["check"]

LAYOUTS, TURBINES = 12, 9
SHAPE = (LAYOUTS, TURBINES, 2)
NEGLIGIBLE = 1e-4
Rng = np.random.Generator


def check(hook: str, plugin: Any, *, sample: tuple[str | Path, str] | None = None, **parameters: Any) -> None:
    """Try a plugin on a small farm, and raise `wfo.PluginError` if it breaks its hook's contract.

    It checks shapes and finite values, that inputs are left untouched, and that the same seed
    gives the same result. `plugin` is a class, an `Algorithm`, or the name of a registered one.
    A reader needs `sample`: a file of its format and a role, such as ("mast.xyz", "wind").
    """
    if hook not in HOOKS:
        raise InputError(f"There is no hook '{hook}'. {suggest(hook, HOOKS)}")
    plugin = registry().find(hook, plugin) if isinstance(plugin, str) else plugin
    check_shape(hook, plugin, "the test")
    trial = _Trial(hook, build(hook, plugin, parameters) if isinstance(plugin, type) else plugin, sample)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", WfoWarning)
        getattr(trial, hook)()


class _Trial:
    """One method for each hook."""

    def __init__(self, hook: str, plugin: Any, sample: tuple[str | Path, str] | None) -> None:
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
        if not holds:
            raise PluginError(f"The {self.hook} '{self.plugin.name}' must {duty}.")

    def twice(self, work: Callable[[Rng], Any], *inputs: Any) -> Any:
        before = [_contents(given) for given in (self.farm.layout, *inputs)]
        first = copy.copy(work(np.random.default_rng(1)))
        self.require(
            before == [_contents(given) for given in (self.farm.layout, *inputs)],
            "leave its inputs untouched: copy an array before changing it",
        )
        self.require(
            _contents(first) == _contents(work(np.random.default_rng(1))),
            "give the same result for the same seed: keep no state, and draw only from rng",
        )
        return first

    def numbers(self, method: str, shape: tuple[int, ...], *arguments: Any, seeded: bool = True) -> Any:
        return self.twice(
            lambda rng: guard.numbers(self.hook, self.plugin, method, shape, *arguments, *[rng] * seeded), *arguments
        )

    def compiles(self, model: FlowModel) -> None:
        Farm(self.farm.turbine, self.farm.rose("search"), model).turbine_power_kw(self.population.layouts)

    def wake(self) -> None:
        model = FlowModel.of(self.plugin, self.recipe.build("superposition"))
        wake = model.wake
        effects = (
            ("deficit", wake.deficit, wake.reach),
            ("added turbulence", wake.added_turbulence, wake.turbulence_reach or wake.reach),
        )
        for (name, effect, reach), ct, turbulence, x in itertools.product(
            effects, TRIAL_CT, TRIAL_TURBULENCE, (1.0, 4.0, 20.0, 200.0)
        ):
            if effect is not None and reach is not None:
                source = wake.source(ct, turbulence, turbulence)
                half_width, spread = reach(source)
                beyond = max(abs(effect(x, (half_width + spread * x) * times, source)) for times in (1.001, 1.3, 3))
                self.require(
                    beyond <= NEGLIGIBLE,
                    f"widen its reach: {x:g} diameters downwind, the {name} outside it is {beyond:.2g}",
                )
        sources = itertools.product(TRIAL_CT, TRIAL_TURBULENCE, TRIAL_TURBULENCE)
        deficits = {wake.deficit(4.0, 0.3, wake.source(*inputs)) for inputs in sources}
        self.require(not wake.fixed or len(deficits) == 1, "not call itself fixed: its deficit depends on its source")
        self.compiles(model)

    def superposition(self) -> None:
        model = FlowModel.of(self.recipe.build("wake"), self.plugin)
        rule = model.superposition
        a, b, c = (rule.term(deficit, 8.0) for deficit in (0.02, 0.3, 0.1))
        self.require(
            np.isclose(rule.merge(rule.merge(a, b), c), rule.merge(b, rule.merge(c, a))),
            "merge to the same value in any order",
        )
        self.require(np.isclose(rule.merge(a, 0.0), a) and rule.term(0.0, 8.0) == 0, "use 0 for no wake")
        self.require(np.isclose(rule.speed(0.0, 8.0), 8.0), "give the free speed where there is no wake")
        self.require(rule.uses_source_speed or rule.term(0.1, 5.0) == c, "set uses_source_speed, since term() does")
        self.compiles(model)

    def cable(self) -> None:
        layouts, site = self.population.layouts, self.farm.site
        lengths = self.numbers("length_km", (LAYOUTS,), layouts, site, seeded=False)
        self.require((lengths > 0).all(), "give positive lengths")
        route = np.asarray(self.twice(lambda _: guard.call(self.hook, self.plugin, "route", layouts[0], site), layouts))
        self.require(
            route.shape[1:] == (2, 2) and np.isfinite(route).all(),
            "give finite segments of shape (segments, 2, 2) from route()",
        )

    def utility(self) -> None:
        front, baseline = self.evaluator.score(self.population.layouts), self.evaluator.score(self.farm.layout[None])
        for scores in (front, baseline):
            self.numbers("score", (len(scores),), scores, baseline, seeded=False)

    def initializer(self) -> None:
        self.numbers("create", SHAPE, LAYOUTS, self.problem)

    def parents(self) -> Parents:
        return Parents(self.population, self.population.take(np.arange(LAYOUTS) - 1), self.problem.ground)

    def crossover(self) -> None:
        self.numbers("cross", SHAPE, self.parents(), self.problem)

    def mutation(self) -> None:
        self.numbers("mutate", SHAPE, self.population.layouts.copy(), self.parents(), self.problem)

    def repair(self) -> None:
        sound = self.population.layouts
        broken = (
            sound.mean(axis=1, keepdims=True) + (sound - sound[:, :1]) * np.geomspace(0.01, 10, LAYOUTS)[:, None, None]
        )
        broken[-1, :, 1] = broken[-1, 0, 1]  # A straight row has a hull of no area.
        self.feasible(self.numbers("repair", SHAPE, broken, sound, self.problem))

    def feasible(self, layouts: Any) -> None:
        for broken in map(self.farm.site.violations, layouts):
            self.require(not broken, f"give layouts that keep every limit ({'; '.join(broken)})")

    def selection(self) -> None:
        costs = self.population.costs
        for count in (2, LAYOUTS // 2, LAYOUTS):
            rows = self.twice(functools.partial(guard.selected, self.plugin, costs, self.problem.ideal(), count), costs)
            self.require(len(set(rows)) == count, "give distinct rows")

    def structure(self) -> None:
        operators = self.operators(structure=self.plugin)

        def step(rng: Rng) -> Population:
            return operators.next_generation(
                self.population,
                lambda first, second: self.problem.evaluate(operators.breed(first, second, rng)),
                lambda candidates, count: operators.select(candidates, count, rng),
                rng,
            )

        self.feasible(self.twice(step, self.population).layouts)

    def search(self, search: Any = None) -> None:
        search, operators = search or self.plugin, self.operators()
        state = self.twice(lambda rng: guard.call("search", search, "start", self.problem, operators, rng))
        for span in ((0.0, 0.5), (0.5, 1.0)):
            state = self.twice(_stepper(search, state, self.problem, operators, span), state)
        self.require(
            all(np.asarray(value).dtype != object for value in state.values()),
            "keep only arrays of numbers in its state",
        )
        self.feasible(guard.call("search", search, "front", state).layouts)

    def algorithm(self) -> None:
        recipe = self.recipe
        for hook, name in parts_of(self.plugin).items():
            recipe = recipe.choosing(hook, name)
        self.recipe = recipe.setting(self.plugin.settings)
        self.search(self.recipe.build("search"))

    def breeding(self) -> None:
        self.require(
            set(self.plugin.parts) == {"crossover", "mutation"}, "name a crossover and a mutation, and nothing else"
        )
        self.algorithm()

    def case(self) -> None:
        draft = self.twice(lambda _: guard.call(self.hook, self.plugin, "draft"))
        self.require(
            isinstance(draft, Draft) and draft.turbine and draft.wind, "return a Draft with a turbine and a wind"
        )
        self.require(draft.layout or draft.turbines, "give a layout or a number of turbines")

    def reader(self) -> None:
        if self.sample is None:
            raise InputError("To check a reader, give sample=(file, role).")
        path, role = Path(self.sample[0]), self.sample[1]
        self.require(guard.call(self.hook, self.plugin, "recognises", path), f"recognise {path}")
        self.require(
            not guard.call(self.hook, self.plugin, "recognises", Path(__file__)), "leave files of other formats alone"
        )
        draft = self.twice(lambda _: guard.call(self.hook, self.plugin, "read", path, role, Draft()))
        self.require(
            isinstance(draft, Draft) and (role == "case" or getattr(draft, role)), f"return a Draft with the {role}"
        )

    def exporter(self) -> None:
        design = Design.of(self.evaluator, self.evaluator.score(self.population.layouts), 0)
        name = f"farm{self.plugin.suffix}"
        files = self.twice(lambda _: guard.call(self.hook, self.plugin, "files", design, name), design)
        self.require(
            isinstance(files, dict)
            and name in files
            and all(isinstance(text, (str, bytes)) for text in files.values()),
            "return a dict from file name to text or bytes, with the name it was given",
        )


def _stepper(
    search: Any, state: Any, problem: Problem, operators: Operators, span: tuple[float, float]
) -> Callable[[Rng], Any]:
    return lambda rng: guard.call("search", search, "step", state, problem, operators, rng, span)


def _contents(value: Any) -> Any:
    """A snapshot of the arrays and plain values in something, that can be compared."""
    if isinstance(value, np.ndarray):
        return value.shape, value.tobytes()
    if isinstance(value, Mapping):
        return {key: _contents(item) for key, item in value.items()}
    if isinstance(value, (tuple, list)):
        return [_contents(item) for item in value]
    if attrs.has(type(value)):
        return _contents(attrs.asdict(value, recurse=False))
    return value
