"""`wfo inspect`: reading one file by itself, to show how wfo understands it."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import attrs
import numpy as np

from wfo.base import quantities
from wfo.base.errors import InputError, held_warnings, warn
from wfo.case.wind.climate import Wind
from wfo.case.wind.series import Series
from wfo.files.account import Account, collected_accounts, reopened_account
from wfo.geometry.coordinates import LONGITUDE_LATITUDE
from wfo.loading.assembly.depth import depth_on_site
from wfo.loading.assembly.land import terrain_on_site
from wfo.loading.draft.draft import Draft
from wfo.loading.draft.soundings import Soundings
from wfo.loading.load_case import draft_of, load_case
from wfo.loading.readers import ROLES, read_part

# The options for which a file is tried, in order. Each has a pattern of words in a file's name that suggest it.
OPTIONS = {
    "case": "",
    "turbine": "",
    "wind": "",
    "layout": "layout|turbine|wtg|position",
    "boundary": "boundar|lease|site|parcel|area|outline",
    "exclude": "exclu|zone|constraint|obstacle|no.?go",
    "depth": "depth|bathy|sounding|survey",
    "terrain": "terrain|elevation|dem(?![a-z])|d[gts]m|srtm",
    "receptors": "receptor|house|dwelling",
    "sound": "",
    "foundations": "",
    "cables": "",
    "curtail": "curtail|rule",
    "prices": "price",
}
# Matches errors which say only that the file was tried for the wrong option.
NOT_OF_ITS_KIND = "no header|holds no|is not a case|reads only as|is a whole case|none of the formats|has no column"


class Inspection(NamedTuple):
    """The result of inspecting a file.

    `accounts` has one account, or one for each file of a case. `other_options` are the other options for which the file
    could also be read.
    """

    accounts: list[Account]
    warnings: list[str]
    other_options: tuple[str, ...] = ()


def inspect_file(path: Path, option: str | None, options: Mapping[str, Any]) -> Inspection:
    given = draft_of(options)
    if option is not None:
        return _read_for(
            quantities.choice(option.lstrip("-"), "--as", list({**OPTIONS, **ROLES})), path, given, options
        )
    read, errors = {}, []
    for option in OPTIONS:
        try:
            read[option] = _read_for(option, path, given, options)
        except InputError as error:
            errors.append((option, str(error)))
        # A file that reads as one of these is nothing else, and it may be slow to read again.
        if read and option in ("case", "turbine", "wind"):
            break
    if not read:
        telling = [(option, cause) for option, cause in errors if not re.search(NOT_OF_ITS_KIND, cause)]
        option, cause = (telling or [one for one in errors if "has no column" in one[1]] or errors[2:])[0]
        raise InputError(f"{cause} (It was read as for --{option}; --as names another option.)")

    # Any points could be receptors, and any depths terrain, so those need a sign of their own.
    for option in ("receptors", "terrain"):
        has_sign = re.search(OPTIONS[option], path.name.lower()) or (
            option in read and any("limit" in use for use in read[option].accounts[0].columns.values())
        )
        if len(read) > 1 and not has_sign:
            read.pop(option, None)

    def fit(option: str) -> tuple[bool, int]:
        is_named_so = bool(OPTIONS[option] and re.search(OPTIONS[option], path.name.lower()))
        return is_named_so, -len(read[option].accounts[0].unused)

    best = max(read, key=fit)
    return read[best]._replace(other_options=tuple(option for option in read if option != best))


def _read_for(option: str, path: Path, given: Draft, options: Mapping[str, Any]) -> Inspection:
    with held_warnings() as held, collected_accounts() as accounts:
        found = read_part(path, ROLES.get(option, option), given, option)
        if isinstance(found.depth, Soundings) and option in ("depth", "terrain"):
            _use_whole_grid(found.depth, option)
        if option == "wind" and isinstance(found.wind, Wind) and found.wind.series is not None:
            _read_times(found.wind.series)
    names_files = any(isinstance(part, Path) for part in attrs.astuple(found, recurse=False))
    if option == "case" and not names_files and (found.turbine is None or found.wind is None):
        raise InputError(f"{path}: is not a case, but a part of one.")
    if option == "case" and names_files:
        with held_warnings() as held:
            return Inspection(list(load_case(path, **options).accounts), held)
    return Inspection(list(accounts.values()), list(dict.fromkeys(held)))


def _read_times(series: Series) -> None:
    """Add a series' times to its account. A fault in them is only a warning, as the climate does not need them."""
    with reopened_account("wind"):
        try:
            _ = series.times.value
        except InputError as error:
            warn(str(error))


def _use_whole_grid(found: Soundings, option: str) -> None:
    """Process a file of depths or heights, so that its account is filled in. There is no site to cut it down to."""
    crs = found.crs or (LONGITUDE_LATITUDE if found.looks_geographic else None)
    if option == "depth":
        depth_on_site(found, crs, None, np.zeros((0, 2)), [])
    else:
        terrain_on_site(found, crs, None, None, [])
