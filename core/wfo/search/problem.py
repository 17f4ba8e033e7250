"""The optimisation problem as a search plugin sees it.

Several methods take the name of a wind rose. The "full" rose is the one behind every reported figure, and the "search"
rose is a smaller one that is quicker to score on. *Neighbours* are the turbines of other farms.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import TYPE_CHECKING

import attrs
import numpy as np

from wfo.base.arrays import Array, floats
from wfo.base.threads import in_slices
from wfo.case.case import Case
from wfo.case.site.cables import CableType
from wfo.case.site.site import DECIMALS
from wfo.case.wind.rose import Rose
from wfo.geometry.ground import Ground
from wfo.scoring.evaluator import Evaluator
from wfo.scoring.routing.network import Network
from wfo.scoring.routing.router import Router
from wfo.scoring.scores import Scores
from wfo.search.chooser import Chooser
from wfo.search.lone_power import PowerMap, lone_power_map, neighbour_losses
from wfo.search.population import INFEASIBLE, Population

if TYPE_CHECKING:
    from wfo.search.limits.keeper import Keeper

# The neighbours' wakes are computed exactly if there are at most this many neighbours, or at most half as many as the
# farm's own turbines. Otherwise their effect is read from a map.
FEW_NEIGHBOURS = 40
Starts = Sequence[Array | None] | None


class Problem:
    """A case, its limits, and the means to score layouts during a search.

    `ground` holds the limits that a search must keep itself. wfo keeps the others, in `limits`: `Operators` repair for
    them, `evaluate` ranks by them, and the last layouts are mended. `feasible_layout` is one layout that keeps all,
    unless a pattern kept wfo from looking for one. `power_only` says that cable does not count. If `objective` is
    "utility", both costs are the negative of `worth`. If `chooses_modes`, scoring a layout also gives it night modes
    that keep the limits, and its power counts them. So a search need know nothing of modes.

    Power is the mean over the run's wake models, and over the turns of the rose if the case has `rose_turns`.

    Scoring here takes shortcuts. The wakes of many neighbours are read from a map. So are the limits' loads and a wind
    resource that varies over the site, on the search rose. Cable networks are the router's quick estimates. A run's
    final front is scored again without these shortcuts.
    """

    def __init__(
        self,
        evaluator: Evaluator,
        power_only: bool = False,
        chooser: Chooser | None = None,
        keeps: Collection[str] = (),
        is_timed: bool = False,
    ) -> None:
        self._evaluator, self._chooser, self._keeps, self._is_timed = evaluator, chooser, keeps, is_timed
        self.case: Case = evaluator.case
        self.substation_room_m = 0.0 if evaluator.router is None else evaluator.router.substation_room_m
        self.ground: Ground = self.case.site.ground_clear_of_substations(self.substation_room_m)
        self.feasible_layout = self.case.feasible_layout.copy()
        self.power_only = power_only
        self.objective = "power" if power_only else "utility" if chooser and chooser.is_objective else "both"
        self.evaluations = 0
        self.chooses_modes = self.case.has_modes and bool(evaluator.mode_chooser)
        self._losses: dict[str, PowerMap] = {}
        self._ideals: dict[str, Array] = {}

    @functools.cached_property
    def limits(self) -> Keeper:
        from wfo.search.limits.keeper import Keeper

        return Keeper(self._evaluator, self.ground, self._keeps, self._is_timed)

    def evaluate(self, layouts: Array, rose: str = "search") -> Population:
        return self.appraise(layouts, rose)[0]

    def appraise(
        self, layouts: Array, rose: str, starts: Starts = None, night_modes: Array | None = None
    ) -> tuple[Population, Scores]:
        """Score layouts as `evaluate` does, and also return the `Scores` that a utility needs.

        `starts` may give, for each layout, the links (`Network.to`) from which the router starts, or None.
        `night_modes` may give the modes from which to choose each layout's.
        """
        layouts = floats(layouts)
        self.evaluations += len(layouts)
        turbine_power_kw = self.power_kw(layouts, rose)
        modes, loss_kw = self._modes_and_loss_kw(layouts, rose, night_modes, turbine_power_kw)
        scores = self.with_costs(layouts, (turbine_power_kw.sum(axis=1) - loss_kw) / 1000, rose, starts)
        breach = self.limits.breach(layouts, rose)[:, None]
        costs = np.where(breach > 0, INFEASIBLE * (1 + breach), self._costs(scores))
        return Population(layouts, turbine_power_kw, scores.power_mw, scores.cable_km, costs, modes), scores

    def _modes_and_loss_kw(
        self, layouts: Array, rose: str, starts: Array | None, by_day_kw: Array
    ) -> tuple[Array, Array]:
        if not self.chooses_modes:
            return np.zeros((len(layouts), 0), np.int64), np.zeros(len(layouts))
        chooser = self._evaluator.mode_chooser
        modes = chooser.quick(layouts.round(DECIMALS), starts if starts is not None and starts.size else None)
        if rose == "full":
            return modes, (by_day_kw - self.power_kw(layouts, rose, modes)).sum(axis=1)
        return modes, chooser.costs_kw(layouts.shape[1])[np.arange(layouts.shape[1]), modes].sum(axis=1)

    def with_costs(self, layouts: Array, power_mw: Array, rose: str, starts: Starts = None) -> Scores:
        """Complete the scores of layouts whose power is already known, by adding cables and foundations."""
        evaluator = self._evaluator

        def network(index: int) -> Network:
            if evaluator.router is None:
                return evaluator.network(layouts[index])
            return evaluator.router.estimate(layouts[index], None if starts is None else starts[index])

        networks = evaluator.each(network, len(layouts)) if evaluator.has_networks else None
        return evaluator.with_costs(layouts, power_mw, rose, networks)

    @property
    def has_utility(self) -> bool:
        return self._chooser is not None

    def worth(self, scores: Scores) -> Array:
        """Each layout's value by the run's utility, signed so that more is better.

        The value is the power if only power is sought, or if the run has no utility that can judge a layout on its own.
        """
        return scores.power_mw if self._chooser is None or self.power_only else self._chooser.worth(scores)

    def ideal(self, rose: str = "search") -> Array:
        """The costs of a farm with no wakes and the shortest conceivable cable."""
        if rose not in self._ideals:
            power_mw, cable_km = np.array([[self.case.ideal_power_mw(rose)], [self.case.shortest_cable_km]])
            self._ideals[rose] = self._costs(
                Scores(self.case, self.feasible_layout[None], power_mw, cable_km, rose, extras=self._extras)
            )[0]
        return self._ideals[rose].copy()

    @property
    def _extras(self) -> Mapping[str, Array]:
        return self._chooser.baseline.extras if self._chooser else {}

    @property
    def has_networks(self) -> bool:
        return self._evaluator.has_networks

    @functools.cached_property
    def router(self) -> Router:
        """The cable plugin's router or, if it has none, a stand-in that keeps the plugin's `capacity`, if any."""
        if self._evaluator.router is not None:
            return self._evaluator.router
        site, capacity = self.case.site, getattr(self._evaluator.cable, "capacity", None)
        capacity = capacity if isinstance(capacity, int) else None
        bare = attrs.evolve(site, obstacles=None, substation_mw=())
        bare = bare if capacity else attrs.evolve(bare, substation=None, more_substations=())
        return Router(
            site=bare, types=(CableType(turbines=capacity or self.case.turbines, cost_eur_m=1.0),), inside=False
        )

    def turbine_power_kw(self, layouts: Array, rose: Rose) -> Array:
        """Each turbine's mean power under any rose, for probing the wake model.

        The layouts may have any number of turbines. All are of the case's main type, and there are no neighbours.
        """
        return self._evaluator.plant.main_type_kw(floats(layouts), rose)

    @property
    def flow_passes(self) -> int:
        """How many times the flow is computed for each layout: once for each wake model and each turn of the rose."""
        plant = self._evaluator.plant
        return len(plant.weights) * plant.rose_turns

    @property
    def turbines_computed(self) -> int:
        """How many turbines the wake model computes for each layout: the farm's own, and any few neighbours."""
        own, neighbours = self.case.turbines, len(self.case.site.neighbours)
        return own + neighbours * (neighbours <= max(FEW_NEIGHBOURS, own / 2))

    @functools.cached_property
    def lone_power(self) -> PowerMap:
        """A map of one turbine's power, with the local wind and the neighbours' wakes but not the farm's own wakes."""
        return lone_power_map(self.case, self._neighbour_losses("full") if len(self.case.site.neighbours) else None)

    def power_kw(self, layouts: Array, rose: str, night_modes: Array | None = None) -> Array:
        """Each turbine's mean power, in the first modes unless others are given, without routing any cables."""
        case, plant = self.case, self._evaluator.plant
        is_exact = self.turbines_computed == case.turbines + len(case.site.neighbours)
        if rose == "search" and case.local_climate:
            power = plant.own_kw(layouts, case.rose(rose), False, night_modes)
            return np.asarray(power * self.lone_power.at(layouts) * case.turbines / (1000 * case.wake_free_power_mw()))
        power = plant.own_kw(layouts, rose, is_exact, night_modes)
        return power if is_exact else power * (1 - self._neighbour_losses(rose).at(layouts))

    @functools.cached_property
    def _unscaled_losses(self) -> PowerMap:
        return neighbour_losses(self._evaluator)

    def _neighbour_losses(self, rose: str) -> PowerMap:
        """The map of losses to the neighbours, scaled to match the wake model's total for `feasible_layout`.

        The unscaled map is for a lone turbine on the search rose. A turbine that is already in a wake loses less, and
        the loss differs from rose to rose.
        """
        if rose not in self._losses:
            layout, losses = self.feasible_layout[None], self._unscaled_losses
            alone, beside = (self._evaluator.plant.own_kw(layout, rose, near) for near in (False, True))
            scale = np.clip((alone - beside).sum() / max((alone * losses.at(layout)).sum(), 1e-9), 0.2, 2.0)
            self._losses[rose] = losses._replace(kw=np.minimum(scale * losses.kw, 1))
        return self._losses[rose]

    def in_parallel(self, work: Callable[[slice], object], count: int, least: int = 1) -> None:
        """Call `work` from the run's threads, on slices of at least `least` items that cover `range(count)`."""
        in_slices(work, count, self._evaluator.threads, least)

    def _costs(self, scores: Scores) -> Array:
        if self.objective == "both":
            return np.column_stack([-scores.power_mw, scores.cable_km])
        return np.column_stack([-self.worth(scores)] * 2)
