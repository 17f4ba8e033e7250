"""First layouts from families of shapes, at every bearing and size that the limits allow."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from wfo.plugin import Array, Initializer, Problem, Rng, hookimpl

OPEN_PITCH_SPACINGS = 6  # The widest gap in a row, in spacings, on a site that sets no limit of its own.
MOST_HOLES = 30
ROUGHNESS_M = 2.0
ROW_COUNTS = (1, 1, 2, 2, 3, 4)


class Shapes:
    """Rows, fans of rows, skewed grids, outlines and the boundary's edge, at random bearings and sizes."""

    name = "shapes"

    def create(self, count: int, problem: Problem, rng: Rng) -> Array:
        drawer = _Drawer(problem, rng)
        families = [drawer.rows, drawer.block, drawer.fan, drawer.rows, drawer.outline, drawer.fan]
        if problem.case.site.boundary is not None:
            families = [drawer.rows, drawer.block, drawer.fan, drawer.edge_and_grid, *[drawer.site_grid] * 3]
        return np.array([families[index % len(families)]() for index in range(count)])


def _without_boulders(region: Any) -> Any:
    """The region with all but its largest holes filled, for speed. The repair moves turbines out of the small ones."""
    import shapely

    parts = shapely.get_parts(region)
    holes = sorted((shapely.Polygon(ring) for part in parts for ring in part.interiors), key=lambda hole: -hole.area)
    return shapely.union_all([region, *holes[MOST_HOLES:]]) if len(holes) > MOST_HOLES else region


class _Drawer:
    """Draws one random layout of a family in each public method."""

    def __init__(self, problem: Problem, rng: Rng) -> None:
        import shapely

        self.rng, self.site, self.turbines = rng, problem.case.site, problem.case.turbines
        self.spacing = problem.ground.spacing * (1 + 1e-6)
        self.centre = problem.feasible_layout.mean(axis=0)
        self.length, self.area = problem.ground.max_length, problem.ground.max_area
        if self.site.boundary is not None:
            rough = _without_boulders(self.site.region).simplify(ROUGHNESS_M).buffer(-ROUGHNESS_M, quad_segs=1)
            self.rough = self.site.region if rough.is_empty else rough  # Few corners make for quick drawing.
            self.edge = self.rough.boundary
            self.across = 2 * shapely.minimum_bounding_radius(self.site.region)
            self.length = min(self.length, self.across)
        elif math.isinf(self.length):
            self.length = OPEN_PITCH_SPACINGS * self.spacing * self.turbines
        self.area = min(self.area, 0.7 * self.length**2)

    def rows(self) -> Array:
        rows = max(int(self.rng.choice(ROW_COUNTS)), math.ceil((self.turbines - 1) * self.spacing / self.length))
        along, row = np.divmod(np.arange(self.turbines), rows)
        along = along + row * self.rng.choice([0.5, self.rng.random()]) % 1
        pitch = self._between(self.spacing, 0.98 * self.length / max(along.max(), 1))
        widest = min(self.area / (pitch * max(along.max(), 1)), self.length / 4) / max(rows - 1, 1)
        return self._placed(np.column_stack([along * pitch, row * self._between(self.spacing, widest)]))

    def fan(self) -> Array:
        """Two rows of their own lengths, densities and angles: a V, a Y, or a staggered pair."""
        import shapely

        start, end = self.rng.uniform(0, 0.8), self.rng.choice([1.0, self.rng.uniform(0.5, 1)])
        near = self.rng.choice([start, self.rng.uniform(0.3, 1.3)])  # At `start`, it points to the first row's tip.
        lines = np.array([[[0.0, 0.0], [end, 0.0]], [[start, near], [1.0, 1.0]]])
        shares = np.cumsum([0, end, (1 - start) * self.rng.uniform(0.5, 1.2)])
        counts = np.diff(np.round(shares / shares[-1] * self.turbines)).astype(int)
        points = np.vstack([np.linspace(line[0], line[1], count) for line, count in zip(lines, counts, strict=True)])
        length = self._between(min(counts.max() * self.spacing, 0.99 * self.length), 0.99 * self.length)
        width = self.area / length / max(shapely.convex_hull(shapely.multipoints(points)).area, 1e-9)
        points *= [length, min(width, length / 5) * self.rng.choice([-1, 1])]
        return self._placed(points * min(self._largest_scale(points), 1.0))

    def block(self) -> Array:
        """A skewed grid cut to an ellipse or a rectangle."""
        points, _ = self._lattice(math.isqrt(self.turbines) * 3 + 2)
        size = np.linalg.norm(points * [1, self._between(1, 5)], ord=self.rng.choice([2, np.inf]), axis=1)
        points = points[np.argsort(size, kind="stable")[: self.turbines]]
        return self._placed(points * self._between(self.spacing, self._largest_scale(points)))

    def outline(self) -> Array:
        """Turbines around a long triangle, diamond or oval."""
        import shapely

        corners = int(self.rng.choice([3, 4, 24]))
        angles = (np.arange(corners) + self.rng.choice([0, 0.25, 0.5])) * 2 * math.pi / corners
        ring = shapely.LinearRing(np.column_stack([np.cos(angles) * self._between(1, 30), np.sin(angles)]))
        points = self._along(ring, self.turbines)
        return self._placed(points * self._largest_scale(points))

    def site_grid(self) -> Array:
        return self._grid_in(self.site.region, self.turbines)

    def edge_and_grid(self) -> Array:
        room = int(self.edge.length / self.spacing)
        on_edge = min(round(self.turbines * self.rng.uniform(0.3, 1.0) ** 1.5), room)
        inner = self.rough.buffer(-self.spacing * self.rng.uniform(1, 2), quad_segs=2)
        inner = self.site.region if inner.is_empty else inner
        return np.vstack([self._along(self.edge, on_edge), self._grid_in(inner, self.turbines - on_edge)])

    def _grid_in(self, region: Any, count: int) -> Array:
        import shapely

        pitch = 1.15 * math.sqrt(region.area / max(count, 1))
        lattice, cell_area = self._lattice(min(int(self.across / pitch) + 3, 60))
        unit = self._turned(lattice) / math.sqrt(cell_area)
        centre = np.reshape(region.bounds, (2, 2)).mean(axis=0)
        for _ in range(12):
            points = centre + unit * pitch
            inside = shapely.contains_xy(region, *points.T)
            if inside.sum() >= count:
                break
            pitch *= min(0.98, max(math.sqrt(inside.sum() / count), 0.7))
        return np.asarray(points[np.lexsort((self.rng.random(len(points)), ~inside))[:count]])

    def _along(self, line: Any, count: int) -> Array:
        import shapely

        places = (np.arange(count) + self.rng.random()) / max(count, 1)
        return np.asarray(shapely.get_coordinates(shapely.line_interpolate_point(line, places, normalized=True)))

    def _lattice(self, reach: int) -> tuple[Array, float]:
        """Points of a random lattice whose nearest neighbours are 1 apart, and the area of its cell."""
        shear = self.rng.uniform(-0.5, 0.5)
        height = self._between(math.sqrt(1 - shear**2), 4)
        steps = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1).T + self.rng.random(2)
        return steps @ np.array([[1, 0], [shear, height]]), height

    def _largest_scale(self, points: Array) -> float:
        import shapely

        hull = shapely.convex_hull(shapely.multipoints(points))
        by_length = self.length / max(2 * shapely.minimum_bounding_radius(hull), 1e-9)
        return float(0.999 * min(math.sqrt(self.area / max(hull.area, 1e-9)), by_length))

    def _between(self, low: float, high: float) -> float:
        """Log-uniform, with a good share at each end: the best farms press on their limits."""
        return float(low * max(high / low, 1.0) ** np.clip(self.rng.uniform(-0.2, 1.3), 0, 1))

    def _turned(self, points: Array) -> Array:
        angle = self.rng.uniform(0, 2 * math.pi)
        return np.asarray(points @ np.array([[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]]))

    def _placed(self, points: Array) -> Array:
        """Turn a shape at random, and move it to where the site allows the most of its turbines."""
        import shapely

        points = self._turned(points - (points.min(axis=0) + points.max(axis=0)) / 2)
        if self.site.region is None:
            return np.asarray(points + self.centre)
        spread = self.length if self.site.boundary is None else self.across
        centres = self.centre + self.rng.uniform(-0.5, 0.5, (24, 1, 2)) * np.linspace(0, spread, 24)[:, None, None]
        return np.asarray(
            points + centres[shapely.contains_xy(self.site.region, *(points + centres).T).sum(axis=0).argmax()]
        )


@hookimpl
def wfo_initializer() -> type[Initializer]:
    return Shapes
