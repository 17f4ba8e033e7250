"""Decides the unit, sign and coordinate system of a file of depths, in the same way for every format."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

import attrs

from wfo.plugin import Draft, Encoding, Evidence, InputError, Soundings, account, settle, system_named, units
from wfo_plugins.reader.crs import parse_crs, users_system

KEYWORDS = ("crs", "unit", "positive", "nodata")
SIGNS = ("up", "down")
METRES_AMONG_FEET = Evidence.guess("m", "it states none, although its coordinates are in feet")


def with_metadata(
    found: Soundings, given: Draft, said: Mapping[str, str], *unit: Evidence, name: str = "", has_unit: bool = False
) -> Soundings:
    """Complete the depths in `found` with what the user and the file state: coordinate system, unit, sign and no-data.

    `said` holds the user's settings, and `unit` what the file states about its unit. `name` is what the file calls its
    values, which may hint at their sign. With `has_unit`, `found` already has its conversion to metres.
    """
    crs = users_system(said.get("crs"))
    found = attrs.evolve(found, crs=crs.value if crs else found.crs)
    if (positive := said.get("positive", SIGNS[0]).lower()) not in SIGNS:
        raise InputError("'#positive=' takes up, for elevations, or down, for depths.")
    by_name = Evidence.guess("up", f"it is called '{name}'") if re.search("(?i)elev|altitude|topo", name) else None
    try:
        nodata = () if said.get("nodata", "none").lower() == "none" else (float(said["nodata"]),)
    except ValueError:
        raise InputError("'#nodata=' takes a number, or none.") from None
    return attrs.evolve(
        found,
        encoding=found.encoding if has_unit else _with_unit(found, given, said, unit),
        positive=Evidence.of_user(positive, "#positive=") if "positive" in said else found.positive or by_name,
        nodata=nodata,
        guesses_gaps=said.get("nodata", "").lower() != "none",
    )


def _with_unit(found: Soundings, given: Draft, said: Mapping[str, str], stated: tuple[Evidence, ...]) -> Encoding:
    evidence = [Evidence.of_user(said.get("unit"), "#unit="), *(one for one in stated if one.value)]
    topic = "unit of height" if given.given_as == "terrain" else "unit of depth"
    crs = found.crs or (given.crs and (parse_crs(given.crs) or given.crs))
    if not any(one.value for one in evidence):
        account().facts[topic] = "taken to be m, as it states none"
        if crs and "foot" in system_named(crs).axis_info[0].unit_name:
            evidence.append(METRES_AMONG_FEET)
    known = {factor: name for name, factor in reversed(units.LENGTHS.items())}
    names = [
        one._replace(value=known.get(units.LENGTHS.get(units.spelled(one.value), 0), one.value))
        for one in evidence
        if one.value
    ]
    unit = settle(found.source, topic, *names, overrule="'#unit=ft' or '#unit=m'") or "m"
    if unit not in units.LENGTHS:
        raise InputError(f"has its depths in '{unit}', which wfo does not know. '#unit=m' or '#unit=ft' states one.")
    return attrs.evolve(found.encoding, unit=units.LENGTHS[unit])


def stated_sign(attributes: Mapping[str, Any]) -> Evidence | None:
    """Whether the values count up (elevations) or down (depths), if their Climate and Forecast attributes say so."""
    if (positive := str(attributes.get("positive", "")).lower()) in SIGNS:
        return Evidence.of_file(positive, "its attribute 'positive'")
    standard = str(attributes.get("standard_name", ""))
    if re.match("height_above|(?:surface_|bedrock_)?altitude", standard):
        return Evidence.of_file("up", f"its standard name, {standard}")
    # A name such as sea_floor_depth is given to values of either sign, so only `positive` can say "down".
    return None
