"""A turbine's curves from a table."""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np

from wfo.plugin import AIR_DENSITY, Array, Column, Draft, Table, Turbine, read_table, warn
from wfo_plugins.reader.channels import SPEEDS
from wfo_plugins.reader.csv.columns import DIAMETER, HUB_HEIGHT, POWERS, SHARES, constant
from wfo_plugins.reader.curves import generic_ct, without_standby
from wfo_plugins.reader.labels import SEVERAL_TYPES

SPEED = Column(
    "wind speed",
    "windspeed ws speed windspeedbin wspd wsp spd windvelocity velocity windgeschwindigkeit",
    "v u wind vel",
    SPEEDS,
)
POWER = Column(
    "power", "power electricalpower poweroutput activepower turbinepower leistung", "p output pel kw mw", POWERS
)
FORCES = {"n": 1.0, "kn": 1e3, "mn": 1e6}
CT = Column("Ct", "ct thrustcoefficient thrustcoeff thrustcoef thrustcoefficientct", "thrust", SHARES | FORCES)
DENSITY = Column("air density", "airdensity density rho", units={"kgm3": 1.0}, incidental=True)
# Ratings run from 50 kW to 50 MW, so the largest number tells the unit where the heading does not.
MOST_MW, MOST_KW = 50, 50_000


def read_turbine(path: Path, given: Draft) -> Turbine:
    columns = (SPEED, POWER, CT, DIAMETER, HUB_HEIGHT, DENSITY)
    table = read_table(path, columns, pick=given.pick, about="turbine curve power wtg")
    speed = table.numbers("wind speed", 0, 150)
    power = table.numbers("power", low=-0.1 * np.abs(table.numbers("power")).max())
    if not table.unit("power"):
        power *= 1e3 if power.max() < MOST_MW else 1.0 if power.max() < MOST_KW else 1e-3
    power = without_standby(speed, power, path)
    diameter = constant(table, "rotor diameter", SEVERAL_TYPES)
    density = constant(table, "air density", "several curves; pick one, as with FILE#density=1.225") or AIR_DENSITY
    ct = _ct(table, speed, power, given.diameter or diameter, density)
    curve, rows = np.unique(np.column_stack([speed, power, ct]), axis=0, return_index=True)
    if len(repeats := np.flatnonzero(np.diff(curve[:, 0]) == 0)):
        row = int(rows[repeats[0] : repeats[0] + 2].max())
        mend = "Give one curve, or pick it with FILE#COLUMN=VALUE; for a step, use two close speeds"
        raise table.fault(row, "wind speed", f"is there twice, with different values. {mend}")
    return Turbine(
        name=path.name,
        speed_m_s=curve[:, 0],
        power_kw=curve[:, 1],
        ct=curve[:, 2],
        diameter_m=diameter,
        hub_height_m=constant(table, "hub height", SEVERAL_TYPES),
        air_density=density,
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
