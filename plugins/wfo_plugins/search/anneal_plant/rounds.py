"""The farms, weights and temperatures with which a round's chains start.

Most chains aim near the layout that the utility will choose.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from wfo.plugin import Array, Operators, Rng
from wfo_plugins.search.anneal_plant import slopes
from wfo_plugins.search.anneal_plant.archive import KEPT, Archive
from wfo_plugins.search.anneal_plant.chain import CHAIN
from wfo_plugins.search.anneal_plant.model import Farms, Model
from wfo_plugins.search.anneal_plant.schedule import Plan
from wfo_plugins.search.annealing.rounds import CABLE_SHARE_OF_ENERGY, log_uniform, rotated_to_front_bearings

# The ranges of first temperatures, as fractions of the energy per turbine.
EXPLORE_HEAT = (0.02, 0.12)  # Rows dissolve and form anew.
REFINE_HEAT = (0.008, 0.05)  # Parts of a good farm are rebuilt.
FILL_HEAT = (0.001, 0.006)  # Turbines only shift under their new weight.
# A chain with fewer sweeps than these has no time to cool from the temperatures above, so it starts colder.
SWEEPS_FOR_FULL_HEAT, SWEEPS_FOR_FILL_HEAT = 300, 15
# Cable weights, as multiples of `Model.usual_weight`. The least is above zero so that a chain still keeps a network.
LEAST_WEIGHT, WEIGHT_RANGE = 0.01, (0.1, 30.0)
# Weights near the utility's own, as multiples of it. They vary because that weight is only the slope at one farm.
NEAR_WEIGHTS = (0.5, 2.0)
NEAR_FILLS = 0.8  # The share of fills that aim at the part of the front that matters: see `Archive.matters`.
# If the best layout is among this many with the least cable, a better one may lie beyond that end of the front.
END_ROWS = 3


class Round(NamedTuple):
    farms: Farms
    chains: Array  # Records of CHAIN.
    plan: Plan


def explore(plan: Plan, archive: Archive, model: Model, operators: Operators, rng: Rng) -> Round:
    """Start each chain hot, from the newly drawn layout that is best for its weight.

    If the site has special limits, which only chains keep here, they all start from one feasible layout.
    """
    problem, count = model.problem, plan.chains
    chains = _weighted_chains(count, archive, model, rng)
    farms = Farms.of(problem.feasible_layout[None].repeat(count, axis=0))
    if not problem.case.site.special_limits:
        layouts = operators.create(max(plan.shapes, count), rng)
        if problem.case.site.region is None:
            layouts = operators.repair(rotated_to_front_bearings(layouts, archive.population, rng), layouts, rng)
        layouts = np.concatenate([layouts, farms.layouts[:1]])
        loss = np.array([model.loss_kw(layout) for layout in layouts]) - model.lone_kw(layouts)
        metres = np.array([0 if problem.power_only else model.rough_metres(layout) for layout in layouts])
        farms = Farms.of(layouts[(loss + chains["weight"][:, None] * metres).argmin(axis=1)])
    return _heated(Round(farms, chains, plan), _heat(EXPLORE_HEAT, plan, rng), archive, model)


def refine(plan: Plan, archive: Archive, model: Model, rng: Rng) -> Round:
    """Start each chain from one of the best farms so far for its weight, whichever chain found that farm."""
    count, can_start = plan.chains, model.has_frame(archive.farms)
    chains = _weighted_chains(count, archive, model, rng)
    merit = 1000 * archive.population.power_mw - chains["weight"][:, None] * archive.metres
    if model.problem.objective != "both" or not archive.population.feasible.any():
        merit[:] = archive.worth
    merit[:, ~can_start] = -np.inf
    ranks = np.minimum(rng.geometric(0.35, count) - 1, max(can_start.sum() - 1, 0))
    starts = np.argsort(-merit, axis=1, kind="stable")[np.arange(count), ranks]
    return _heated(Round(archive.farms.take(starts), chains, plan), _heat(REFINE_HEAT, plan, rng), archive, model)


def fill(plan: Plan, archive: Archive, model: Model, rng: Rng) -> Round:
    """Start each chain beside a gap in the front, with a weight that draws it into the gap.

    A few chains instead push beyond the end of the front that has the least cable.
    """
    count, front = plan.chains, archive.take(archive.front(KEPT))
    chains = _weighted_chains(count, archive, model, rng)
    if len(front.metres) < 3 or not model.has_frame(front.farms).all():
        return refine(plan._replace(sweeps=1.0), archive, model, rng)
    gaps, is_upwards = _gaps_of(front, count, rng), rng.random(count) < 0.3
    is_beyond = ((gaps == 0) | (front.worth.argmax() < END_ROWS)) & (rng.random(count) < 0.2)
    starts, slope = np.where(is_beyond, 0, gaps + ~is_upwards), _slopes_around(front, gaps)
    is_upwards &= (starts == gaps) & (starts > 0)
    # A farm is at rest under the cable weight that it was annealed with, so it needs a different weight to move.
    own, factor = np.where(front.weight[starts] > 0, front.weight[starts], slope), log_uniform((1.15, 2.2), count, rng)
    weights = np.where(is_upwards, np.minimum(own, slope) / factor, np.maximum(own, slope) * factor)
    chains["weight"] = np.maximum(weights, LEAST_WEIGHT * model.usual_weight)
    heat = log_uniform(FILL_HEAT, count, rng) * min(plan.sweeps / SWEEPS_FOR_FILL_HEAT, 1) ** 1.5
    return _heated(Round(front.farms.take(starts), chains, plan), heat, archive, model)


def _gaps_of(front: Archive, count: int, rng: Rng) -> Array:
    """Draw gaps of the front, each as the row just before it, favouring wide gaps and the part that matters."""
    costs = front.population.costs
    is_near = front.matters(np.arange(len(costs)))[1:]
    odds = np.square(np.diff(costs, axis=0) / np.ptp(costs, axis=0)).sum(axis=1)
    odds *= np.where(is_near, NEAR_FILLS / (odds[is_near].sum() or 1), (1 - NEAR_FILLS) / (odds[~is_near].sum() or 1))
    return np.asarray(rng.choice(len(odds), count, p=odds / odds.sum()))


def _slopes_around(front: Archive, gaps: Array) -> Array:
    """The kW that a metre of cable buys, over a few layouts on either side, since one gap alone is noisy."""
    power, metres = 1000 * front.population.power_mw, front.metres
    low, high = np.maximum(gaps - 2, 0), np.minimum(gaps + 3, len(power) - 1)
    least_run = 0.2 * np.ptp(metres) / len(metres) + 1
    return np.asarray((power[high] - power[low]) / np.maximum(metres[high] - metres[low], least_run))


def own_weight(archive: Archive, model: Model) -> float:
    """The cable weight that matches the utility: the kW that it would trade for a metre, at the best farm so far."""
    problem, best = model.problem, archive.farms.take(archive.best(1))
    if problem.power_only:
        return 0.0
    if not problem.has_utility:
        return float(1000 * np.ptp(archive.population.power_mw) / max(np.ptp(archive.metres), 1.0))
    power_mw = archive.population.power_mw[archive.best(1)]
    return slopes.cable_weight(
        problem, problem.with_costs(best.layouts, power_mw, "full", [to if to.any() else None for to in best.to])
    )


def _weighted_chains(count: int, archive: Archive, model: Model, rng: Rng) -> Array:
    """New chains with their cable weights, mostly near the utility's own.

    When a front is sought, two in five get weights from a broad range, and usually one seeks power alone.
    """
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


def temperatures(chains: Array, progress: Array) -> Array:
    """Each chain's temperature in kW, once each of these shares of its round has passed."""
    # A farm takes shape while it is warm, so the first 55 % of the fall in log temperature gets 75 % of the time.
    fallen = np.interp(progress, [0, 0.75, 1], [0, 0.55, 1])
    return np.asarray(chains["heat"][:, None] * np.minimum(chains["cold"] / chains["heat"], 1.0)[:, None] ** fallen)


def _heat(between: tuple[float, float], plan: Plan, rng: Rng) -> Array:
    return log_uniform(between, plan.chains, rng) * math.sqrt(min(plan.sweeps / SWEEPS_FOR_FULL_HEAT, 1))


def _heated(begun: Round, relative_heat: Array, archive: Archive, model: Model) -> Round:
    """Set each chain's first and last temperature in kW. The first is `relative_heat` times the energy per turbine."""
    farms, chains = begun.farms, begun.chains
    loss = np.array([model.loss_kw(layout) for layout in farms.layouts])
    energy = loss + CABLE_SHARE_OF_ENERGY * chains["weight"] * np.median(archive.metres) + model.place_spread_kw + 1e-6
    chains["cold"] = energy / farms.layouts.shape[1] * FILL_HEAT[0] / 3
    chains["heat"] = energy / farms.layouts.shape[1] * relative_heat
    return begun
