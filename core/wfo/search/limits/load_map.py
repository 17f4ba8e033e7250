"""The loads of a run's limits on grids over the site, so that a search need not call their plugins.

Columns are read LANES at a time. Those whose loads peak near each other, such as the houses of one village, make up a
*patch*. A patch is stored only where it has any load, and a loop can pass over it wherever it has room to spare. So
thousands of columns cost little more than the few that matter at one place.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from wfo.base.arrays import Array, aligned
from wfo.base.threads import in_slices
from wfo.case.case import Case
from wfo.scoring.limits import Limits

LANES = 16
# The nodes along each side of a limit's grid. With many columns there are fewer, so that it holds about MAP_NUMBERS
# loads that are not zero. Loads that are mostly zero, such as shadows, have sharp edges and may get more nodes.
FEWEST_NODES, MOST_NODES, MOST_SPARSE_NODES, MAP_NUMBERS = 65, 193, 289, 1_000_000
# A limit whose `loads_suffice` is asked nothing more during a search, so a finer map is worth its time to make.
TRUSTED_MAP_NUMBERS = 3_000_000
BATCH_NUMBERS = 2_000_000  # A plugin is asked for about this many loads at once.
# With no boundary, the cells grow with distance, so that the map is fine at the farm and reaches 20 times its span.
OPEN_WARP = 0.95
# A column is left out if turbines that all stood at its worst node would use less than this share of it.
HARMLESS = 0.9
LARGEST_LOAD = 1e6  # Its square must fit in a float32 with room to spare.
TILES = 32  # Along each side of the coarse grid that has each patch's greatest load.
# The columns of `LoadMap.patches`: where a patch begins in `loads`, the nodes along each side of its grid, and the
# first node and the number of nodes, to the east and to the north, of the part that is stored.
START, NODES, FIRST_EAST, FIRST_NORTH, EAST_NODES, NORTH_NODES = range(6)


class LoadMap(NamedTuple):
    """Loads at the middles of a grid's cells.

    Along each axis, a place that is d metres from the centre (x, y) lies at d / (reach + warp * |d|) on the map, which
    runs from -1 to 1. `loads` begins with LANES zeros, and then has each patch as (west to east, south to north,
    LANES). `greatest` has each patch's greatest load in each tile, as (TILES, TILES, patches).
    """

    x: float = 0.0
    y: float = 0.0
    east_reach: float = 1.0
    north_reach: float = 1.0
    warp: float = 0.0
    loads: Array = np.zeros(0, np.float32)
    patches: Array = np.zeros((0, 6), np.int64)
    greatest: Array = np.zeros((0, 0, 0), np.float32)


class Mapped(NamedTuple):
    """One limit's part of the map: which of its own `columns` are there, and at which `places` among the map's."""

    limit: Any
    columns: Array
    places: slice


def map_loads(limits: Limits, case: Case, threads: int) -> tuple[LoadMap, list[Mapped]]:
    """Map these limits, which all have `loads`."""
    if not limits:
        return LoadMap(), []
    frame, mapped, patches = _frame(case), [], list[tuple[Array, int, Array]]()
    for limit in limits.plugins:
        loads, count, worst = _loads_on_grid(frame, limits, limit, case, threads)
        if hasattr(limit, "mode_loads") and case.has_modes:
            worst *= mode_factors(limits, limit, case).max(axis=(0, 1))
        kept = np.flatnonzero(case.turbines * worst > HARMLESS)
        peaks = np.column_stack(np.divmod(np.ravel(loads.argmax(axis=0))[kept], count))
        columns = kept[_in_clusters(peaks)]
        mapped.append(Mapped(limit, columns, slice(LANES * len(patches), LANES * len(patches) + len(columns))))
        patches += [_patch(loads[:, columns[at : at + LANES]], count) for at in range(0, len(columns), LANES)]
    return _packed(frame, patches), mapped


def mode_factors(limits: Limits, limit: Any, case: Case) -> Array:
    """Each turbine's loads in each night mode, as multiples of the mapped ones: (turbines, modes, columns).

    They vary a little with the distance. Those of the feasible layout are taken, and a tally's offsets do the rest.
    """
    layout, types = case.feasible_layout, case.own_types(case.turbines)
    in_modes, mapped = limits.mode_loads(limit, layout), limits.loads(limit, layout)
    factors = np.ones_like(in_modes)
    for kind in np.unique(types):
        total = mapped[types == kind].sum(axis=0)
        factors[types == kind] = np.where(total > 0, in_modes[types == kind].sum(axis=0) / (total + 1e-300), 1.0)
    return factors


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
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, 2)


def _loads_on_grid(frame: LoadMap, limits: Limits, limit: Any, case: Case, threads: int) -> tuple[Any, int, Array]:
    """A limit's loads as a sparse matrix of (nodes, columns), the nodes a side, and each column's worst on the site.

    A node off the site for which the limit gives no number takes the nearest known one's.
    """
    import shapely
    from scipy import ndimage, sparse

    at_turbines = limits.loads(limit, case.feasible_layout)
    columns, filled = at_turbines.shape[1], np.count_nonzero(at_turbines) / len(at_turbines)
    most = MOST_SPARSE_NODES if filled < columns / 2 else MOST_NODES
    numbers = TRUSTED_MAP_NUMBERS if getattr(limit, "loads_suffice", False) else MAP_NUMBERS
    count = int(np.clip(math.sqrt(numbers / max(filled, columns / 64, 1)), FEWEST_NODES, most))
    nodes = _nodes(frame, count)
    batches = np.array_split(nodes, min(1 + len(nodes) * columns // BATCH_NUMBERS, len(nodes)))
    parts = in_slices(lambda part: [_sparse_loads(one, limits, limit) for one in batches[part]], len(batches), threads)
    rows, unknown = zip(*(pair for part in parts for pair in part), strict=True)
    matrix, is_unknown = sparse.vstack(rows, format="csr"), np.concatenate(unknown)
    limits.require_off_site(limit, nodes[is_unknown])
    if is_unknown.any():
        east, north = ndimage.distance_transform_edt(is_unknown.reshape(count, count), None, False, True)
        matrix = matrix[(east * count + north).ravel()]
    on_site = matrix if case.site.region is None else matrix[shapely.contains_xy(case.site.region, *nodes.T)]
    worst = sparse.vstack([on_site, sparse.csr_array(at_turbines)]).max(axis=0).toarray().ravel()
    return matrix.tocsc(), count, worst


def _sparse_loads(points: Array, limits: Limits, limit: Any) -> tuple[Any, Array]:
    """A limit's loads at points as a sparse matrix, and at which points it gave no number."""
    from scipy import sparse

    with np.errstate(all="ignore"):
        loads = limits.loads(limit, points, may_be_unknown=True)
    places, columns = np.flatnonzero(loads != 0), max(loads.shape[1], 1)
    values, is_unknown = loads.ravel()[places], np.zeros(len(points), bool)
    is_unknown[places[~np.isfinite(values)] // columns] = True
    values = np.nan_to_num(values).clip(-LARGEST_LOAD, LARGEST_LOAD).astype(np.float32)
    starts = np.searchsorted(places, np.arange(len(points) + 1) * columns)
    return sparse.csr_array((values, places % columns, starts), loads.shape), is_unknown


def _in_clusters(points: Array) -> Array:
    """An order of the points in which each run of LANES lies close together: they are halved again and again."""
    if len(points) <= LANES:
        return np.arange(len(points))
    order = np.argsort(points[:, np.ptp(points, axis=0).argmax()], kind="stable")
    halves = np.split(order, [LANES * math.ceil(len(points) / LANES / 2)])
    return np.concatenate([half[_in_clusters(points[half])] for half in halves])


def _patch(columns: Any, count: int) -> tuple[Array, int, Array]:
    """The part of these columns' grid that has any load, the nodes along the whole grid's side, and its first node."""
    loads = columns.tocoo()
    nodes = np.column_stack(np.divmod(loads.row, count))
    # With a border of nodes that have no load, the loads fall to zero within the part that is stored.
    first = np.maximum(nodes.min(axis=0, initial=count - 1) - 1, 0)
    last = np.clip(nodes.max(axis=0, initial=0) + 1, first + 1, count - 1)
    values = np.zeros((*(last - first + 1), LANES), np.float32)
    values[*(nodes - first).T, loads.col] = loads.data
    return values, count, first


def _packed(frame: LoadMap, patches: list[tuple[Array, int, Array]]) -> LoadMap:
    starts = LANES + np.cumsum([0, *(values.size for values, _, _ in patches)])
    loads, greatest = aligned((starts[-1],)), np.zeros((TILES, TILES, len(patches)), np.float32)
    table = np.zeros((len(patches), 6), np.int64)
    for number, (values, count, first) in enumerate(patches):
        loads[starts[number] : starts[number + 1]] = values.ravel()
        table[number] = starts[number], count, *first, *values.shape[:2]
        greatest[..., number] = _greatest_by_tile(values.max(axis=2), count, first)
    return frame._replace(loads=loads, patches=table, greatest=greatest)


def _greatest_by_tile(values: Array, count: int, first: Array) -> Array:
    """For each tile, the greatest of the values at the nodes from which a place in it is interpolated."""
    from scipy.ndimage import maximum_filter

    whole = np.zeros((count, count), np.float32)
    whole[first[0] : first[0] + values.shape[0], first[1] : first[1] + values.shape[1]] = values
    whole, starts = maximum_filter(whole, 5), np.arange(TILES) * count // TILES
    return np.maximum(np.maximum.reduceat(np.maximum.reduceat(whole, starts, axis=0), starts, axis=1), 0)
