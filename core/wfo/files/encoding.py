"""The one place where the numbers that a file stores become quantities in wfo's units."""

from __future__ import annotations

import attrs
import numpy as np

from wfo.base.arrays import Array


@attrs.frozen(kw_only=True)
class Encoding:
    """How a file's stored numbers become physical values: codes for missing data, a scale, an offset and a unit.

    It describes one column, raster band or variable. `unit` is the factor that converts to wfo's own unit.
    """

    nodata: tuple[float, ...] = ()
    scale: float = 1.0
    offset: float = 0.0
    unit: float = 1.0

    def decoded(self, stored: Array) -> Array:
        """The values as a new array of floats in wfo's unit, with NaN where one is missing or masked.

        The order matters: codes for missing data apply to the stored numbers, and the unit to the scaled ones.
        """
        values = np.array(np.ma.getdata(stored), float)
        if np.ma.is_masked(stored):
            values[np.ma.getmaskarray(stored)] = np.nan
        for code in self.nodata:
            # A tolerance is needed because a file may hold the code rounded to float32.
            values[np.isclose(values, code, rtol=1e-7, atol=0)] = np.nan
        if (self.scale, self.offset) != (1, 0):
            values *= self.scale
            values += self.offset
        if self.unit != 1:
            values *= self.unit
        return values
