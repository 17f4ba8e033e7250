"""The wind as the turbines meet it: brought to hub height, with its directions measured from the site's grid north."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from wfo.base import quantities
from wfo.base.arrays import Array
from wfo.base.errors import InputError, warn
from wfo.case.site.site import Site
from wfo.case.turbine import Turbine
from wfo.case.wind.climate import Wind
from wfo.case.wind.sector_shares import RULES
from wfo.geometry.coordinates import Orientation, orientation
from wfo.loading.assembly import plausibility
from wfo.loading.draft.draft import Draft
from wfo.loading.draft.projection import is_geographic, location
from wfo.loading.draft.shape import Shape

WHOLE_RESOURCE_POINTS = 20_000
RESOURCE_MARGIN_M = 1000.0
LEAST_DENSITY_CHANGE = 0.001  # In kg/m3. Less changes the energy by under 0.05 %, as binning the records does.


def resource_on_site(wind: Wind, boundary: Any) -> Wind:
    """The wind with a large resource grid cut down to the site, since a run's folder stores the resource."""
    if wind.resource is None or boundary is None or len(wind.resource.points) <= WHOLE_RESOURCE_POINTS:
        return wind
    low, high = np.reshape(boundary.bounds, (2, 2))
    margin = max(RESOURCE_MARGIN_M, 3 * np.ptp(wind.resource.points, axis=0).max() / len(wind.resource.points) ** 0.5)
    return attrs.evolve(wind, resource=wind.resource.within(low - margin, high + margin))


def wind_on_site(
    draft: Draft, types: Sequence[Turbine], is_mixed: bool, site: Site, layout: Array, notes: list[str]
) -> Wind:
    """The draft's wind at the hub height of the first of `types`, with its directions turned to the site's grid."""
    wind = draft.wind
    if not isinstance(wind, Wind):
        raise InputError(f"{draft.name} has no wind climate. Give one with --wind.")
    if draft.turbulence is not None:
        quantities.within(draft.turbulence, "--turbulence (a fraction, such as 0.08)", 0, 1)
        resource = wind.resource and attrs.evolve(wind.resource, turbulence=None)
        series = wind.series and wind.series.with_records(turbulence=None)
        wind = attrs.evolve(wind, turbulence=None, turbulence_speeds=None, resource=resource, series=series)
    if (resource := wind.resource) is not None:
        shear, hub = wind.shear if draft.shear is None else draft.shear, types[0].hub_height_m
        if resource.heights_m is not None and draft.wind_height is None:
            if shear is None or hub is None:
                warn(f"{resource.name}: its heights differ, and each point is taken as it is. --shear corrects them.")
            else:
                resource, wind = resource.at_height(hub, shear), attrs.evolve(wind, height_m=hub)
                notes.append(f"Each point's wind brought from its own height with a shear of {shear:.3f}.")
        wind = attrs.evolve(wind, resource=resource, **resource.mean_rows(layout))
    if draft.sectors is not None:
        wind = attrs.evolve(wind, spreading=quantities.choice(draft.sectors, "--sectors", RULES))
        if not wind.is_spread and draft.directions is None:
            warn("--sectors has no effect: a table of states is scored as given, unless --directions spreads it.")
    wind = _at_hub(wind, draft, types[0].hub_height_m, is_mixed, notes)
    hubs = {kind.hub_height_m for kind in types}
    if len(hubs) > 1 and types[0].hub_height_m is None:
        raise InputError(f"{types[0].name} has no hub height, but other turbines have. Give it with --hub-height.")
    if len(hubs) > 1 and wind.shear is None:
        warn("The hub heights differ, but the wind has no shear, so all meet the same wind. --shear gives it one.")
    return _on_grid(wind, draft, site, layout, notes)


def with_effective_density(wind: Wind, turbine: Turbine) -> Wind:
    """The wind with the one air density that gives a turbine the same energy as each record's own does.

    That is the mean, with each record weighted by how much its power depends on the density. Windy months are often
    the cold ones, so it is often above the plain mean.
    """
    if wind.series is None or (records := wind.series.records).air_density is None:
        return wind
    gain_kw = turbine.power_at(1.01 * records.speed_m_s) - turbine.power_at(0.99 * records.speed_m_s)
    weights = records.shares * np.maximum(gain_kw, 1e-12)
    density = round(float(np.average(records.air_density, weights=weights)), 4)
    if abs(density - (wind.air_density or density)) <= LEAST_DENSITY_CHANGE:
        return wind
    source = f"{wind.source} Weighted by the energy, the air density is {density:g} kg/m3."
    return attrs.evolve(wind, air_density=density, source=source)


def _at_hub(wind: Wind, draft: Draft, hub: float | None, is_mixed: bool, notes: list[str]) -> Wind:
    height, shear = wind.height_m, wind.shear
    if draft.wind_height is not None:
        height = quantities.within(draft.wind_height, "--wind-height", 1, 1000)
    if draft.shear is not None:
        shear = quantities.within(draft.shear, "--shear", -1, 1)
        if height is None or hub is None:
            missing = "hub height: add --hub-height" if height else "height of the wind: add --wind-height"
            raise InputError(f"--shear needs the {missing}.")
    if height is None or height == hub:
        return attrs.evolve(wind, shear=shear)
    plausibility.check_profile(height, shear, hub)
    if shear is None or hub is None:
        at_hub = "the hub height is not known" if hub is None else f"the hub is at {hub:g} m"
        mend = "--hub-height" if shear is not None else "--shear (such as 0.14)"
        warn(f"The wind is for a height of {height:g} m, but {at_hub}. It is used as it is; {mend} corrects it.")
        return wind
    factor = (hub / height) ** shear
    notes.append(f"Wind brought from {height:g} m to {hub:g} m with a shear of {shear:.3f} ({factor - 1:+.1%}).")
    # With several types, no hub height is special. So the step between Weibull speeds is scaled with the wind, and
    # remains 1 m/s at the height for which the wind was given.
    return attrs.evolve(wind.scaled(factor), height_m=hub, shear=shear, speed_step_m_s=factor if is_mixed else 1.0)


def _on_grid(wind: Wind, draft: Draft, site: Site, layout: Array, notes: list[str]) -> Wind:
    north = quantities.choice(draft.north or "true", "--north", ("true", "grid"))
    if site.crs is None:
        if draft.north is not None and north == "true":
            warn("--north true has no effect: the site has no place on Earth. Name its system with --crs.")
        return wind
    shapes = [part for part in (draft.boundary, draft.layout) if isinstance(part, Shape) and part.crs]
    # "Grid north" means north in the coordinate system of the site's files, which may not be the one that wfo works in.
    own_grid = next((str(shape.crs) for shape in shapes if not is_geographic(shape)), site.crs)
    turned = Orientation()
    if north == "true" or own_grid != site.crs:
        place = location(Shape.of_points(layout), site.crs)
        turned = orientation(site.crs, *place)
        turned = turned if north == "true" else turned.seen_from(orientation(own_grid, *place))
    if turned == Orientation():
        notes += [f"Directions are from {north} north, and not turned."] * bool(wind.source)
    else:
        how = "mirrored and turned" if turned.mirrored else "turned"
        notes.append(f"Directions are from {north} north, {how} by {turned.turn_deg:+.2f} degrees to the grid.")
    return attrs.evolve(wind, orientation=turned)
