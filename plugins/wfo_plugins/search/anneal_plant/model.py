"""The quick model of a plant, fitted to the true one, and the running of chains on it."""

from __future__ import annotations

import functools
import math
import weakref
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from wfo.plugin import Array, Population, Problem, Rng, random_streams, tallies
from wfo_plugins.search.anneal_plant import chain, fitting, slopes, table, wakes
from wfo_plugins.search.anneal_plant.limits import limits_of
from wfo_plugins.search.annealing import limits
from wfo_plugins.search.annealing.rounds import true_model_us

# Rough times in microseconds. Trying a place takes TRY_US, plus PAIR_US for each turbine and DIRECTION_US for each wind
# direction. One iteration ("round") of the router takes ROUND_US.
TRY_US, PAIR_US, DIRECTION_US, ROUND_US = 0.3, 0.016, 0.0006, 3.5
# Turbines move for a block of sweeps, and then the router improves the network, for ROUTER_SHARE of the time. A block
# is long compared with the overhead of calling it from Python.
SWEEPS_A_BLOCK, LEAST_BLOCK_US, ROUTER_SHARE = 4, 6000, 0.15
FIRST_ROUNDS_A_TURBINE = 12  # The router's iterations for each turbine, when a farm has no network yet.
# The bounds of the router's temperature, as multiples of the distance between neighbouring turbines.
ROUTER_HEAT = (0.02, 0.3)
# To press a pattern within its budgets: the multiples of the usual price to try, and the temperature as a fraction of
# the energy per turbine.
MENDING_PRICES, MENDING_HEAT = (10.0, 1e3, 1e5), 3e-4

_measured: weakref.WeakKeyDictionary[Problem, dict[Any, Any]] = weakref.WeakKeyDictionary()


class Farms(NamedTuple):
    """Layouts, each with its network (as `Network.to`), the frame of its pattern's lattice, and its night modes.

    A network or a frame that is all zeros has not been found yet. Where no modes are chosen, all are zero.
    """

    layouts: Array
    to: Array
    frames: Array
    modes: Array

    @classmethod
    def of(cls, layouts: Array, frames: Array | None = None) -> Farms:
        frames = np.zeros((len(layouts), 3, 2)) if frames is None else frames
        return cls(layouts, np.zeros(layouts.shape[:2], np.int64), frames, np.zeros(layouts.shape[:2], np.int64))

    @classmethod
    def from_arrays(cls, stored: Mapping[str, Array], prefix: str) -> Farms:
        """Older checkpoints have no modes."""
        layouts, to, frames = (stored[prefix + name] for name in cls._fields[:-1])
        return cls(layouts, to, frames, stored.get(f"{prefix}modes", np.zeros_like(to)))

    def take(self, rows: Any) -> Farms:
        return Farms(*(column[rows] for column in self))

    def join(self, other: Farms) -> Farms:
        return Farms(*map(np.concatenate, zip(self, other, strict=True)))


class Calibration(NamedTuple):
    """The quick model's parameters, which are measured from the true model and the utility and kept in checkpoints."""

    wake_fit: Array  # A `table.Fit`.
    foundation_slope: Array  # kW for a euro of foundations.
    place_probe: Array  # See `slopes.place_probe`.


class Model:
    """The energy that chains minimise, and the time that they take."""

    def __init__(self, problem: Problem, calibration: Calibration) -> None:
        self.problem, known = problem, _cache(problem)
        if known.get("fit") != (fit := table.Fit.from_array(calibration.wake_fit)):
            known["fit"], known["table"] = fit, known["deficits"].table(fit)
        if "limits" not in known:
            known["limits"], feasible = limits_of(problem), problem.feasible_layout
            known["place_cost"] = slopes.place_cost(
                problem, float(calibration.foundation_slope), calibration.place_probe
            )
            known["spread"] = sum(np.std(some.kw) for some in (problem.lone_power, known["place_cost"]) if some.kw.size)
            loss = fitting.true_loss_kw(problem, feasible[None], problem.power_kw(feasible[None], "full"))
            known["weight"] = max(loss + known["spread"] * len(feasible), 1.0) / max(self.rough_metres(feasible), 1.0)
        # `place_spread_kw` says how much places differ in wind and cost, and adds to the scale of temperatures.
        # `usual_weight`, the scale of weights, is that plus the baseline's wake loss, for each metre of its cable.
        self.place_spread_kw, self.usual_weight = known["spread"] * problem.case.turbines, known["weight"]
        self.table, self.limits, self.place_cost = known["table"], known["limits"], known["place_cost"]
        self.true_model_us = true_model_us(problem)
        turbines = problem.case.turbines
        self.try_us = TRY_US + PAIR_US * turbines + DIRECTION_US * self.table.directions
        self.sweep_us = (chain.TRIES_A_VISIT + 4) * self.try_us * turbines / (1 - ROUTER_SHARE)

    def has_frame(self, farms: Farms) -> Array:
        """Whether each farm is ready to anneal. With a pattern, a farm first needs a lattice."""
        return np.asarray(farms.frames.any(axis=(1, 2)) | (self.problem.case.site.pattern is None))

    def losses_kw(self, layout: Array) -> Array:
        return wakes.losses_kw(layout, self.table)

    def loss_kw(self, layout: Array) -> float:
        return float(self.losses_kw(layout).sum())

    def lone_kw(self, layouts: Array) -> Array:
        """Each layout's power without its own wakes, up to a constant that is the same for all layouts."""
        lone = self.problem.lone_power
        return lone.at(layouts).sum(axis=1) if lone.kw.size else np.zeros(len(layouts))

    def misfit_kw(self, layouts: Array) -> Array:
        """The true loss of each layout less this model's, up to a constant that is the same for all layouts."""
        quick_kw = self.lone_kw(layouts) - [self.loss_kw(layout) for layout in layouts]
        return np.asarray(quick_kw - self.problem.power_kw(layouts, "full").sum(axis=1))

    def rough_metres(self, layout: Array) -> float:
        network = self.problem.router.estimate(layout, rounds=0)
        return network.cost_eur / min(kind.cost_eur_m or 1.0 for kind in network.types)

    def anneal(
        self,
        farms: Farms,
        chains: Array,
        temperatures: Array,
        microseconds: float,
        rng: Rng,
        corrections: Sequence[chain.Correction] = (),
        price_times: float = 1.0,
    ) -> Farms:
        """Anneal each farm for about `microseconds`, from its chain's first temperature to its second.

        Returns the new farms. The strides in `chains` are updated in place. `price_times` scales the price of overload.
        """
        farms, streams = farms.take(np.arange(len(chains))), random_streams(len(chains), rng)

        def run(index: int, tally: tallies.Tally, share: float) -> tuple[Array, tuple[Array, Array, Array]]:
            own, farm, stream = chains[index : index + 1].copy(), farms.take(index), streams[index]
            blocks, visits, rounds = self._blocks(share * microseconds)
            heats = np.geomspace(temperatures[index, 0], temperatures[index, 1], 2 * blocks + 1)[1::2]
            routing = self.problem.router.begin(farm.layouts, farm.to if farm.to.any() else None)
            walk = chain.walk_for(self.problem, routing, farm.frames, self.table, self.place_cost, self.limits, stream)
            walk = walk._replace(correction=corrections[index] if corrections else chain.Correction(), tally=tally)
            self._cool(walk, own, heats, (visits, rounds), bool(farm.to.any()), price_times)
            modes = tally.modes.chosen if self.problem.chooses_modes else farm.modes
            return walk.layout, (routing.to * (own["weight"] > 0), modes, own[0])

        def work(part: slice) -> None:
            for index in range(len(chains))[part]:
                farms.layouts[index], (farms.to[index], farms.modes[index], chains[index]) = limits.run_within_limits(
                    functools.partial(run, index), farms.layouts[index], self.try_us, self.problem, farms.modes[index]
                )

        self.problem.in_parallel(work, len(chains))
        return farms

    def mended(self, farms: Farms, chains: Array, rng: Rng) -> Farms:
        """The farms that chains ended with, brought within the limits that they were priced for, if that can be done.

        wfo's own mending would break a pattern, so there the chain goes on, cold and at an ever higher price.
        """
        problem, farms = self.problem, farms.take(np.arange(len(chains)))
        if not problem.limits:
            return farms
        if problem.limits.can_mend:
            layouts = self._eased_in_modes(farms, rng) if problem.chooses_modes else farms.layouts
            layouts = problem.limits.mended(layouts, problem.feasible_layout, rng)
            farms.to[np.abs(layouts - farms.layouts).max(axis=(1, 2)) > problem.ground.spacing] = 0
            return farms._replace(layouts=layouts)
        for times in MENDING_PRICES:
            rows = np.flatnonzero((problem.limits.breach(farms.layouts) > 0) & self.has_frame(farms))
            cold = np.full((len(rows), 2), MENDING_HEAT * limits.energy_kw(problem, 0.0) / problem.case.turbines)
            pressed = self.anneal(farms.take(rows), chains[rows], cold, LEAST_BLOCK_US, rng, price_times=times)
            farms.layouts[rows], farms.to[rows], farms.modes[rows] = pressed.layouts, pressed.to, pressed.modes
        return farms

    def _eased_in_modes(self, farms: Farms, rng: Rng) -> Array:
        """A small move usually costs less than a quieter mode. Where none will do, scoring makes the modes quieter."""
        layouts, seeds = farms.layouts.copy(), rng.integers(2**63, size=len(farms.layouts))

        def work(part: slice) -> None:
            for row in range(len(layouts))[part]:
                limits = self.problem.limits.in_modes(farms.modes[row])
                layouts[row] = limits.eased_gently(layouts[[row]], np.random.default_rng(seeds[row]))[0]

        self.problem.in_parallel(work, len(layouts))
        return layouts

    def _blocks(self, microseconds: float) -> tuple[int, int, int]:
        """How many blocks this time allows, and each one's visits to turbines and rounds of the router."""
        blocks = math.ceil(microseconds / max(SWEEPS_A_BLOCK * self.sweep_us, LEAST_BLOCK_US))
        visits = math.ceil(microseconds / blocks / self.sweep_us * self.problem.case.turbines)
        return blocks, visits, math.ceil(ROUTER_SHARE * microseconds / blocks / ROUND_US)

    def _cool(
        self, walk: chain.Walk, own: Array, heats: Array, block: tuple[int, int], has_network: bool, price_times: float
    ) -> None:
        (visits, rounds), router, weight = block, self.problem.router, float(own["weight"][0])
        low, high = np.multiply(ROUTER_HEAT, walk.routing.link_m)
        if weight > 0 and not has_network:
            router.join(walk.routing, FIRST_ROUNDS_A_TURBINE * len(walk.layout), high / 2, walk.stream)
        stiffness = price_times * limits.stiffness(self.problem, weight)
        for temperature in heats.tolist():
            wakes.set_up(walk.layout, walk.wakes)
            chain.visit_all(own, visits, temperature, walk._replace(overload_price=stiffness / math.sqrt(temperature)))
            if weight > 0:
                router.refresh(walk.routing, rounds, min(max(temperature / weight, low), high), walk.stream)


def wake_fit(problem: Problem, sample: Population) -> Array:
    return fitting.fitted(problem, _cache(problem)["deficits"], sample).to_array()


def power_with(problem: Problem, layout: Array, turbine: int, points: Array) -> Array:
    """The farm's kW with one turbine at each point, up to a constant, by a table that is fitted to the baseline."""
    if "baseline_table" not in (known := _cache(problem)):
        sample = problem.evaluate(problem.feasible_layout[None], "full")
        known["baseline_table"] = known["deficits"].table(fitting.fitted(problem, known["deficits"], sample))
    lone, loss_kw = problem.lone_power, wakes.losses_with(layout, turbine, points, known["baseline_table"])
    return np.asarray((lone.at(points) if lone.kw.size else 0.0) - loss_kw)


def _cache(problem: Problem) -> dict[Any, Any]:
    """A cache of the tables and maps. They follow from the problem and the calibration, so no checkpoint holds them."""
    if problem not in _measured:
        _measured[problem] = {"deficits": table.Deficits(problem)}
    return _measured[problem]
