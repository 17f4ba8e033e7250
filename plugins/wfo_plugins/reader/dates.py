"""The day and the time of each record, from the ways in which loggers and spreadsheets write dates."""

from __future__ import annotations

import contextlib
import datetime
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from wfo.plugin import Array, Times, account, fault
from wfo_plugins.reader.clock import clock_of, zone_of_offset

# The date at the start of a time stamp. 2019030100 is a date and an hour.
_DATE = re.compile(
    r"(?:\d{1,4}|[A-Za-z]{3,9})[-/. ]{1,2}(?:\d\d?|[A-Za-z]{3,9})[-/., ]{1,2}\d{1,4}(?![\d:])"
    r"|(?:19|20)\d{6}(?=(?:\d\d){0,3}\b|T)"
)
FORMATS = {
    "ymd": ("%Y %m %d", "%Y%m%d", "%Y %b %d"),
    "dmy": ("%d %m %Y", "%d %m %y", "%d %b %Y", "%d %b %y", "%d %B %Y"),
    "mdy": ("%m %d %Y", "%m %d %y", "%b %d %Y", "%B %d %Y"),
}
UNKNOWN = np.datetime64("NaT", "D")
ROWS_AT_ONCE = 100_000
# Summer time moves a clock by an hour. Offsets that differ by more are something else, such as "13:00-14:00".
MOST_CHANGE_OF_OFFSET_S = 2 * 3600


class Calendar(NamedTuple):
    """The dates of a time series.

    `days(rows)` returns the day of each of those records, or NaT for one without a date, and `clock(rows)` their times
    as `clock_of` does. `doubt` tells the user what had to be guessed to read the dates, and is empty if nothing was;
    with `is_ambiguous`, the day and the month fit equally well in front. `zone` is the one that the file states for all
    its records. With `marks_end`, each time is the end of its record.
    """

    days: Callable[[Array], Array]
    clock: Callable[[Array], Array]
    doubt: str = ""
    is_ambiguous: bool = False
    zone: str | None = None
    marks_end: bool = False
    place: Callable[[int], str] = lambda row: f"record {row + 1}"


def calendar_of(stamps: Callable[[Array], Sequence[str]], sample: Array, order: str | None = None) -> Calendar | None:
    """Find the date format from the `sample` rows, and return their file's calendar; None if they hold no dates.

    `stamps(rows)` returns the time stamps as text. `order` is "dmy", "mdy" or "ymd", if the user or the file states it.
    """
    dates = _dates_in(stamps(sample))
    distinct = list(dict.fromkeys(dates))
    if dates.count("") > len(dates) / 2:
        return None
    fitting = {}
    for name, formats in FORMATS.items():
        for form in formats if order in (None, name) or name == "ymd" else ():
            if _day(next(filter(None, distinct)), form) is not UNKNOWN:
                read = np.array([_day(date, form) for date in distinct if date])
                if not np.isnat(read).any():
                    fitting[np.ptp(read), name] = form
    if not fitting:
        return None
    # Up to the 12th of a month, day and month can be mistaken for each other. Records are consecutive, so the format
    # that gives the shorter period is taken.
    (_, name), form = min(fitting.items())

    def days(rows: Array) -> Array:
        written = _dates_in(stamps(rows))
        known = {date: _day(date, form) for date in set(written)}
        return np.array([known[date] for date in written], "datetime64[D]")

    def clock(rows: Array) -> Array:
        written = stamps(rows)
        return clock_of([stamp[len(date) :] for stamp, date in zip(written, _dates_in(written), strict=True)])

    first = {"dmy": "day", "mdy": "month"}.get(name, "year")
    rivals = [other for (period, _), other in fitting.items() if period == min(fitting)[0]]
    is_ambiguous = any(
        _day(date, other) != _day(date, form) for other in rivals for date in filter(None, distinct[:50])
    )
    return Calendar(days, clock, f"dates are read with the {first} first" * (len(fitting) > 1), is_ambiguous)


def _dates_in(stamps: Sequence[str]) -> list[str]:
    return [match[0] if (match := _DATE.match(stamp)) else "" for stamp in stamps]


def _day(date: str, form: str) -> np.datetime64:
    with contextlib.suppress(ValueError):
        return np.datetime64(datetime.datetime.strptime(re.sub(r"[-/., ]+", " ", date), form).date())
    return UNKNOWN


def counting(origin: str, seconds: Callable[[Array], Array], zone: str | None = None) -> Calendar:
    """The calendar of records that count `seconds(rows)` from the day `origin`. An absurd count has no date."""

    def days(rows: Array) -> Array:
        counts = np.rint(seconds(rows)) // 86_400
        is_known = np.abs(counts) < 1e6
        return np.where(is_known, np.datetime64(origin, "D") + np.where(is_known, counts, 0).astype(int), UNKNOWN)

    def clock(rows: Array) -> Array:
        return np.column_stack([np.rint(seconds(rows)) % 86_400, np.full(len(rows), np.nan)])

    return Calendar(days, clock, zone=zone)


def times_of(calendar: Calendar, rows: Array, path: Path, zone: str | None) -> Times:
    """The times of these records. `zone` is the one that the user gave, which goes before the file's."""
    if calendar.is_ambiguous:
        raise fault(
            path, "its dates may have the day or the month first. Say which, with FILE#dates=dmy or #dates=mdy."
        )
    batches = np.array_split(rows, 1 + len(rows) // ROWS_AT_ONCE)
    days, clock = (
        np.concatenate(part)
        for part in zip(*((calendar.days(one), calendar.clock(one)) for one in batches), strict=True)
    )
    seconds, ahead = clock.T
    if (unknown := np.isnat(days) | np.isnan(seconds)).any():
        more = f", nor in {unknown.sum() - 1:,} more" * int(unknown.sum() > 1)
        raise fault(path, f"has no date and time that wfo can read in {calendar.place(int(rows[unknown][0]))}{more}.")
    if not seconds.any() and len(np.unique(days)) < len(days) / 2:
        raise fault(path, "has several records a day, but no time of day that wfo recognises. Name its column 'hour'.")
    written = days + seconds.astype("timedelta64[s]")
    if zone is None and np.ptp(ahead) <= MOST_CHANGE_OF_OFFSET_S:
        names = " and ".join(map(zone_of_offset, np.unique(ahead)))
        times = Times(written, written - ahead.astype("timedelta64[s]"), names)
    else:
        zone = zone or calendar.zone
        times = Times(written) if zone is None else Times.in_zone(written, zone, str(path))
    if not calendar.marks_end:
        return times
    account().facts["time stamps"] = "each the end of its record; FILE#stamps=start overrules that"
    step = np.timedelta64(times.step_s, "s")
    return Times(times.clock - step, None if times.utc is None else times.utc - step, times.zone)
