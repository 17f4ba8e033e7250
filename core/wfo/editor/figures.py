"""Scoring plans: exactly, as `wfo evaluate` does; and quickly, for each move of a drag."""

from __future__ import annotations

import contextlib
import functools
import threading
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import attrs
import numpy as np

from wfo.base.arrays import as_points
from wfo.base.errors import InputError, PluginError
from wfo.case.case import Case
from wfo.editor.plan import Plan
from wfo.registry.recipe import Recipe
from wfo.registry.recipe_options import DEFAULT_MODELS
from wfo.report.explorer import farm_data
from wfo.results.costing import Costing
from wfo.scoring.energy import energy_of
from wfo.scoring.evaluator import Evaluator
from wfo.scoring.routing.network import Network
from wfo.scoring.scores import Scores
from wfo.search.limits.keeper import Keeper

Value = TypeVar("Value")
ROSTERS_KEPT, PLANS_KEPT = 4, 80


class Scored(NamedTuple):
    """A plan's scores, and its entry for the page's map. `evaluator` serves any layout of the same turbines."""

    evaluator: Evaluator
    scores: Scores
    farm: dict[str, Any]

    @property
    def network(self) -> Network | None:
        return self.scores.networks[0] if self.scores.networks else None


class Figures:
    """Scores the plans of one case. It may be used from several threads."""

    def __init__(self, case: Case, recipe: Recipe, threads: int | None, baseline: Plan) -> None:
        self.case, self.recipe, self.threads = case, recipe, threads
        self._costing = Costing.of(recipe, case)
        self._evaluators, self._keepers = Recent(2 * ROSTERS_KEPT), Recent(ROSTERS_KEPT)
        self._limits, self._scored = Recent(ROSTERS_KEPT), Recent(PLANS_KEPT)
        self._baseline_plan = baseline

    @property
    def baseline(self) -> Scores:
        return self.exact(self._baseline_plan).scores

    def evaluator(self, plan: Plan) -> Evaluator:
        """A case's roses and its limits' tables are slow to make, so plans with the same turbines share them."""

        roster = plan.roster(self.case)

        def make() -> Evaluator:
            case = attrs.evolve(plan.case(self.case), names_follow_turbines=True)
            evaluator = Evaluator(case, self.recipe, self.threads)
            evaluator.limits = self._limits.get(roster, lambda: evaluator.limits)
            return evaluator

        return self._evaluators.get((roster, plan.substations), make)

    def keeper(self, plan: Plan) -> Keeper:
        """The limits in the quick form that searches use, for the plan's night modes."""
        evaluator, modes = self.evaluator(plan), plan.night_modes_in(self.case)
        keeper = self._keepers.get(
            plan.roster(self.case), lambda: Keeper(evaluator, evaluator.case.site.ground, (), True)
        )
        return keeper if modes is None else keeper.in_modes(modes)

    def exact(self, plan: Plan) -> Scored:
        return self._scored.get(plan.unlocked, lambda: self._routed(plan))

    def quick(self, plan: Plan, start: Plan) -> Scored:
        """The figures of a plan that differs from `start` only in places. All are exact but for the cables'."""
        evaluator, network = (before := self.exact(start)).evaluator, before.network
        return self._score(plan, evaluator, network and _following(network, plan, evaluator))

    def require_scorable(self, plan: Plan) -> None:
        """Raise if the plan has no figures at all, as when a turbine stands where no depth is known."""
        self._unrouted(plan) if self.evaluator(plan).has_networks else self.exact(plan)

    def _unrouted(self, plan: Plan) -> Scored:
        """The figures with a spanning tree for cables, which is quick and can always be drawn."""
        evaluator = self.evaluator(plan)
        plain = Evaluator(evaluator.case, self.recipe.choosing("cable", DEFAULT_MODELS["cable"]), self.threads)
        plain.limits = evaluator.limits
        return self._score(plan, plain, None)

    def _routed(self, plan: Plan) -> Scored:
        evaluator = self.evaluator(plan)
        try:
            network = evaluator.network(plan.layout) if evaluator.has_networks else None
        except PluginError:
            raise
        except InputError as error:  # The user must still see the other figures, and which turbine is to blame.
            scored, fault = self._unrouted(plan), f"{error} Until then, cable and cost are those of a spanning tree."
            return scored._replace(farm=scored.farm | {"cableFault": fault})
        return self._score(plan, evaluator, network)

    def _score(self, plan: Plan, evaluator: Evaluator, network: Network | None) -> Scored:
        layouts, modes = plan.layout[None], plan.night_modes_in(self.case)
        modes = None if modes is None else modes[None]
        energy = energy_of(evaluator.plant, layouts, "full", modes)
        scores = evaluator.score(
            layouts, networks=None if network is None else [network], night_modes=modes, energy=energy
        )
        is_baseline = plan.unlocked == self._baseline_plan.unlocked
        costs = self._costing.breakdowns(scores, scores if is_baseline else self.baseline)[0]
        farm = farm_data(scores, 0, costs, energy.by_day_kw[0], energy.turbine_kw[0], evaluator, self.case)
        return Scored(evaluator, scores, farm | {"names": plan.names})


def _following(network: Network, plan: Plan, evaluator: Evaluator) -> Network:
    """The network with its cables stretched to the plan's places. After a long move, a quick routing may do better."""
    layout = plan.layout
    substations = as_points(plan.substations) if plan.substations else network.substations
    moved_m = np.hypot(*(layout - network.layout).T)
    # The same order as `Network.to` indexes: a substation counts from the end.
    has_moved = np.append(moved_m > 0, (substations != network.substations).any(axis=1)[::-1])
    bends = {one: corners for one, corners in network.bends.items() if not has_moved[[one, network.to[one]]].any()}
    stretched = attrs.evolve(network, layout=layout, substations=substations, bends=bends)
    if evaluator.router is not None and moved_m.max() > np.median(network.length_m):
        with contextlib.suppress(InputError):
            return min(stretched, evaluator.router.estimate(layout, network.to), key=lambda one: one.cost_eur)
    return stretched


class Recent:
    """The values that were last asked for. Threads that ask for the same key at once share the work of making it."""

    def __init__(self, most: int) -> None:
        self._slot = functools.lru_cache(most)(lambda _: (threading.Lock(), list[Any]()))
        self._lock = threading.Lock()

    def get(self, key: Any, make: Callable[[], Value]) -> Value:
        with self._lock:
            lock, made = self._slot(key)
        with lock:
            if not made:
                made.append(make())
        value: Value = made[0]
        return value
