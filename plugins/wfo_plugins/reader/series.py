"""Builds a wind climate from a time series, whatever file it came from. Start at `series_wind`.

A channel is the series of one sensor. A record is one time step of all the channels.
"""

from __future__ import annotations

import contextlib
import math
import re
from collections.abc import Sequence
from pathlib import Path

import attrs
import numpy as np

from wfo.plugin import Array, Deferred, Draft, InputError, Records, Series, Wind, account, fault, warn, without_height
from wfo_plugins.reader import channels as quantities
from wfo_plugins.reader.channel import Channel, nearest_first
from wfo_plugins.reader.dates import Calendar
from wfo_plugins.reader.frequencies import as_fractions
from wfo_plugins.reader.records import air_density, densities, temperature_c, times_on_site
from wfo_plugins.reader.seasons import period_and_weights

FASTEST_MEAN_M_S = 60.0
# No shear is fitted if the hub is more than this many times as high as the sensor, because the profile near the ground
# says nothing about the wind at the hub.
MOST_HUB_OVER_SENSOR = 5
CALM_M_S = 1.0
# Fewer equal readings in a row than this are never reported as a stuck sensor.
SHORTEST_STUCK_RUN = 18
# A series with fewer records than this is not checked for too many zeros.
FEWEST_RECORDS_TO_JUDGE = 360
FOR_THE_SHEAR = ", for the shear"


def series_wind(
    channels: Sequence[Channel], given: Draft, path: Path, calendar: Calendar | None = None, zone: str | None = None
) -> Wind:
    """The wind from the anemometer nearest hub height, with the direction, turbulence, shear and density to match.

    `zone` is the time zone that the user gave for the file.
    """
    offered, channels, hub_m = channels, _with_components_joined(channels), given.hub_height_m
    anemometer, speed = _nearest_working(channels, quantities.SPEED, hub_m, path)
    vane, direction = _nearest_working(channels, quantities.DIRECTION, anemometer.height_m or hub_m, path)
    if turn := vane.turn_deg():
        direction += turn
    _say_if_stuck(anemometer, speed, path)
    _say_if_stuck(vane, direction, path)
    kept = _clean_records(anemometer, vane, speed, direction, path)
    period, weight = period_and_weights(calendar, kept, given.seasons, path)
    shear, shear_note = _shear(channels, anemometer, speed, hub_m)
    turbulence, turbulence_note = _turbulence(channels, anemometer, speed, kept, path)
    density, density_note = (
        (None, "") if given.air_density else air_density(channels, anemometer.height_m or hub_m, path)
    )
    count = int(kept.sum())
    if count < len(kept):
        speed, direction = speed[kept], direction[kept]
    names = " and ".join(dict.fromkeys(f"'{channel.name}'" for channel in (anemometer, vane)))
    records = f"{count:,} records, {f'{len(kept) - count:,}' if count < len(kept) else 'none'} left out"
    notes = (names + _height_in_words(anemometer, given), records, period, turbulence_note, shear_note, density_note)
    source = f"Wind from {path.name}: {'; '.join(filter(None, notes))}."
    _account_for(offered, source)
    by_record = None if density is None else densities(channels, anemometer.height_m or hub_m, kept, density)
    series = Series(
        name=path.name,
        records=Records(
            direction_deg=direction, speed_m_s=speed, turbulence=turbulence, weight=weight, air_density=by_record
        ),
        times=Deferred(lambda: times_on_site(calendar, kept, path, zone, given.time_zone)),
        temperature_c=Deferred(lambda: temperature_c(channels, hub_m, kept, path)),
    )
    if zone or given.time_zone:  # The user cares about the times, so any fault in them should show now.
        series.dated("which a time zone needs")
    wind = Wind.from_series(direction, speed, turbulence, weight)
    return attrs.evolve(
        wind, height_m=anemometer.height_m, shear=shear, air_density=density, source=source, series=series
    )


def _height_in_words(anemometer: Channel, given: Draft) -> str:
    if (height := anemometer.height_m) is None:
        return ""
    is_bare = without_height(anemometer.name)[1] is None and re.search(rf"(?<!\d)0?{height:g}(?!\d)", anemometer.name)
    is_guess = is_bare and given.wind_height is None and height != given.hub_height_m
    return f" at {height:g} m" + " (by the number in its name; --wind-height overrules that)" * bool(is_guess)


def _account_for(channels: Sequence[Channel], source: str) -> None:
    """Record in the file's account which channels were used: those that the summary in `source` names."""
    for channel in channels:
        has_one_height = channel.height_m and len({one.height_m for one in channels if one.name == channel.name}) == 1
        height = f" at {channel.height_m:g} m" if has_one_height else ""
        if f"'{channel.name}'" not in source:
            account().pass_over(channel.name, f"{channel.quantity}{height}")
        else:
            _, comma, unit = account().columns.get(channel.name, "").removesuffix(FOR_THE_SHEAR).partition(",")
            only_shear = FOR_THE_SHEAR * (f"from '{channel.name}'" in source and channel.quantity == quantities.SPEED)
            account().columns[channel.name] = f"{channel.quantity}{height}{comma}{unit}{only_shear}"


def _with_components_joined(channels: Sequence[Channel]) -> list[Channel]:
    """Add channels of speed and direction computed from the components u and v, at heights that lack them."""
    joined = list(channels)
    has = {(channel.quantity, channel.height_m) for channel in channels}
    for east in nearest_first(channels, quantities.EAST, None):
        for north in [one for one in nearest_first(channels, quantities.NORTH, None) if one.height_m == east.height_m][
            :1
        ]:
            for quantity, join in ((quantities.SPEED, np.hypot), (quantities.DIRECTION, _direction_from_uv)):
                if (quantity, east.height_m) not in has:
                    read = lambda join=join, east=east, north=north: join(east.values(), north.values())  # noqa: E731
                    name, flags = f"{east.name}' and '{north.name}", east.flags + north.flags
                    joined.append(attrs.evolve(east, quantity=quantity, name=name, read=read, factor=1.0, flags=flags))
    return joined


def _direction_from_uv(east: Array, north: Array) -> Array:
    return np.asarray(np.degrees(np.arctan2(-east, -north)) % 360)


def _nearest_working(
    channels: Sequence[Channel], quantity: str, height_m: float | None, path: Path
) -> tuple[Channel, Array]:
    """The channel of this quantity that is nearest to `height_m` and has readings, with its values.

    Of several sensors at one height, the first is taken, unless it has clearly fewer readings than another.
    """
    candidates = nearest_first(channels, quantity, height_m)
    if not candidates:
        raise fault(path, f"has no {quantity} that wfo recognises. Name it with --wind-columns speed=A,direction=B.")
    first = None
    for height in dict.fromkeys(channel.height_m for channel in candidates):
        read = [(channel, channel.values()) for channel in candidates if channel.height_m == height]
        counts = [np.count_nonzero(values != 0) - np.count_nonzero(np.isnan(values)) for _, values in read]
        chosen = next(pair for pair, count in zip(read, counts, strict=True) if count >= 0.98 * max(counts))
        if max(counts):
            if first:
                warn(f"{path}: '{first[0].name}' has no readings, so '{chosen[0].name}' is used.")
            if len(read) > 1 and height is None:
                warn(
                    f"{path} has {len(read)} columns of {quantity} with no height; '{chosen[0].name}' is used. "
                    "Choose with --wind-columns."
                )
            return chosen
        first = first or chosen
    assert first is not None
    return first


def _clean_records(anemometer: Channel, vane: Channel, speed: Array, direction: Array, path: Path) -> Array:
    """A mask of the records that are not flagged and have both a speed and a direction.

    It also changes the arrays in place: impossible speeds become gaps, and calms are given a direction.
    """
    flagged = np.zeros(len(speed), bool)
    if flags := {flag.name: flag.marks() for flag in anemometer.flags + vane.flags}:
        account().columns |= dict.fromkeys(flags, "flags records")
        if (flagged := np.any(list(flags.values()), axis=0)).any():
            names = " and ".join(f"'{name}'" for name, marks in flags.items() if marks.any())
            account().leave_out(int(flagged.sum()), "record", f"flagged by {names}")
            warn(
                f"{path}: {flagged.sum():,} of {len(speed):,} records are flagged by {names}, and are left out. "
                "'#flags=none' keeps them."
            )
    if (wild := speed > FASTEST_MEAN_M_S).any():
        warn(
            f"{path}: {wild.sum():,} records of '{anemometer.name}' are over {FASTEST_MEAN_M_S:g} m/s, the first at "
            f"{anemometer.place(int(wild.argmax()))}. They are taken as gaps."
        )
        speed[wild] = np.nan
    # A vane has no direction in a calm. Leaving calms out would overstate the energy, so they borrow the directions of
    # other records.
    unknown = np.isnan(direction)
    if (calm := unknown & (speed < CALM_M_S)).any() and not unknown.all():
        direction[calm] = np.resize(direction[~unknown], calm.sum())
    kept = ~(np.isnan(direction) | np.isnan(speed) | flagged)
    if not kept.any():
        every_flagged = f"has no record left: all are flagged by {' or '.join(map(repr, flags))}, which is not 0."
        raise fault(path, every_flagged if flagged.all() else "has no record with both a direction and a speed.")
    if gaps := int((~kept & ~flagged).sum()):
        account().leave_out(gaps, "record", "a gap in the speed or the direction")
        warn(f"{path}: {gaps:,} of {len(kept):,} records have a gap, and are left out.")
    return np.asarray(kept)


def _say_if_stuck(channel: Channel, values: Array, path: Path) -> None:
    """Warn if a sensor looks stuck, or if many speeds are exactly zero.

    A run of equal readings counts as stuck if it is far longer than the channel's usual rate of repeats explains.
    """
    repeats = values[1:] == values[:-1]
    edges = np.flatnonzero(np.diff(repeats, prepend=False, append=False))
    starts, lengths = edges[::2], edges[1::2] - edges[::2] + 1
    is_long = lengths >= SHORTEST_STUCK_RUN
    usual = (lengths[~is_long] - 1).sum() / max(len(values) - lengths[is_long].sum(), 1)
    stuck = is_long & (lengths > 3 * math.log(len(values) + 1) / -math.log(min(max(usual, 1e-9), 0.999)))
    if stuck.any():
        first = int(starts[stuck][lengths[stuck].argmax()])
        warn(
            f"{path}: '{channel.name}' looks stuck in {lengths[stuck].sum():,} records: from {channel.place(first)} it "
            f"reads {values[first]:g} for {lengths[stuck].max():,} in a row. They are used; if it was iced or broken, "
            "blank them."
        )
    elif (
        channel.quantity == quantities.SPEED
        and len(values) >= FEWEST_RECORDS_TO_JUDGE
        and (zeros := np.mean(values == 0)) > 0.1
    ):
        warn(f"{path}: {zeros:.0%} of '{channel.name}' is exactly 0, and counts as calm. If it marks gaps, blank it.")


def _shear(
    channels: Sequence[Channel], anemometer: Channel, speed: Array, hub_m: float | None
) -> tuple[float | None, str]:
    """The shear exponent, or None, and a note on it for the summary.

    It comes from the mean speeds of the same records at the anemometer's height and at a second height. A second height
    on the other side of the hub is preferred.
    """
    height = anemometer.height_m
    if height is None or hub_m is None or hub_m == height or hub_m > MOST_HUB_OVER_SENSOR * height:
        return None, ""
    others = [
        one
        for one in nearest_first(channels, quantities.SPEED, hub_m)
        if abs(math.log((one.height_m or height) / height)) > 0.05
    ]

    def rank(other: Channel) -> tuple[bool, float, bool]:
        assert other.height_m is not None and hub_m is not None
        is_same_side = (other.height_m - hub_m) * (height - hub_m) > 0
        return is_same_side, abs(other.height_m - hub_m), _boom(other) != _boom(anemometer)

    for other in sorted(others, key=rank):
        with contextlib.suppress(InputError):  # A faulty channel that is not needed spoils nothing.
            second = other.values()
            both = (speed > 0) & (second > 0) & (second <= FASTEST_MEAN_M_S)
            if both.sum() >= 0.5 * np.count_nonzero(speed > 0) > 0:
                rise = math.log(second.sum(where=both) / speed.sum(where=both))
                shear = rise / math.log((other.height_m or height) / height)
                return shear, f"shear {shear:.3f} from '{other.name}'"
    return None, ""


def _boom(channel: Channel) -> str:
    """A channel's name without its height and statistic, which identifies the mast's boom that carries the sensor."""
    return re.sub(rf"[\W\d_]|avg|mean|{quantities.DEVIATIONS}", "", channel.name.lower())


def _turbulence(
    channels: Sequence[Channel], anemometer: Channel, speed: Array, kept: Array, path: Path
) -> tuple[Array | None, str]:
    height = anemometer.height_m
    beside = [one for one in nearest_first(channels, quantities.DEVIATION, height) if one.height_m in (height, None)]
    given = nearest_first(channels, quantities.TURBULENCE, height)
    candidates = [one for one in given if one.height_m in (height, None)]
    candidates += sorted(beside, key=lambda one: _boom(one) != _boom(anemometer)) + given
    speed = speed[kept]
    for channel in dict.fromkeys(candidates):
        values = channel.values()[kept]
        if channel.quantity == quantities.DEVIATION:
            values *= 1.0 if channel.has_unit else anemometer.factor  # Loggers use the speed's unit for it.
            values /= np.maximum(speed, 0.01)
        elif channel.factor == 1:
            values = as_fractions(values)
        unknown = ~((values > 0) & (values <= 1))
        if unknown.all():
            warn(f"{path}: '{channel.name}' gives no turbulence between 0 and 1, so it is not used.")
            continue
        # Below 3 m/s the turbulence is often wild and does not matter, so those records give no warning.
        if count := np.count_nonzero(unknown & (speed >= 3)):
            warn(
                f"{path}: in {count:,} records the turbulence from '{channel.name}' is missing, 0 or over 1. They "
                "get the mean of the others at their speed."
            )
        if unknown.any():
            cell = speed[~unknown].astype(np.int8)
            counts, sums = np.bincount(cell), np.bincount(cell, values[~unknown])
            values[unknown] = np.interp(
                speed[unknown], np.flatnonzero(counts) + 0.5, sums[counts > 0] / counts[counts > 0]
            )
        return values, f"turbulence from '{channel.name}'"
    return None, ""
