"""What the readers of depths share."""

from __future__ import annotations

import math

import attrs
import numpy as np

from wfo.plugin import Array, Draft, InputError, Soundings, warn

LENGTHS = {"m": 1.0, "meter": 1.0, "metre": 1.0, "ft": 0.3048, "foot": 0.3048, "feet": 0.3048, "cm": 0.01}
LEAST_GRID_FILL = 0.2
MOST_NODES = 500_000
WIDEST_GAP_TIMES = 8  # Of the usual triangle's longest side. Across a wider one, there is no data.
GAP_FROM_M = 999.0


def metres_in(unit: str | None) -> float:
    name = (unit or "m").strip().lower().removesuffix("s")
    if name not in LENGTHS:
        raise InputError(f"has its depths in '{unit}', which wfo does not know. Use metres or feet.")
    return LENGTHS[name]


def without_nodata(found: Soundings, given: Draft) -> Soundings:
    return attrs.evolve(found, values=_masked(found.values, given))


def _masked(values: Array, given: Draft) -> Array:
    if unknown := given.pick.where.keys() - {"nodata"}:
        raise InputError(f"has no '{min(unknown)}' to pick. Depths take only '#nodata=VALUE'.")
    try:
        codes = [abs(float(code)) for code in given.pick.where.get("nodata", ())]
    except ValueError:
        raise InputError("'#nodata=' takes a number.") from None
    return np.where(np.isin(np.abs(values).round(4), codes), np.nan, values) if codes else values


def gridded(points: Array, values: Array, crs: str | None, source: str, given: Draft) -> Soundings:
    """Points of a grid are that grid. Scattered ones are linear in their triangles, on a fine grid."""
    values = _masked(values, given)
    (x, column), (y, row) = (np.unique(axis, return_inverse=True) for axis in points.T)
    if min(len(x), len(y)) < 2:
        raise InputError("has depths along one line only.")
    if len(points) >= LEAST_GRID_FILL * len(x) * len(y) and (len(points) > 25 or len(points) == len(x) * len(y)):
        grid = np.full((len(y), len(x)), np.nan)
        grid[row, column] = values
        if (differs := ~np.isclose(grid[row, column], values, 0, 0, equal_nan=True)).any():
            twice = points[differs.argmax()]
            raise InputError(f"has two different depths at ({twice[0]:.10g}, {twice[1]:.10g}).")
        return Soundings(x=x, y=y, values=grid, crs=crs, source=source)
    from scipy.interpolate import LinearNDInterpolator
    from scipy.spatial import Delaunay, QhullError

    if (is_code := np.abs(values) >= GAP_FROM_M).any() and not is_code.mean() > 0.5:
        warn(f"{source}: {is_code.sum():,} values such as {values[is_code][0]:g} are taken as no data.")
        values = np.where(is_code, np.nan, values)
    try:
        mesh = Delaunay(points - points[0])
    except QhullError:
        raise InputError("has depths along one line only.") from None
    corners = mesh.points[mesh.simplices]
    longest = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
    step = math.sqrt(np.ptp(points, axis=0).prod() / min(max(36 * len(points), 40_000), MOST_NODES))
    x, y = (np.linspace(axis[0], axis[-1], int(np.ptp(axis) / step) + 2) for axis in (x, y))
    nodes = np.stack(np.meshgrid(x, y), axis=-1) - points[0]
    grid = LinearNDInterpolator(mesh, values)(nodes)
    grid[longest[mesh.find_simplex(nodes)] > WIDEST_GAP_TIMES * np.median(longest)] = np.nan
    return Soundings(x=x, y=y, values=grid, crs=crs, source=source)
