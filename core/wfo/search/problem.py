"""What a search works on."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from wfo.base.arrays import Array, floats
from wfo.base.threads import in_slices
from wfo.case.case import Case
from wfo.case.rose import Rose
from wfo.geometry.ground import Ground
from wfo.scoring.evaluator import Evaluator
from wfo.search.population import Population


class Problem:
    """A case, its limits, and the means to score layouts.

    `ground` holds the limits, `feasible_layout` is one layout known to keep them, and
    `power_only` says that cable does not count.
    """

    def __init__(self, evaluator: Evaluator, power_only: bool = False) -> None:
        self._evaluator = evaluator
        self.case: Case = evaluator.case
        self.ground: Ground = self.case.site.ground
        self.feasible_layout = self.case.feasible_layout.copy()
        self.power_only = power_only
        self.evaluations = 0

    def evaluate(self, layouts: Array, rose: str = "search") -> Population:
        layouts = floats(layouts)
        self.evaluations += len(layouts)
        turbine_power_kw = self._evaluator.turbine_power_kw(layouts, rose)
        power_mw, cable_km = turbine_power_kw.sum(axis=1) / 1000, self._evaluator.cable_km(layouts)
        return Population(layouts, turbine_power_kw, power_mw, cable_km, self._costs(power_mw, cable_km))

    def ideal(self, rose: str = "search") -> Array:
        """The costs of a farm with no wakes and the shortest conceivable cable."""
        return np.asarray(self._costs(self.case.wake_free_power_mw(rose), self.case.shortest_cable_km)[0])

    def turbine_power_kw(self, layouts: Array, rose: Rose) -> Array:
        """Mean power under any rose, for layouts of any size: a way to probe the wake model."""
        return self._evaluator.turbine_power_kw(floats(layouts), rose)

    def in_parallel(self, work: Callable[[slice], object], count: int, least: int = 1) -> None:
        """Call `work` from the run's threads, on slices of at least `least` that cover `range(count)`."""
        in_slices(work, count, self._evaluator.threads, least)

    def _costs(self, power_mw: Array | float, cable_km: Array | float) -> Array:
        return np.column_stack([-power_mw, -power_mw if self.power_only else cable_km])
