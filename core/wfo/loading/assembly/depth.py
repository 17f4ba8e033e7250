"""From a file's grid of depths or elevations to the water depth at a site."""

from __future__ import annotations

import functools
from typing import Any

import attrs
import numpy as np

from wfo.base.arrays import Array
from wfo.base.errors import InputError, warn
from wfo.case.site.depth import NO_DEPTH, Depth
from wfo.files.account import account, reopened_account
from wfo.files.evidence import Evidence, Rank, settle
from wfo.geometry.coordinates import LONGITUDE_LATITUDE, longitudes_near, system_named, transformed
from wfo.loading.draft.soundings import DEEPEST_M, Soundings

MARGIN_M = 500.0  # Depths are read this far beyond the site.
SAMPLES = 200  # To check the depths, the site is sampled on a grid with this many points along each side.
# If more of the site than this is at exactly its greatest or least depth, that value may be a code for no data.
SUSPECT_SHARE = 0.05


def depth_on_site(found: Soundings, site_crs: str | None, farm: Any, turbines: Array, notes: list[str]) -> Depth:
    """The water depth around the site, from a file's depths or elevations.

    `farm` is a shapely geometry: the boundary, or an area around the turbines if there is none. If it is None, the
    whole file is used.
    """
    import shapely

    bounds = farm and farm.union(shapely.multipoints(turbines)).bounds
    with reopened_account("depth"):
        crs = own_crs(found, site_crs)
        x, y, values = window_of(found, crs, site_crs, bounds)
        # `Depth` treats values below zero as land. The values' sign is not yet known, so they are all shifted above
        # zero for this look-up.
        lifted = values + 2 * DEEPEST_M
        depth = Depth(x=x, y=y, depth_m=lifted, source=found.source, crs=crs, site_crs=crs and site_crs)
        seen = (values if farm is None else depth.at(samples_of(farm)) - 2 * DEEPEST_M).round(6)
        if np.isnan(seen).all():
            raise InputError(f"{found.source} has no data at the site. Is it in the site's coordinate system?")
        sign = _sign(found, seen)
        values, seen = sign * values, sign * seen
        if not (wet := seen[seen > 0]).size:
            mend = f"'#positive={'down' if sign < 0 else 'up'}' turns its sign round."
            raise InputError(f"{found.source} has no water at the site: all of it is at or above sea level. {mend}")
        if (dry := np.mean(~(seen > 0))) > 0 and farm is not None:
            warn(f"{found.source}: {dry:.1%} of the site is land or has no data. No turbine is placed there.")
        _warn_of_plateaus(wet, found.source)
        account().facts["water depth"] = f"{wet.min():.1f} to {wet.max():.1f} m"
    notes.append(f"Water depth {wet.min():.1f} to {wet.max():.1f} m{', read from elevations' * (sign < 0)}.")
    return attrs.evolve(depth, depth_m=_with_shore(values.round(6)))


def _with_shore(depths: Array) -> Array:
    """Keep the heights of land if they vary, since they locate the shore between two nodes.

    A single value for all land is only a filler, and becomes NaN.
    """
    has_terrain = len(np.unique(depths[depths <= 0])) > 1
    # A true height must not equal the code for no data.
    return (
        np.where(depths == NO_DEPTH, NO_DEPTH - 1e-6, depths) if has_terrain else np.where(depths > 0, depths, np.nan)
    )


def _sign(found: Soundings, seen: Array) -> int:
    """The factor that turns the file's values into depths: -1 for elevations, and 1 for depths.

    Many files name their values wrongly, so a guess from the name counts only if the site has values of both signs.
    """
    below, above = np.count_nonzero(seen < 0), np.count_nonzero(seen > 0)
    stated, most = found.positive, "up" if below > above else "down"
    if not (below and above) and (stated is None or stated.rank is Rank.GUESS):
        stated = Evidence.of_file(most, "its values, which all have one sign")
    guess = Evidence.guess(most, f"most values at the site are {'below' if below > above else 'above'} zero")
    overrule = "'#positive=up' or '#positive=down'"
    return -1 if settle(found.source, "positive direction", stated or guess, overrule=overrule) == "up" else 1


def own_crs(found: Soundings, site_crs: str | None) -> str | None:
    """The file's coordinate system, or None if its coordinates can be used as the site's."""
    crs = found.crs or (LONGITUDE_LATITUDE if found.looks_geographic else None)
    if crs is None or (site_crs is not None and system_named(crs) == system_named(site_crs)):
        return None
    if site_crs is None and system_named(crs).is_geographic:
        raise InputError(
            f"{found.source} is in degrees, but the site has no place on Earth. Name its system with --crs."
        )
    return crs if site_crs else None


@functools.lru_cache(1)  # Cached because a range of turbine counts builds the same site many times.
def window_of(
    found: Soundings, crs: str | None, site_crs: str | None, bounds: tuple[float, ...] | None
) -> tuple[Array, Array, Array]:
    import shapely

    around = shapely.get_coordinates(shapely.box(*bounds).buffer(MARGIN_M).segmentize(2000)) if bounds else None
    if around is not None and crs is not None:
        around = transformed(around, str(site_crs), crs)
    if crs is not None and system_named(crs).is_geographic:
        centre = found.x[0] if around is None else around[0, 0]
        found = attrs.evolve(found, x=longitudes_near(centre, found.x))
        if around is not None:
            around[:, 0] = longitudes_near(centre, around[:, 0])
    return found.window(around)


def samples_of(farm: Any) -> Array:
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
