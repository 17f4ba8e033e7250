"""The columns and units that more than one kind of table has."""

from __future__ import annotations

import numpy as np

from wfo.plugin import Column, Table

METRES = {"m": 1.0, "meters": 1.0, "metres": 1.0, "km": 1000.0, "ft": 0.3048, "feet": 0.3048}
DEGREES = dict.fromkeys(("deg", "degree", "degrees", "dd", "decimaldegrees"), 1.0)
SHARES = {"pct": 0.01, "percent": 0.01, "permille": 0.001}
POWERS = {"w": 1e-3, "watt": 1e-3, "watts": 1e-3, "kw": 1.0, "mw": 1e3}

DIAMETER = Column("rotor diameter", "diameter rotordiameter trd", units=METRES, incidental=True)
HUB_HEIGHT = Column("hub height", "hubheight thh", units=METRES, incidental=True)


def constant(table: Table, key: str, otherwise: str) -> float | None:
    """The one value of a column, if the table has it. `otherwise` names what several would mean."""
    if key not in table:
        return None
    values = table.numbers(key, gaps=True)
    given = np.flatnonzero(~np.isnan(values))
    if len(differing := given[values[given] != values[given[:1]]]):
        raise table.fault(int(differing[0]), key, f"differs from the first row's. wfo does not model {otherwise}")
    return float(values[given[0]]) if len(given) else None
