"""The loads of a run's limits on a grid over the site, so that a search need not call their plugins."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from wfo.base.arrays import Array, aligned
from wfo.case.case import Case
from wfo.scoring.limits import Limits

LANES = 16  # Columns are read this many at a time.
# The nodes along each side. With many columns there are fewer, so that the map holds about MAP_NUMBERS numbers.
FEWEST_NODES, MOST_NODES, MAP_NUMBERS = 65, 193, 1_000_000
# With no boundary, the cells grow with distance, so that the map is fine at the farm and reaches 20 times its span.
OPEN_WARP = 0.95
# A column is left out if turbines that all stood at its worst node would use less than this share of it.
HARMLESS = 0.9
LARGEST_LOAD = 1e6  # Its square must fit in a float32 with room to spare.


class LoadMap(NamedTuple):
    """Loads at the middles of a grid's cells, as (west to east, south to north, columns).

    Along each axis, a place that is d metres from the centre (x, y) lies at d / (reach + warp * |d|) on the map, which
    runs from -1 to 1. The columns are padded with zeros to a multiple of LANES.
    """

    x: float = 0.0
    y: float = 0.0
    east_reach: float = 1.0
    north_reach: float = 1.0
    warp: float = 0.0
    loads: Array = np.zeros((0, 0, 0), np.float32)


class Mapped(NamedTuple):
    """One limit's part of the map: which of its own `columns` are there, and at which `places` among the map's."""

    limit: Any
    columns: Array
    places: slice


def map_loads(limits: Limits, case: Case) -> tuple[LoadMap, list[Mapped]]:
    """Map these limits, which all have `loads`."""
    import shapely

    if not limits:
        return LoadMap(), []
    at_turbines = [limits.loads(limit, case.feasible_layout) for limit in limits.plugins]
    columns = sum(loads.shape[1] for loads in at_turbines)
    frame, count = _frame(case), int(np.clip(math.isqrt(MAP_NUMBERS // max(columns, 1)), FEWEST_NODES, MOST_NODES))
    nodes, region = _nodes(frame, count), case.site.region
    is_allowed = np.full((count, count), True) if region is None else shapely.contains_xy(region, *nodes.T).T
    tables, mapped, used = [], [], 0
    for limit, own in zip(limits.plugins, at_turbines, strict=True):
        loads = _loads_at(nodes, limits, limit)
        worst = np.vstack([loads[is_allowed], own]).max(axis=0)
        kept = np.flatnonzero(case.turbines * worst > HARMLESS)
        tables.append(loads[..., kept])
        mapped.append(Mapped(limit, kept, slice(used, used := used + len(kept))))
    loads = aligned((count, count, -(-used // LANES) * LANES))
    np.concatenate(tables, axis=2, out=loads[..., :used])
    return frame._replace(loads=loads), mapped


def _frame(case: Case) -> LoadMap:
    if case.site.is_bounded:
        west, south, east, north = case.site.ground.bounds
        return LoadMap((west + east) / 2, (south + north) / 2, (east - west) / 2, (north - south) / 2)
    x, y = case.feasible_layout.mean(axis=0).tolist()
    span = float(np.ptp(case.feasible_layout, axis=0).max() + 5 * case.site.min_spacing_m)
    return LoadMap(x, y, span, span, OPEN_WARP)


def _nodes(frame: LoadMap, count: int) -> Array:
    on_map = (2 * np.arange(count) + 1) / count - 1
    reaches = on_map / (1 - frame.warp * np.abs(on_map))
    axes = frame.x + frame.east_reach * reaches, frame.y + frame.north_reach * reaches
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)


def _loads_at(nodes: Array, limits: Limits, limit: Any) -> Array:
    """A limit's loads at the nodes. A node off the site for which it gives no number takes the nearest known one's."""
    from scipy.ndimage import distance_transform_edt

    with np.errstate(all="ignore"):
        loads = limits.loads(limit, nodes.reshape(-1, 2), may_be_unknown=True).reshape(*nodes.shape[:2], -1)
    is_unknown = ~np.isfinite(loads).all(axis=2)
    limits.require_off_site(limit, nodes[is_unknown])
    if is_unknown.any():
        loads = loads[tuple(distance_transform_edt(is_unknown, return_distances=False, return_indices=True))]
    return np.asarray(np.nan_to_num(loads).clip(-LARGEST_LOAD, LARGEST_LOAD), np.float32)
