"""A turbine's sound power from a table, with a row for each operating mode."""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from wfo.plugin import Array, Column, Draft, Heading, Mode, SoundTable, Table, account, fault, read_table, units, warn
from wfo_plugins.reader.modes import GENERIC_SPECTRUM_DB

# Each octave band from 63 Hz to 8 kHz, between the two third-octave bands that it also holds.
THIRDS_HZ = (
    (50, 63, 80), (100, 125, 160), (200, 250, 315), (400, 500, 630), (800, 1000, 1250), (1600, 2000, 2500),
    (3150, 4000, 5000), (6300, 8000, 10000),
)  # fmt: skip
DB = dict.fromkeys(("db", "dba", "dbz", "dblin"), 1.0)
BAND = re.compile(
    r"(?i)(?:l_?w[_,]?a|oct(?:ave)?|f)?[ _]*+(\d++(?:[.,]\d++)?) ?(k)?(?:hz)?[ _(\[]*+(?:db[ (]*+(?:[az]|lin)?)?[)\]]*+"
)
TOTAL = re.compile(
    "(?:total|max|overall)?(?:lwa|soundpower(?:level)?|schallleistungspegel)(?:total|max)?(?:dba?)?|total"
)
PLAUSIBLE_DB = (80.0, 120.0)
LEAST_DB = 40.0  # A lower total is no sound power. It is probably a spectrum given relative to the total.
WEIGHTINGS = {
    "A": r"(?i)db ?\(?a\b|l_?w[_,]?a|\ba.weight",
    "Z": r"(?i)db ?\(?(?:z|lin)\b|unweighted|unbewertet|\bz.weight",
}
SAME_DB = 0.5  # Data sheets round their bands, so that those add up to the total only this nearly.


def _band(hertz: int) -> Callable[[str], Heading | None]:
    def recognise(text: str) -> Heading | None:
        match = BAND.fullmatch(text.strip())
        is_it = match and round(float(match[1].replace(",", ".")) * (1000 if match[2] else 1)) == hertz
        return Heading(text, False, "", None) if is_it else None

    return recognise


def _total(text: str) -> Heading | None:
    return Heading(text, False, "", None) if TOTAL.fullmatch(units.squeezed(text)) else None


COLUMNS = (
    Column("mode", "mode operatingmode noisemode soundmode modus modename", is_text=True, decisive=True),
    Column("lwa", "lwa", units=DB, recognise=_total, decisive=True),
    Column("turbine", "turbine turbinefile curves curve powercurve file", is_text=True),
    Column("wind speed", "windspeed ws", "speed v", units.SPEEDS, incidental=True),
    *(Column(f"lwa_{hz}", f"lwa{hz}", units=DB, recognise=_band(hz)) for thirds in THIRDS_HZ for hz in thirds),
)


def read_sound(path: Path, given: Draft) -> SoundTable:
    table = read_table(path, COLUMNS, pick=given.pick, about="sound noise mode lwa")
    bands = _bands(table)
    totals = _sum_db(bands)
    if totals.min() < LEAST_DB:
        cause = (
            f"its sound power is {totals.min():.1f} dB(A). Give each band's own level, not one relative to the total."
        )
        raise fault(Path(table.source), cause, table.line(int(totals.argmin())))
    for heading in (one for one in table.others if re.search("(?i)uncertain|margin|unsicher|zuschlag", one)):
        warn(f"{table.source}: '{heading}' is not used. To add it to every level, --set noise.margin_db=N.")
    for row in np.flatnonzero((totals < PLAUSIBLE_DB[0]) | (totals > PLAUSIBLE_DB[1]))[:1].tolist():
        warn(f"{table.source}: {totals[row]:.1f} dB(A), on line {table.line(row)}, is an unlikely sound power.")
    files = _texts(table, "turbine", "the file of its curves")
    modes, lines = [], []
    for name, rows in _rows_by_mode(table).items():
        row = max(rows, key=lambda row: totals[row])
        file = next(filter(None, (files[row] for row in rows)), "").replace("\\", "/")
        modes.append(Mode(name, bands[row], path.parent / file if file else None))
        lines.append(table.line(row))
    for louder, quieter, line in zip(modes, modes[1:], lines[1:], strict=False):
        if quieter.total_db > louder.total_db + 0.05:
            cause = f"the mode '{quieter.name}' is louder than '{louder.name}' above it. List the loudest first."
            raise fault(Path(table.source), cause, line)
    return SoundTable(tuple(modes), str(path))


def _sum_db(levels: Array) -> Array:
    return np.asarray(10 * np.log10((10 ** (levels / 10)).sum(axis=-1)))


def _texts(table: Table, key: str, use: str) -> list[str]:
    if key not in table:
        return [""] * len(table)
    account().columns[table.headings[key].text] = use
    return [cell.strip() for cell in table.text(key)]


def _bands(table: Table) -> Array:
    """Each row's eight octave bands, from those, from third-octave bands, or from a total."""
    present = [hz for thirds in THIRDS_HZ for hz in thirds if f"lwa_{hz}" in table]
    if not present:
        if "lwa" not in table:
            cause = "has no sound power. Give it in dB(A), in a column lwa or in columns lwa_63 to lwa_8000."
            raise fault(Path(table.source), f"{cause} Its columns are {', '.join(table.fields(1))}.")
        warn(f"{table.source} has the total sound power alone, so a generic spectrum is used.")
        return np.asarray(table.numbers("lwa", 0, 150)[:, None] + GENERIC_SPECTRUM_DB)
    in_octaves = set(present) <= {thirds[1] for thirds in THIRDS_HZ}
    keys = [[f"lwa_{hz}" for hz in (thirds[1:2] if in_octaves else thirds)] for thirds in THIRDS_HZ]
    table.require(*(key for octave in keys for key in octave))
    levels = np.array([[table.numbers(key, -50, 150) for key in octave] for octave in keys]).transpose(2, 0, 1)
    if _is_unweighted(table, [key for octave in keys for key in octave]):
        warn(f"{table.source} says that its bands are unweighted, so wfo has A-weighted them.")
        levels += _a_weighting_db(np.array([[float(key.removeprefix("lwa_")) for key in octave] for octave in keys]))
    bands = _sum_db(levels)
    account().facts["bands"] = "octaves, as given" if in_octaves else "thirds of octaves, added up to octaves"
    if "lwa" in table and (differing := np.abs(table.numbers("lwa", gaps=True) - _sum_db(bands)) > SAME_DB).any():
        row = int(differing.argmax())
        warn(
            f"{table.source}, line {table.line(row)}: the bands add up to {_sum_db(bands)[row]:.1f} dB, not to the "
            f"total of {table.text('lwa')[row]}. The bands are used as they are. Are they A-weighted?"
        )
    return bands


def _is_unweighted(table: Table, keys: list[str]) -> bool:
    """Whether the bands' headings say so; or, if they name no weighting, the lines above them."""
    own = [f"{table.headings[key].text} {table.unit(key)}" for key in keys]
    for texts in (own, table.preamble.lines):
        stated = {name for name, pattern in WEIGHTINGS.items() if any(re.search(pattern, text) for text in texts)}
        if len(stated) > 1:
            raise fault(
                Path(table.source), "speaks of both A-weighted and unweighted levels. Say in each band's heading."
            )
        if stated:
            return stated == {"Z"}
    return False


def _a_weighting_db(hertz: Array) -> Array:
    """IEC 61672-1's curve, at the exact middles of the bands with these names."""
    squared = 10 ** (np.round(10 * np.log10(hertz)) / 5)
    poles = (squared + 20.6**2) * np.sqrt((squared + 107.7**2) * (squared + 737.9**2)) * (squared + 12194**2)
    return np.asarray(20 * np.log10(12194**2 * squared**2 / poles) + 2.0)


def _rows_by_mode(table: Table) -> dict[str, list[int]]:
    """Each mode's rows. It may have several only if they are for different wind speeds."""
    names, by_mode = _texts(table, "mode", "the mode's name"), dict[str, list[int]]()
    if "mode" not in table and any(re.search(r"(?i)freq|\bhz\b|band", heading) for heading in table.others):
        raise fault(Path(table.source), "has its bands down the rows. Transpose it, so that each mode is a row.")
    if len(table) > 1 and "wind speed" not in table:
        table.require("mode")
    if "wind speed" in table:  # A cell that is merged over a mode's speeds is saved in the first row alone.
        for row in range(1, len(names)):
            names[row] = names[row] or names[row - 1]
    for row, name in enumerate(names):
        if not name and any(names):
            raise table.fault(row, "mode", "is no name for a mode")
        known = next((other for other in by_mode if other.casefold() == name.casefold()), name or "standard")
        if known in by_mode and "wind speed" not in table:
            raise table.fault(row, "mode", "is there twice")
        by_mode.setdefault(known, []).append(row)
    if len(by_mode) < len(table):
        account().leave_out(len(table) - len(by_mode), "row", "quieter than the same mode at another wind speed")
        warn(f"{table.source} gives the sound by wind speed. Each mode is taken at its loudest.")
    return by_mode
