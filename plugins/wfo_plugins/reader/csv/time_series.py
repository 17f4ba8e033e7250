"""A table's rows as the records of a time series: its channels and their flags."""

from __future__ import annotations

import functools
import re
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from wfo.plugin import Array, Column, Draft, Table, Wind, account, fault, listed, suffix_of, units, warn, without_height
from wfo_plugins.reader import channels
from wfo_plugins.reader.channel import Channel, Flag
from wfo_plugins.reader.channels import DIRECTION, SPEED
from wfo_plugins.reader.csv.calendar import calendar_in, date_parts
from wfo_plugins.reader.csv.directions import checked_directions
from wfo_plugins.reader.csv.wind_metadata import direction_turn, height_of
from wfo_plugins.reader.fields import words_of
from wfo_plugins.reader.seasons import sample_of
from wfo_plugins.reader.series import series_wind

PLACE_FIELDS = (
    r"(?:wind )?(?:turbine|wtg|wt|wea|stations?|stn|site|mast|asset|device|location|point)(?: id| name| no| number)?"
    r"|id|name"
)
FLAG_FIELDS = r".*\b(?:flags?|qc|quality|status|valid|validity|invalid|disabled|excluded?|availability|icing)\b.*"
BAD_WORDS = {"bad", "invalid", "icing", "iced", "fail", "failed", "fault", "error", "suspect", "disabled", "excluded"}
YES, NO = {"1", "true", "yes", "x", "wahr"}, {"0", "false", "no", "falsch"}


def read_series(table: Table, given: Draft) -> Wind:
    parts = date_parts(table)
    # A column DD is the day here, although a weather service would mean the direction.
    table = table.without(
        *(key for key in table.headings if table.headings[key].text in parts and not table.is_named(key))
    )
    keys = {key: quantity for quantity in channels.UNITS for key in table.keys_of(quantity)}
    if SPEED not in table and channels.EAST not in table:
        table.require(SPEED)
    if suffix_of(table.path) == ".srw":  # The System Advisor Model (SAM) writes the heights in the first row.
        first, level = table.take([0]), table.take(np.arange(1, len(table)))
        heights = {key: float(first.with_column(key, _in_own_unit(first, key)).numbers(key)[0]) for key in keys}
        found = [_channel(level, key, keys[key], heights[key]) for key in keys]
    elif "height" in table:
        levels = _by_height(table)
        found = [_channel(level, key, keys[key], height) for height, level in levels.items() for key in keys]
        level = next(iter(levels.values()))
    else:
        found, level = [_channel(table, key, keys[key], height_of(table, key)) for key in keys], table
    calendar, stamps = calendar_in(level, parts)
    _refuse_several_series(level, stamps)
    wind = series_wind(found, given, Path(table.source), calendar, table.said.get("tz"))
    _warn_of_unused_flags(level)
    return wind


def _by_height(table: Table) -> dict[float, Table]:
    column = table.numbers("height", 0, 10_000)
    levels = {float(height): table.take(np.flatnonzero(column == height)) for height in np.unique(column)}
    if len({len(level) for level in levels.values()}) > 1:
        raise fault(table.path, "has more records at some heights than at others. Pick one, as with FILE#height=100.")
    return levels


def _channel(table: Table, key: str, quantity: str, height_m: float | None) -> Channel:
    name, unit = table.headings[key].text, table.unit(key)
    return Channel(
        quantity,
        name,
        height_m,
        read=functools.partial(_values, table, key, quantity),
        place=lambda row: f"line {table.line(row)}",
        fault=lambda row, cause: table.fault(row, key, cause),
        factor=channels.UNITS[quantity].get(unit, 1.0),
        has_unit=bool(unit),
        unit=unit,
        flags=tuple(filter(None, (_flag(table, heading, name, height_m) for heading in table.others))),
        turn_deg=functools.partial(direction_turn, table, key),
    )


def _values(table: Table, key: str, quantity: str) -> Array:
    if not channels.UNITS[quantity]:  # The unit of a temperature or pressure is inferred later, from its size.
        table = table.with_column(key, _in_own_unit(table, key))
    values = table.numbers(key, gaps=True)
    return checked_directions(table, key, values) if quantity == DIRECTION else values


def _in_own_unit(table: Table, key: str) -> Column:
    return Column(key, key, units={table.unit(key): 1.0})


def _flag(table: Table, heading: str, channel: str, height_m: float | None) -> Flag | None:
    """The quality flag that the column `heading` gives this channel; None unless it is a flag of known meaning."""
    said, words = table.said.get("flags", ""), words_of(heading)
    if said.lower() == "none":
        return None
    # windPRO has a status for each channel and one for each height. Both are 0 in a sound record.
    own, channel_name = (units.squeezed(text.partition("|")[0]) for text in (heading, channel))
    is_windpros = own.startswith(("datastatus", "samplestatus"))
    status_height = without_height(heading)[1]
    if (
        heading.casefold() == said.casefold()
        or own == f"datastatus{channel_name}"
        or (own.startswith("samplestatus") and status_height in (None, height_m))
    ):
        return Flag(
            heading, functools.partial(_cells_where, table, heading, lambda cell: cell not in {"", *NO, "ok", "good"})
        )
    if is_windpros or not re.fullmatch(FLAG_FIELDS, words):
        return None
    subject = re.sub(
        r"(?i)flags?|qc|quality|status|(?:in)?valid|disabled|excluded?|icing|data|record|is|[\W_]", "", heading
    )
    if subject and subject.lower() not in re.sub(r"[\W_]", "", channel).lower():
        return None
    bad = BAD_WORDS | (NO if re.search(r"\bvalid\b", words) else YES if BAD_WORDS & set(words.split()) else set())
    sample = {cell.lower() for cell in table.cells(heading, sample_of(np.arange(len(table))))}
    return Flag(heading, functools.partial(_cells_where, table, heading, bad.__contains__)) if bad & sample else None


@functools.lru_cache(8)
def _distinct_cells(table: Table, heading: str) -> tuple[Array, Array]:
    return np.unique(table.cells(heading, np.arange(len(table))), return_inverse=True)


def _cells_where(table: Table, heading: str, is_bad: Callable[[str], bool]) -> Array:
    cells, of_row = _distinct_cells(table, heading)
    return np.array([is_bad(cell.lower().removesuffix(".0")) for cell in cells])[of_row]


def _warn_of_unused_flags(table: Table) -> None:
    """Warn of columns that look like flags but were not applied, since loggers differ on whether 0 or 1 is good."""
    if (said := table.said.get("flags")) is not None:
        if said.lower() != "none" and said.casefold() not in map(str.casefold, table.others):
            raise fault(
                table.path, f"has no column '{said}' of flags. Its other columns are: {listed(table.others, 20)}."
            )
        return
    rows, unused = sample_of(np.arange(len(table))), account().unused
    flags = {
        heading: Counter(table.cells(heading, rows))
        for heading in table.others
        if heading in unused
        and re.fullmatch(FLAG_FIELDS, words_of(heading))
        and not re.match("(?i)(data|sample).?status.", heading)
    }
    if varying := [heading for heading, values in flags.items() if len(values) > 1]:
        first = varying[0]
        usual = flags[first].most_common(1)[0][0]
        by_zero = f", and '#flags={first}' leaves out those where it is not 0" * (usual == "0")
        warn(
            f"{table.source}: {listed(map(repr, varying))} may flag records ({listed(sorted(flags[first]))}), but all "
            f"are used. '#{first}={usual}' keeps only those with that value{by_zero}."
        )


def _refuse_several_series(table: Table, stamps: Sequence[str]) -> None:
    """Refuse a table that mixes the records of several turbines or stations, which shows as repeated time stamps.

    If a column names several places but the times do not repeat, there is only a warning.
    """
    rows = np.union1d(np.arange(min(len(table), 2000)), sample_of(np.arange(len(table))))
    times = list(zip(*(table.cells(heading, rows) for heading in stamps), strict=True))
    for heading in (heading for heading in table.others if heading not in stamps):
        is_place = re.fullmatch(PLACE_FIELDS, words_of(heading))
        if not is_place and not (times and re.search(r"[^\W\d]", table.cells(heading, rows[:1])[0])):
            continue
        cells = table.cells(heading, rows)
        if not 1 < len(places := sorted(set(cells) - {""})) <= len(cells) / 2:
            continue
        is_parallel = bool(times) and len(set(zip(times, cells, strict=True))) > 1.2 * len(set(times))
        pick = f"as with 'FILE#{heading}={places[0]}'"
        if is_parallel and (is_place or len(set(zip(times, cells, strict=True))) == len(cells)):
            raise fault(
                table.path,
                f"its column '{heading}' holds the records of several places ({listed(places)}). wfo does not model a "
                f"series that varies over the site; pick one, {pick}.",
            )
        if is_place:
            warn(
                f"{table.source}: its column '{heading}' names several places ({listed(places)}), whose records "
                f"are pooled. Pick one, {pick}."
            )
