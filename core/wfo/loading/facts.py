"""The facts that go into every file's account, whichever reader read it: what it holds, and where on Earth that is."""

from __future__ import annotations

import attrs
import numpy as np

from wfo.base.errors import InputError, listed
from wfo.case.site.depth import Foundations
from wfo.case.turbine import Turbine
from wfo.case.wind.climate import Wind
from wfo.case.wind.times import Prices
from wfo.files.account import account, counted
from wfo.geometry.coordinates import LONGITUDE_LATITUDE, system_named
from wfo.loading.draft.draft import Draft
from wfo.loading.draft.projection import location
from wfo.loading.draft.shape import Shape
from wfo.loading.draft.soundings import Soundings


def add_facts(found: Draft, role: str, given: Draft) -> None:
    parts: tuple[str, ...] = ("turbine", "wind", "layout", "boundary", "exclude") if role == "case" else (role,)
    parts += {"layout": ("substation",), "boundary": ("exclude",)}.get(role, ())
    facts, places = {}, []
    for name in parts:
        part = getattr(found, name)
        if words := _in_words(name, part):
            facts[{"exclude": "exclusions", "depth": given.given_as or name}.get(name, name)] = words
        places += [one for one in (part if isinstance(part, tuple) else [part]) if isinstance(one, (Shape, Soundings))]
    if places:
        facts["place on Earth"] = _place(places[0], given)
    account().facts = facts | account().facts


def _in_words(name: str, part: object) -> str:
    if isinstance(part, Turbine):
        sizes = [
            f"{what} {size:g} m" for what, size in (("rotor", part.diameter_m), ("hub", part.hub_height_m)) if size
        ]
        curves = f"curves from {part.speed_m_s[0]:g} to {part.speed_m_s[-1]:g} m/s for {part.air_density:.4g} kg/m3"
        return ", ".join([part.name, f"{part.rating_kw:,.0f} kW", *sizes, curves])
    if isinstance(part, Wind):
        height = "" if part.height_m is None else f" at {part.height_m:g} m"
        return f"mean {part.mean_speed_m_s:.2f} m/s{height}, mainly from {part.main_direction_deg:.0f} degrees"
    if isinstance(part, Shape):
        return counted(len(part.parts), "polygon") if part.parts else counted(len(part.points), "point")
    if isinstance(part, Soundings):
        return (
            counted(len(part.x), "sounding") if part.is_scattered else f"a grid of {len(part.x):,} by {len(part.y):,}"
        )
    if isinstance(part, Prices):
        return f"{counted(len(part.eur_mwh), 'price')}, with a mean of {part.eur_mwh.mean():.2f} EUR/MWh"
    if isinstance(part, tuple) and name == "curtail":
        return "; ".join(map(str, part))
    if isinstance(part, Foundations):
        return f"prices from {part.depth_m[0]:g} to {part.depth_m[-1]:g} m"
    if isinstance(part, tuple) and name == "sound":
        return listed((f"{mode.name} {mode.total_db:.1f} dB(A)" for table in part for mode in table.modes), 30)
    if isinstance(part, tuple) and name == "cables":
        return "; ".join(kind.label for kind in part)
    if isinstance(part, tuple) and (zones := [zone for zone in part if isinstance(zone, Shape)]):
        count = sum(len(zone.parts or getattr(zone.geometry, "geoms", [zone])) for zone in zones)
        own = dict.fromkeys(str(zone.setback) for zone in zones if zone.setback is not None)
        return counted(count, "zone") + f", with setbacks of {listed(own)}" * bool(own)
    return ""


def _place(part: Shape | Soundings, given: Draft) -> str:
    crs = part.crs or (LONGITUDE_LATITUDE if part.looks_geographic else given.crs)
    if crs is None:
        return "not stated; its coordinates are taken as the site's. FILE#crs=EPSG:N or --crs states it"
    if isinstance(part, Soundings):
        part = Shape.of_points([[np.median(part.x), np.median(part.y)]])
    system = system_named(crs)
    name = f"{crs} ({system.name})" if len(crs) < 30 else system.name
    try:
        longitude, latitude = location(attrs.evolve(part, crs=crs), None)
    except InputError:  # A local coordinate system has no longitude and latitude.
        return name
    return f"{name}, about longitude {longitude:.4f}, latitude {latitude:.4f}"
