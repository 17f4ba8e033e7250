"""One turbine from a file that has curves for several operating modes and air densities."""

from __future__ import annotations

import fnmatch
import itertools
import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from wfo.plugin import AIR_DENSITY, Array, Draft, Mode, SoundTable, Turbine, account, fault, listed, units, warn
from wfo_plugins.reader.curves import without_standby

# What to add to a total sound power for each octave band: the reference spectrum of Germany's LAI (2016), with 8 kHz.
GENERIC_SPECTRUM_DB = np.array([-20.3, -11.9, -7.7, -5.5, -6.0, -8.0, -12.0, -20.0])
STANDARD = r"(?i)(?:noise )?(?:standard|normal|default)\b|(?:noise |sound )?(?:mode|level) ?0\b"


class Curves(NamedTuple):
    """The power and thrust curves of one operating mode at one air density.

    `rows` has the columns wind speed, power in W and Ct. `mode` is the mode's name, which may be empty.
    """

    mode: str
    density: float
    rows: Array
    is_default: bool = False
    sound_db: float = 0.0


def between(rows: Array, cut_in: float, cut_out: float) -> Array:
    """The curves cut to the speeds from `cut_in` to `cut_out`, with the rows at the cuts interpolated."""
    return _resampled(rows, np.unique(np.clip(rows[:, 0], cut_in, cut_out)))


def turbine_of(listed_curves: Sequence[Curves], given: Draft, path: Path, **identity: Any) -> Turbine:
    """The turbine in the mode that the user or the file chooses, interpolated to the site's air density."""
    modes, picked = _by_mode(listed_curves), given.pick.said("mode").get("mode")
    name = None if picked else mode_called(list(modes), given, path)
    name = _chosen(modes, picked, path) if name is None else name
    by_density = {curves.density: curves.rows for curves in modes[name]}
    # Outside the file's range of densities, the nearest curve is taken, and later gets the usual density correction.
    density = min(max(given.air_density or AIR_DENSITY, min(by_density)), max(by_density))
    if given.air_density is None and len(by_density) > 1:
        warn(
            f"{path} has curves for {len(by_density)} air densities; {density:g} kg/m3 is used. Choose "
            "with --air-density."
        )
    below, above = max(key for key in by_density if key <= density), min(key for key in by_density if key >= density)
    account().leave_out(len(by_density) - len({below, above}), "table", "for other air densities")
    speeds = np.union1d(by_density[below][:, 0], by_density[above][:, 0])
    low, high = (_resampled(by_density[key], speeds) for key in (below, above))
    _, power_w, ct = (low + (high - low) * ((density - below) / (above - below) if above > below else 0)).T
    power_kw = without_standby(speeds, power_w, path) / 1000
    return Turbine(speed_m_s=speeds, power_kw=power_kw, ct=ct, air_density=density, **identity)


def mode_called(names: Sequence[str], given: Draft, path: Path) -> str | None:
    """Which of a file's modes is the one that a table of sound calls `given.mode`, or None.

    "Mode 1", "mode_1" and "1" are the same. If the file is read for that mode alone, it is an error that it has others
    but not this one.
    """

    def plain(name: str) -> str:
        return re.sub("^(?:noise|sound)?(?:mode|level)(?=.)", "", units.squeezed(name))

    if not given.mode or len(names) < 2:
        return None
    whole = [name for name in names if plain(name) == plain(given.mode)]
    if len(matching := whole or [name for name in names if plain(name.partition(",")[0]) == plain(given.mode)]) == 1:
        account().facts["operating mode"] = matching[0]
        return matching[0]
    if given.must_have_mode:
        raise fault(
            path,
            f"has no one mode called '{given.mode}', but {listed(map(repr, names), 12)}. In the file of --sound, use "
            "those names, or pick the curves in a column 'turbine', as with FILE#mode=NAME.",
        )
    return None


def sound_of(listed_curves: Sequence[Curves], path: Path) -> SoundTable:
    """The file's modes with the sound power that it states for each, the loudest first."""
    modes = _by_mode(listed_curves)
    if silent := [name for name, curves in modes.items() if not curves[0].sound_db]:
        raise fault(path, f"states no sound power for {listed(map(repr, silent))}. Give a table with mode and lwa.")
    warn(f"{path} has each mode's total sound power alone, so a generic spectrum is used.")
    found = [
        Mode(
            name.partition(",")[0] or str(place), curves[0].sound_db + GENERIC_SPECTRUM_DB, Path(f"{path}#mode={place}")
        )
        for place, (name, curves) in enumerate(modes.items(), 1)
    ]
    return SoundTable(tuple(sorted(found, key=lambda mode: -mode.total_db)), str(path))


def _by_mode(listed_curves: Sequence[Curves]) -> dict[str, list[Curves]]:
    """Group the curves by operating mode.

    Files often leave modes unnamed, so curves with the same name are split if they cannot belong to one mode.
    """
    modes: dict[str, list[Curves]] = {}
    for curves in listed_curves:
        names = (f"{curves.mode} ({count})".strip() if count > 1 else curves.mode for count in itertools.count(1))
        name = next(name for name in names if all(_can_be_one_mode(curves, other) for other in modes.get(name, ())))
        modes.setdefault(name, []).append(curves)
    return modes


def _can_be_one_mode(first: Curves, second: Curves) -> bool:
    """Whether two sets of curves could be the same operating mode, judged by their peak power.

    Thinner air never raises the peak, and lowers it at most in proportion to density, as for a stall-regulated rotor.
    """
    if first.density == second.density:
        return bool(np.array_equal(first.rows, second.rows))
    thin, dense = sorted((first, second), key=lambda curves: curves.density)
    loss = math.log(max(dense.rows[:, 1].max(), 1) / max(thin.rows[:, 1].max(), 1))
    return -0.01 <= loss <= 1.2 * math.log(dense.density / thin.density) + 0.01


def _chosen(modes: dict[str, list[Curves]], wanted: str | None, path: Path) -> str:
    names = list(modes)
    shown = [f"{number} '{name}'" if name else str(number) for number, name in enumerate(names, 1)]
    if wanted is not None:
        matching = [name for name in names if fnmatch.fnmatchcase(name.lower(), wanted.lower())]
        if not matching and not (wanted.isdecimal() and 1 <= int(wanted) <= len(names)):
            raise fault(path, f"has no mode '{wanted}'. Give its name, or its place in the file: {', '.join(shown)}.")
        chosen = matching[0] if matching else names[int(wanted) - 1]
    else:
        defaults = [name for name in names if any(curves.is_default for curves in modes[name])]
        chosen = (defaults or [name for name in names if re.match(STANDARD, name)] or names)[0]
    place = names.index(chosen)
    if others := shown[:place] + shown[place + 1 :]:
        account().facts["operating mode"] = shown[place]
        account().leave_out(len(others), "other mode", ", ".join(others))
        if wanted is None:
            warn(
                f"{path} has several operating modes: {shown[place]} is used, and not {listed(others)}. "
                f"Choose one as in '{path}#mode={len(names)}'."
            )
    return chosen


def _resampled(rows: Array, speeds: Array) -> Array:
    return np.column_stack([speeds, *(np.interp(speeds, rows[:, 0], values, 0, 0) for values in rows.T[1:])])
