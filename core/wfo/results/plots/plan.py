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
RELIEF_EXAGGERATION = 3.0  # Wind farms stand on gentle ground, whose true slopes would cast little shade.


class Underlay(NamedTuple):
    """A background image for a map, such as water depth.

    The rows of `values` run from north to south, and its columns from west to east. `low` and `high` are the south-west
    and north-east corners, in the site's metres. `light` darkens each pixel, to show relief. `span` has the values at
    which the colours end, by default the least and the greatest.
    """

    label: str
    colours: Any
    values: Array
    low: Array
    high: Array
    light: Array | None = None
    span: tuple[float, float] | None = None
    opacity: Array | float = 1.0

    @property
    def scale(self) -> Any:
        """The colour of each value, as matplotlib's colour bars take it."""
        from matplotlib import cm, colors

        return cm.ScalarMappable(
            colors.Normalize(*self.span or (np.nanmin(self.values), np.nanmax(self.values))), self.colours
        )

    @property
    def pixels(self) -> Array:
        pixels = self.scale.to_rgba(self.values)
        pixels[..., :3] *= 1 if self.light is None else self.light[..., None]
        pixels[..., 3] *= self.opacity
        return np.asarray(pixels)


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
    """Where no turbine may stand: exclusions, the wrong depth or slope, and near parcels' edges. None if empty."""
    import shapely

    has_depths = site.depth is not None and (site.min_depth_m or site.max_depth_m)
    allowed = [site.depth.area_between(site.min_depth_m, site.max_depth_m)] if site.depth and has_depths else []
    allowed += [area for area in (site.gentle_ground, site.blade_room) if area is not None]
    if site.boundary is None or not allowed:
        return site.excluded
    pixel_m = np.ptp(np.reshape(site.boundary.bounds, (2, 2)), axis=0).max() / UNDERLAY_PIXELS
    beyond = (site.boundary - shapely.intersection_all(allowed)).simplify(pixel_m / 2)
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


def pixel_centres(low: Array, high: Array, counts: Array) -> Array:
    """The places of an `Underlay`'s values, as (rows, columns, 2). `counts` has its pixels to the east and north."""
    east, north = (
        start + (np.arange(n) + 0.5) / n * (end - start) for start, end, n in zip(low, high, counts, strict=True)
    )
    return np.stack(np.meshgrid(east, north[::-1]), axis=-1)


def underlays(case: Case, layouts: Array) -> list[Underlay]:
    """The terrain, and within the boundary the water depth and the wind resource, where the case has them."""
    import shapely
    from matplotlib import colormaps, colors

    site, climate = case.site, case.local_climate
    if site.depth is None and climate is None and site.terrain is None:
        return []
    low, high = (
        1000 * corner + case.layout.mean(axis=0) for corner in window(layouts, case, 0.15 * bool(site.terrain))
    )
    counts = np.ceil(UNDERLAY_PIXELS * (high - low) / (high - low).max()).astype(int)
    points, found = pixel_centres(low, high, counts), []
    if site.depth is not None:
        found.append(("Water depth (m)", "Blues", site.depth.at(points), site.boundary))
    if climate is not None:
        power_kw = climate.rough_power_kw(points.reshape(-1, 2), case.mean_turbine).reshape(points.shape[:2])
        area = site.surveyed if site.boundary is None else site.boundary.intersection(site.surveyed)
        found.append(("A lone turbine's mean power (kW)", "Greens", power_kw, area))
    relief = [] if site.terrain is None else [_relief(site.ground_height_m(points), low, high)]
    return relief + [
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


def _relief(heights_m: Array, low: Array, high: Array) -> Underlay:
    from matplotlib import colors

    step_m = (high - low)[0] / heights_m.shape[1]
    light = colors.LightSource().hillshade(heights_m, RELIEF_EXAGGERATION, step_m, step_m)
    tints = colors.LinearSegmentedColormap.from_list("ground", ["#dcebd2", "#efe8c8", "#cdb08c"])
    return Underlay("Ground height (m)", tints, heights_m, low, high, 0.72 + 0.28 * light)


def draw_site(axes: Any, case: Case, filled: bool, with_exclusions: bool = True) -> None:
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    site = case.site
    zones = (
        (site.boundary, SEA, MUTED, 1),
        (forbidden_area(site), "#fbe9e2", ORANGE, 1.6),
        (site.obstacles, "#d8c3ba", INK, 1.7),
    )
    for geometry, face, edge, order in zones if with_exclusions else zones[:1]:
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
        axes.imshow(underlay.pixels, extent=(west, east, south, north), zorder=1.2)
        axes.figure.colorbar(underlay.scale, ax=axes, label=underlay.label, shrink=0.6)
        for ring in outlines(case.site.boundary, case):  # Terrain goes on beyond the boundary, and would hide it.
            axes.plot(*ring.T, color=MUTED, linewidth=0.6, zorder=1.3)
    if isinstance(cables, Network):
        draw_network(axes, cables, case, 0.9)
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.12), ncols=2)
    else:
        axes.add_collection(LineCollection(list(local_km(cables, case)), colors=MUTED, linewidths=0.8, zorder=2))
    if case.site.receptors is not None:
        axes.plot(*local_km(case.site.receptors.points, case).T, "s", color=MUTED, markersize=2, zorder=2.5)
    size = float(np.clip(36 / np.sqrt(len(layout)), 1.5, 6))
    axes.plot(*local_km(layout, case).T, "o", color="white", markeredgecolor=INK, markersize=size, zorder=3)
    (west, south), (east, north) = window(layout, case, 0.02)
    axes.set(
        xlim=(west, east), ylim=(south, north), aspect="equal", xlabel=axis_names(case)[0], ylabel=axis_names(case)[1]
    )
    axes.grid(False)
