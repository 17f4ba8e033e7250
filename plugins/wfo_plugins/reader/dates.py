"""The day of each record, from the ways in which loggers and spreadsheets write dates."""

from __future__ import annotations

import contextlib
import datetime
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from wfo.plugin import Array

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


class Calendar(NamedTuple):
    """The dates of a time series.

    `days(rows)` returns the day of each of those records, or NaT for one without a date. `doubt` tells the user what
    had to be guessed to read the dates, and is empty if nothing was.
    """

    days: Callable[[Array], Array]
    doubt: str = ""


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

    first = {"dmy": "day", "mdy": "month"}.get(name, "year")
    return Calendar(days, f"dates are read with the {first} first" * (len(fitting) > 1))


def _dates_in(stamps: Sequence[str]) -> list[str]:
    return [match[0] if (match := _DATE.match(stamp)) else "" for stamp in stamps]


def _day(date: str, form: str) -> np.datetime64:
    with contextlib.suppress(ValueError):
        return np.datetime64(datetime.datetime.strptime(re.sub(r"[-/., ]+", " ", date), form).date())
    return UNKNOWN


def counted_from(origin: str, days: Array) -> Array:
    """Convert counts of days since the date `origin` to dates, with NaT for a missing or absurd count."""
    is_known = np.abs(days) < 1e6
    return np.where(is_known, np.datetime64(origin, "D") + np.floor(np.where(is_known, days, 0)).astype(int), UNKNOWN)
