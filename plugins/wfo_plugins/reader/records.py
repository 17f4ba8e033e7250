"""What a time series tells of each record beside its wind: the air's density and temperature, and the time."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from wfo.plugin import Array, InputError, Times, account, warn
from wfo_plugins.reader import channels as quantities
from wfo_plugins.reader.channel import Channel, nearest_first
from wfo_plugins.reader.dates import Calendar, times_of

DENSITIES = (0.6, 1.6)
TEMPERATURES_C = (-70, 60)
LEAST_KELVIN = 150


def air_density(channels: Sequence[Channel], height_m: float | None, path: Path) -> tuple[float | None, str]:
    """The mean density, or None, and a note on it for the summary."""

    def mean(quantity: str) -> tuple[float, str] | None:
        for channel in nearest_first(channels, quantity, height_m):
            with contextlib.suppress(InputError):
                if len(known := (values := channel.values())[~np.isnan(values)]):
                    return float(known.mean()), channel.name
        return None

    if given := mean(quantities.DENSITY):
        return round(given[0], 4), f"air density from '{given[1]}'"
    if (temperature := mean(quantities.TEMPERATURE)) and (pressure := mean(quantities.PRESSURE)):
        kelvin = temperature[0] + 273.15 * (temperature[0] < LEAST_KELVIN)
        pascal = pressure[0] * (
            101_325 if pressure[0] < 2 else 1000 if pressure[0] < 200 else 100 if pressure[0] < 2000 else 1
        )
        if DENSITIES[0] < (density := pascal / 287.05 / kelvin) < DENSITIES[1]:
            warn(
                f"{path}: '{temperature[1]}' and '{pressure[1]}' suggest an air density of {density:.3f} kg/m3. It "
                "applies only if you give it with --air-density."
            )
    return None, ""


def densities(channels: Sequence[Channel], height_m: float | None, kept: Array, mean: float) -> Array | None:
    """Each record's density, or None if all are alike. A record with none that could be true gets the mean."""
    for channel in nearest_first(channels, quantities.DENSITY, height_m):
        with contextlib.suppress(InputError):
            values = channel.values()[kept]
            if (known := (values > DENSITIES[0]) & (values < DENSITIES[1])).any():
                return np.where(known, values, mean) if np.ptp(values[known]) else None
    return None


def temperature_c(channels: Sequence[Channel], hub_m: float | None, kept: Array, path: Path) -> Array | None:
    """Each record's temperature from the sensor nearest the hub. A gap takes the line between its neighbours."""
    for channel in nearest_first(channels, quantities.TEMPERATURE, hub_m):
        values = channel.values()[kept]
        if np.isnan(values).all():
            continue
        if re.search(r"(?i)(?<![a-z])(?:deg(?:rees?)? ?_?)?f(?:ahrenheit)?(?![a-z])", f"{channel.name} {channel.unit}"):
            values, unit = (values - 32) / 1.8, "degrees Fahrenheit"
        elif np.nanmedian(values) > LEAST_KELVIN:
            values, unit = values - 273.15, "kelvin"
        else:
            unit = "degrees Celsius"
        known = (values >= TEMPERATURES_C[0]) & (values <= TEMPERATURES_C[1])
        if not known.all():
            what = "They are interpolated." if known.mean() > 0.5 else "It is not used."
            warn(f"{path}: '{channel.name}', read in {unit}, has no likely value in {(~known).sum():,} records. {what}")
        if known.mean() > 0.5:
            account().columns[channel.name] = f"temperature, in {unit}, for the rules of --curtail"
            return np.asarray(np.interp(np.arange(len(values)), np.flatnonzero(known), values[known]))
    return None


def times_on_site(
    calendar: Calendar | None, kept: Array, path: Path, zone: str | None, site_zone: str | None
) -> Times | None:
    """The times of the records that are `kept`, by the site's clock if its zone is given. Oddities are told."""
    if calendar is None:
        return None
    times = times_of(calendar, np.flatnonzero(kept), path, zone)
    if site_zone is not None:
        if times.utc is None:
            warn(f"{path} states no time zone, so it is taken to be in {site_zone}. FILE#tz=UTC states another.")
        times = times.seen_from(site_zone, str(path))
    account().facts["times"] = str(times)
    if calendar.doubt:
        warn(f"{path}: its {calendar.doubt}. FILE#dates=dmy or #dates=mdy overrules that.")
    for words in times.irregularities:
        warn(f"{path}: {words}")
    return times
