"""Searching for the best lattice under --pattern: its spacing, skew, bearing and offset, and which nodes stay empty.

A lattice is given by its *frame* of three vectors: one node, the step along a row, and the step to the next row.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from wfo.plugin import Array, Rng
from wfo_plugins.search.anneal_plant.model import Farms, Model
from wfo_plugins.search.annealing import limits

# The nodes that may stay empty, as a fraction of the turbines. With many more, a grid would not look like one.
SPARE_NODES = 0.15
# Lattices are annealed at this multiple of the chain's temperature, because a change of lattice moves every turbine,
# and takes some across the site's edge.
LATTICE_HEAT = 35
BREACH_PRICE = 10  # A breach of 1 costs this many times the farm's energy, which is more than it could gain.
LATTICE_US = 400  # To lay out one lattice and clip it to the site.
# Nodes are laid out at most this many steps from the origin, so that a fine lattice on a large site stays small.
MOST_STEPS = 120
_NEAR_STEPS = np.array([(along, across) for along in range(-3, 4) for across in range(4) if across or along > 0])


class _Lattice(NamedTuple):
    energy: float
    layout: Array
    frame: Array


def improved(
    farms: Farms, chains: Array, is_drawing: bool, warmth: float, microseconds: float, model: Model, rng: Rng
) -> Farms:
    """Each chain's farm after trying new lattices: random ones if `is_drawing`, and otherwise small changes to its own.

    `warmth`, from 1 down to 0, scales the temperature at which a worse lattice is accepted.
    """
    farms, turbines = farms.take(np.arange(len(chains))), farms.layouts.shape[1]
    tries = math.ceil(microseconds / (LATTICE_US + 2 * model.try_us * turbines))
    for index, chain in enumerate(chains):
        search, frame = _LatticeSearch(model, float(chain["weight"]), float(chain["place_share"])), farms.frames[index]
        own = _Lattice(search.energy(farms.layouts[index]) if frame.any() else math.inf, farms.layouts[index], frame)
        heat = warmth * LATTICE_HEAT * chain["heat"]
        for _ in range(tries):
            found = search.filled(
                *(search.drawn(rng) if is_drawing or not own.frame.any() else search.changed(own, rng))
            )
            if found is not None and found.energy < own.energy + heat * rng.exponential():
                own, farms.to[index] = found, 0
        farms.layouts[index], farms.frames[index] = own.layout, own.frame
    return farms


class _LatticeSearch:
    """Draws, changes and scores lattices for one chain."""

    def __init__(self, model: Model, weight: float, place_share: float) -> None:
        self._model, self._weight, self._place_share = model, weight, place_share
        problem = model.problem
        self._site, self._ground, pattern = problem.case.site, problem.ground, problem.case.site.pattern
        assert pattern is not None
        self._bearing = None if pattern.bearing_deg is None else math.radians(pattern.bearing_deg)
        self._lane_m = (pattern.lane_m or self._ground.spacing * (1 if pattern.kind == "rows" else 0.5)) + 1e-3
        self._wanted = (
            self._site.free_counts
            if self._site.zones.counts
            else np.array([problem.case.turbines - len(self._site.fixed)])
        )
        tariff = problem.router.tariff(problem.case.turbines)
        self._feeder_share = tariff.price[-1] * tariff.demand.mean() / tariff.capacity

    def drawn(self, rng: Rng) -> tuple[Array, float]:
        """A random frame and a *stretch*: the ratio of length to width, in nodes, of the patch to be filled."""
        site, feasible, turbines = self._site, self._model.problem.feasible_layout, self._wanted.sum()
        tight = self._ground.spacing**2 / abs(np.linalg.det(site.squeeze))
        room = min(self._ground.max_area, self._ground.max_length**2, site.region.area if site.is_bounded else math.inf)
        widest = room / turbines * rng.uniform(0.9, 1.25) if math.isfinite(room) else 16 * tight
        area = widest * min(tight / widest, 1.0) ** (rng.random() ** 2 * (rng.random() < 0.3 or not site.is_bounded))
        bearing = rng.uniform(0, math.pi) if self._bearing is None else self._bearing
        lane = max(math.sqrt(area) * math.exp(rng.uniform(-0.5, 1.0)), self._lane_m)
        along = np.array([math.sin(bearing), math.cos(bearing)])
        step = along * area / lane
        across = lane * np.array([along[1], -along[0]]) + rng.uniform(-0.5, 0.5) * step
        middle = feasible[rng.integers(len(feasible), size=4)].mean(axis=0)
        origin = middle + rng.random() * step + rng.random() * across
        return np.array([origin, step, across]), math.exp(rng.uniform(-1, 3) * rng.random())

    def changed(self, lattice: _Lattice, rng: Rng) -> tuple[Array, float]:
        """The frame and the stretch after a small random change."""
        (origin, step, across) = lattice.frame
        steps = self._steps(lattice.layout[len(self._site.fixed) :], lattice.frame)
        shift, slide, turn, longer, wider, skew, stretch = rng.normal(0, 0.06 * 0.01 ** rng.random(), 7) * (
            rng.random(7) < 0.6
        )
        origin = origin + steps.mean(axis=0).round() @ lattice.frame[1:] + 5 * (shift * step + slide * across)
        turn *= self._bearing is None
        cell = np.array([step * (1 + longer), across * (1 + wider) + skew * step])
        cell = cell @ [[math.cos(turn), math.sin(turn)], [-math.sin(turn), math.cos(turn)]]
        spread = steps.std(axis=0) + 0.3
        return np.vstack([origin, cell]), float(spread[0] / spread[1] * math.exp(5 * stretch))

    def filled(self, frame: Array, stretch: float) -> _Lattice | None:
        """Put turbines on the allowed nodes nearest the frame's origin. Returns None if they cannot keep the limits.

        A few more nodes than needed are taken, and the costliest of them are left empty.
        """
        import shapely

        site, cell = self._site, frame[1:]
        is_narrow = abs(np.linalg.det(cell)) / np.hypot(*cell[0]) < self._lane_m
        if is_narrow or np.hypot(*(_NEAR_STEPS @ cell @ site.squeeze).T).min() < self._ground.spacing:
            return None
        nodes = self._nodes(frame, stretch)
        if site.free_region is not None:
            nodes = nodes[shapely.contains_xy(site.free_region, *nodes.T)]
        nodes = nodes[
            np.linalg.norm(nodes[:, None] - site.substations, axis=2).min(axis=1, initial=math.inf)
            >= self._model.limits.substation_room
        ]
        zones = (
            [nodes[shapely.contains_xy(zone, *nodes.T)] for zone in site.zones.interiors]
            if site.zones.counts
            else [nodes]
        )
        if any(len(own) < wanted for own, wanted in zip(zones, self._wanted, strict=True)):
            return None
        has_hull_limits = math.isfinite(min(self._ground.max_area, self._ground.max_length))
        zones = [
            own[: int(wanted * (1 + SPARE_NODES * (not has_hull_limits)))]
            for own, wanted in zip(zones, self._wanted, strict=True)
        ]
        layout = self._thinned(zones)
        if has_hull_limits:
            hull = shapely.convex_hull(shapely.multipoints(layout))
            corners = shapely.get_coordinates(hull)
            if (
                hull.area > self._ground.max_area
                or np.linalg.norm(corners[:, None] - corners, axis=2).max() > self._ground.max_length
            ):
                return None
        return _Lattice(self.energy(layout), layout, frame)

    def energy(self, layout: Array) -> float:
        """The layout's energy. Each turbine's cable is guessed from its nearest neighbour and its share of a feeder."""
        from scipy.spatial import KDTree

        links = KDTree(layout).query(layout, k=2)[0][:, 1].sum() if self._weight and len(layout) > 1 else 0.0
        problem, energy = self._model.problem, float(self._costs(layout).sum() + 0.8 * self._weight * links)
        breach = problem.limits.breach(layout[None])[0]
        return energy + BREACH_PRICE * limits.energy_kw(problem, self._weight) * breach if breach else energy

    def _costs(self, layout: Array, wake_times: float = 1.0) -> Array:
        model, lone = self._model, self._model.problem.lone_power
        costs = wake_times * model.losses_kw(layout) - (lone.at(layout) if lone.kw.size else 0)
        if self._place_share and model.place_cost.kw.size:
            costs += self._place_share * model.place_cost.at(layout)
        hubs = self._site.substations if len(self._site.substations) else layout.mean(axis=0)[None]
        return np.asarray(
            costs + self._weight * self._feeder_share * np.linalg.norm(layout[:, None] - hubs, axis=2).min(axis=1)
        )

    def _thinned(self, zones: list[Array]) -> Array:
        """Drop the costliest nodes, half of the excess at a time, until each zone has its count."""
        fixed = self._site.fixed
        while (excess := np.array([len(own) for own in zones]) - self._wanted).any():
            # Wake losses count twice, since a turbine costs the others about as much as they cost it.
            costs = np.split(
                self._costs(np.vstack([fixed, *zones]), 2.0)[len(fixed) :], np.cumsum([len(own) for own in zones])
            )
            zones = [
                own[np.argsort(cost)[: len(own) - (more + 1) // 2]]
                for own, cost, more in zip(zones, costs, excess, strict=False)
            ]
        return np.vstack([fixed, *zones])

    def _nodes(self, frame: Array, stretch: float) -> Array:
        """The lattice's nodes, from its origin outwards."""
        shape = np.array([math.sqrt(stretch), 1 / math.sqrt(stretch)])
        reach = np.ceil(shape * math.sqrt(self._wanted.sum()) + 2)
        low, high = -reach, reach
        if self._site.is_bounded:
            west, south, east, north = self._ground.bounds
            corners = self._steps(np.array([[west, south], [west, north], [east, south], [east, north]]), frame)
            low, high = np.floor(corners.min(axis=0)), np.ceil(corners.max(axis=0))
        axes = (
            np.arange(max(one, -MOST_STEPS), min(other, MOST_STEPS) + 1) for one, other in zip(low, high, strict=True)
        )
        steps = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
        return np.asarray(frame[0] + steps[np.argsort(np.square(steps / shape).sum(axis=1), kind="stable")] @ frame[1:])

    @staticmethod
    def _steps(points: Array, frame: Array) -> Array:
        return np.asarray((points - frame[0]) @ np.linalg.inv(frame[1:]))
