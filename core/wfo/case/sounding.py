"""From a file's grid of depths or elevations to the water depth at a site."""

from __future__ import annotations

import math
from typing import Any

import attrs
import numpy as np

from wfo.base.arrays import Array
from wfo.base.errors import InputError, warn
from wfo.case.depth import Depth
from wfo.case.earth import LONGITUDE_LATITUDE, system_named, transformed

GAP_CODES = (999.0, 999.9, 999.99, 9999.0, 9999.9, 9999.99)
DEEPEST_M = 11_000.0
MOST_NODES = 1_000_000
MARGIN_M = 500.0
SAMPLES = 200  # Along each side of the site.
SUSPECT_SHARE = 0.05


@attrs.frozen(eq=False, kw_only=True)
class Soundings:
    """A file's values in metres, (y, x), of either sign, with NaN for no data. The axes may run either way."""

    x: Array
    y: Array
    values: Array
    source: str
    crs: str | None = None


def depth_on_site(found: Soundings, site_crs: str | None, farm: Any, turbines: Array, notes: list[str]) -> Depth:
    """`farm` is the boundary, or what is known of the site's place, or None."""
    import shapely

    crs = _crs(found, site_crs)
    x, y, values = _cropped(found, crs, site_crs, farm and farm.union(shapely.multipoints(turbines)))
    is_gap = np.isin(np.abs(values).round(2), GAP_CODES) | (np.abs(values) > DEEPEST_M)
    if is_gap.any():
        warn(f"{found.source}: {is_gap.sum():,} values such as {values[is_gap][0]:g} are taken as no data.")
    values = np.where(is_gap, np.nan, values)
    # Lifted clear of zero, so that elevations can be looked up before their sign is known.
    depth = Depth(x=x, y=y, depth_m=values + 2 * DEEPEST_M, source=found.source, crs=crs, site_crs=crs and site_crs)
    samples = None if farm is None else _samples(farm)
    seen = (values if samples is None else depth.at(samples) - 2 * DEEPEST_M).round(6)
    if np.isnan(seen).all():
        raise InputError(f"{found.source} has no data at the site. Is it in the site's coordinate system?")
    sign = -1 if (seen < 0).sum() > (seen > 0).sum() else 1
    values, seen = sign * values, sign * seen
    if (dry := np.mean(~(seen > 0))) > 0 and samples is not None:
        warn(f"{found.source}: {dry:.1%} of the site is land or has no data. No turbine is placed there.")
    if not (wet := seen[seen > 0]).size:
        raise InputError(f"{found.source} has no water at the site: every value there is zero.")
    _warn_of_plateaus(wet, found.source)
    how = ", read from elevations" * (sign < 0)
    notes.append(f"Water depth {wet.min():.1f} to {wet.max():.1f} m{how}.")
    return attrs.evolve(depth, depth_m=np.where(values > 0, values, np.nan).round(6))


def _crs(found: Soundings, site_crs: str | None) -> str | None:
    """The file's, if it is not the site's."""
    is_degrees = np.abs(found.x).max() <= 360 and np.abs(found.y).max() <= 90 and np.abs(np.diff(found.x)).max() < 2
    crs = found.crs or (LONGITUDE_LATITUDE if is_degrees else None)
    if crs is None or (site_crs is not None and system_named(crs) == system_named(site_crs)):
        return None
    if site_crs is None and system_named(crs).is_geographic:
        raise InputError(
            f"{found.source} is in degrees, but the site has no place on Earth. Name its system with --crs."
        )
    return crs if site_crs else None


def _cropped(found: Soundings, crs: str | None, site_crs: str | None, farm: Any) -> tuple[Array, Array, Array]:
    import shapely

    is_round_the_globe = crs is not None and system_named(crs).is_geographic and found.x.max() > 180
    axes, kept = [(found.x + 180) % 360 - 180 if is_round_the_globe else found.x, found.y], []
    around = None if farm is None else shapely.get_coordinates(farm.envelope.buffer(MARGIN_M).segmentize(2000))
    if around is not None and crs is not None:
        around = transformed(around, str(site_crs), crs)
    for place, axis in enumerate(axes):
        _, order = np.unique(axis, return_index=True)
        if around is not None:
            low, high = np.searchsorted(axis[order], [around[:, place].min(), around[:, place].max()])
            order = order[max(low - 1, 0) : high + 1]
        if len(order) < 2:
            raise InputError(f"{found.source} does not cover the site. Is it in the site's coordinate system?")
        kept.append(order)
    if (stride := math.ceil(math.sqrt(len(kept[0]) * len(kept[1]) / MOST_NODES))) > 1:
        warn(f"{found.source} has over {MOST_NODES:,} points at the site, so one in {stride} along each axis is used.")
        kept = [np.append(order[:-1:stride], order[-1]) for order in kept]
    return axes[0][kept[0]], axes[1][kept[1]], np.asarray(found.values[np.ix_(kept[1], kept[0])], float)


def _samples(farm: Any) -> Array:
    import shapely

    west, south, east, north = farm.bounds
    points = np.stack(np.meshgrid(np.linspace(west, east, SAMPLES), np.linspace(south, north, SAMPLES)), -1)
    inside = points[shapely.contains_xy(farm, points[..., 0], points[..., 1])]
    return np.asarray(inside if len(inside) else shapely.get_coordinates(farm))


def _warn_of_plateaus(depths: Array, source: str) -> None:
    for extreme, word in ((depths.max(), "greatest"), (depths.min(), "least")):
        if SUSPECT_SHARE < (share := np.mean(depths == extreme)) < 1:
            warn(
                f"{source}: {share:.0%} of the site is at exactly {extreme:g} m, its {word} depth. If that stands for "
                f"no data, add '#nodata={extreme:g}' to the file's name; and check that the grid is not upside down."
            )
