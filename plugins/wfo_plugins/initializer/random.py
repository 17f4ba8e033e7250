"""A compact first population."""

from __future__ import annotations

import numpy as np

from wfo.plugin import Array, Initializer, Problem, Rng, hookimpl


class RandomStart:
    """Turbines at random inside the baseline's hull."""

    name = "random"

    def create(self, count: int, problem: Problem, rng: Rng) -> Array:
        import shapely

        baseline = problem.feasible_layout
        hull = shapely.convex_hull(shapely.multipoints(baseline))
        if hull.area < len(baseline) * problem.ground.spacing**2 / 4:  # A row: give it some breadth.
            hull = hull.buffer(problem.ground.spacing, quad_segs=2)
        corners = shapely.get_coordinates(hull)
        first, second = corners[1:-2] - corners[0], corners[2:-1] - corners[0]
        areas = np.abs(first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0])
        triangle = rng.choice(len(areas), (count, len(baseline)), p=areas / areas.sum())
        near, far = np.sort(rng.random((2, count, len(baseline), 1)), axis=0)
        return np.asarray(corners[0] + near * first[triangle] + (far - near) * second[triangle])


@hookimpl
def wfo_initializer() -> type[Initializer]:
    return RandomStart
