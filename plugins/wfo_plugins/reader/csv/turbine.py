"""A turbine's curves from a table."""

from __future__ import annotations

import glob
import math
import re
from pathlib import Path

import attrs
import numpy as np

from wfo.plugin import (
    AIR_DENSITY,
    Array,
    Column,
    Draft,
    Evidence,
    InputError,
    Pick,
    Table,
    Turbine,
    account,
    fault,
    listed,
    read_table,
    settle,
    units,
    warn,
)
from wfo_plugins.reader.csv.columns import DENSITY_WORDS, DIAMETER, HUB_HEIGHT, constant
from wfo_plugins.reader.curves import generic_ct, without_standby
from wfo_plugins.reader.modes import STANDARD, between, mode_called
from wfo_plugins.reader.turbine_rows import SEVERAL_TYPES

SPEED = Column(
    "wind speed",
    "windspeed ws speed windspeedbin wspd wsp spd windvelocity velocity windgeschwindigkeit",
    "v u wind vel",
    units.SPEEDS,
)
POWER = Column(
    "power", "power electricalpower poweroutput activepower turbinepower leistung", "p output pel kw mw", units.POWERS
)
FORCES = {"n": 1.0, "kn": 1e3, "mn": 1e6}
CT = Column("Ct", "ct thrustcoefficient thrustcoeff thrustcoef thrustcoefficientct", "thrust", units.SHARES | FORCES)
DENSITY = Column("air density", "airdensity density rho", units=units.DENSITIES, incidental=True)
# Ratings run from 50 kW to 50 MW, so the largest number tells the unit where the heading does not.
MOST_MW, MOST_KW = 50, 50_000
WITH_DENSITY_UNIT = r"(?<![\d.,])([01][.,]\d{1,4})[ ,;\t]?kg ?(?:/ ?m|m-)"
ABOUT = "turbine curve power wtg"
OF_A_MODE = "(?:{})(?:[km]w(?=.))?(.*?)(?:[km]w)?"
OTHER_CURVES = r"(?i)mode(?!l)\W*\w|\w\W+mode|noise|quiet|derat|curtail|kg ?/ ?m|^(?!.*coeff)(?:power|leistung)"


def read_turbine(path: Path, given: Draft) -> Turbine:
    columns = (SPEED, POWER, CT, DIAMETER, HUB_HEIGHT, DENSITY)
    pick, has_mode = _with_mode_picked(path, given)
    table = read_table(path, columns, pick=pick, about=ABOUT, keywords=("density",))
    speed = table.numbers("wind speed", 0, 150)
    power = table.numbers("power", low=-0.1 * np.abs(table.numbers("power")).max())
    if not table.unit("power") and not MOST_MW <= power.max() < MOST_KW:
        by_size = Evidence.guess("MW" if power.max() < MOST_MW else "W", f"it reaches {power.max():,g}")
        power *= units.POWERS[settle(table.source, "unit of power", by_size, overrule="FILE#power_unit=kW").lower()]
    power = without_standby(speed, power, path)
    diameter = _size(table, "rotor diameter", "(?:rotor )?diameter|rotordurchmesser", "--diameter")
    density = _density(table)
    if not has_mode:
        _warn_of_other_curves(table)
    ct = _ct(table, speed, power, given.diameter or diameter, density)
    curve, rows = np.unique(np.column_stack([speed, power, ct]), axis=0, return_index=True)
    if len(repeats := np.flatnonzero(np.diff(curve[:, 0]) == 0)):
        row = int(rows[repeats[0] : repeats[0] + 2].max())
        mend = "Give one curve, or pick it with FILE#COLUMN=VALUE; for a step, use two close speeds"
        raise table.fault(row, "wind speed", f"is there twice, with different values. {mend}")
    curve = _up_to_cut_out(table, curve)
    return Turbine(
        name=path.name,
        speed_m_s=curve[:, 0],
        power_kw=curve[:, 1],
        ct=curve[:, 2],
        diameter_m=diameter,
        hub_height_m=_size(table, "hub height", "hub ?height|nabenhöhe", "--hub-height"),
        air_density=density,
    )


def _with_mode_picked(path: Path, given: Draft) -> tuple[Pick, bool]:
    """The user's pick, with the rows or the columns of `given.mode` added if the table has them; and whether it has.

    A table of several modes has a column `mode`, or columns for each mode, such as `power_n103` and `ct_n103`.
    """
    pick = given.pick
    if any(name.lower() in ("mode", "power") for name in pick.where):
        return pick, False
    try:
        cells = read_table(path, (attrs.evolve(SPEED, decisive=True),), pick=Pick(pick.layers), about=ABOUT).fields()
    except InputError:  # Reading it with the user's own pick may work, or else says what is wrong.
        return pick, False
    for heading in (one for one in cells if re.fullmatch("(?:operating|noise|sound)?mode", units.squeezed(one))):
        names = list(dict.fromkeys(cells[heading]))
        name = mode_called(names, given, path)
        if name is None and len(names) > 1 and not pick.where and re.match(STANDARD, names[0]):
            name = account().facts["operating mode"] = names[0]
        if name:
            return attrs.evolve(pick, where={**pick.where, heading: (glob.escape(name),)}), True
    powers, thrusts = (
        {match[1]: one for one in cells if (match := re.fullmatch(OF_A_MODE.format(words), units.squeezed(one)))}
        for words in ("power", "ct|thrustcoefficient")
    )
    if (name := mode_called(list(powers), given, path)) is None:
        return pick, False
    if len(thrusts) > 1 and name not in thrusts:
        raise fault(path, f"has the power of the mode '{given.mode}', but not its Ct.")
    named = {"power": (powers[name],)} | ({"ct": (thrusts[name],)} if name in thrusts else {})
    return attrs.evolve(pick, where={**pick.where, **named}), True


def _up_to_cut_out(table: Table, curve: Array) -> Array:
    """End the curves at the cut-out speed that is stated above the header, if the table runs on past it."""
    stated = table.preamble.quantity(r"cut ?out(?: wind)?(?: ?speed)?|abschalt\w*", units.SPEEDS)
    speed, power = curve.T[:2]
    if stated is None or not power[speed < stated.value].any() or not power[speed > stated.value].any():
        return curve
    account().leave_out(int((speed > stated.value).sum()), "row", f"over the cut-out speed {stated.origin}")
    warn(f"{table.source}: its curves end at the cut-out speed of {stated.value:g} m/s, {stated.origin}.")
    return between(curve, speed[0], stated.value)


def _size(table: Table, key: str, words: str, option: str) -> float | None:
    in_column = Evidence.of_file(constant(table, key, SEVERAL_TYPES), "its column")
    return settle(
        table.source, key, in_column, table.preamble.quantity(words, units.LENGTHS), unit="m", overrule=option
    )


def _density(table: Table) -> float:
    """The air density at which the curves hold, from the user, a column, the power's heading or the preamble."""
    column = constant(table, "air density", "several curves; pick one, as with FILE#density=1.225")
    heading = table.headings["power"].text
    in_heading = re.search(WITH_DENSITY_UNIT, heading) or re.fullmatch(r"(0[.,][6-9]\d*|1[.,][0-5]\d*)", heading)
    as_text = [Evidence.of_file(in_heading and in_heading[1], "the power's heading")]
    if stated := table.preamble.quantity(DENSITY_WORDS, units.DENSITIES):
        as_text.append(stated)
    else:
        as_text += table.preamble.search(WITH_DENSITY_UNIT)
    evidence = [
        Evidence.of_user(table.said.get("density"), "#density="),
        Evidence.of_file(column, "its column"),
        *as_text,
    ]
    try:
        numbers = [one._replace(value=float(str(one.value).replace(",", "."))) for one in evidence if one.value]
    except ValueError:
        raise fault(table.path, "'#density=' takes a number.") from None
    density = settle(table.source, "curves' air density", *numbers, unit="kg/m3", overrule="FILE#density=1.225")
    if density is not None and not 0.6 <= density <= 1.6:
        raise fault(table.path, f"has curves for an air density of {density:g} kg/m3, which cannot be.")
    return density or AIR_DENSITY


def _warn_of_other_curves(table: Table) -> None:
    if others := [
        heading
        for heading in table.others
        if re.search(OTHER_CURVES, heading) and not re.search(r"(?i)\bct\b|thrust", heading)
    ]:
        used = table.headings["power"].text
        warn(
            f"{table.source}: '{used}' is used, and not {listed(map(repr, others))}, which may be other modes or "
            f"densities. Choose as in 'FILE#power={others[0]}'."
        )


def _ct(table: Table, speed: Array, power_kw: Array, diameter_m: float | None, density: float) -> Array:
    if "Ct" not in table or not any(table.text("Ct")):
        warn(f"{table.source} has no column for Ct, so a generic thrust curve is used. Wake losses are then rough.")
        return generic_ct(speed, power_kw)
    if table.unit("Ct") not in FORCES:
        return table.numbers("Ct", 0, 2.5)
    if diameter_m is None:
        raise table.fault(0, "Ct", "is a force. To turn it into Ct, give the rotor's --diameter")
    in_wind_n = density * math.pi * diameter_m**2 / 8 * speed**2
    return np.asarray(np.divide(table.numbers("Ct", low=0), in_wind_n, out=0 * speed, where=speed > 0))
