"""The one place where the numbers that a file stores become quantities in wfo's units."""

from __future__ import annotations

import attrs
import numpy as np

from wfo.base.arrays import Array


@attrs.frozen(kw_only=True)
class Encoding:
    """What a file states about a column, a band or a variable. `unit` is the factor to wfo's own unit."""

    nodata: tuple[float, ...] = ()
    scale: float = 1.0
    offset: float = 0.0
    unit: float = 1.0

    def decoded(self, stored: Array) -> Array:
        """Fresh floats, with NaN for a gap or a masked value.

        The order matters: a code for no data is a stored number, and the unit is that of the scaled one.
        """
        values = np.array(np.ma.getdata(stored), float)
        if np.ma.is_masked(stored):
            values[np.ma.getmaskarray(stored)] = np.nan
        for code in self.nodata:
            values[np.isclose(values, code, rtol=1e-7, atol=0)] = np.nan  # float32 has rounded the code.
        if (self.scale, self.offset) != (1, 0):
            values *= self.scale
            values += self.offset
        if self.unit != 1:
            values *= self.unit
        return values
