"""The columns and units that more than one kind of table has."""

from __future__ import annotations

import numpy as np

from wfo.plugin import Column, Table, units

DIAMETER = Column("rotor diameter", "diameter rotordiameter trd", units=units.LENGTHS, incidental=True)
HUB_HEIGHT = Column("hub height", "hubheight heighthub thh nabenhohe", units=units.LENGTHS, incidental=True)
DENSITY_WORDS = "(?:reference |ref )?(?:air ?)?density|rho|\u03c1|luftdichte"


def constant(table: Table, key: str, otherwise: str) -> float | None:
    """The value that all filled cells of a column share; None if the column is missing or empty.

    Differing values are refused with the message "wfo does not model" followed by `otherwise`.
    """
    if key not in table:
        return None
    values = table.numbers(key, gaps=True)
    given = np.flatnonzero(~np.isnan(values))
    if len(differing := given[values[given] != values[given[:1]]]):
        raise table.fault(int(differing[0]), key, f"differs from the first row's. wfo does not model {otherwise}")
    return float(values[given[0]]) if len(given) else None
