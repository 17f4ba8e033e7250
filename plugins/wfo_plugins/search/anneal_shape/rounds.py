"""The layouts, weights and temperatures with which a round's chains start.

Temperatures are fractions of the energy per turbine, so that they suit any site.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from wfo.plugin import Array, Population, Problem, Rng
from wfo_plugins.search.anneal_shape import chain
from wfo_plugins.search.anneal_shape.surrogate import Surrogate
from wfo_plugins.search.annealing.rounds import CABLE_SHARE_OF_ENERGY, Period, log_uniform

# The ranges from which chains draw their first temperatures.
SCREEN_TEMPERATURE = (0.012, 0.012)  # The same for all, so that the shapes are compared fairly.
KEEP_TEMPERATURE = (0.012, 0.06)  # Turbines shift, but rows and outlines survive.
MELT_TEMPERATURE = (0.05, 0.4)  # The shape dissolves, so a chain can find one that no initializer draws.
REFINE_TEMPERATURE = (0.006, 0.08)  # From mending a good farm's details to rebuilding a part of it.
FILL_TEMPERATURE = (0.0005, 0.004)  # The farm only stretches or shrinks towards its new length of cable.
# Cable weights, as multiples of the loss per metre of cable. They span the front, from most power to least cable.
WEIGHT_RANGE = (0.04, 60.0)
SCREENED_A_CHAIN = 6
# A farm takes shape while it is warm. So until the share QUENCH_FROM of a round, it cools only to SLOW_COOLING times
# its first temperature. The rest of the round freezes it, by the further factor QUENCH.
SLOW_COOLING, QUENCH, QUENCH_FROM = 0.04, 0.003, 0.85


class Round(NamedTuple):
    layouts: Array
    chains: Array  # Records of `chain.CHAIN`.
    temperature: Array  # Each chain's first temperature, in kW. Empty once the round is over.
    directional: bool  # Whether its chains use the directional table, and not the pair table.
    period: Period = Period()


def cooling(share: float) -> float:
    """The temperature, as a fraction of the first one, once this share of a round has passed."""
    return math.exp(np.interp(share, [0, QUENCH_FROM, 1], np.log([1, SLOW_COOLING, SLOW_COOLING * QUENCH])))


def explore(
    shapes: Array, count: int, front: Population, surrogate: Surrogate, directional: bool, rng: Rng, screening_us: float
) -> Round:
    """Start each chain from the best shape for its weight that no other chain has taken.

    With no `screening_us`, chains start hot enough to melt their shapes. Otherwise they start cool enough to keep them,
    and the shapes are first *screened*: several are annealed briefly, which tells their worth far better than their
    first score does. The true model ranks those, because the tables are unfair to some families of shapes.
    """
    problem = surrogate.problem
    weights, scored = _weights(count, front, problem, rng), problem.evaluate(shapes)
    screened = min(SCREENED_A_CHAIN * count, len(shapes), int(screening_us / 2 / surrogate.true_model_us))
    if screened >= count:
        many = np.resize(weights, screened)
        trial = _round(_best_for(many, scored), many, SCREEN_TEMPERATURE, surrogate, directional, rng)
        trial.chains["from_temperature"], trial.chains["to_temperature"] = (
            trial.temperature,
            trial.temperature * SLOW_COOLING,
        )
        surrogate.anneal(trial.layouts, trial.chains, screening_us / screened, directional, rng)
        scored = problem.evaluate(trial.layouts, "full")
    return _round(
        _best_for(weights, scored),
        weights,
        KEEP_TEMPERATURE if screening_us else MELT_TEMPERATURE,
        surrogate,
        directional,
        rng,
    )


def _best_for(weights: Array, scored: Population) -> Array:
    power_mw, taken = scored.power_mw.copy(), []
    for weight in weights:
        taken.append((power_mw - weight * scored.cable_km).argmax())
        power_mw[taken[-1]] = -np.inf
    return scored.layouts[taken]


def refine(pool: Population, count: int, front: Population, surrogate: Surrogate, directional: bool, rng: Rng) -> Round:
    """Each chain reheats one of the best layouts for its weight, whichever chain found it."""
    weights = _weights(count, front, surrogate.problem, rng)
    ranking = np.argsort(weights[:, None] * pool.cable_km - pool.power_mw, axis=1, kind="stable")
    ranks = np.minimum(rng.geometric(0.25, count) - 1, len(pool) - 1)
    return _round(
        pool.layouts[ranking[np.arange(count), ranks]], weights, REFINE_TEMPERATURE, surrogate, directional, rng
    )


def fill(count: int, front: Population, surrogate: Surrogate, directional: bool, rng: Rng) -> Round:
    """Each chain aims at a cable length in one of the front's widest gaps, from either side of it."""
    gaps = lower_ends_of_gaps(front, count, rng)
    rise, run = np.diff(front.power_mw)[gaps], np.diff(front.cable_km)[gaps]
    starts = gaps + rng.integers(2, size=count)
    wanted_km = front.cable_km[gaps] + run * rng.uniform(0.1, 0.9, count)
    # Cable up to the wanted length is free, and beyond it too dear to pay.
    weights = 4 * np.maximum(rise / run, np.ptp(front.power_mw) / np.ptp(front.cable_km))
    begun = _round(front.layouts[starts], np.zeros(count), FILL_TEMPERATURE, surrogate, directional, rng)
    begun.chains["weight"] = weights
    begun.chains["free_cable"] = begun.chains["cable"] + 1000 * (wanted_km - front.cable_km[starts])
    return begun


def lower_ends_of_gaps(front: Population, count: int, rng: Rng, preference: float = 2.0) -> Array:
    """Draw gaps of the front, each as the row just before it. A gap's odds are its width to the power `preference`."""
    widths = np.hypot(*(np.diff(front.costs, axis=0) / np.ptp(front.costs, axis=0)).T) ** preference
    return np.asarray(rng.choice(len(widths), count, p=widths / widths.sum()))


def _weights(count: int, front: Population, problem: Problem, rng: Rng) -> Array:
    """For each chain, the kW that a metre of cable is worth.

    A sixth get none, to push the front's power end. Most others get about the front's slope at some gap, and the rest
    are drawn from a broad range, to reach where the front has no layouts yet.
    """
    if problem.power_only:
        return np.zeros(count)
    loss_mw = max(problem.case.ideal_power_mw() - front.power_mw[-1], 1e-9)
    broad = loss_mw / max(front.cable_km[-1], 1e-3) * log_uniform(WEIGHT_RANGE, count, rng)
    if len(front) > 3:
        gaps = lower_ends_of_gaps(front, count, rng, preference=1.0)
        low, high = np.maximum(gaps - len(front) // 8, 0), np.minimum(gaps + 1 + len(front) // 8, len(front) - 1)
        slopes = (front.power_mw[high] - front.power_mw[low]) / (front.cable_km[high] - front.cable_km[low])
        broad = np.where(rng.random(count) < 0.65, slopes * rng.uniform(0.5, 2, count), broad)
    broad[: math.ceil(count / 6)] = 0.0
    return np.asarray(broad)


def _round(
    layouts: Array, weights: Array, temperatures: tuple[float, float], surrogate: Surrogate, directional: bool, rng: Rng
) -> Round:
    chains = np.zeros(len(layouts), chain.CHAIN)
    chains["loss"], chains["cable"] = surrogate.assess(layouts, directional, rng)
    chains["weight"], chains["stride"] = weights, surrogate.problem.ground.spacing / 4
    energy = np.abs(chains["loss"]) + CABLE_SHARE_OF_ENERGY * weights * chains["cable"] + 1e-6
    return Round(layouts, chains, energy / layouts.shape[1] * log_uniform(temperatures, len(layouts), rng), directional)
