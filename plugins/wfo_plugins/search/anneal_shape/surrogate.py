"""The quick stand-ins for a problem's wake and cable models, fitted to the true ones."""

from __future__ import annotations

import math
import weakref
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from wfo.plugin import Array, Population, Problem, Rng
from wfo_plugins.search.anneal_shape import chain, tables
from wfo_plugins.search.anneal_shape.wiring import CableFit
from wfo_plugins.search.annealing.probes import LANES
from wfo_plugins.search.annealing.rounds import true_model_us

EXPONENTS = (1.0, 1.25, 1.5, 2.0, 3.0)  # Wakes add up linearly at 1, as squares at 2, and nearly as the deepest at 3.
EXACT_ENOUGH = 0.005  # A directional table that errs by less than this share of the loss is always worth its time.
# Trying a place takes TRY_US, plus, for each turbine, PAIR_US and a LANE_RUN_US for every LANES directions.
TRY_US, PAIR_US, LANE_RUN_US = 0.25, 0.008, 0.009

_measured: weakref.WeakKeyDictionary[Problem, dict[Any, Any]] = weakref.WeakKeyDictionary()


class Fit(NamedTuple):
    """What makes the stand-ins agree with the true models. Checkpoints store the fields in this order."""

    exponent: float = 1.0  # The power to which the directional table raises deficits.
    tree: float = 1.0  # Cable is this times the spanning tree,
    star: float = 0.0  # plus this times the turbines' distances from the substation.
    error: float = 1.0  # The directional table's median error, as a fraction of the true loss.


class Surrogate:
    def __init__(self, problem: Problem, fitted: Iterable[float] = ()) -> None:
        self.problem = problem
        self.fitted = Fit(*map(float, fitted))
        self._cable = CableFit(
            self.fitted.tree, self.fitted.star, *(problem.case.site.substation or (math.nan, math.nan))
        )

    @classmethod
    def fit(cls, problem: Problem, sample: Population, rng: Rng) -> Surrogate:
        true_loss = np.maximum(1000 * (problem.case.ideal_power_mw() - sample.power_mw), 1e-6)

        def misfit(exponent: float) -> float:
            loss = cls(problem, Fit(exponent)).assess(sample.layouts, True, rng)[0]
            return float(np.median(np.abs(loss / true_loss - 1)))

        parts = np.column_stack(
            [cls(problem, pure).assess(sample.layouts, False, rng)[1] for pure in (Fit(), Fit(tree=0, star=1))]
        )
        tree, star = np.maximum(np.linalg.lstsq(parts, 1000 * sample.cable_km, rcond=None)[0].round(4), [0.2, 0.0])
        error, exponent = min((misfit(exponent), exponent) for exponent in EXPONENTS)
        return cls(problem, Fit(exponent, tree, star, error))

    @property
    def directional_is_cheap(self) -> bool:
        return self.visit_us(True) < 4 * self.visit_us(False)

    @property
    def directional_is_exact(self) -> bool:
        return self.fitted.error < EXACT_ENOUGH

    def assess(self, layouts: Array, directional: bool, rng: Rng) -> tuple[Array, Array]:
        """Each layout's loss in kW and cable in metres."""
        chains = np.ones(len(layouts), chain.CHAIN)
        chain.anneal(layouts.copy(), chains, 0, self._table(directional), self._cable, self.problem, rng)
        return chains["loss"], chains["cable"]

    def anneal(self, layouts: Array, chains: Array, microseconds: float, directional: bool, rng: Rng) -> None:
        visits = math.ceil(microseconds / self.visit_us(directional))
        try_us = self.visit_us(directional) / chain.TRIES_A_VISIT
        chain.anneal(layouts, chains, visits, self._table(directional), self._cable, self.problem, rng, try_us)

    def visit_us(self, directional: bool) -> float:
        runs = self._table(True).response.shape[1] // LANES if directional else 0
        return (chain.TRIES_A_VISIT + 1) * (TRY_US + self.problem.case.turbines * (PAIR_US + LANE_RUN_US * runs))

    @property
    def shape_us(self) -> float:
        """The time to draw, repair and score one first layout."""
        return max(500 + 0.06 * self.problem.case.turbines**2, 3 * self.problem.limits.test_us)

    @property
    def true_model_us(self) -> float:
        return true_model_us(self.problem)

    def _table(self, directional: bool) -> tables.LossTable:
        """The directional or the pair table. Both can be rebuilt, so they are cached and not put in checkpoints."""
        known = _measured.setdefault(self.problem, {})
        if not known:
            known |= {"pair": tables.pair_table(self.problem), "deficits": tables.Deficits(self.problem)}
        key = self.fitted.exponent if directional else "pair"
        if key not in known:
            known[key] = known["deficits"].table(key)
        return known[key]
