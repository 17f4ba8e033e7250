"""Fitting as many turbines as can be found into a tight site."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from wfo.base.arrays import Array
from wfo.case.site.site import MARGIN_M

SQUARE = np.array([[1.0, 0.0], [0.0, 1.0]])
HEXAGONAL = np.array([[1.0, 0.0], [0.5, math.sqrt(3) / 2]])
MOST_SIDES = 6  # Lattices are aligned with up to this many of a parcel's longest sides.
MOST_PARTS = 50
MOST_LATTICE_POINTS = 40_000
TRIES = 60  # The attempts to fit in one more turbine before giving up.
PUSHES = 150  # The rounds of pushing turbines apart in each attempt.


def packings(region: Any, spacing: float, turbines: int, inner: Array) -> Iterator[Array]:
    """Sets of points that keep their spacing, found by ever slower methods.

    `inner` are candidate points spread over the whole region.
    """
    import shapely

    region = region.buffer(-MARGIN_M)
    shapely.prepare(region)
    spare = np.vstack([shapely.get_coordinates(shapely.segmentize(region, spacing / 20)), inner])
    yield (best := _greedy(spare, spacing, turbines))
    parts = sorted(shapely.get_parts(region), key=lambda part: -part.area)[:MOST_PARTS]
    lattices = [max(_lattices(part, spacing), key=len, default=spare[:0]) for part in parts]
    yield (best := max(best, _greedy(np.vstack([*lattices, spare]), spacing, turbines), key=len))
    rng = np.random.default_rng(0)  # A fixed seed, so that a case loads the same every time.
    while len(best) and (more := _one_more(best, region, spacing, spare, rng)) is not None:
        yield (best := more)


def tightest_count(region: Any, spacing: float) -> int:
    """An estimate of how many points fit into the region at this spacing.

    Each parcel counts the points of its best lattice. One that is too large for that is estimated from its area and
    perimeter.
    """
    import shapely

    return sum(
        max(map(len, _lattices(part, spacing)), default=0)
        or int(part.area / (HEXAGONAL[1, 1] * spacing**2) + part.length / spacing / 4 + 1)
        for part in shapely.get_parts(region)
        if part.area > 1
    )


def _greedy(points: Array, spacing: float, most: int) -> Array:
    """Take each point in turn that keeps its spacing from those taken. This fills slivers that a lattice misses."""
    taken: list[Array] = []
    while len(points) and len(taken) < most:
        taken.append(points[0])
        points = points[np.hypot(*(points - points[0]).T) >= spacing - MARGIN_M / 100]
    return np.array(taken).reshape(-1, 2)


def _lattices(part: Any, spacing: float) -> Iterator[Array]:
    """The tightest lattices that start from a corner of one parcel and run along a side."""
    import shapely

    corners = shapely.get_coordinates(part.convex_hull.buffer(-MARGIN_M, join_style="mitre"))
    sides = np.diff(corners, axis=0)
    reach = math.ceil(1.2 * 2 * shapely.minimum_bounding_radius(part) / spacing)
    if (2 * reach + 1) ** 2 > MOST_LATTICE_POINTS:
        return
    steps = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1).T
    for side, cell in itertools.product(np.argsort(-np.hypot(*sides.T))[:MOST_SIDES], (SQUARE, HEXAGONAL)):
        cos, sin = sides[side] / np.hypot(*sides[side])
        for corner in corners[side : side + 2]:
            points = corner + steps @ cell @ [[cos, sin], [-sin, cos]] * spacing
            yield points[shapely.contains_xy(part, *points.T)]


def _one_more(points: Array, region: Any, spacing: float, spare: Array, rng: np.random.Generator) -> Array | None:
    """Add a point in a gap, and push all the points apart until they keep their spacing; None if that fails."""
    import shapely
    from scipy.spatial import KDTree

    core = region.buffer(-MARGIN_M)
    for attempt in range(0 if core.is_empty else TRIES):
        room = KDTree(points).query(spare)[0]
        trial = np.vstack([points, spare[(room * rng.uniform(0.7, 1, len(room))).argmax()]])
        trial += rng.normal(0, spacing * 0.01 * 2 ** (attempt % 6), trial.shape)
        speed = np.zeros_like(trial)
        for _ in range(PUSHES):
            outside = ~shapely.contains_xy(region, *trial.T)
            back = shapely.get_coordinates(shapely.shortest_line(core, shapely.points(trial[outside])))[::2]
            speed[outside] += back - trial[outside]
            trial[outside] = back
            first, second = KDTree(trial).query_pairs(1.002 * spacing, output_type="ndarray").T
            apart = trial[first] - trial[second] + rng.normal(0, 1e-6, (len(first), 2))
            distance = np.hypot(*apart.T)[:, None]
            if (distance >= spacing + 1e-5).all():
                return trial
            push = 0.4 * apart * (1.002 * spacing / distance - 1)
            speed *= 0.8
            np.add.at(speed, first, push)
            np.add.at(speed, second, -push)
            trial += speed
        # Remove one of the crowded points, so that the next attempt can place it elsewhere.
        points = np.delete(trial, rng.choice([*first, *second]), axis=0)
    return None
