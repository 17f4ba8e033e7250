"""From a draft whose files are read to a checked case."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np

from wfo.arrays import Array
from wfo.case import quantities
from wfo.case.case import MOST_TURBINES, USUAL_TURBULENCE, Case
from wfo.case.draft import LONGITUDE_LATITUDE, Draft, Shape
from wfo.case.grid import regular_grid
from wfo.case.projection import NEARBY_M, common_crs, in_plane, is_geographic
from wfo.case.site import Site, measure
from wfo.case.turbine import BETZ_LIMIT, Turbine
from wfo.case.wind import Wind
from wfo.errors import InputError, warn

USUAL_SPACING = "2.5D"
LENGTHS_OF_BASELINE = 3  # The paper's rule, for a farm with no boundary.
WIDEST_SITE_M = 1_000_000.0


def build_case(draft: Draft) -> Case:
    turbine = _turbine(draft)
    site, layout = _site(draft, turbine)
    wanted = draft.turbines if draft.turbines is not None or layout is None else len(layout)
    if wanted is None:
        raise InputError(f"{draft.name} has no layout. Give --turbines N, or a --layout.")
    turbines = quantities.whole(wanted, "The number of turbines", 1, MOST_TURBINES)
    is_grid = layout is None or len(layout) != turbines
    if layout is None or is_grid:
        layout = regular_grid(site, turbines, None if layout is None else layout.mean(axis=0))
    case = Case(
        name=draft.name or "site",
        turbine=turbine,
        wind=_wind(draft, turbine),
        site=site,
        layout=layout,
        layout_is_grid=is_grid,
        turbulence=USUAL_TURBULENCE if draft.turbulence is None else draft.turbulence,
        directions=None if draft.directions is None else quantities.whole(draft.directions, "--directions", 1, 3600),
        plugins=dict(draft.plugins or {}),
        settings=dict(draft.settings or {}),
    )
    if case.wake_free_power_mw() == 0:
        raise InputError("The turbine gives no power in this wind. Check that both have their speeds in m/s.")
    return case


def _turbine(draft: Draft) -> Turbine:
    if not isinstance(draft.turbine, Turbine):
        raise InputError(f"{draft.name} has no turbine. Give one with --turbine.")
    sizes = {"diameter_m": draft.diameter, "hub_height_m": draft.hub_height}
    turbine = attrs.evolve(draft.turbine, **{name: size for name, size in sizes.items() if size is not None})  # type: ignore[arg-type]
    if turbine.diameter_m is None:
        raise InputError(f"{turbine.name} gives no rotor diameter. Give it with --diameter, in metres.")
    coefficient = turbine.peak_power_coefficient
    claim = (
        f"{turbine.name}: {turbine.rating_kw:g} kW from a {turbine.diameter_m:g} m rotor means a power "
        f"coefficient of {coefficient:.2g}"
    )
    if not 0.005 < coefficient < 20:
        raise InputError(f"{claim}. Check the power's unit (W, kW or MW) and the diameter.")
    if not 0.2 < coefficient < 1.1 * BETZ_LIMIT:
        warn(f"{claim}; about 0.45 is usual. Check the diameter.")
    return turbine


def _wind(draft: Draft, turbine: Turbine) -> Wind:
    wind = draft.wind
    if not isinstance(wind, Wind):
        raise InputError(f"{draft.name} has no wind climate. Give one with --wind.")
    if draft.turbulence is not None:
        quantities.within(draft.turbulence, "--turbulence (a fraction, such as 0.08)", 0, 1)
        wind = attrs.evolve(wind, turbulence=None)
    height = (
        wind.height_m if draft.wind_height is None else quantities.within(draft.wind_height, "--wind-height", 1, 1000)
    )
    shear = wind.shear if draft.shear is None else quantities.within(draft.shear, "--shear", -1, 1)
    hub = turbine.hub_height_m
    if draft.shear is not None and (height is None or hub is None):
        raise InputError(
            "--shear needs the "
            f"{'hub height: add --hub-height' if height else 'height of the wind: add --wind-height'}."
        )
    if height is None or height == hub:
        return wind
    if shear is None or hub is None:
        at_hub = "the hub height is not known" if hub is None else f"the hub is at {hub:g} m"
        warn(
            f"The wind is for a height of {height:g} m, but {at_hub}. It is used as it is; --shear (such "
            "as 0.14) corrects it."
        )
        return wind
    return attrs.evolve(wind.scaled((hub / height) ** shear), height_m=hub, shear=shear)


def _site(draft: Draft, turbine: Turbine) -> tuple[Site, Array | None]:
    import shapely

    boundary, points = (part if isinstance(part, Shape) else None for part in (draft.boundary, draft.layout))
    zones = [zone for zone in draft.exclude or () if isinstance(zone, Shape)]
    shapes = [shape for shape in (boundary, points, *zones) if shape is not None]
    crs = common_crs(shapes, draft.crs)
    geographic = any(map(is_geographic, shapes))
    layout = None if points is None else shapely.get_coordinates(in_plane(points, crs))
    outline = None if boundary is None else in_plane(boundary, crs)
    farm = outline if outline is not None or layout is None else shapely.multipoints(layout)
    if farm is not None:
        _check_places(shapes, crs, farm, zones)
    if layout is not None and draft.turbines in (None, len(layout)):
        _check_layout(layout, points.source or "The layout")  # type: ignore[union-attr]

    spacing = quantities.distance_m(
        USUAL_SPACING if draft.min_spacing is None else draft.min_spacing, "--min-spacing", turbine.diameter_m
    )
    area = quantities.limit(draft.max_area, "--max-area", {"": 1, "km2": 1, "km²": 1})
    length = quantities.length_km(draft.max_length, "--max-length")
    if outline is None and layout is not None and len(layout) > 1:
        own = measure(layout)
        if draft.max_area is None and own.area_km2 * 1e6 > spacing**2:
            area = own.area_km2
        if draft.max_length is None:
            length = LENGTHS_OF_BASELINE * own.length_km
    site = Site(
        min_spacing_m=quantities.within(spacing, "--min-spacing (in metres)", 1, 100_000),
        max_area_km2=area,
        max_length_km=length,
        boundary=outline,
        exclusions=shapely.union_all([in_plane(zone, crs, excluded=True) for zone in zones]) if zones else None,
        setback_m=quantities.distance_m(draft.setback or 0, "--setback", turbine.diameter_m),
        substation=_substation(draft.substation, crs, geographic, farm),
        crs=crs,
        geographic=geographic,
    )
    return site, layout


def _check_places(shapes: list[Shape], crs: str | None, farm: Any, zones: list[Shape]) -> None:
    if np.ptp(np.reshape(farm.bounds, (2, 2)), axis=0).max() > WIDEST_SITE_M:
        raise InputError(
            f"{shapes[0].source} spans over {WIDEST_SITE_M / 1000:.0f} km. Look for a stray point, or mixed units."
        )
    for shape in shapes[1:]:
        if (distance := in_plane(shape, crs).distance(farm)) > NEARBY_M:
            message = (
                f"{shape.source} lies {distance / 1000:,.0f} km from the site. Are both in the same coordinate system?"
            )
            if shape not in zones:
                raise InputError(message)
            warn(message)


def _check_layout(layout: Array, source: str) -> None:
    if len(layout) > MOST_TURBINES:
        raise InputError(f"{source} has {len(layout):,} turbines; wfo takes at most {MOST_TURBINES:,}.")
    places, counts = np.unique(layout, axis=0, return_counts=True)
    if counts.max() > 1:
        x, y = places[counts.argmax()]
        warn(f"{source} has {counts.max()} turbines at the same place, ({x:.10g}, {y:.10g}).")


def _substation(point: Shape | None, crs: str | None, geographic: bool, farm: Any) -> tuple[float, float] | None:
    if point is None:
        return None
    if point.crs is None and geographic and (np.abs(point.points) <= [360, 90]).all():
        point = attrs.evolve(point, crs=LONGITUDE_LATITUDE)
    placed = in_plane(point, crs)
    if farm is not None and (distance := placed.distance(farm)) > NEARBY_M:
        raise InputError(
            f"The substation lies {distance / 1000:,.0f} km from the site. Give it in the site's coordinates."
        )
    x, y = Shape(placed).points[0]
    return float(x), float(y)
