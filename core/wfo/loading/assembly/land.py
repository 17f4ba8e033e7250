"""The parts of a site on land: its receptors, its terrain, and the parcels within which blades must stay."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from pathlib import PurePath
from typing import Any

import attrs
import numpy as np

from wfo.base import quantities
from wfo.base.arrays import Array
from wfo.base.errors import InputError, listed, warn
from wfo.case.site.receptors import Receptors
from wfo.case.site.site import MARGIN_M, Site
from wfo.case.site.terrain import Terrain
from wfo.files.account import account, reopened_account
from wfo.files.evidence import Rank
from wfo.geometry.contours import bilinear
from wfo.geometry.coordinates import longitudes_near, system_named, transformed
from wfo.geometry.offsets import shrunk
from wfo.loading.assembly.depth import own_crs, samples_of, window_of
from wfo.loading.draft.draft import Draft
from wfo.loading.draft.projection import in_plane, without_hairlines
from wfo.loading.draft.shape import Shape
from wfo.loading.draft.soundings import MOST_NODES, Soundings

# The terrain is cropped to take in the receptors within this distance of the site, and the neighbours within twice it.
SURROUNDINGS_M = 3000.0
OVERSAIL_RULES = ("site", "owner", "parcel")
# Signs of land. The sea's roughness is under a millimetre, and its turbulence at a hub is seldom over 0.08.
ROUGH_M, LAND_TURBULENCE = 0.01, 0.11
LAND_WORDS = re.compile(r"(?i)(?<![a-z])(?:house|dwelling|building|village|road|wood|forest)s?(?![a-z])")


def with_land(site: Site, draft: Draft, own: Array, size: quantities.TurbineSize, notes: list[str]) -> Site:
    import shapely

    farm = site.boundary if site.boundary is not None or not len(own) else shapely.multipoints(own).convex_hull
    site = attrs.evolve(site, receptors=_receptors(draft, site.crs), blade_room=_blade_room(draft, site, size))
    if not isinstance(draft.terrain, Soundings):
        if draft.max_slope is not None and _slope_deg(draft.max_slope) is not None:
            raise InputError("--max-slope needs the ground's height. Give it with --terrain.")
        return site
    terrain = terrain_on_site(draft.terrain, site.crs, farm, site.receptors, notes, site.neighbours)
    if getattr(draft.wind, "resource", None) is None:
        notes.append("The terrain does not change the wind; for that, give a resource grid with --wind.")
    return attrs.evolve(site, terrain=terrain, max_slope_deg=_slope_deg(draft.max_slope))


def _receptors(draft: Draft, crs: str | None) -> Receptors | None:
    import shapely

    if not isinstance(shape := draft.receptors, Shape):
        return None
    points = shapely.get_coordinates(in_plane(shape, crs))
    names = tuple(name or f"R{number}" for number, name in enumerate(shape.names or [""] * len(points), 1))
    return Receptors(points=points, names=names, source=shape.source, **shape.values)


def _slope_deg(given: float | str | None) -> float | None:
    if given is None or (text := str(given).strip().lower().replace("°", "deg")) == "none":
        return None
    units = dict.fromkeys(("", "deg", "degrees", "%"), 1.0)
    number = quantities.quantity(text, "--max-slope", units, "10deg or 17%")
    if text[-1].isdigit():
        warn(f"--max-slope {given} is taken to be in degrees. Write {given}deg, or {given}% for per cent.")
    degrees = math.degrees(math.atan(number / 100)) if text.endswith("%") else number
    return quantities.within(degrees, "--max-slope (in degrees)", 0.01, 89)


def terrain_on_site(
    found: Soundings,
    site_crs: str | None,
    farm: Any,
    receptors: Receptors | None,
    notes: list[str],
    neighbours: Any = (),
) -> Terrain:
    """The ground's height at the site and at the receptors and neighbours near it.

    With no `farm`, the whole file is used.
    """
    import shapely

    houses = shapely.points(np.zeros((0, 2)) if receptors is None else receptors.points)
    is_near = shapely.dwithin(houses, farm, SURROUNDINGS_M)
    towers = shapely.points(np.reshape(() if receptors is None else neighbours, (-1, 2)))
    towers = towers[shapely.dwithin(towers, farm, 2 * SURROUNDINGS_M)]
    bounds = farm and shapely.GeometryCollection([farm, *houses[is_near], *towers]).bounds
    with reopened_account("terrain"):
        crs = own_crs(found, site_crs)
        x, y, values = _on_even_grid(*window_of(found, crs, site_crs, bounds), crs, site_crs)
        if found.positive is not None and found.positive.rank is not Rank.GUESS and found.positive.value == "down":
            values = -values
        known_at = bilinear(x, y, values)
        if np.isnan(seen := values if farm is None else known_at(samples_of(farm))).all():
            raise InputError(f"{found.source} has no data at the site. Is it in the site's coordinate system?")
        account().facts["ground"] = heights = f"{np.nanmin(seen):.0f} to {np.nanmax(seen):.0f} m"
    notes.append(f"Ground from {heights}.")
    if farm is not None and (bare := np.isnan(seen).mean()):
        warn(
            f"{found.source} has no data for {bare:.1%} of the site. There the nearest height is taken, and "
            "--max-slope allows no turbine."
        )
    if receptors is not None and (off := np.flatnonzero(is_near & np.isnan(known_at(receptors.points)))).size:
        warn(f"{found.source} has no height at {listed(receptors.names[row] for row in off)}. The nearest is taken.")
    if len(towers) and (bare := np.isnan(known_at(shapely.get_coordinates(towers))).sum()):
        warn(f"{found.source} has no height at {bare} of the neighbours' turbines. The nearest is taken.")
    return Terrain(x=x, y=y, height_m=values.round(3), source=found.source)


def _on_even_grid(x: Array, y: Array, values: Array, crs: str | None, site_crs: str | None) -> tuple[Array, ...]:
    """A grid as it is, if it is even and in the site's metres; otherwise one that is, and about as fine."""
    if crs is None and all(np.allclose(np.diff(axis), axis[1] - axis[0], rtol=1e-4) for axis in (x, y)):
        return x, y, values
    corners = np.array([[x[0], y[0]], [x[-1], y[0]], [x[0], y[-1]], [x[-1], y[-1]]])
    corners = corners if crs is None else transformed(corners, crs, str(site_crs))
    low, high = corners.min(axis=0), corners.max(axis=0)
    finest = min(math.dist(corners[0], corners[1]) / (len(x) - 1), math.dist(corners[0], corners[2]) / (len(y) - 1))
    step = max(finest, math.sqrt((high - low).prod() / MOST_NODES))
    east, north = (np.linspace(*ends, round(np.ptp(ends) / step) + 1) for ends in zip(low, high, strict=True))
    nodes = np.stack(np.meshgrid(east, north), axis=-1).reshape(-1, 2)
    if crs is not None:
        nodes = transformed(nodes, str(site_crs), crs)
        if system_named(crs).is_geographic:
            nodes[:, 0] = longitudes_near(x.mean(), nodes[:, 0])
    return east, north, bilinear(x, y, values)(nodes).reshape(len(north), len(east))


def _blade_room(draft: Draft, site: Site, size: quantities.TurbineSize) -> Any:
    """The area in which a tower can stand with its blades over one parcel, one owner's land or the site."""
    import shapely

    if draft.blades_within is None or str(draft.blades_within).lower() == "none":
        return None
    rule, boundary = quantities.choice(draft.blades_within, "--blades-within", OVERSAIL_RULES), draft.boundary
    if not isinstance(boundary, Shape):
        raise InputError("--blades-within needs the parcels, or the site's outline. Give them with --boundary.")
    if rule == "owner" and not any(boundary.names):
        raise InputError(
            f"{boundary.source} does not say who owns its parcels. Name the field, as in FILE#owner=FIELD."
        )
    holdings = [site.boundary]
    if rule != "site" and len(boundary.parts) > 1:
        by_holder = defaultdict(list)
        for number, part in enumerate(boundary.parts):
            by_holder[(rule == "owner" and boundary.names[number]) or number].append(part)
        shapes = (attrs.evolve(boundary, geometry=shapely.union_all(parts)) for parts in by_holder.values())
        holdings = [without_hairlines(in_plane(shape, site.crs)) for shape in shapes]
    room = shapely.union_all([shrunk(holding, size.diameter_m / 2, MARGIN_M) for holding in holdings])
    if room.is_empty:
        raise InputError(
            f"--blades-within {rule} leaves no room: none is wide enough for a {size.diameter_m:g} m rotor."
        )
    return room


def is_on_land(draft: Draft) -> bool:
    has_parcels = str(draft.blades_within).lower() != "none"
    return draft.depth is None and any((draft.receptors, draft.sound, draft.terrain, has_parcels))


def land_hint(draft: Draft, mean_turbulence: float) -> str:
    """Why a case seems to be on land. Empty if it does not."""
    zones = [zone for zone in (*(draft.exclude or ()), *(draft.obstacle or ())) if isinstance(zone, Shape)]
    hints = {
        "it has options for land": is_on_land(draft),
        "it has setbacks in tip heights": "tip" in str([draft.setback, *(zone.setback for zone in zones)]).lower(),
        "it is rough ground": (draft.roughness or 0) >= ROUGH_M,
        "it has houses, roads or woods": any(LAND_WORDS.search(PurePath(zone.source).name) for zone in zones),
        f"its turbulence is {mean_turbulence:.2f}": mean_turbulence >= LAND_TURBULENCE,
    }
    return "" if draft.depth is not None else next(filter(hints.get, hints), "")
