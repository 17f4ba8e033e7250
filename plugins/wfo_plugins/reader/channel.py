"""One sensor's records, whatever file they came from, with all that the file states about them."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import attrs
import numpy as np

from wfo.plugin import Array, Encoding, InputError, fault
from wfo_plugins.reader import channels as quantities

GAP_CODES: tuple[float, ...] = (-99999, -9999, -7999, -6999, -999.99, -999.9, -999, -99.99, -99.9, -99, -9.99)
GAP_CODES += (999, 999.9, 999.99, 6999, 7999, 9998, 9999, 9999.9, 99999, -32767, -32768, 32767)
SPEED_GAP_CODES = (99, 99.9, 99.99)
# Weather services' code for a wind of variable direction.
VARIABLE_DIRECTION = 990
# A gap code that would mean a speed above this is never taken as a true reading.
STRONG_WIND_M_S = 40
RANGES = {
    quantities.SPEED: (0, 99),
    quantities.DIRECTION: (-180, 360),
    quantities.EAST: (-99, 99),
    quantities.NORTH: (-99, 99),
}


class Flag(NamedTuple):
    """A quality flag of a channel. `marks()` returns a mask of the records that must not be used."""

    name: str
    marks: Callable[[], Array]


@attrs.frozen(eq=False)
class Channel:
    """One sensor's time series, read on demand.

    `read()` returns the values in wfo's unit, with NaN for a gap; `factor` is the conversion that it has applied.
    `place(row)` says where a record is in the file, and `fault(row, cause)` makes an error about that record. For a
    direction, `turn_deg()` is the angle to add so that it is where the wind comes from, clockwise from true north.
    """

    quantity: str
    name: str
    height_m: float | None
    read: Callable[[], Array]
    place: Callable[[int], str]
    fault: Callable[[int, str], InputError]
    factor: float = 1.0
    has_unit: bool = True
    unit: str = ""
    flags: tuple[Flag, ...] = ()
    turn_deg: Callable[[], float] = float

    def values(self) -> Array:
        """The checked values, with NaN for a record that is flagged or holds one of the usual codes for a gap."""
        values = self.read()
        for flag in self.flags:
            values[flag.marks()] = np.nan
        low, high = RANGES.get(self.quantity, (0, math.inf))
        most = high if self.quantity == quantities.DIRECTION else min(high, 98 * self.factor)
        odd = np.flatnonzero((values < max(low, -9 * self.factor)) | (values > most))
        codes = GAP_CODES + SPEED_GAP_CODES * (self.quantity not in (quantities.DIRECTION, quantities.PRESSURE))
        codes += (VARIABLE_DIRECTION,) * (self.quantity == quantities.DIRECTION)
        written = (values[odd] / self.factor).round(3)
        for code in np.unique(written[np.isin(written, codes)]):
            is_code = written == code
            # In tenths of m/s, 99 is an ordinary speed. A true reading has others near it, and a code stands alone.
            near = np.count_nonzero(np.abs(values / self.factor - code) <= 0.05 * abs(code)) - is_code.sum()
            if not (low <= code * self.factor <= min(high, STRONG_WIND_M_S) and near >= is_code.sum()):
                values[odd[is_code]] = np.nan
        values[odd[np.abs(written) > 1e9]] = np.nan
        if self.quantity == quantities.DIRECTION:
            _blank_negative_code(values)
        bad = odd[(values[odd] < low) | (values[odd] > high)]
        if len(bad) and self.quantity not in (quantities.TEMPERATURE, quantities.PRESSURE):
            mend = "Mark a gap with an empty cell, NaN or -999, or name its code with FILE#nodata=CODE"
            raise self.fault(int(bad[0]), f"is not between {low:g} and {high:g}. {mend}")
        return values


def _blank_negative_code(degrees: Array) -> None:
    """If directions run from 0 to 360, a single negative value that recurs is a code for a gap: set it to NaN."""
    negative = degrees[degrees < 0]
    if len(negative) > 2 and np.ptp(negative) == 0 and (degrees > 180).any():
        degrees[degrees < 0] = np.nan


def array_channel(
    quantity: str, name: str, height_m: float | None, values: Array, path: Path, factor: float = 1.0, **stated: Any
) -> Channel:
    return Channel(
        quantity,
        name,
        height_m,
        read=lambda: Encoding(unit=factor).decoded(values),
        place=lambda row: f"record {row + 1}",
        fault=lambda row, cause: fault(path, f"{values[row]:g} in record {row + 1} of '{name}' {cause}."),
        factor=factor,
        **stated,
    )


def nearest_first(channels: Sequence[Channel], quantity: str, height_m: float | None) -> list[Channel]:
    """The channels of one quantity, nearest to `height_m` first; or highest first, if `height_m` is None."""

    def distance(channel: Channel) -> tuple[float, float]:
        own = channel.height_m
        return (math.inf, 0) if own is None else (abs(own - (height_m or 1000)), -own)

    return sorted((channel for channel in channels if channel.quantity == quantity), key=distance)
