"""From a draft whose files are read to a checked case."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np

from wfo.base import quantities
from wfo.base.errors import InputError, warn
from wfo.case.case import MOST_TURBINES, USUAL_TURBULENCE, Case
from wfo.case.site.site import Site
from wfo.case.turbine import Turbine
from wfo.case.wind.climate import Wind
from wfo.loading.assembly import plausibility
from wfo.loading.assembly.assessment import losses_of, uncertainties_of
from wfo.loading.assembly.cables import with_cables
from wfo.loading.assembly.land import is_on_land, land_hint, with_land
from wfo.loading.assembly.operation import operation_of, with_prices
from wfo.loading.assembly.positions import Placed, fixed_and_free, neighbours_of
from wfo.loading.assembly.site import check_depths, site_of, with_anchors, with_depth
from wfo.loading.assembly.sounds import sounds_on_site
from wfo.loading.assembly.turbines import turbine_on_site, types_on_site
from wfo.loading.assembly.wind import resource_on_site, wind_on_site
from wfo.loading.baseline.grid import regular_grid
from wfo.loading.draft.draft import Draft
from wfo.loading.draft.projection import common_crs, placed_in_feet
from wfo.loading.draft.shape import Shape
from wfo.loading.draft.soundings import Soundings
from wfo.registry.catalogue import normal, registry
from wfo.registry.parameters import fields_of
from wfo.registry.recipe_options import held_names


def build_case(draft: Draft) -> Case:
    notes: list[str] = []
    turbine = turbine_on_site(draft, notes)
    draft = _out_of_feet(draft)
    shapes = _shapes(draft)
    crs = common_crs(shapes, draft.crs)
    fixed, free = fixed_and_free(Placed.of([draft.fixed], crs), Placed.of([draft.layout], crs))
    own = Placed(np.vstack([fixed.points, free.points]), [*fixed.types, *free.types])
    neighbours = neighbours_of(draft.neighbours or (), own, crs)
    size = largest_size([turbine, *filter(None, own.types)])
    site = site_of(draft, shapes, crs, own.points if draft.layout else None, size)
    if isinstance(draft.wind, Wind) and draft.wind.resource is not None:
        draft = attrs.evolve(draft, wind=(wind := resource_on_site(draft.wind, site.boundary)))
        site = attrs.evolve(site, surveyed=wind.resource and wind.resource.survey.area)
    site = with_depth(attrs.evolve(site, fixed=fixed.points, neighbours=neighbours.points), draft, own.points, notes)
    site = with_land(site, draft, own.points, size, notes)
    baseline = _baseline(draft, site, own)
    types, type_of = types_on_site(draft, turbine, [*baseline.types, *neighbours.types])
    layout, is_mixed = baseline.points, bool(type_of[: len(baseline.points)].any())
    site = with_cables(site, draft, layout, np.array([kind.nameplate_mw for kind in types])[type_of[: len(layout)]])
    site = with_anchors(site, draft, layout if baseline is own else None, size)
    sounds, night_modes = sounds_on_site(draft, types, type_of, baseline, neighbours, crs)
    settings = (draft.settings or {}).items()
    case = Case(
        name=draft.name or "site",
        turbine=turbine,
        other_types=tuple(types[1:]),
        type_of=type_of if len(types) > 1 else None,
        wind=with_prices(draft, wind_on_site(draft, types, is_mixed, site, layout, notes)),
        site=site,
        layout=layout,
        layout_is_grid=baseline is not own,
        turbulence=USUAL_TURBULENCE if draft.turbulence is None else draft.turbulence,
        **directions_and_turns(draft),
        plugins=_preferred_plugins(draft, site),
        settings={key: value for key, value in settings if not _is_for_a_limit(key, draft)},
        limits=held_names(draft.limit or ()),
        limit_settings={key: value for key, value in settings if _is_for_a_limit(key, draft)},
        notes=tuple(notes),
        turbine_names=_names(draft, crs, baseline),
        sounds=sounds,
        night_modes=night_modes,
        losses=losses_of(draft.loss or ()),
        uncertainties=uncertainties_of(draft.uncertainty or ()),
    )
    if case.wake_free_power_mw() == 0:
        raise InputError("The turbine gives no power in this wind. Check that both have their speeds in m/s.")
    plausibility.check_climate(case)
    check_depths(site, layout)
    if site.receptors is not None and turbine.hub_height_m is None:
        warn("Noise and flicker at the receptors need the hub's height, and are left out. Give it with --hub-height.")
    hint, operation = land_hint(draft, case.mean_turbulence), operation_of(draft, case)
    return attrs.evolve(case, land_hint=hint, operation=operation) if hint or operation else case


def directions_and_turns(draft: Draft) -> dict[str, Any]:
    """Those of the case's fields `directions` and `rose_turns` that the draft gives."""
    given = {name: (getattr(draft, name), most) for name, most in (("directions", 3600), ("rose_turns", 64))}
    return {
        name: quantities.whole(value, f"--{name.replace('_', '-')}", 1, most)
        for name, (value, most) in given.items()
        if value is not None
    }


def largest_size(types: list[Turbine]) -> quantities.TurbineSize:
    """The largest rotor and the highest tip. A type with no hub height stands at that of the first."""
    hubs = [kind.hub_height_m or types[0].hub_height_m for kind in types]
    tips = [hub + kind.diameter_m / 2 for hub, kind in zip(hubs, types, strict=True) if hub]
    return quantities.TurbineSize(max(kind.diameter_m for kind in types), max(tips) if all(hubs) else None)


def _out_of_feet(draft: Draft) -> Draft:
    """Prepare a draft whose coordinate system is in feet, since wfo works in metres.

    The system is attached to each part that states none, and is removed from the draft. Those parts are then projected
    to a system in metres, such as the site's UTM zone.
    """
    crs = f"EPSG:{draft.crs}" if draft.crs and draft.crs.isdigit() else draft.crs
    if (feet := placed_in_feet(_shapes(draft), crs)) is None:
        return attrs.evolve(draft, crs=crs)

    def placed(part: Any) -> Any:
        if isinstance(part, tuple):
            return tuple(map(placed, part))
        if not isinstance(part, (Shape, Soundings)) or part.crs is not None:
            return part
        is_degrees = np.abs(part.points if isinstance(part, Shape) else part.x).max() <= 360
        return part if is_degrees else attrs.evolve(part, crs=feet)

    parts: tuple[str, ...] = ("boundary", "layout", "fixed", "exclude", "obstacle", "neighbours", "substation", "depth")
    parts += ("terrain", "receptors")
    return attrs.evolve(draft, crs=None, **{name: placed(getattr(draft, name)) for name in parts})


def _preferred_plugins(draft: Draft, site: Site) -> dict[str, str]:
    """The models that the case names, with defaults for the data that only one model uses.

    Cable types, obstacles or several substations imply the cable model "network". Foundation costs imply the utility
    "project", and the options for land imply "onshore".
    """
    needs_network = bool(site.cable_types) or len(site.substations) > 1 or site.obstacles is not None
    implied = ({"cable": "network"} if needs_network else {}) | ({"utility": "project"} if site.foundations else {})
    return implied | ({"utility": "onshore"} if is_on_land(draft) else {}) | dict(draft.plugins or {})


def _is_for_a_limit(setting: str, draft: Draft) -> bool:
    """Whether a setting belongs to a limit. Those are kept apart, since a run may lift the limit."""
    prefix, _, parameter = map(normal, setting.partition("."))
    limits = [entry.plugin for entry in registry().entries("limit") if prefix in ("limit", *entry.names)]
    is_known = any(parameter in map(normal, fields_of(limit)) for limit in limits)
    return is_known or prefix in map(normal, draft.limit or ())


def _names(draft: Draft, crs: str | None, baseline: Placed) -> tuple[str, ...]:
    named = [shape for shape in (draft.fixed, draft.layout) if isinstance(shape, Shape) and shape.names]
    names = [*(name for shape in named for name in shape.names), ""]
    return tuple(names[twin] for twin in baseline.matches_in(Placed.of(named, crs))) if named else ()


def _shapes(draft: Draft) -> list[Shape]:
    zones = (*(draft.exclude or ()), *(draft.obstacle or ()))
    parts = (draft.boundary, draft.layout, draft.fixed, *zones, *(draft.neighbours or ()), draft.receptors)
    return [part for part in parts if isinstance(part, Shape)]


def _baseline(draft: Draft, site: Site, own: Placed) -> Placed:
    """The given turbines, if their number is the one wanted; otherwise a regular grid around the fixed ones."""
    wanted = len(own.points) if draft.turbines is None and len(own.points) else draft.turbines
    if wanted is None:
        raise InputError(f"{draft.name} has no layout. Give --turbines N, or a --layout.")
    turbines, fixed = quantities.whole(wanted, "The number of turbines", 1, MOST_TURBINES), len(site.fixed)
    if turbines == len(own.points):
        return own
    if turbines < fixed:
        raise InputError(f"--turbines {turbines} is fewer than the {fixed} fixed turbines, which it includes.")
    if len(set(own.types[fixed:])) > 1:
        raise InputError(f"The layout has several turbine types, so it cannot be made into one of {turbines} turbines.")
    centre = (site.fixed if fixed else own.points).mean(axis=0) if len(own.points) else None
    free = [next(iter(own.types[fixed:]), None)] * (turbines - fixed)
    return Placed(regular_grid(site, turbines, centre), [*own.types[:fixed], *free])
