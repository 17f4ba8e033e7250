"""What the chains of a round start from and aim at. Most aim near the layout that the utility will choose."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from wfo.plugin import Array, Operators, Rng
from wfo_plugins.search.anneal.plant import slopes
from wfo_plugins.search.anneal.plant.archive import KEPT, Archive
from wfo_plugins.search.anneal.plant.chain import CHAIN
from wfo_plugins.search.anneal.plant.model import Farms, Model
from wfo_plugins.search.anneal.rounds import CABLE_SHARE_OF_ENERGY, log_uniform, turned_like

# First temperatures, as shares of a turbine's part of the energy.
EXPLORE_HEAT, REFINE_HEAT, FILL_HEAT = (0.02, 0.12), (0.008, 0.05), (0.001, 0.006)
SWEEPS_FOR_FULL_HEAT, SWEEPS_FOR_FILL_HEAT = 300, 15  # A chain with fewer could not cool from it.
# Weights of cable, as multiples of the baseline's loss for each metre of its cable.
LEAST_WEIGHT, WEIGHT_RANGE = 0.01, (0.1, 30.0)
NEAR_FILLS = 0.8  # The share of them that aim at the part of the front that matters.
END_ROWS = 3
NEAR_WEIGHTS = (0.5, 2.0)  # As multiples of the utility's own.


class Round(NamedTuple):
    farms: Farms
    chains: Array  # Records of CHAIN.


def explore(
    count: int, sweeps: float, shapes: int, archive: Archive, model: Model, operators: Operators, rng: Rng
) -> Round:
    """Each chain melts the best shape for its weight, or where shapes cannot keep the limits, a layout that does."""
    problem, chains = model.problem, _aimed(count, archive, model, rng)
    farms = Farms.of(problem.feasible_layout[None].repeat(count, axis=0))
    if not problem.case.site.special_limits:
        layouts = operators.create(max(shapes, count), rng)
        if problem.case.site.region is None:
            layouts = operators.repair(turned_like(layouts, archive.population, rng), layouts, rng)
        layouts = np.concatenate([layouts, farms.layouts[:1]])
        loss = np.array([model.loss_kw(layout) for layout in layouts]) - model.lone_kw(layouts)
        metres = np.array([0 if problem.power_only else model.rough_metres(layout) for layout in layouts])
        farms = Farms.of(layouts[(loss + chains["weight"][:, None] * metres).argmin(axis=1)])
    return _heated(farms, chains, _heat(EXPLORE_HEAT, count, sweeps, rng), archive, model)


def refine(count: int, sweeps: float, archive: Archive, model: Model, rng: Rng) -> Round:
    """Each chain reheats one of the best farms for its aim, whichever chain found it."""
    chains = _aimed(count, archive, model, rng)
    merit = 1000 * archive.population.power_mw - chains["weight"][:, None] * archive.metres
    if model.problem.objective != "both":
        merit[:] = archive.worth
    merit[:, ~_can_start(archive, model)] = -np.inf
    ranks = np.minimum(rng.geometric(0.35, count) - 1, max(_can_start(archive, model).sum() - 1, 0))
    starts = np.argsort(-merit, axis=1, kind="stable")[np.arange(count), ranks]
    return _heated(archive.farms.take(starts), chains, _heat(REFINE_HEAT, count, sweeps, rng), archive, model)


def fill(count: int, sweeps: float, archive: Archive, model: Model, rng: Rng) -> Round:
    """Each chain is drawn into one of the front's gaps from one side of it, or on past its cable end."""
    front, chains = archive.take(archive.front(KEPT)), _aimed(count, archive, model, rng)
    power, metres, costs = 1000 * front.population.power_mw, front.metres, front.population.costs
    if len(power) < 3 or not _can_start(front, model).all():
        return refine(count, 1.0, archive, model, rng)
    is_near = front.matters(np.arange(len(power)))[1:]
    odds = np.square(np.diff(costs, axis=0) / np.ptp(costs, axis=0)).sum(axis=1)
    odds *= np.where(is_near, NEAR_FILLS / (odds[is_near].sum() or 1), (1 - NEAR_FILLS) / (odds[~is_near].sum() or 1))
    gaps, is_upwards = rng.choice(len(odds), count, p=odds / odds.sum()), rng.random(count) < 0.3
    low, high = np.maximum(gaps - 2, 0), np.minimum(gaps + 3, len(power) - 1)
    slope = (power[high] - power[low]) / np.maximum(metres[high] - metres[low], 0.2 * np.ptp(metres) / len(metres) + 1)
    is_best_at_end = front.worth.argmax() < END_ROWS  # Then a better one may lie beyond it.
    is_beyond = ((gaps == 0) | is_best_at_end) & (rng.random(count) < 0.2)
    starts, factor = np.where(is_beyond, 0, gaps + ~is_upwards), log_uniform((1.15, 2.2), count, rng)
    # A farm has settled under its own weight, so only a greater or a smaller one moves it.
    own = np.where(front.weight[starts] > 0, front.weight[starts], slope)
    is_upwards &= (starts == gaps) & (starts > 0)
    chains["weight"] = np.where(is_upwards, np.minimum(own, slope) / factor, np.maximum(own, slope) * factor)
    chains["weight"] = np.maximum(chains["weight"], LEAST_WEIGHT * model.usual_weight)
    heat = log_uniform(FILL_HEAT, count, rng) * min(sweeps / SWEEPS_FOR_FILL_HEAT, 1) ** 1.5
    return _heated(front.farms.take(starts), chains, heat, archive, model)


def own_weight(archive: Archive, model: Model) -> float:
    """What the utility would give for a metre of cable, at the best farm so far."""
    problem, best = model.problem, archive.farms.take(archive.best(1))
    if problem.power_only:
        return 0.0
    if not problem.has_utility:
        return float(1000 * np.ptp(archive.population.power_mw) / max(np.ptp(archive.metres), 1.0))
    power_mw = archive.population.power_mw[archive.best(1)]
    return slopes.cable_weight(
        problem, problem.with_costs(best.layouts, power_mw, "full", [to if to.any() else None for to in best.to])
    )


def _can_start(archive: Archive, model: Model) -> Array:
    """A pattern's farm needs its frame."""
    return np.asarray(archive.farms.frames.any(axis=(1, 2)) | (model.problem.case.site.pattern is None))


def _aimed(count: int, archive: Archive, model: Model, rng: Rng) -> Array:
    problem, chains, own = model.problem, np.zeros(count, CHAIN), own_weight(archive, model)
    chains["stride"], chains["place_share"] = problem.ground.spacing / 4, not problem.power_only
    if problem.power_only:
        return chains
    usual = model.usual_weight
    weights = own * log_uniform(NEAR_WEIGHTS, count, rng) ** (0.3 if problem.objective == "utility" else 1)
    if problem.objective == "both":
        broad = np.flatnonzero((np.arange(count) + rng.integers(5)) % 5 < 2)
        weights[broad] = usual * log_uniform(WEIGHT_RANGE, len(broad), rng)
        lacks_power_end = not np.isclose(archive.weight, LEAST_WEIGHT * usual).any()
        if count > 2 or lacks_power_end or rng.random() < 0.3:
            weights[-1] = chains["place_share"][-1] = 0
    chains["weight"] = np.maximum(weights, LEAST_WEIGHT * usual)
    return chains


def _heat(between: tuple[float, float], count: int, sweeps: float, rng: Rng) -> Array:
    return log_uniform(between, count, rng) * math.sqrt(min(sweeps / SWEEPS_FOR_FULL_HEAT, 1))


def _heated(farms: Farms, chains: Array, heat: Array, archive: Archive, model: Model) -> Round:
    loss = np.array([model.loss_kw(layout) for layout in farms.layouts])
    energy = loss + CABLE_SHARE_OF_ENERGY * chains["weight"] * np.median(archive.metres) + model.place_spread_kw + 1e-6
    chains["cold"] = energy / farms.layouts.shape[1] * FILL_HEAT[0] / 3
    chains["heat"] = energy / farms.layouts.shape[1] * heat
    return Round(farms, chains)
