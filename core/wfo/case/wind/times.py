"""When each record of a series was taken, by the clock and in UTC."""

from __future__ import annotations

import datetime
import functools
import re
import zoneinfo
from typing import Any

import attrs
import numpy as np

from wfo.base.arrays import Array
from wfo.base.errors import InputError
from wfo.files.account import counted

SECOND = np.timedelta64(1, "s")
_OFFSET = re.compile(r"(?i)(?:utc|gmt|z)?\s?(?:([-+])\s?(\d\d?)(?::?([0-5]\d))?)?")


def zone_named(name: str, where: str) -> datetime.tzinfo:
    """The time zone that is written as in "UTC", "UTC+1", "-03:30" or "Europe/Berlin"."""
    if name.strip() and (match := _OFFSET.fullmatch(name.strip())) and int(match[2] or 0) <= 14:
        ahead = datetime.timedelta(hours=int(match[2] or 0), minutes=int(match[3] or 0))
        return datetime.timezone(-ahead if match[1] == "-" else ahead)
    try:
        return zoneinfo.ZoneInfo(name.strip())
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(f"{where}: '{name}' is no time zone. Write one as UTC, UTC+1 or Europe/Berlin.") from None


@attrs.frozen(eq=False, slots=False)
class Times:
    """The times of a series' records, as datetime64 in seconds. Each is taken as the start of its record.

    `clock` is what a clock showed, by which hours and months count. `utc` is None if that clock's zone is not known.
    `zone` names the clock for the user.
    """

    clock: Array
    utc: Array | None = None
    zone: str = ""

    @classmethod
    def in_zone(cls, clock: Array, zone: str, where: str) -> Times:
        """Times that were written by the clock of a zone. Of an hour that comes twice, the first is summer time."""
        import pandas

        is_first = clock > np.append(clock[:1] - SECOND, np.maximum.accumulate(clock)[:-1])
        stamps = pandas.DatetimeIndex(clock).tz_localize(zone_named(zone, where), ambiguous=is_first, nonexistent="NaT")
        if stamps.hasnans:
            raise InputError(
                f"{where}: {in_words(clock[stamps.isna()][0])} never came in {zone}, whose clocks went forward. If the "
                "file keeps winter time all year, state that, as in FILE#tz=UTC+1."
            )
        return cls(clock, stamps.tz_convert(None).to_numpy("datetime64[s]"), zone)

    def seen_from(self, zone: str, where: str) -> Times:
        """The same moments by another zone's clock. Times with no zone of their own are taken to be in that one."""
        import pandas

        if self.utc is None:
            return Times.in_zone(self.clock, zone, where)
        stamps = pandas.DatetimeIndex(self.utc, tz="UTC").tz_convert(zone_named(zone, "--time-zone"))
        return Times(stamps.tz_localize(None).to_numpy("datetime64[s]"), self.utc, zone)

    def take(self, index: Any) -> Times:
        return Times(self.clock[index], None if self.utc is None else self.utc[index], self.zone)

    def in_iso_8601(self) -> Array:
        """The times as text, such as "2021-03-01T13:00:00", with "+01:00" if their zone is known."""
        if self.utc is None:
            return np.asarray(self.clock.astype(str))
        ahead, which = np.unique((self.clock - self.utc).astype(int) // 60, return_inverse=True)
        offsets = np.array([f"{'-' if one < 0 else '+'}{abs(one) // 60:02}:{abs(one) % 60:02}" for one in ahead])
        return np.asarray(np.strings.add(self.clock.astype(str), offsets[which]))

    @property
    def moments(self) -> Array:
        """The times on a scale that summer time does not disturb, if there is one."""
        return self.clock if self.utc is None else self.utc

    @property
    def hour(self) -> Array:
        return np.asarray((self.clock - self.clock.astype("datetime64[D]")) / np.timedelta64(1, "h"))

    @property
    def month(self) -> Array:
        return np.asarray(self.clock.astype("datetime64[M]").astype(int) % 12 + 1)

    @functools.cached_property
    def _intervals_s(self) -> Array:
        return np.diff(np.sort(self.moments)).astype(np.int64)

    @functools.cached_property
    def step_s(self) -> int:
        """The time that one record stands for: the median interval, or an hour if there is none."""
        intervals = np.sort(self._intervals_s[self._intervals_s > 0])
        return int(intervals[(len(intervals) - 1) // 2]) if len(intervals) else 3600

    @property
    def irregularities(self) -> list[str]:
        """Sentences on repeated times, gaps, and records that are out of order or closer than the rest."""
        order, intervals, found = np.argsort(self.moments, kind="stable"), self._intervals_s, []
        if (repeats := intervals == 0).any():
            first, hint = in_words(self.clock[order[repeats.argmax()]]), ""
            if self.utc is None:
                hint = " If its clock has summer time, state its zone, as in FILE#tz=Europe/Berlin."
            found.append(f"{counted(int(repeats.sum()), 'time stamp')} repeated, first {first}; all are used.{hint}")
        if (gaps := intervals > 1.5 * self.step_s).any():
            missing = np.rint(intervals[gaps] / self.step_s).sum() - gaps.sum()
            longest = in_words(self.clock[order[intervals.argmax()]])
            found.append(
                f"{counted(int(gaps.sum()), 'gap')}, with {missing / (missing + len(order)):.2%} of the period; the "
                f"longest is {duration(int(intervals.max()) - self.step_s)}, after {longest}. None is filled."
            )
        if close := int(((intervals > 0) & (intervals < 0.75 * self.step_s)).sum()):
            found.append(f"{counted(close, 'record')} sooner than {duration(self.step_s)}; each counts as that long.")
        if (backwards := np.diff(self.moments) < 0 * SECOND).any():
            found.append(f"Time runs backwards after {in_words(self.clock[backwards.argmax()])}; the order is kept.")
        return found

    def __str__(self) -> str:
        period = f"{in_words(self.clock.min())} to {in_words(self.clock.max())}"
        return (
            f"{period}, every {duration(self.step_s)}, {f'in {self.zone}' if self.zone else 'in no stated time zone'}"
        )


def in_words(time: Any) -> str:
    return str(time.astype("datetime64[m]")).replace("T", " ")


def duration(seconds: int) -> str:
    unit, length = next(one for one in (("days", 86_400), ("h", 3600), ("min", 60), ("s", 0)) if seconds >= one[1])
    return f"{seconds / max(length, 1):.3g} {'day' if seconds == 86_400 else unit}"


@attrs.frozen(eq=False)
class Prices:
    """The price of power from each of `times` on, as a reader gives it. `name` is the file's."""

    name: str
    times: Times
    eur_mwh: Array
