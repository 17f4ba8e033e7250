"""Gathering a case's parts from a built-in, from files and from the user's options."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import attrs

from wfo.case.building import build_case
from wfo.case.case import Case
from wfo.case.draft import Draft, Shape
from wfo.case.projection import in_plane
from wfo.case.turbine import Turbine
from wfo.errors import InputError, warn
from wfo.files.reading import read_part
from wfo.plugins import guard
from wfo.plugins.registry import registry

DEFAULT_CASE = "horns-rev"
PLAUSIBLE_POWER_COEFFICIENT = (0.3, 0.55)
File = str | os.PathLike[str]


def load_case(
    case: File | None = None,
    *,
    layout: Any = None,
    wind: File | None = None,
    turbine: File | None = None,
    boundary: File | None = None,
    exclude: File | Sequence[File] | None = None,
    turbines: int | None = None,
    diameter: float | None = None,
    hub_height: float | None = None,
    air_density: float | None = None,
    turbulence: float | None = None,
    wind_height: float | None = None,
    shear: float | None = None,
    directions: int | None = None,
    min_spacing: float | str | None = None,
    setback: float | str | None = None,
    max_area: float | str | None = None,
    max_length: float | str | None = None,
    substation: str | Sequence[float] | None = None,
    crs: str | None = None,
) -> Case:
    """A built-in case or a case file, with any of its parts replaced.

    The options are those of the command line. `layout` may also be an array of x and y in metres.
    With no case named, Horns Rev supplies what is missing, but its limits stay behind when the
    options describe another site.
    """
    excluded = [exclude] if isinstance(exclude, (str, os.PathLike)) else exclude or ()
    given = Draft(
        layout=_path(layout) if layout is None or isinstance(layout, (str, os.PathLike)) else Shape.of_points(layout),
        wind=_path(wind),
        turbine=_path(turbine),
        boundary=_path(boundary),
        exclude=tuple(map(Path, excluded)) or None,
        turbines=turbines,
        diameter=diameter,
        hub_height=hub_height,
        air_density=air_density,
        turbulence=turbulence,
        wind_height=wind_height,
        shear=shear,
        directions=directions,
        min_spacing=min_spacing,
        setback=setback,
        max_area=max_area,
        max_length=max_length,
        substation=None if substation is None else Shape.of_substation(substation),
        crs=None if crs is None else str(crs),
    )
    base, is_builtin = _base(case or DEFAULT_CASE, given)
    draft = _read_files(_without_replaced(base, given).overlaid(given))
    if isinstance(base.turbine, Turbine) and given.turbine is not None:
        draft = _with_rotor_of(base.turbine, draft)
    if is_builtin and given.boundary is not None and given.layout is None and not _layout_is_inside(draft):
        draft = attrs.evolve(draft, layout=None, turbines=given.turbines or len(base.layout.points))  # type: ignore[union-attr]
    if case is None:
        draft = _apart_from_default(draft, given, base)
    return build_case(draft)


def _apart_from_default(draft: Draft, given: Draft, default: Draft) -> Draft:
    """Options that describe another site leave the default case's name and limits behind."""
    site = given.boundary or (given.layout if given.wind or given.turbine else None)
    if site is None and not (given.wind and given.turbine and given.turbines):
        return draft
    if borrowed := [part for part in ("wind", "turbine") if getattr(given, part) is None]:
        warn(f"No --{' or --'.join(borrowed)} was given, so that of {default.name} is used.")
    return attrs.evolve(
        draft,
        name=site.stem if isinstance(site, Path) else "site",
        layout=draft.layout if site else None,
        max_area=given.max_area,
        max_length=given.max_length,
    )


def _path(file: File | None) -> Path | None:
    return None if file is None else Path(file)


def _base(case: File, given: Draft) -> tuple[Draft, bool]:
    path = Path(case)
    if (path / "case.toml").is_file():
        path /= "case.toml"
    if path.is_file() or path.suffix or len(path.parts) > 1:
        return Draft(name=path.stem).overlaid(read_part(path, "case", given)), False
    plugin = registry().find("case", str(case))
    return Draft(name=plugin.name).overlaid(guard.call("case", plugin(), "draft")), True


def _without_replaced(base: Draft, given: Draft) -> Draft:
    """What the case says of a part does not carry over to the part that replaces it."""
    if given.turbine is not None:
        base = attrs.evolve(base, diameter=None, hub_height=None, air_density=None, turbine=None)
    if given.wind is not None:
        base = attrs.evolve(base, wind_height=None, shear=None)
    if given.layout is not None:
        base = attrs.evolve(base, turbines=None)
    return base


def _read_files(draft: Draft) -> Draft:
    layout_file = draft.layout
    for role in ("turbine", "wind", "layout", "boundary"):
        if isinstance(path := getattr(draft, role), Path):
            found = read_part(path, role, draft)
            draft = attrs.evolve(draft, **{role: getattr(found, role)})
            if role == "turbine" and draft.air_density is not None and found.air_density is None:
                warn(f"{path} has one power curve, which is used as it is: the air density has no effect on it.")
            if role == "boundary" and found.exclude:
                draft = attrs.evolve(draft, exclude=(*(draft.exclude or ()), *found.exclude))
            if role == "layout" and draft.substation is None:
                draft = attrs.evolve(draft, substation=found.substation)
    if (
        isinstance(layout_file, Path)
        and isinstance(draft.layout, Shape)
        and draft.turbines not in (None, len(draft.layout.points))
    ):
        warn(
            f"{layout_file} has {len(draft.layout.points)} turbines, not {draft.turbines}, so the baseline "
            "is a regular grid."
        )
    zones: list[Shape | Path] = []
    for zone in draft.exclude or ():
        zones += (read_part(zone, "exclude", draft).exclude or ()) if isinstance(zone, Path) else [zone]
    return attrs.evolve(draft, exclude=tuple(zones))


def _with_rotor_of(old: Turbine, draft: Draft) -> Draft:
    """A curve with no diameter may keep the case's rotor, but only if it fits that rotor."""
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


def _layout_is_inside(draft: Draft) -> bool:
    if not (isinstance(draft.layout, Shape) and isinstance(draft.boundary, Shape)):
        return False
    try:
        boundary = in_plane(draft.boundary, draft.layout.crs)
    except InputError:  # On the far side of the globe.
        return False
    return bool(boundary.buffer(10.0).contains(draft.layout.geometry))
