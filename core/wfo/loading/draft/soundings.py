"""A file's depths or elevations as it stores them, and the part of them that lies at a site."""

from __future__ import annotations

import math
from typing import Any

import attrs
import numpy as np

from wfo.base.arrays import Array
from wfo.base.errors import InputError, warn
from wfo.files.account import account, no_account
from wfo.files.encoding import Encoding
from wfo.files.evidence import Evidence
from wfo.loading.draft.scattered import on_a_grid

# Numbers that files often use, with either sign, to mean no data.
GAP_CODES = (999.0, 999.9, 999.99, 9999.0, 9999.9, 9999.99, 32767.0, 32768.0, 65535.0, 99999.0)
DEEPEST_M = 11_000.0
SEABED_STEP = 0.15  # A suspect value is taken as a true depth if a nearby value differs from it by at most this share.
MOST_NODES = 1_000_000
CELLS_AT_ONCE = 16_000_000
MANY_POINTS = 200_000  # If a file has more scattered points than this, only those near the site are triangulated.


@attrs.frozen(eq=False, kw_only=True)
class Soundings:
    """Water depths or seabed elevations as a file stores them, on a grid or at scattered points.

    For a grid, `values` has the shape (y, x), and each axis may ascend or descend. It can be anything that is sliced as
    `values[rows, columns]`, so a large grid can stay in its file until the site is known. Scattered soundings have an x
    and a y for each value. Values may have either sign, and NaN means no data.

    `encoding` converts the values to metres. `positive` says whether they count "up" or "down". `nodata` are the user's
    codes for no data, and `guesses_gaps` lets wfo look for codes that nobody declared.
    """

    x: Array
    y: Array
    values: Any
    source: str
    crs: str | None = None
    encoding: Encoding = attrs.field(factory=Encoding)
    positive: Evidence | None = None
    nodata: tuple[float, ...] = ()
    guesses_gaps: bool = True

    @property
    def is_scattered(self) -> bool:
        return isinstance(self.values, np.ndarray) and self.values.ndim == 1

    @property
    def looks_geographic(self) -> bool:
        in_range = np.abs(self.x).max() <= 360 and np.abs(self.y).max() <= 90
        return bool(in_range and np.diff(np.unique(self.x)).min(initial=0 if self.x.size < 2 else 2) < 2)

    def window(self, around: Array | None) -> tuple[Array, Array, Array]:
        """The smallest part of the grid that covers the points `around`, as ascending x, y and values in metres."""
        if self.is_scattered:
            gridded = self._gridded(around)
            with no_account():  # wfo made this grid itself, so its cells do not belong in the file's account.
                return gridded.window(around)
        kept = [
            self._within(axis, None if around is None else around[:, place])
            for place, axis in enumerate((self.x, self.y))
        ]
        size = len(kept[0]) * len(kept[1])
        account().leave_out(self.x.size * self.y.size - size, "cell", "away from the site")
        if (stride := math.ceil(math.sqrt(size / MOST_NODES))) > 1:
            warn(
                f"{self.source} has over {MOST_NODES:,} points at the site, so one in {stride} along each axis is used."
            )
            kept = [np.append(order[:-1:stride], order[-1]) for order in kept]
            account().leave_out(size - len(kept[0]) * len(kept[1]), "cell", f"one in {stride} along each axis is used")
        columns, rows = kept
        places = np.stack(np.meshgrid(np.arange(len(columns)), np.arange(len(rows))), axis=-1)
        return self.x[columns], self.y[rows], self._in_metres(self._read(rows, columns), places)

    def _within(self, axis: Array, span: Array | None) -> Array:
        _, order = np.unique(axis, return_index=True)
        if span is not None:
            low, high = np.searchsorted(axis[order], [span.min(), span.max()])
            order = order[max(low - 1, 0) : high + 1]
        if len(order) < 2:
            raise InputError(f"{self.source} does not cover the site. Is it in the site's coordinate system?")
        return np.asarray(order)

    def _read(self, rows: Array, columns: Array) -> Array:
        """Read these rows and columns of the grid, in bands of rows to limit memory.

        If the site crosses the date line, the columns come in two separate runs.
        """
        stored = np.empty((len(rows), len(columns)))
        steps = np.abs(np.diff(columns))
        for run in np.split(np.arange(len(columns)), np.flatnonzero(steps > 100 * np.median(steps)) + 1):
            left, right = columns[run].min(), columns[run].max() + 1
            bands = math.ceil((np.ptp(rows) + 1) * (right - left) / CELLS_AT_ONCE)
            for band in np.array_split(np.arange(len(rows)), min(bands, len(rows))):
                top, bottom = rows[band].min(), rows[band].max() + 1
                slab = self.values[top:bottom, left:right][np.ix_(rows[band] - top, columns[run] - left)]
                stored[np.ix_(band, run)] = Encoding().decoded(slab)
        return stored

    def _gridded(self, around: Array | None) -> Soundings:
        points, stored = np.column_stack([self.x, self.y]), self.values
        if around is not None and len(points) > MANY_POINTS:
            spare = np.ptp(around, axis=0) / 4  # This margin keeps the points whose triangles reach into the site.
            near = ((points >= around.min(axis=0) - spare) & (points <= around.max(axis=0) + spare)).all(axis=1)
            if near.sum() >= 100:
                account().leave_out(int((~near).sum()), "sounding", "away from the site")
                points, stored = points[near], stored[near]
        x, y, grid = on_a_grid(points, self._in_metres(stored, points), self.source)
        return Soundings(x=x, y=y, values=grid, source=self.source, guesses_gaps=False)

    def _in_metres(self, stored: Array, places: Array) -> Array:
        values = self.encoding.decoded(stored)
        for code in self.nodata:
            # The user may have copied the code from the file, or in metres from one of wfo's messages. Take whichever
            # reading matches more values.
            readings = (np.isclose(np.abs(numbers), abs(code), rtol=1e-7, atol=5e-5) for numbers in (stored, values))
            values[max(readings, key=np.count_nonzero)] = np.nan
        account().leave_out(int(np.isnan(values).sum()), "value", "no data")
        if self.guesses_gaps and (is_gap := _undeclared_gaps(stored, values, places)).any():
            count, example = int(is_gap.sum()), f"such as {stored[is_gap][0]:g}"
            account().leave_out(count, "value", f"{example}, far from those around them (a guess)")
            warn(f"{self.source}: {count:,} values {example} are taken as no data. '#nodata=none' overrules that.")
            values[is_gap] = np.nan
        return values


def _undeclared_gaps(stored: Array, values: Array, places: Array) -> Array:
    """A mask of the values that seem to mean no data, although nothing declares them so.

    Impossible depths always count. Common codes and a lone extreme value count unless the seabed nearby has a similar
    depth.
    """
    is_gap = np.abs(values) > DEEPEST_M
    is_suspect = ~is_gap & (np.isin(np.abs(stored).round(2), GAP_CODES) | np.isin(np.abs(values).round(2), GAP_CODES))
    sizes = np.unique(np.abs(values[~(is_gap | is_suspect | np.isnan(values))]))
    if len(sizes) > 1 and sizes[-1] >= max(GAP_CODES[0], 2 * sizes[-2]):
        is_suspect |= np.abs(values) == sizes[-1]
    is_sound = ~(is_gap | is_suspect | np.isnan(values))
    if is_suspect.any() and is_sound.any():
        from scipy.spatial import KDTree

        count = min(8, int(is_sound.sum()))
        nearest = KDTree(places[is_sound]).query(places[is_suspect], list(range(1, count + 1)))[1]
        steps = np.abs(values[is_sound][nearest] / values[is_suspect][:, None] - 1)
        is_suspect[is_suspect] = steps.min(axis=1) > SEABED_STEP
    return np.asarray(is_gap | is_suspect)
