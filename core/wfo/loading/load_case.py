"""Gathering a case's parts from a built-in case, from files and from the user's options."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from wfo.base import guard
from wfo.base.errors import InputError, told_warnings, warn
from wfo.case.case import Case
from wfo.case.wind.climate import Wind
from wfo.files.account import collected_accounts
from wfo.files.picks import split_pick
from wfo.loading.alternatives import with_alternatives, with_counts
from wfo.loading.assembly.assessment import merged_by_name
from wfo.loading.draft.draft import Draft
from wfo.loading.draft.projection import in_plane
from wfo.loading.draft.shape import Shape
from wfo.loading.draft_files import with_other_files_read, with_site_read, with_turbine_and_wind_read
from wfo.loading.readers import read_part
from wfo.loading.sound_tables import with_sound_assigned, with_sound_read
from wfo.loading.stored_case import is_run_folder, stored_case
from wfo.registry.catalogue import registry
from wfo.registry.recipe_options import listed_names

DEFAULT_CASE = "horns-rev"
# The options that may be arrays of points, and what messages call each.
ARRAYS = {"layout": "", "fixed": "The array of fixed turbines", "receptors": "The array of receptors"}
File = str | os.PathLike[str]


def load_case(
    case: File | None = None,
    *,
    layout: Any = None,
    wind: File | None = None,
    turbine: File | Sequence[File] | None = None,
    boundary: File | None = None,
    exclude: File | Sequence[File] | None = None,
    turbines: int | str | Sequence[int] | None = None,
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
    substation: str | Sequence[Any] | None = None,
    crs: str | None = None,
    curve_ends: str | None = None,
    wind_columns: str | None = None,
    roughness: float | None = None,
    north: str | None = None,
    sectors: str | None = None,
    fixed: Any = None,
    neighbours: Any = None,
    neighbour_turbine: File | Sequence[File] | None = None,
    obstacle: File | Sequence[File] | None = None,
    cables: File | None = None,
    depth: File | None = None,
    min_depth: float | None = None,
    max_depth: float | None = None,
    foundations: File | None = None,
    pattern: str | None = None,
    bearing: float | None = None,
    lane_width: float | str | None = None,
    max_move: float | str | None = None,
    seasons: str | None = None,
    limit: str | Sequence[str] | None = None,
    receptors: Any = None,
    sound: File | Sequence[File] | None = None,
    night_hours: float | str | None = None,
    terrain: File | None = None,
    max_slope: float | str | None = None,
    blades_within: str | None = None,
    curtail: File | None = None,
    export_cap: float | str | None = None,
    prices: File | None = None,
    min_price: float | None = None,
    time_zone: str | None = None,
    loss: str | Sequence[str] | None = None,
    uncertainty: str | Sequence[str] | None = None,
    rose_turns: int | None = None,
) -> Case:
    """Load a built-in case or a case file, with any of its parts replaced.

    The options are those of the command line. `layout`, `fixed`, `receptors` and each of the `neighbours` may also be
    an array of x and y in metres. With no case named, Horns Rev supplies what is missing, but its limits on area and
    length are dropped if the options describe another site.

    A range of `turbines`, or several candidates for the `turbine`, gives a case with `alternatives`.

    A run's folder is a case too, with that run's models, and its chosen layout as the baseline.
    """
    given = draft_of(locals())
    if case is not None and is_run_folder(case):
        return stored_case(case, given)
    with told_warnings() as told, collected_accounts() as accounts:
        drafts = [_with_files_read(case, given)]
        if candidates := _candidates(drafts[0]):
            drafts = [
                _with_files_read(case, attrs.evolve(given, turbine=one, more_turbines=(), sound=sound))
                for one, sound in zip(candidates, _sound_of_each(drafts[0].sound, len(candidates)), strict=True)
            ]
        if drafts[0].seasons is not None and not any("period" in one.facts for one in accounts.values()):
            warn("--seasons has no effect: the wind is not a time series.")
        if drafts[0].time_zone is not None and getattr(drafts[0].wind, "series", None) is None:
            warn("--time-zone has no effect: the wind is not a time series.")
        loaded = with_alternatives(drafts)
    kept: dict[str, Any] = {"warnings": tuple(dict.fromkeys(told)), "accounts": tuple(accounts.values())}
    alternatives = tuple(attrs.evolve(other, **kept) for other in loaded.alternatives)
    return attrs.evolve(loaded, alternatives=alternatives, **kept) if any(kept.values()) else loaded


def _candidates(draft: Draft) -> list[Any]:
    """The turbines to compare as alternatives. There are none if a layout says which type stands where."""
    others = [shape for shape in (draft.fixed, *(draft.neighbours or ())) if isinstance(shape, Shape)]
    is_typed = len(set(getattr(draft.layout, "types", ()))) > 1 or any(shape.types for shape in others)
    return [draft.turbine, *draft.more_turbines] if draft.more_turbines and not is_typed else []


def _sound_of_each(sounds: tuple[Any, ...] | None, candidates: int) -> list[tuple[Any, ...] | None]:
    """Each candidate turbine's --sound, in order, followed by those of the neighbours."""
    if not sounds:
        return [None] * candidates
    if len(sounds) < candidates:
        raise InputError(f"There are {candidates} turbines to compare. Give a --sound for each, in the same order.")
    return [(sound, *sounds[candidates:]) for sound in sounds[:candidates]]


def _with_files_read(case: File | None, given: Draft) -> Draft:
    """The case's draft with the user's options laid over it and its files read.

    If there are several candidate turbines, only the site's files are read. The caller then calls this again for each
    candidate.
    """
    base, is_builtin = _base(case or DEFAULT_CASE, given)
    limits = listed_names(base.limit) + listed_names(given.limit)
    added: dict[str, Any] = {
        name: merged_by_name(getattr(base, name), getattr(given, name)) for name in ("loss", "uncertainty")
    }
    draft = attrs.evolve(_without_replaced(base, given).overlaid(given), limit=limits, **added)
    draft = with_site_read(with_counts(draft))
    if _candidates(draft):
        return draft
    turbine_file = draft.turbine if isinstance(draft.turbine, Path) else None
    draft = with_turbine_and_wind_read(with_sound_read(draft), base.turbine if given.turbine else None)
    draft = with_sound_assigned(_with_one_turbulence(draft, given), turbine_file)
    if is_builtin and given.boundary is not None and given.layout is None and not _layout_is_inside(draft):
        draft = attrs.evolve(draft, layout=None, turbines=draft.turbines or len(base.layout.points))  # type: ignore[union-attr]
    if is_builtin and draft.north is None and (draft.wind is base.wind or not (given.layout or given.boundary)):
        draft = attrs.evolve(draft, north="grid")
    if case is None:
        draft = _without_default_limits(draft, given, base)
    return with_other_files_read(draft, Path(case) if case and not is_builtin else None)


def draft_of(arguments: Mapping[str, Any]) -> Draft:
    """A draft of the user's options, given as the arguments of `load_case`. No file is read yet."""
    said = {}
    for name, option in Draft.options().items():
        if (value := arguments.get(name)) is None:
            continue
        is_file = isinstance(value, (str, os.PathLike))
        if name in ARRAYS and not is_file:
            value = Shape.of_points(value, source=ARRAYS[name])
        elif name == "neighbours" and not is_file:
            farms = [value] if len(value) and np.shape(value[0]) in ((2,), (3,)) else value
            value = tuple(
                Path(farm) if isinstance(farm, (str, os.PathLike)) else Shape.of_points(farm, source="A neighbour")
                for farm in farms
            )
        elif name == "substation":
            value = Shape.of_substation(value)
        elif name in ("loss", "uncertainty"):
            value = (value,) if is_file else tuple(value)
        elif name == "crs":
            value = str(value)
        elif option.kind == list[Path]:
            value = tuple(map(Path, [value] if is_file else value)) or None
        elif option.kind is Path:
            value = Path(value)
        said[name] = value
    return Draft.of_options(**said)


def _with_one_turbulence(draft: Draft, given: Draft) -> Draft:
    """Choose the turbulence: --turbulence goes before the wind file's, and that before the case file's."""
    if draft.turbulence is None or not isinstance(draft.wind, Wind) or draft.wind.turbulence is None:
        return draft
    if given.turbulence is not None:
        warn(f"--turbulence {given.turbulence} is used in place of the wind file's own turbulence.")
        return draft
    warn(
        f"The wind file has its own turbulence, so the case's turbulence = {draft.turbulence} is not used. "
        "--turbulence overrides both."
    )
    return attrs.evolve(draft, turbulence=None)


def _without_default_limits(draft: Draft, given: Draft, default: Draft) -> Draft:
    """Drop the default case's name and its limits on area and length, if the options describe another site."""
    site = given.boundary or (given.layout if given.wind or given.turbine else None)
    if site is None and not (given.wind and given.turbine and given.turbines):
        return draft
    if borrowed := [part for part in ("wind", "turbine") if getattr(given, part) is None]:
        warn(f"No --{' or --'.join(borrowed)} was given, so that of {default.name} is used.")
    return attrs.evolve(
        draft,
        name=split_pick(site)[0].stem if isinstance(site, Path) else "site",
        layout=draft.layout if site else None,
        max_area=given.max_area,
        max_length=given.max_length,
    )


def _base(case: File, given: Draft) -> tuple[Draft, bool]:
    """The draft of the named case, and whether that case is built in."""
    path = Path(case)
    if (path / "case.toml").is_file():
        path /= "case.toml"
    if path.is_file() or path.suffix or len(path.parts) > 1:
        return Draft(name=split_pick(path)[0].stem).overlaid(read_part(path, "case", given)), False
    plugin = registry().find("case", str(case))
    return Draft(name=plugin.name).overlaid(guard.call("case", plugin(), "draft")), True


def _without_replaced(base: Draft, given: Draft) -> Draft:
    """Clear the case's values that describe a part which the user replaced, such as the old turbine's diameter."""
    options = Draft.options().items()
    lapsed = [name for name, option in options if option.describes and getattr(given, option.describes) is not None]
    lapsed += ["links", "own_substations", "substation_mw"] * (given.substation is not None)
    lapsed += ["links"] * (given.layout is not None)
    return attrs.evolve(base, **dict.fromkeys(lapsed))  # type: ignore[arg-type]


def _layout_is_inside(draft: Draft) -> bool:
    if not (isinstance(draft.layout, Shape) and isinstance(draft.boundary, Shape)):
        return False
    try:
        boundary = in_plane(draft.boundary, draft.layout.crs)
    except InputError:  # The boundary is too far away to be projected into the layout's coordinate system.
        return False
    return bool(boundary.buffer(10.0).contains(draft.layout.geometry))
