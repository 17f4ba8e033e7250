"""The turbines' sound and operating modes as they are at the site, and the night modes that layouts state."""

from __future__ import annotations

import re
from collections.abc import Sequence

import attrs
import numpy as np

from wfo.base import quantities
from wfo.base.arrays import Array
from wfo.base.errors import InputError, suggest, warn
from wfo.case.sound import FREE, Mode, Sounds
from wfo.case.turbine import Turbine
from wfo.loading.assembly.plausibility import SAME_SIZE
from wfo.loading.assembly.positions import Placed
from wfo.loading.assembly.turbines import turbine_on_site
from wfo.loading.draft.draft import Draft
from wfo.loading.draft.shape import Shape, SoundTable

NIGHT_HOURS = 8.0


def sounds_on_site(
    draft: Draft, types: Sequence[Turbine], type_of: Array, own: Placed, neighbours: Placed, crs: str | None
) -> tuple[Sounds | None, Array | None]:
    """The case's sounds and its baseline's night modes. `type_of` is for our turbines and then the neighbours'."""
    tables = [table for table in draft.sound or () if isinstance(table, SoundTable)]
    if not tables:
        if draft.night_hours is not None:
            warn("--night-hours has no effect without the modes of a --sound.")
        return None, None
    ours = {name: table for table in tables for name in table.own_types}
    own_types = type_of[: len(own.points)].tolist()
    modes = tuple(
        _modes_of(kind, ours[kind.name]) if number in (0, *own_types) else () for number, kind in enumerate(types)
    )
    choices = [modes[kind] for kind in own_types]
    in_layout, in_fixed = (_stated_modes(shape, own, choices, crs) for shape in (draft.layout, draft.fixed))
    sounds = Sounds(
        modes=modes,
        night_share=night_of(draft.night_hours)[0] / 24,
        fixed_modes=tuple(in_fixed[: len(Placed.of([draft.fixed], crs).points)].tolist()),
        neighbours_db=_neighbours_db(draft, tables, neighbours, crs),
    )
    if (differing := (in_fixed != FREE) & (in_layout != FREE) & (in_fixed != in_layout)).any():
        warn(f"{differing.sum()} of the fixed turbines have another night_mode in the layout. That of --fixed is used.")
    night_modes = np.where(in_fixed == FREE, np.maximum(in_layout, 0), in_fixed)
    return sounds, night_modes if sounds.most_modes > 1 else None


def night_of(given: float | str | None) -> tuple[float, tuple[float, ...]]:
    """The night's length in hours, and its start and end if it is given as in "22-6"."""
    if not (clock := re.fullmatch(r"(\d\d?)(?::([0-5]\d))? ?[-\u2013] ?(\d\d?)(?::([0-5]\d))?", str(given))):
        hours = quantities.quantity(
            NIGHT_HOURS if given is None else given, "--night-hours", {"": 1, "h": 1}, "8 or 22-6"
        )
        return quantities.within(hours, "--night-hours", 0, 24), ()
    start, end = (
        quantities.within(int(clock[at]) + int(clock[at + 1] or 0) / 60, "--night-hours", 0, 24) for at in (1, 3)
    )
    return (end - start) % 24 or 24, (start, end)


def _modes_of(kind: Turbine, table: SoundTable) -> tuple[Mode, ...]:
    """A table's modes for one type: the first with the type's own curves, and the others at its hub and density."""
    modes = [attrs.evolve(table.modes[0], turbine=None)]
    for mode in table.modes[1:]:
        curves = mode.turbine
        assert isinstance(curves, Turbine)
        if curves.diameter_m and abs(curves.diameter_m / kind.diameter_m - 1) > SAME_SIZE:
            raise InputError(
                f"{table.source}: the curves of the mode '{mode.name}' are for a rotor of {curves.diameter_m:g} m, but "
                f"{kind.name} has {kind.diameter_m:g} m."
            )
        curves = attrs.evolve(
            curves, diameter_m=kind.diameter_m, hub_height_m=kind.hub_height_m, holds_ends=kind.holds_ends
        )
        modes.append(
            attrs.evolve(mode, turbine=turbine_on_site(Draft(turbine=curves, air_density=kind.air_density), []))
        )
    return tuple(modes)


def _stated_modes(shape: object, turbines: Placed, choices: Sequence[Sequence[Mode]], crs: str | None) -> Array:
    """The night mode that a file states for each of these turbines, or FREE."""
    stated = np.full(len(turbines.points), FREE)
    if isinstance(shape, Shape) and shape.night_modes:
        for turbine, row in enumerate(turbines.matches_in(Placed.of([shape], crs)).tolist()):
            if row >= 0 and (name := shape.night_modes[row]):
                stated[turbine] = mode_named(name, choices[turbine], f"{shape.source}: turbine {row + 1}")
    return stated


def mode_named(name: str, modes: Sequence[Mode], where: str, kind: str = "night mode") -> int:
    names = [mode.name.casefold() for mode in modes]
    for spelling in (name.casefold(), name.removesuffix(".0")):  # A spreadsheet may turn the name 1 into 1.0.
        if spelling in names:
            return names.index(spelling)
    advice = suggest(name, [mode.name for mode in modes])
    raise InputError(f"{where} has the {kind} '{name}', which its --sound does not have. {advice}")


def _neighbours_db(draft: Draft, tables: Sequence[SoundTable], neighbours: Placed, crs: str | None) -> Array:
    """Each neighbour's bands by day and by night. A turbine that is in several files counts as the first's."""
    bands = np.full((len(neighbours.points), 2, 8), np.nan)
    for number, farm in enumerate(draft.neighbours or ()):
        assert isinstance(farm, Shape)
        rows = neighbours.matches_in(Placed.of([farm], crs))
        own = np.flatnonzero((rows >= 0) & np.isnan(bands[:, 0, 0]))
        by_type = {name: table.modes for table in tables for place, name in table.neighbours if place == number}
        choices = [by_type[getattr(farm.types[row].turbine, "name", "")] for row in rows[own]]
        stated = _stated_modes(farm, neighbours.take(np.isin(np.arange(len(rows)), own)), choices, crs)
        for turbine, modes, mode in zip(own, choices, np.maximum(stated, 0), strict=True):
            bands[turbine] = modes[0].bands_db, modes[mode].bands_db
    return bands
