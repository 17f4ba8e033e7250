"""A turbine's curves from a table."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from wfo.plugin import Column, Turbine, read_table
from wfo_plugins.reader.csv.columns import DIAMETER, HUB_HEIGHT, SHARES, SPEED, constant

POWER = Column(
    "power",
    "power electricalpower poweroutput activepower turbinepower leistung",
    "p output pel kw mw",
    {"w": 1e-3, "watt": 1e-3, "watts": 1e-3, "kw": 1.0, "mw": 1e3},
)
CT = Column("Ct", "ct thrustcoefficient thrustcoeff thrustcoef thrustcoefficientct", "thrust", SHARES)
# Ratings run from 50 kW to 50 MW, so the largest number tells the unit where the heading does not.
MOST_MW, MOST_KW = 50, 50_000


def read_turbine(path: Path) -> Turbine:
    table = read_table(path, (SPEED, POWER, CT, DIAMETER, HUB_HEIGHT))
    speed, power, ct = table.numbers("wind speed", 0, 150), table.numbers("power", low=0), table.numbers("Ct", 0, 2.5)
    if not table.unit("power"):
        power *= 1e3 if power.max() < MOST_MW else 1.0 if power.max() < MOST_KW else 1e-3
    curve, rows = np.unique(np.column_stack([speed, power, ct]), axis=0, return_index=True)
    if len(repeats := np.flatnonzero(np.diff(curve[:, 0]) == 0)):
        row = int(rows[repeats[0] : repeats[0] + 2].max())
        raise table.fault(
            row, "wind speed", "is there twice, with different values. Give one curve; for a step, use two close speeds"
        )
    return Turbine(
        name=path.name,
        speed_m_s=curve[:, 0],
        power_kw=curve[:, 1],
        ct=curve[:, 2],
        diameter_m=constant(table, "rotor diameter", "several turbine types"),
        hub_height_m=constant(table, "hub height", "several turbine types"),
    )
