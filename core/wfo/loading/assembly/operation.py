"""The case's `Operation`: its rules checked against its turbines and wind, and its prices matched to the records."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from wfo.base import quantities
from wfo.base.arrays import Array
from wfo.base.errors import InputError, listed, warn
from wfo.case.case import Case
from wfo.case.names import are_row_numbers
from wfo.case.operation import STOPPED, Operation, Rule, is_between
from wfo.case.wind.climate import Wind
from wfo.case.wind.series import Records, Series
from wfo.case.wind.times import Prices, Times, in_words
from wfo.files.account import reopened_account
from wfo.geometry.coordinates import Orientation
from wfo.loading.assembly.sounds import mode_named, night_of
from wfo.loading.draft.draft import Draft

SAMPLE_RECORDS = 4000
SAMPLE_DIRECTIONS = 360
MOST_CAP_OVER_RATING = 10
LONGEST_USUAL_STEP_S = 3600  # Markets mix hours and quarters, so a price may hold this long whatever the usual step.
THROUGH = r"\.\.|[-\u2013]"  # What stands between the ends of a range.
ROSE_ADVICE = "the wind is a rose. Give a time series with --wind"
GRID_HINT = " It is a regular grid, since no --layout has this many --turbines."


def operation_of(draft: Draft, case: Case) -> Operation | None:
    rules = draft.curtail if isinstance(draft.curtail, tuple) else ()
    prices = draft.prices if isinstance(draft.prices, Prices) else None
    if draft.min_price is not None and prices is None:
        raise InputError("--min-price needs a price for each hour. Give them with --prices.")
    operation = Operation(
        rules=rules,
        rule_modes=[modes_asked(rule, case) for rule in rules],
        export_cap_mw=quantities.limit(draft.export_cap, "--export-cap", {"": 1, "mw": 1, "kw": 1e-3, "gw": 1e3}),
        night=night_of(draft.night_hours)[1] if case.has_modes else (),
        min_price_eur_mwh=draft.min_price and quantities.within(draft.min_price, "--min-price", -1e4, 1e4),
    )
    if not (rules or prices or operation.night or operation.export_cap_mw):
        return None
    rating_mw = case.ratings_mw(case.turbines).sum()
    if (operation.export_cap_mw or 0) > MOST_CAP_OVER_RATING * rating_mw:
        warn(f"--export-cap is {operation.export_cap_mw:g} MW, far above the farm's {rating_mw:g} MW. Is it in kW?")
    with reopened_account("wind"):  # The wind file's temperature is read only now, if a rule asks for it.
        records = _records(case, operation)
    for rule in (rule for rule in rules if not rule.holds_in(records).any()):
        warn(f"{rule.place}: the rule '{rule.name}' never applies in this wind.")
    if operation.min_price_eur_mwh is not None and not operation.is_sold(records).any():
        warn(f"--min-price {operation.min_price_eur_mwh:g} is over every price, so nothing is sold. It is in EUR/MWh.")
    operation = attrs.evolve(operation, sample=_sample(records, operation))
    if case.wind.series is None or prices is None:
        return operation
    return _with_value(operation, case, case.wind.series.records)


def with_prices(draft: Draft, wind: Wind) -> Wind:
    """The wind with a price for each of its records, if the draft has prices."""
    if not isinstance(draft.prices, Prices):
        return wind
    if (series := wind.series) is None:
        raise InputError(f"--prices needs the wind of the same hours, but {ROSE_ADVICE}.")
    price = _price_of_each(draft.prices, series, draft.time_zone)
    return attrs.evolve(wind, series=series.with_records(price_eur_mwh=price))


def modes_asked(rule: Rule, case: Case) -> Array:
    asked, types = np.zeros(case.turbines, int), case.own_types(case.turbines)
    if rule.mode and not case.has_modes:
        raise InputError(f"{rule.place}: '{rule.mode}' is not 'stop', and there is no --sound with operating modes.")
    for turbine in _turbines_named(rule, case) if rule.turbines else range(case.turbines):
        modes = case.sounds.modes[types[turbine]] if case.sounds else ()
        asked[turbine] = mode_named(rule.mode, modes, rule.place, "mode") if rule.mode else STOPPED
    return asked


def _turbines_named(rule: Rule, case: Case) -> list[int]:
    """The turbines of a rule. Those with names in the layout's file go by them; others by their place, from 0."""
    names = case.names_in(case.layout)
    places = {name.casefold(): place for place, name in enumerate(names)}
    if are_row_numbers(names):
        places = {f"{letter}{place}": place for place in range(len(names)) for letter in ("t", "")}
    if not any(case.turbine_names):
        whose = "the regular grid's" if case.layout_is_grid else "the layout's"
        warn(f"{rule.place.rpartition(',')[0]}: {whose} turbines have no names, so they count from 0 in its order.")

    def named(word: str) -> list[int]:
        return [places[word.casefold()]] if word.casefold() in places else _in_range(word.casefold(), places)

    found = []
    for words in rule.turbines:
        joined = re.sub(rf" ?({THROUGH}) ?", r"\1", words)  # Spaces may lie within a name, or between names.
        for word in [words] if named(words) else [joined] if named(joined) else joined.split():
            if not (own := named(word)):
                raise InputError(
                    f"{rule.place}: '{word}' is no turbine of the layout, nor a range such as T3-T7. The layout has "
                    f"{listed(names, 12)}." + (GRID_HINT if case.layout_is_grid else "")
                )
            found += own
    return found


def _in_range(word: str, places: Mapping[str, int]) -> list[int]:
    """The turbines whose names differ from a range's ends only by a number between theirs. A name may hold a dash."""
    numbered = {name: match.groups() for name in places if (match := re.fullmatch(r"(.*?)(\d{1,9})", name))}
    for dash in re.finditer(THROUGH, word):
        first, last = numbered.get(word[: dash.start()]), numbered.get(word[dash.end() :])
        if first and last and first[0] == last[0]:
            numbers = range(int(first[1]), int(last[1]) + 1)
            return [
                places[name] for name, (stem, number) in numbered.items() if stem == first[0] and int(number) in numbers
            ]
    return []


def _records(case: Case, operation: Operation) -> Records:
    if case.wind.series is not None:
        return case.records(operation)
    for rule in operation.rules:
        if needs := rule.needs:
            raise InputError(f"{rule.place}: the rule '{rule.name}' needs {needs}, but {ROSE_ADVICE}.")
    if operation.night:
        raise InputError(f"--night-hours names hours of the clock, but {ROSE_ADVICE}, or a number.")
    wind = attrs.evolve(case.wind, orientation=Orientation())
    rose = wind.full_rose(case.mean_turbine, case.turbulence, SAMPLE_DIRECTIONS if wind.is_spread else case.directions)
    # A rule's limit on speed often lies in the middle of a rose's bin, so each bin is cut in two.
    halves = np.array([-0.25, 0.25] if wind.is_spread else [0.0]) * wind.speed_step_m_s
    rose = rose.take(np.flatnonzero(rose.weight > 0).repeat(len(halves)))
    return Records(
        direction_deg=rose.direction_deg,
        speed_m_s=np.maximum(rose.speed_m_s + np.resize(halves, len(rose)), 0),
        turbulence=rose.turbulence,
        weight=rose.weight,
    )


def _sample(records: Records, operation: Operation) -> Records:
    """About `SAMPLE_RECORDS` records that stand for all, so that scoring is quick and a run's folder small.

    Records that the operation treats alike are sorted by speed and direction, and cut into groups of equal weight. Each
    group gives its middle record, with the group's weight and mean price.
    """
    if len(records) <= SAMPLE_RECORDS:
        return records
    conditions: list[Array] = [rule.holds_in(records) for rule in operation.rules] + [operation.is_sold(records)]
    conditions += [is_between(records.hour, operation.night, 24)] if operation.night else []
    order = np.lexsort([records.direction_deg, np.floor(2 * records.speed_m_s), *conditions])
    shares = records.shares[order]
    keys: Sequence[Array] = [np.floor(SAMPLE_RECORDS * np.cumsum(shares)), *(one[order] for one in conditions)]
    starts = np.flatnonzero(np.append(True, np.any([key[1:] != key[:-1] for key in keys], axis=0)))
    weight = np.add.reduceat(shares, starts)
    sample = attrs.evolve(records.take(order[(starts + np.append(starts[1:], len(order)) - 1) // 2]), weight=weight)
    if records.price_eur_mwh is None:
        return sample
    price = np.add.reduceat(shares * records.price_eur_mwh[order], starts) / weight
    if (least := operation.min_price_eur_mwh) is not None:  # Rounding must not carry a mean across the limit.
        price = np.where(operation.is_sold(sample), np.maximum(price, least), price)
    return attrs.evolve(sample, price_eur_mwh=price)


def _with_value(operation: Operation, case: Case, records: Records) -> Operation:
    """Add the climate in which a layout's power is in proportion to its revenue."""
    worth = records.shares * np.maximum(records.price_eur_mwh * operation.is_sold(records), 1e-9)
    lone_kw = case.mean_turbine.power_at(records.speed_m_s)
    price = float(worth @ lone_kw / (records.shares @ lone_kw))
    binned = Wind.from_series(records.direction_deg, records.speed_m_s, records.turbulence, worth)
    # The weights are scaled so that a lone turbine has the same power as in the true climate. They need not sum to 1.
    rows = {name: getattr(binned, name) for name in ("direction_deg", "speed_m_s", "turbulence")}
    wind = attrs.evolve(case.wind, **rows, weight=np.minimum(binned.weight * worth.sum() / price, 1), series=None)
    return attrs.evolve(operation, value_wind=wind, lone_price_eur_mwh=price)


def _price_of_each(prices: Prices, series: Series, zone: str | None) -> Array:
    """Each record's price: the one in force at its start, or the mean of those that begin within it."""
    times = series.dated("which --prices needs")
    priced = prices.times.seen_from(zone, prices.name) if zone else prices.times
    starts, moments = _on_one_scale(priced, times, prices.name, series.name)
    order = np.argsort(starts, kind="stable")
    starts, values = starts[order], prices.eur_mwh[order]
    first = np.searchsorted(starts, moments, "right") - 1
    holds_s = max(prices.times.step_s, LONGEST_USUAL_STEP_S)
    # One day of the year has 25 hours, so a price for a day or more may hold an hour longer until the next.
    until = starts + holds_s + 3600 * (holds_s >= 86_400) * (np.diff(starts, append=starts[-1]) == holds_s + 3600)
    lacking = (first < 0) | (moments >= until[first])
    if lacking.any():
        raise InputError(
            f"{prices.name} has no price for {lacking.sum():,} of the {len(moments):,} records of {series.name}, the "
            f"first at {in_words(times.clock[lacking][0])}. The prices run from {prices.times}; the wind from {times}. "
            "Give prices for the wind's whole period, or state a file's zone, as in FILE#tz=Europe/Berlin."
        )
    last, sums = np.maximum(np.searchsorted(starts, moments + times.step_s), first + 1), np.append(0, values.cumsum())
    return np.where(last == first + 1, values[first], (sums[last] - sums[first]) / (last - first))


def _on_one_scale(priced: Times, times: Times, *names: str) -> tuple[Array, Array]:
    """The prices' and the records' times in seconds: in UTC if both are known in it, and otherwise by their clocks."""
    if priced.utc is not None and times.utc is not None:
        return priced.utc.astype(np.int64), times.utc.astype(np.int64)
    if priced.utc is not None or times.utc is not None:
        bare, other = names if priced.utc is None else reversed(names)
        warn(f"{bare} states no time zone, so it is taken to share the clock of {other}. FILE#tz=UTC+1 states one.")
    return priced.clock.astype(np.int64), times.clock.astype(np.int64)
