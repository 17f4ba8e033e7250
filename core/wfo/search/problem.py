"""What a search works on."""

from __future__ import annotations

import functools
from collections.abc import Callable

import numpy as np

from wfo.base.arrays import Array, floats
from wfo.base.threads import in_slices
from wfo.case.case import Case
from wfo.case.rose import Rose
from wfo.geometry.ground import Ground
from wfo.scoring.evaluator import Evaluator
from wfo.search.lone_power import PowerMap, lone_power_map, neighbour_losses
from wfo.search.population import Population

FEW_NEIGHBOURS = 40  # So many, or half as many as our own turbines, are always computed.


class Problem:
    """A case, its limits, and the means to score layouts.

    `ground` holds the limits, `feasible_layout` is one layout known to keep them, and
    `power_only` says that cable does not count. Many neighbours, and on the search rose a varying
    resource, are taken from a map; a run's front is scored exactly in the end.
    """

    def __init__(self, evaluator: Evaluator, power_only: bool = False) -> None:
        self._evaluator = evaluator
        self.case: Case = evaluator.case
        self.ground: Ground = self.case.site.ground
        self.feasible_layout = self.case.feasible_layout.copy()
        self.power_only = power_only
        self.evaluations = 0
        self._losses: dict[str, PowerMap] = {}

    def evaluate(self, layouts: Array, rose: str = "search") -> Population:
        layouts = floats(layouts)
        self.evaluations += len(layouts)
        turbine_power_kw = self._power_kw(layouts, rose)
        power_mw, cable_km = turbine_power_kw.sum(axis=1) / 1000, self._evaluator.cable_km(layouts)
        return Population(layouts, turbine_power_kw, power_mw, cable_km, self._costs(power_mw, cable_km))

    def ideal(self, rose: str = "search") -> Array:
        """The costs of a farm with no wakes and the shortest conceivable cable."""
        return np.asarray(self._costs(self.case.ideal_power_mw(rose), self.case.shortest_cable_km)[0])

    def turbine_power_kw(self, layouts: Array, rose: Rose) -> Array:
        """Mean power under any rose, for layouts of any size of the main type alone: a way to probe the wake model."""
        return self._evaluator.plant.main_type_kw(floats(layouts), rose)

    @property
    def turbines_computed(self) -> int:
        """In each layout that is evaluated: ours, and the neighbours if they are few."""
        own, neighbours = self.case.turbines, len(self.case.site.neighbours)
        return own + neighbours * (neighbours <= max(FEW_NEIGHBOURS, own / 2))

    @functools.cached_property
    def lone_power(self) -> PowerMap:
        """What a turbine would give at each place, with the local wind and the neighbours' wakes but none of ours."""
        return lone_power_map(self.case, self._neighbour_losses("full") if len(self.case.site.neighbours) else None)

    def _power_kw(self, layouts: Array, rose: str) -> Array:
        case, plant = self.case, self._evaluator.plant
        is_exact = self.turbines_computed == case.turbines + len(case.site.neighbours)
        if rose == "search" and case.local_climate:
            power = plant.own_kw(layouts, case.rose(rose), with_neighbours=False)
            return np.asarray(power * self.lone_power.at(layouts) * case.turbines / (1000 * case.wake_free_power_mw()))
        power = plant.own_kw(layouts, rose, with_neighbours=is_exact)
        return power if is_exact else power * (1 - self._neighbour_losses(rose).at(layouts))

    @functools.cached_property
    def _unscaled_losses(self) -> PowerMap:
        return neighbour_losses(self._evaluator)

    def _neighbour_losses(self, rose: str) -> PowerMap:
        """Scaled so that they are right for one layout: wakes on wakes cost less, and each rose has its own."""
        if rose not in self._losses:
            layout, losses = self.feasible_layout[None], self._unscaled_losses
            alone, beside = (self._evaluator.plant.own_kw(layout, rose, near) for near in (False, True))
            scale = np.clip((alone - beside).sum() / max((alone * losses.at(layout)).sum(), 1e-9), 0.2, 2.0)
            self._losses[rose] = losses._replace(kw=np.minimum(scale * losses.kw, 1))
        return self._losses[rose]

    def in_parallel(self, work: Callable[[slice], object], count: int, least: int = 1) -> None:
        """Call `work` from the run's threads, on slices of at least `least` that cover `range(count)`."""
        in_slices(work, count, self._evaluator.threads, least)

    def _costs(self, power_mw: Array | float, cable_km: Array | float) -> Array:
        return np.column_stack([-power_mw, -power_mw if self.power_only else cable_km])
