"""The columns of a table that tell each row's date and time, and the zone that the table states."""

from __future__ import annotations

import contextlib
import functools
import re
from collections.abc import Callable, Sequence

import numpy as np

from wfo.plugin import Array, Table, account, fault, warn
from wfo_plugins.reader.clock import clock_of, zone_in, zone_of_offset
from wfo_plugins.reader.dates import FORMATS, Calendar, calendar_of, counting
from wfo_plugins.reader.seasons import sample_of

TIME = re.compile(r"(?i)date|time|stamp|zeit|datum|fecha|epoch|^y(?:ear|r|y|yyy)|^month|^day")
DATE_PARTS = ("year yyyy yy yr jahr y", "month monat mo mon mm m", "day tag dy dd d")
HOUR, MINUTE = r"hours?(?:.?(?:ending|beginning))?|hr|hh|hhmm|h|stunde", r"minutes?|min|mm|mn"
KEYWORDS = ("dates", "tz", "stamps")
END = r"(?i)(?<![a-z])(?:end|ending|ende|bis|until)(?![a-z])"
# A line above the header that says that each time is the end of its record.
STAMPED_AT_END = r"(?i)((?:time ?stamps?|times)\b[^.]{0,40}\bend of)"


def date_parts(table: Table) -> list[str]:
    """The headings of the year, the month and any day, if they stand in columns of their own."""
    first_rows, found = table.fields(40), list[str]()
    for names, most in zip(DATE_PARTS, (2200, 12, 31), strict=True):
        fitting = (
            heading
            for name in names.split()
            for heading, cells in first_rows.items()
            if heading.lower() == name
            and all(cell.isdecimal() and len(cell) < 5 and int(cell) <= most for cell in cells)
        )
        if (heading := next(fitting, None)) is None:
            break
        found.append(heading)
    return found if len(found) > 1 else []


def calendar_in(table: Table, parts: list[str]) -> tuple[Calendar | None, list[str]]:
    """The records' dates and times, and the headings of all the columns that tell them."""
    sample, order = sample_of(np.arange(len(table))), _order_of_dates(table)

    def from_parts(rows: Array) -> list[str]:
        years, *rest = (table.cells(heading, rows) for heading in parts)
        years = [year if len(year) > 2 else f"{20 if year < '69' else 19}{year:0>2}" for year in years]
        return ["-".join([*date, "15"][:3]) for date in zip(years, *rest, strict=True)]

    calendar, headings = calendar_of(from_parts, sample) if parts else None, parts
    for heading in sorted(table.others, key=lambda one: bool(re.search(END, one))) if calendar is None else ():
        stamps = functools.partial(table.cells, heading)
        if calendar_of(stamps, sample[:3]):
            calendar = calendar_of(stamps, sample, order)
        if calendar := calendar or _counting_calendar(table, heading):
            headings = [heading]
            break
    if calendar is None:
        return None, []
    clock = [name for name in table.others if TIME.search(name) or re.fullmatch(f"{HOUR}|{MINUTE}", name.lower())]
    clock += _halves_of_day(table, sample)
    account().columns |= dict.fromkeys(clock, "the time of day") | dict.fromkeys(headings, "the date")
    calendar = calendar._replace(marks_end=_marks_end(table, headings[0]))
    headings, beside = list(dict.fromkeys([*headings, *clock])), [one for one in table.others if one not in headings]
    calendar = calendar._replace(
        place=lambda row: f"line {table.line(row)}", zone=calendar.zone or _stated_zone(table, headings)
    )
    if not calendar.clock(sample[:200])[:, 0].any():  # The dates have no times of their own.
        found = _clock_beside(table, beside, sample[:200], calendar.marks_end)
        calendar = calendar._replace(clock=found or calendar.clock)
    return calendar, headings


def _marks_end(table: Table, heading: str) -> bool:
    """Whether each time is the end of its record, by the user's word, the heading or a line above it."""
    if (said := table.said.get("stamps", "").lower()) not in ("", "start", "end"):
        raise fault(table.path, "'#stamps=' takes start or end.")
    return said == "end" if said else bool(re.search(END, heading) or table.preamble.search(STAMPED_AT_END))


def _halves_of_day(table: Table, sample: Array) -> list[str]:
    """The heading of a column of AM and PM, if there is one."""
    return [one for one in table.others if {cell.lower() for cell in table.cells(one, sample[:20])} <= {"am", "pm"}][:1]


def _clock_beside(
    table: Table, headings: Sequence[str], sample: Array, marks_end: bool
) -> Callable[[Array], Array] | None:
    """The time of day from a column such as "13:10" or 1310, or from columns of hours and minutes."""

    def named(pattern: str) -> str | None:
        return next((one for one in headings if re.fullmatch(rf"(?:{pattern})\W*+(?:utc\W*+)?", one.lower())), None)

    def numbers(heading: str, rows: Array) -> Array:
        cells = (re.sub(r"(?<=\d)\s?-\s?\d\d?$", "", cell).replace(",", ".") for cell in table.cells(heading, rows))
        return np.array([cell if re.fullmatch(r"\d{1,4}(?:\.\d*+)?", cell) else "nan" for cell in cells], float)

    for heading in headings:
        if re.match(r"\d\d?:\d\d", table.cells(heading, sample[-1:])[0]):
            account().columns[heading] = "the time of day"
            return functools.partial(_clock_of_cells, table, [heading, *_halves_of_day(table, sample)])
    if (hour := named(HOUR) or named("time|uhrzeit")) is None:
        return None
    minute, seen = named(MINUTE), numbers(hour, sample)
    counts_from_one = minute is None and np.nanmin(seen, initial=99) == 1 and np.nanmax(seen, initial=0) in (24, 25)
    has_minutes = hour.lower() == "hhmm" or (seen >= 100).any()
    is_part_of_day = (seen < 1).all() and not re.match(HOUR, hour.lower())  # As a spreadsheet stores a time.
    hours_per_unit = 24 if is_part_of_day else 1

    def clock(rows: Array) -> Array:
        written = numbers(hour, rows)
        if counts_from_one and not marks_end:
            warn(f"{table.source}: its '{hour}' runs from 1 to 24, so hour 1 is taken to start at midnight.")
            written -= 1
        minutes = 60 * (written // 100) + written % 100 if has_minutes else 60 * hours_per_unit * written
        minutes = np.rint(minutes + (numbers(minute, rows) if minute else 0))
        return np.column_stack([np.where(minutes <= 24 * 60, 60 * minutes, np.nan), np.full(len(rows), np.nan)])

    return clock


def _clock_of_cells(table: Table, headings: Sequence[str], rows: Array) -> Array:
    cells = zip(*(table.cells(heading, rows) for heading in headings), strict=True)
    return clock_of([" ".join(row).strip() or "?" for row in cells])


def _stated_zone(table: Table, headings: Sequence[str]) -> str | None:
    if zone := next(filter(None, map(zone_in, headings)), None):
        return zone
    for key, in_seconds in (
        ("data time ?zone", 3600),
        ("utc offset seconds", 1),
        ("utc offset min(?:utes)?", 60),
        ("(?:logger )?time ?zone|utc offset|time offset(?: hrs| hours)?|zeitzone", 3600),
    ):
        if stated := table.preamble.text(key):
            if re.fullmatch(r"[-+]?\d{1,5}(?:\.\d+)?", stated.value):
                seconds = float(stated.value) * in_seconds
                return zone_of_offset(seconds) if abs(seconds) <= 14 * 3600 else None
            return zone_in(stated.value)
    return None


def _order_of_dates(table: Table) -> str | None:
    if (said := table.said.get("dates")) is not None:
        if said.lower() not in FORMATS:
            raise fault(table.path, "'#dates=' takes dmy, mdy or ymd.")
        return said.lower()
    forms = (re.search(r"(?i)\b(dd\W?mm|mm\W?dd)\W?yy", text) for text in (*table.others, *table.preamble.lines))
    return next(("dmy" if form[1][0] in "dD" else "mdy" for form in forms if form), None)


def _counting_calendar(table: Table, heading: str) -> Calendar | None:
    """The calendar from a column of seconds since 1970 or of a spreadsheet's days since 1900; None if it is neither."""
    if not TIME.search(heading):
        return None

    def counts(rows: Array) -> Array:
        return np.array([cell.replace(",", ".") or "nan" for cell in table.cells(heading, rows)], float)

    with contextlib.suppress(ValueError):
        seen = counts(np.unique(np.linspace(0, len(table) - 1, 1000, dtype=int)))
        if ((seen > 1e8) & (seen < 5e9)).all():
            return counting("1970-01-01", counts, "UTC")
        if ((seen > 20_000) & (seen < 80_000)).all():  # Rounded to minutes, as the days have few decimals.
            return counting("1899-12-30", lambda rows: 60 * np.rint(1440 * counts(rows)))
    return None
