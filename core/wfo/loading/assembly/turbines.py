"""The turbine types as they run at the site: with its air density and the user's sizes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from wfo.base import quantities
from wfo.base.arrays import Array
from wfo.base.errors import InputError
from wfo.case.turbine import AIR_DENSITY, Turbine
from wfo.loading.assembly import plausibility
from wfo.loading.draft.draft import Draft

MOST_TYPES = 200


def turbine_on_site(draft: Draft, notes: list[str]) -> Turbine:
    """The draft's turbine, checked and adapted to the site. Corrections to its curves are described in `notes`."""
    if not isinstance(draft.turbine, Turbine):
        raise InputError(f"{draft.name} has no turbine. Give one with --turbine.")
    sizes = {"diameter_m": draft.diameter, "hub_height_m": draft.hub_height}
    turbine = attrs.evolve(draft.turbine, **{name: size for name, size in sizes.items() if size is not None})  # type: ignore[arg-type]
    if turbine.diameter_m is None:
        raise InputError(f"{turbine.name} gives no rotor diameter. Give it with --diameter, in metres.")
    plausibility.check_turbine(turbine, draft.stated_sizes or {})
    if draft.air_density not in (None, turbine.air_density):
        notes.append(
            f"Curves corrected from an air density of {turbine.air_density:.4g} to {draft.air_density:.4g} kg/m3."
        )
        turbine = turbine.at_density(draft.air_density)
    elif turbine.air_density != AIR_DENSITY:
        notes.append(f"Curves for an air density of {turbine.air_density:.4g} kg/m3.")
    if draft.curve_ends is not None:
        holds = quantities.choice(draft.curve_ends, "--curve-ends", ("zero", "hold")) == "hold"
        turbine = attrs.evolve(turbine, holds_ends=holds)
    notes += ["Curves hold their first and last rows."] * turbine.holds_ends
    return turbine


def types_on_site(draft: Draft, main: Turbine, kinds: Sequence[Turbine | None]) -> tuple[list[Turbine], Array]:
    """The distinct types among `kinds`, with the main one first, and each turbine's index into that list."""

    def identity(kind: Turbine) -> tuple[Any, ...]:
        curves = (values.tobytes() for values in (kind.speed_m_s, kind.power_kw, kind.ct))
        return kind.name, kind.diameter_m, kind.hub_height_m, *curves

    adjusted = {None: main} | {
        kind: turbine_on_site(Draft(turbine=kind, air_density=draft.air_density, curve_ends=draft.curve_ends), [])
        for kind in dict.fromkeys(kinds)
        if kind is not None
    }
    types = {identity(kind): kind for kind in adjusted.values()}
    if len(types) > MOST_TYPES:
        raise InputError(f"There are {len(types)} turbine types and hub heights; wfo takes at most {MOST_TYPES}.")
    numbers = {kind: list(types).index(identity(on_site)) for kind, on_site in adjusted.items()}
    return list(types.values()), np.array([numbers[kind] for kind in kinds], int)
