"""Fitting the table to the true model, on whole farms.

The table is measured on a single wake, so it gets that right. It needs fitting for how several wakes add up, above all
along the rows of turbines that annealing favours.
"""

from __future__ import annotations

import numpy as np

from wfo.plugin import Array, Population, Problem
from wfo_plugins.search.anneal_plant import wakes
from wfo_plugins.search.anneal_plant.table import KNOTS, USUAL_DEFICIT, Deficits, Fit
from wfo_plugins.search.annealing.rounds import true_model_us

EXPONENTS = (1.0, 1.25, 1.5, 1.75, 2.0, 2.3, 2.6, 3.0)
PROBE_US, LEAST_PROBES = 100_000, 40  # For each layout, as many wind directions are probed as this time allows.
# Ridge regression weights. Where the sample says little, they pull the relay (see `table.py`) to 0 and each factor to
# 1. LIMITS has the lower and upper bounds of the same coefficients.
RIDGE_WEIGHTS = np.array([0.03, *np.full(len(KNOTS), 0.3)])
LIMITS = np.array([[-4.0, *np.full(len(KNOTS), 0.6)], [4.0, *np.full(len(KNOTS), 1.5)]])


def fitted(problem: Problem, deficits: Deficits, sample: Population) -> Fit:
    """Fit the table to a sample of farms.

    The exponent, relay and factors are fitted to each farm's loss in single wind directions. The overall scale is then
    fitted to the loss over the whole rose.
    """
    count = len(deficits.directions_deg)
    probes = int(np.clip(PROBE_US / true_model_us(problem) * len(problem.case.rose().directions), LEAST_PROBES, count))
    probed = np.arange(probes) * count // probes
    true = np.concatenate([_losses_kw(problem, deficits, layout, probed) for layout in sample.layouts])
    shape = min(_shape(exponent, true, deficits, sample.layouts, probed) for exponent in EXPONENTS)[1]
    trial = deficits.table(shape)
    quick_kw = sum(wakes.losses_kw(layout, trial).sum() for layout in sample.layouts)
    scale = true_loss_kw(problem, sample.layouts, sample.turbine_power_kw) / max(quick_kw, 1e-6)
    return shape._replace(scale=float(np.clip(scale, 0.5, 2.0)))


def true_loss_kw(problem: Problem, layouts: Array, turbine_power_kw: Array) -> float:
    """What these farms together lose to their own wakes."""
    lone = problem.lone_power
    return float(((lone.at(layouts) if lone.kw.size else problem.case.lone_power_kw(layouts)) - turbine_power_kw).sum())


def _losses_kw(problem: Problem, deficits: Deficits, layout: Array, probed: Array) -> Array:
    """The farm's loss if all the wind came from one direction, for each of those that are `probed`."""
    turned = (layout - layout[0]) @ [1, 1j] * np.exp(1j * np.radians(deficits.directions_deg[probed]))[:, None]
    power = problem.turbine_power_kw(np.stack([turned.real, turned.imag], axis=2), deficits.from_north)
    return np.asarray((deficits.from_north.lone_power_kw(problem.case.turbine) - power).sum(axis=1))


def _shape(exponent: float, true: Array, deficits: Deficits, layouts: Array, probed: Array) -> tuple[float, Fit]:
    """For one exponent: the squared error against the `true` losses, and the fit with the best relay and factors."""
    plain, parts = deficits.table(Fit(exponent)), []
    for layout in layouts:
        around = wakes.roots_in(layout, plain)
        roots, behind = around[:, probed], around[:, probed - plain.directions // 2]
        depths = roots ** (2 / exponent)
        relayed = deficits.loss_from_north_kw(np.array(USUAL_DEFICIT)) / USUAL_DEFICIT * roots * behind
        lost = deficits.loss_from_north_kw(depths)
        by_knot = [lost * np.interp(depths, KNOTS, knot) for knot in np.eye(len(KNOTS))]
        parts.append(np.sum([relayed, *by_knot], axis=1).T)
    columns, held = np.vstack(parts), np.diag(RIDGE_WEIGHTS * (np.sqrt(np.mean(true**2)) + 1e-6))
    usual = np.array([0.0, *np.ones(len(KNOTS))])
    found = np.linalg.lstsq(np.vstack([columns, held]), np.append(true, held @ usual), rcond=None)[0]
    relay, *factors = found = np.clip(found, *LIMITS)
    return float(np.square(columns @ found - true).sum()), Fit(exponent, 1.0, relay, tuple(factors))
