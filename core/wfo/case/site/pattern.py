"""The rule that turbines stand on one lattice or in straight parallel rows, and the check that a layout keeps it.

A lane is the empty strip between two neighbouring rows.
"""

from __future__ import annotations

import math

import attrs
import numpy as np

from wfo.base.arrays import Array

KINDS = ("free", "grid", "rows")
OFF_LINE_M = 0.02  # A turbine may be this far from its row or its lattice node.
BEARINGS_TRIED = 24  # If the rows' bearing is free, this many of the commonest bearings between turbines are tried.
# A lattice has rows in endlessly many directions, but the further apart a row's nodes are, the narrower its lanes. With
# no lane width given, a direction counts only if its lanes are at least as wide as the minimum spacing divided by this.
SPACING_PER_NARROWEST_LANE = 6


@attrs.frozen
class Pattern:
    """A required arrangement of the turbines: `kind` is "grid" or "rows".

    If `bearing_deg` is given, rows run along that bearing from grid north. Neighbouring rows are at least `lane_m`
    apart.
    """

    kind: str
    bearing_deg: float | None = None
    lane_m: float = 0.0

    def violations(self, points: Array, spacing_m: float) -> list[str]:
        points = points - points[:1]
        if self.kind == "grid" and not _is_lattice(points, spacing_m):
            return ["pattern: the turbines do not stand on one lattice"]
        if self.kind == "grid" and self.bearing_deg is None and not self.lane_m:
            return []
        lane_m = self.lane_m or (spacing_m if self.kind == "rows" else spacing_m / SPACING_PER_NARROWEST_LANE)
        bearings = _common_bearings(points) if self.bearing_deg is None else [math.radians(self.bearing_deg)]
        if len(points) < 2 or any(_has_lanes(points, bearing, lane_m) for bearing in bearings):
            return []
        along = "" if self.bearing_deg is None else f" along {self.bearing_deg % 360:.4g} degrees"
        return [f"pattern: the turbines do not stand in straight rows{along}, at least {lane_m:g} m apart"]

    def __str__(self) -> str:
        along = "" if self.bearing_deg is None else f" along {self.bearing_deg % 360:.4g} degrees"
        lanes = f" with lanes of {self.lane_m:g} m" if self.lane_m else ""
        return f"{'a grid' if self.kind == 'grid' else 'rows'}{along}{lanes}"


def _has_lanes(points: Array, bearing: float, lane_m: float) -> bool:
    gaps = np.diff(np.sort(points @ [math.cos(bearing), -math.sin(bearing)]))
    return bool(((gaps <= OFF_LINE_M) | (gaps >= lane_m - OFF_LINE_M)).all())


def _common_bearings(points: Array) -> list[float]:
    """The bearings, in radians, that most pairs of turbines share, and the one at right angles to the commonest.

    Each is measured on its longest pair, which rounding disturbs least.
    """
    first, second = np.triu_indices(len(points), 1)
    steps = points[first] - points[second]
    steps = steps[np.argsort(-np.hypot(*steps.T))]
    bearings = np.arctan2(*steps.T) % math.pi
    _, longest, counts = np.unique((bearings * 2e4).round(), return_index=True, return_counts=True)
    found = bearings[longest[np.argsort(-counts, kind="stable")[:BEARINGS_TRIED]]]
    return [*found.tolist(), *(found[:1] + math.pi / 2).tolist()]


def _is_lattice(points: Array, spacing_m: float) -> bool:
    """Whether the points lie on one lattice, by Euclid's algorithm in the plane.

    The points are taken one by one, and a point that is off the lattice found so far makes that lattice finer. The test
    fails once the lattice's step is under half the minimum spacing.
    """
    steps = points[np.argsort(np.hypot(*points.T))][1:]
    basis = np.zeros((0, 2))
    for count, step in enumerate(steps, 1):
        basis = _reduced([*basis, step], spacing_m)
        if len(basis) and np.hypot(*basis[0]) < spacing_m / 2:
            return False
        if len(basis):  # Refit the basis to all the points so far, so that rounding errors do not grow.
            basis = np.linalg.lstsq((steps[:count] @ np.linalg.pinv(basis)).round(), steps[:count], rcond=None)[0]
    return not len(basis) or bool(np.abs((steps @ np.linalg.pinv(basis)).round() @ basis - steps).max() <= OFF_LINE_M)


def _reduced(vectors: list[Array], spacing_m: float) -> Array:
    """The shortest basis of the lattice that the vectors span. It stops early at a vector too short for a farm."""
    for _ in range(100):
        vectors = sorted((one for one in vectors if np.hypot(*one) > 25 * OFF_LINE_M), key=lambda one: np.hypot(*one))
        if len(vectors) < 2 or np.hypot(*vectors[0]) < spacing_m / 2:
            break
        shortened = vectors[1] - round(vectors[1] @ vectors[0] / (vectors[0] @ vectors[0])) * vectors[0]
        if np.hypot(*shortened) < np.hypot(*vectors[1]) - OFF_LINE_M:
            vectors[1] = shortened
        elif len(vectors) > 2:
            vectors[2] = vectors[2] - (vectors[2] @ np.linalg.inv(vectors[:2])).round() @ np.array(vectors[:2])
        else:
            break
    return np.reshape(vectors[:2], (-1, 2))
