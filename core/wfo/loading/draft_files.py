"""Reading the files that a draft names. The site comes first, then the turbine and the wind, and then the rest."""

from __future__ import annotations

from pathlib import Path

import attrs
import numpy as np

from wfo.base.errors import InputError, held_warnings, warn
from wfo.case.turbine import Turbine
from wfo.case.wind.climate import Wind
from wfo.files.picks import split_pick
from wfo.files.yaml_files import yaml_keys
from wfo.loading.assembly.plausibility import check_air_density
from wfo.loading.assembly.wind import with_effective_density
from wfo.loading.draft.draft import Draft
from wfo.loading.draft.shape import Shape
from wfo.loading.neighbours import near_the_site
from wfo.loading.readers import ROLES, read_part
from wfo.loading.turbine_types import with_types

PLAUSIBLE_POWER_COEFFICIENT = (0.3, 0.55)  # A power curve fits a rotor if its peak power coefficient is in this range.


def with_site_read(draft: Draft) -> Draft:
    if isinstance(path := draft.boundary, Path):
        found = read_part(path, "boundary", draft)
        draft = attrs.evolve(draft, boundary=found.boundary, exclude=(*(draft.exclude or ()), *(found.exclude or ())))
    if isinstance(path := draft.layout, Path):
        found = read_part(path, "layout", draft)
        draft = attrs.evolve(draft, layout=found.layout, cables=draft.cables or found.cables)
        if found.substation is not None and (draft.substation is None or _is_same(draft.substation, found.substation)):
            electrical = ("substation", "substation_mw", "own_substations", "links")
            draft = attrs.evolve(draft, **{name: getattr(found, name) for name in electrical})
        count = len(found.layout.points) if isinstance(found.layout, Shape) else None
        if draft.fixed is None and draft.turbines not in (None, count) and not isinstance(draft.turbines, range):
            warn(f"{path} has {count} turbines, not {draft.turbines}, so the baseline is a regular grid.")
        draft = attrs.evolve(draft, stated_sizes=found.stated_sizes)

    def points(part: Shape | Path, option: str) -> Shape | Path:
        return (read_part(part, "layout", draft, option).layout or part) if isinstance(part, Path) else part

    def zones(option: str) -> tuple[Shape | Path, ...]:
        parts = getattr(draft, option) or ()
        read = (
            read_part(part, "exclude", draft, option).exclude if isinstance(part, Path) else [part] for part in parts
        )
        return tuple(zone for found in read for zone in found or ())

    return attrs.evolve(
        draft,
        fixed=draft.fixed and points(draft.fixed, "fixed"),
        neighbours=tuple(near_the_site(points(farm, "neighbours"), draft) for farm in draft.neighbours or ()),
        exclude=zones("exclude"),
        obstacle=zones("obstacle"),
    )


def _is_same(first: Shape, second: Shape) -> bool:
    return first.points.shape == second.points.shape and bool(np.abs(first.points - second.points).max() < 1e-6)


def with_turbine_and_wind_read(draft: Draft, replaced: Turbine | Path | None) -> Draft:
    """Read the turbine and then the wind. The site must have been read already.

    Which wind to take from a file depends on the site's location and on the hub height. `replaced` is the case's own
    turbine, if the user gave another.
    """
    check_air_density(draft.air_density, "--air-density")
    with held_warnings() as held:
        read = _with_turbine(draft, replaced)
    if isinstance(draft.wind, Path):
        found = read_part(draft.wind, "wind", read)
        draft = attrs.evolve(draft, north=draft.north or (found.north if found.layout is None else None))
        read = attrs.evolve(read, wind=found.wind, north=draft.north)
    if draft.air_density is None and isinstance(read.wind, Wind) and read.wind.air_density is not None:
        check_air_density(
            read.wind.air_density, f"{draft.wind if isinstance(draft.wind, Path) else draft.name}: density"
        )
        wind = with_effective_density(read.wind, read.turbine) if isinstance(read.turbine, Turbine) else read.wind
        # The wind file gives an air density, which decides which power curve to take. So read the turbine again.
        return _with_turbine(attrs.evolve(draft, wind=wind, air_density=wind.air_density), replaced)
    for message in held:
        warn(message)
    return read


def _with_turbine(draft: Draft, replaced: Turbine | Path | None) -> Draft:
    path = draft.turbine if isinstance(draft.turbine, Path) else None
    if path is not None:
        draft = attrs.evolve(draft, turbine=read_part(path, "turbine", draft).turbine)
    if isinstance(replaced, Turbine) and not draft.more_turbines:
        draft = _with_rotor_of(replaced, draft)
    return with_types(draft, path)


def _with_rotor_of(old: Turbine, draft: Draft) -> Draft:
    """Give a turbine that has no diameter the rotor of the one it replaces, if its power curve fits that rotor."""
    if not isinstance(draft.turbine, Turbine) or draft.turbine.diameter_m or draft.diameter:
        return draft
    low, high = PLAUSIBLE_POWER_COEFFICIENT
    if not low <= attrs.evolve(draft.turbine, diameter_m=old.diameter_m).peak_power_coefficient <= high:
        return draft
    warn(
        f"{draft.turbine.name} gives no rotor diameter, so the case's {old.diameter_m:g} m is kept. Set it "
        "with --diameter."
    )
    return attrs.evolve(draft, diameter=old.diameter_m, hub_height=draft.hub_height or old.hub_height_m)


def with_other_files_read(draft: Draft, case_file: Path | None) -> Draft:
    """Read the cable types, the foundation costs, the water depth, the terrain, the receptors, rules and prices.

    A windIO case's own bathymetry is large, so it is read only if it is needed.
    """
    needs_depth = any(part is not None for part in (draft.foundations, draft.min_depth, draft.max_depth))
    if needs_depth and draft.depth is None:
        if case_file is None or "site" not in yaml_keys(split_pick(case_file)[0]):
            raise InputError("--foundations, --min-depth and --max-depth need the water's depth. Give it with --depth.")
        draft = attrs.evolve(draft, depth=split_pick(case_file)[0])
    for option in ("cables", "foundations", "depth", "terrain", "receptors", "curtail", "prices"):
        if isinstance(path := getattr(draft, option), Path):
            role = ROLES.get(option, option)
            draft = attrs.evolve(draft, **{option: getattr(read_part(path, role, draft, option), role)})
    return draft
