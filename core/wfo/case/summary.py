"""A case in words."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from wfo.base.arrays import Array
from wfo.files.account import counted
from wfo.geometry.measures import measure

if TYPE_CHECKING:
    from wfo.case.case import Case

TYPES_NAMED = 4  # The summary describes this many turbine types, and only counts the rest.


def turbines_in_words(case: Case, type_of: Array) -> str:
    counts = np.bincount(type_of, minlength=len(case.types))
    present = [(count, kind) for count, kind in zip(counts, case.types, strict=True) if count]
    words = [
        f"{count} turbine{'s' * int(count > 1)} of {kind.rating_kw / 1000:.3g} MW ("
        f"{f'{kind.name}, ' * bool(case.other_types)}rotor {kind.diameter_m:g} m"
        f"{'' if kind.hub_height_m is None else f', hub {kind.hub_height_m:g} m'})"
        for count, kind in present[:TYPES_NAMED]
    ]
    rest = sum(count for count, _ in present[TYPES_NAMED:])
    return " and ".join(words + [f"{rest} more of other types or heights"] * bool(rest))


def _cables_in_words(case: Case) -> str:
    site, count = case.site, len(case.site.substations)
    types = [kind.label + f" at {kind.cost_eur_m or 0:g} EUR/m" * bool(kind.cost_eur_m) for kind in site.cable_types]
    words = [f"Cables: {'; '.join(types)}."] * bool(types)
    words += [f"{count} substations{', each for its own zone' * site.zones.own_substations}."] * (count > 1)
    return " ".join(words + ["The baseline has its own network."] * (site.given_network is not None))


def _land_in_words(case: Case) -> str:
    words = [] if case.site.receptors is None else [f"{counted(len(case.site.receptors), 'receptor')}."]
    for modes in filter(None, case.sounds.modes if case.sounds else ()):
        quieter = f", and {counted(len(modes) - 1, 'quieter mode')} down to {modes[-1].total_db:.1f}"
        words.append(f"Sound power {modes[0].total_db:.1f} dB(A){quieter * (len(modes) > 1)}.")
    return " ".join(dict.fromkeys(words))


def case_in_words(case: Case) -> str:
    """A summary of the case in a few lines, so that the user can check how the inputs were understood."""
    site = case.site
    fixed = f", {len(site.fixed)} of them fixed" * bool(len(site.fixed))
    neighbours = f"Neighbours: {turbines_in_words(case, case.neighbour_types)}." if len(site.neighbours) else ""
    turbulence = f"{case.turbulence:g}" if case.wind.turbulence is None else f"{case.mean_turbulence:.3f} on average"
    if site.boundary is None:
        area = f"No boundary; the layout covers {measure(case.layout).area_km2:.2f} km2"
    else:
        area = f"Site area {site.region.area / 1e6:.2f} km2"
    limits = [f"spacing {site.ellipse or f'{site.min_spacing_m:g} m'}"]
    limits += [f"setback {site.setback_m:g} m"] * (site.setback_m > 0)
    limits += [] if site.max_area_km2 is None else [f"area {site.max_area_km2:.2f} km2"]
    limits += [] if site.max_length_km is None else [f"length {site.max_length_km:.2f} km"]
    limits += [f"zones of {', '.join(map(str, site.zones.counts))} turbines"] * bool(site.zones.counts)
    limits += [str(site.pattern)] * bool(site.pattern)
    limits += [] if site.max_move_m is None else [f"moves of {site.max_move_m:g} m"]
    limits += [] if site.min_depth_m is None else [f"at least {site.min_depth_m:g} m of water"]
    limits += [] if site.max_depth_m is None else [f"at most {site.max_depth_m:g} m of water"]
    limits += [] if site.max_slope_deg is None else [f"slopes of {site.max_slope_deg:.3g} degrees"]
    limits += ["oversail"] * (site.blade_room is not None) + list(case.limits)
    turns = f", turned {case.rose_turns} ways in a search" * (case.rose_turns > 1)
    lines = (
        neighbours,
        _cables_in_words(case),
        _land_in_words(case),
        case.wind.source,
        " ".join(case.notes),
        case.operation,
    )
    return (
        f"{case.name}: {turbines_in_words(case, case.own_types(case.turbines))}{fixed}. "
        f"Mean wind {case.wind.mean_speed_m_s:.2f} m/s, mainly from "
        f"{case.wind.main_direction_deg:.0f} degrees, in {len(case.rose().directions)} directions{turns}; "
        f"turbulence {turbulence}.\n{area}{f' ({site.crs})' if site.crs else ''}. Limits: {', '.join(limits)}."
        + " The baseline is a regular grid." * case.layout_is_grid
        + "".join(f"\n{line}" for line in lines if line)
    )
