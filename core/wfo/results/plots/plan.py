"""Drawing a layout in its site, to scale, in kilometres from the baseline's centre."""

from __future__ import annotations

import functools
from typing import Any, NamedTuple

import numpy as np

from wfo.base.arrays import Array
from wfo.case.case import Case
from wfo.case.site.site import Site
from wfo.results.plots.style import CABLE_COLOURS, INK, MUTED, ORANGE, SEA
from wfo.scoring.routing.network import Network

UNDERLAY_PIXELS = 420  # The resolution of a map's background image, along its longer side.


class Underlay(NamedTuple):
    """A background image for a map, such as water depth.

    The rows of `values` run from north to south, and its columns from west to east. `low` and `high` are the south-west
    and north-east corners, in the site's metres.
    """

    label: str
    colours: Any
    values: Array
    low: Array
    high: Array


def local_km(points: Array, case: Case) -> Array:
    return np.asarray((points - case.layout.mean(axis=0)) / 1000)


def outlines(geometry: Any, case: Case) -> list[Array]:
    """The rings of a boundary or of exclusions, with no more corners than a drawing needs."""
    import shapely

    if geometry is None:
        return []
    parts = shapely.get_parts(shapely.orient_polygons(geometry.simplify(0.5)))
    return [local_km(shapely.get_coordinates(ring), case) for ring in shapely.get_rings(parts)]


@functools.lru_cache(maxsize=4)
def forbidden_area(site: Site) -> Any:
    """The area where no turbine may stand: exclusions, and water that is too deep or too shallow. None if empty."""
    if site.depth is None or site.boundary is None or not (site.min_depth_m or site.max_depth_m):
        return site.excluded
    pixel_m = np.ptp(np.reshape(site.boundary.bounds, (2, 2)), axis=0).max() / UNDERLAY_PIXELS
    beyond = (site.boundary - site.depth.area_between(site.min_depth_m, site.max_depth_m)).simplify(pixel_m / 2)
    return beyond.union(site.excluded) if site.excluded else beyond or None


def axis_names(case: Case) -> tuple[str, str]:
    turn_deg, mirrored = case.wind.orientation
    return ("x (km)", "y (km)") if mirrored or abs(turn_deg) > 5 else ("East (km)", "North (km)")


def window(layouts: Array, case: Case, margin: float) -> tuple[Array, Array]:
    """The south-west and north-east corners of a view that holds the layouts, substations and boundary, in km."""
    points = np.vstack([layouts.reshape(-1, 2), case.site.substations])
    points = np.vstack([local_km(points, case), *outlines(case.site.boundary, case)])
    low, high = points.min(axis=0), points.max(axis=0)
    pad = margin * (high - low).max() + 3 * case.turbine.diameter_m / 1000
    return low - pad, high + pad


def underlays(case: Case, layouts: Array) -> list[Underlay]:
    """Water depth and the wind resource, where the case has them, within the boundary."""
    import shapely
    from matplotlib import colormaps, colors

    site, climate = case.site, case.local_climate
    if site.depth is None and climate is None:
        return []
    low, high = (1000 * corner + case.layout.mean(axis=0) for corner in window(layouts, case, 0))
    counts = np.ceil(UNDERLAY_PIXELS * (high - low) / (high - low).max()).astype(int)
    east, north = (
        start + (np.arange(n) + 0.5) / n * (end - start) for start, end, n in zip(low, high, counts, strict=True)
    )
    points, found = np.stack(np.meshgrid(east, north[::-1]), axis=-1), []
    if site.depth is not None:
        found.append(("Water depth (m)", "Blues", site.depth.at(points), site.boundary))
    if climate is not None:
        power_kw = climate.rough_power_kw(points.reshape(-1, 2), case.mean_turbine).reshape(points.shape[:2])
        area = site.surveyed if site.boundary is None else site.boundary.intersection(site.surveyed)
        found.append(("A lone turbine's mean power (kW)", "Greens", power_kw, area))
    return [
        Underlay(
            label,
            colors.ListedColormap(colormaps[name](np.linspace(0.05, 0.6, 64))),
            values
            if area is None
            else np.where(shapely.contains_xy(area, points[..., 0], points[..., 1]), values, np.nan),
            low,
            high,
        )
        for label, name, values, area in found
    ]


def draw_site(axes: Any, case: Case, filled: bool) -> None:
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    site = case.site
    zones = (
        (site.boundary, SEA, MUTED, 1),
        (forbidden_area(site), "#fbe9e2", ORANGE, 1.6),
        (site.obstacles, "#d8c3ba", INK, 1.7),
    )
    for geometry, face, edge, order in zones:
        if rings := outlines(geometry, case):
            path = Path.make_compound_path(*(Path(ring, closed=True) for ring in rings))
            axes.add_artist(
                PathPatch(path, facecolor=face if filled else "none", edgecolor=edge, linewidth=0.6, zorder=order)
            )
    axes.plot(*local_km(site.neighbours, case).T, "o", color=MUTED, markersize=1.5, scalex=False, scaley=False)
    axes.plot(*local_km(site.fixed, case).T, "s", color=INK, fillstyle="none", markersize=4.5, markeredgewidth=0.5)


def draw_network(axes: Any, network: Network, case: Case, width: float) -> None:
    from matplotlib.collections import LineCollection

    for place, kind in enumerate(network.types):
        if paths := [
            local_km(network.path(turbine), case) for turbine in np.flatnonzero(network.type_of == place).tolist()
        ]:
            look = {
                "colors": CABLE_COLOURS[place % len(CABLE_COLOURS)],
                "linewidths": width * (1 + 0.5 * min(place, 3)),
            }
            axes.add_collection(LineCollection(paths, **look, label=f"cable {kind.label}", zorder=2))
    axes.plot(
        *local_km(network.substations, case).T, "s", color=INK, markersize=3 + 4 * width, zorder=4, label="substation"
    )


def draw_plan(axes: Any, case: Case, layout: Array, cables: Network | Array) -> None:
    """Draw the site, a layout and its cables. `cables` is either a network or an array of straight segments."""
    from matplotlib.collections import LineCollection

    draw_site(axes, case, filled=True)
    for underlay in underlays(case, layout)[:1]:
        (west, south), (east, north) = local_km(np.array([underlay.low, underlay.high]), case)
        image = axes.imshow(underlay.values, underlay.colours, extent=(west, east, south, north), zorder=1.2)
        axes.figure.colorbar(image, ax=axes, label=underlay.label, shrink=0.6)
    if isinstance(cables, Network):
        draw_network(axes, cables, case, 0.9)
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.12), ncols=2)
    else:
        axes.add_collection(LineCollection(list(local_km(cables, case)), colors=MUTED, linewidths=0.8, zorder=2))
    size = float(np.clip(36 / np.sqrt(len(layout)), 1.5, 6))
    axes.plot(*local_km(layout, case).T, "o", color="white", markeredgecolor=INK, markersize=size, zorder=3)
    (west, south), (east, north) = window(layout, case, 0.02)
    axes.set(
        xlim=(west, east), ylim=(south, north), aspect="equal", xlabel=axis_names(case)[0], ylabel=axis_names(case)[1]
    )
    axes.grid(False)
