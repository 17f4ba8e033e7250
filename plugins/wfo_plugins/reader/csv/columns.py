"""The columns and units that more than one kind of table has."""

from __future__ import annotations

import numpy as np

from wfo.plugin import Column, Table

METRES = {"m": 1.0, "meters": 1.0, "metres": 1.0, "km": 1000.0, "ft": 0.3048, "feet": 0.3048}
DEGREES = dict.fromkeys(("deg", "degree", "degrees", "degn", "dege", "dd", "decimaldegrees"), 1.0)
SPEEDS = {"ms": 1.0, "mps": 1.0, "ms1": 1.0, "msec": 1.0, "kmh": 1 / 3.6, "kph": 1 / 3.6, "mph": 0.44704}
SPEEDS |= dict.fromkeys(("knots", "kn", "kt", "kts"), 1852 / 3600)
SHARES = {"pct": 0.01, "percent": 0.01, "permille": 0.001}

SPEED = Column(
    "wind speed",
    "windspeed ws speed windspeedbin wspd wsp spd windvelocity velocity windgeschwindigkeit",
    "v u wind vel",
    SPEEDS,
)
X = Column("x", "x easting eastings xcoord xcoordinate xpos xposition posx rechtswert", "east e xc", METRES)
Y = Column("y", "y northing northings ycoord ycoordinate ypos yposition posy hochwert", "north n yc", METRES)
LONGITUDE = Column("longitude", "longitude lon long lng", units=DEGREES)
LATITUDE = Column("latitude", "latitude lat", units=DEGREES)
DIAMETER = Column("rotor diameter", "diameter rotordiameter", units=METRES)
HUB_HEIGHT = Column("hub height", "hubheight", units=METRES)


def constant(table: Table, key: str, otherwise: str) -> float | None:
    """The one value of a column, if the table has it. `otherwise` names what several would mean."""
    if key not in table:
        return None
    values = table.numbers(key, gaps=True)
    given = np.flatnonzero(~np.isnan(values))
    if len(differing := given[values[given] != values[given[:1]]]):
        raise table.fault(int(differing[0]), key, f"differs from the first row's. wfo does not model {otherwise}")
    return float(values[given[0]]) if len(given) else None
