"""How a farm is run and paid, from curtailment to the price of its power; and how sure its energy is."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np

from wfo.base.arrays import Array
from wfo.base.errors import listed
from wfo.case.wind.climate import Wind
from wfo.case.wind.series import Records

STOPPED = -1  # In place of a turbine's mode.
MIDDLE_OF_NIGHT_H = 2.0  # A night that is given only as a number of hours lies around this time: 8 are 22:00 to 06:00.
Range = tuple[float, ...]


def is_between(values: Array, ends: Range, period: float | None = None) -> Array:
    """Whether each value is at least the first end and below the second. With a `period`, a range may wrap round."""
    low, high = ends
    if period is None:
        return np.asarray((values >= low) & (values < high))
    return np.asarray((values - low) % period < ((high - low) % period or period))


def _whole_numbers(values: Any) -> Array:
    return np.array(values, int)


def _in_words(low: float, high: float) -> str:
    """A range in words. An open end is stored as a huge number, because JSON has no infinity."""
    return f"under {high:g}" if low < -1000 else f"from {low:g}" if high > 1000 else f"{low:g} to {high:g}"


@attrs.frozen(kw_only=True)
class Rule:
    """One rule of curtailment: while all its conditions hold, its turbines stop or take a mode.

    Each condition is a range from its first number up to, but not including, its second; an empty one always holds.
    Directions and hours may wrap round. The speed is the free wind's at the main type's hub. `months` lists months from
    1 to 12. `turbines` are names or numbers, and none means all. `mode` is empty for a stop. `place` is the rule's file
    and line, for messages.
    """

    name: str
    turbines: tuple[str, ...] = ()
    mode: str = ""
    direction_deg: tuple[float, ...] = ()
    speed_m_s: tuple[float, ...] = ()
    temperature_c: tuple[float, ...] = ()
    hours: tuple[float, ...] = ()
    months: tuple[int, ...] = ()
    place: str = ""

    @property
    def needs(self) -> str:
        """What the rule must know of a record beyond its wind, in words; empty if nothing."""
        asked = {"the hour": self.hours, "the month": self.months, "the temperature": self.temperature_c}
        return " and ".join(words for words, condition in asked.items() if condition)

    def __str__(self) -> str:
        ranges = {"degrees": self.direction_deg, "m/s": self.speed_m_s, "C": self.temperature_c, "h": self.hours}
        words = [f"{_in_words(*ends)} {unit}" for unit, ends in ranges.items() if ends]
        words += [f"months {', '.join(map(str, self.months))}"] * bool(self.months)
        action = f"take {self.mode}" if self.mode else "stop"
        return f"{self.name}: {', '.join(self.turbines) or 'all'} {action} ({', '.join(words) or 'always'})"

    def holds_in(self, records: Records) -> Array:
        holds = np.isin(records.month, self.months) if self.months else np.ones(len(records), bool)
        for values, ends, period in (
            (records.direction_deg, self.direction_deg, 360),
            (records.speed_m_s, self.speed_m_s, None),
            (records.temperature_c, self.temperature_c, None),
            (records.hour, self.hours, 24),
        ):
            if ends:
                holds &= is_between(values, ends, period)
        return np.asarray(holds)


@attrs.frozen(eq=False, kw_only=True)
class Operation:
    """What takes a farm from its power after wakes to the power that it sells.

    `rule_modes` has a row for each rule, with the mode that it asks of each turbine: STOPPED, or 0 if it asks nothing.
    `night` has the night's start and end by the clock, and is empty if only its length was given. No power is sold
    under `min_price_eur_mwh`.

    Layouts are scored on the rose, and these losses are shares of that figure. `sample` has a few thousand records that
    stand for the whole wind, on which the shares are found.

    With prices, `value_wind` is the climate with each state weighted by its price, for a search to seek revenue in.
    `lone_price_eur_mwh` is the price that a lone turbine captures, which turns power in that climate into revenue.
    """

    rules: tuple[Rule, ...] = ()
    rule_modes: Array = attrs.field(default=(), converter=_whole_numbers)
    export_cap_mw: float | None = None
    night: tuple[float, ...] = ()
    min_price_eur_mwh: float | None = None
    sample: Records | None = None
    value_wind: Wind | None = None
    lone_price_eur_mwh: float | None = None

    def __str__(self) -> str:
        words = [f"Curtailment: {listed(dict.fromkeys(rule.name for rule in self.rules))}."] * bool(self.rules)
        words += ["Night modes from {:g} to {:g} h.".format(*self.night)] if self.night else []
        words += [] if self.export_cap_mw is None else [f"Export of at most {self.export_cap_mw:g} MW."]
        if self.sample is not None and self.sample.price_eur_mwh is not None:
            least = "" if self.min_price_eur_mwh is None else f", and nothing is sold under {self.min_price_eur_mwh:g}"
            words.append(f"The mean price is {self.sample.shares @ self.sample.price_eur_mwh:.2f} EUR/MWh{least}.")
        return " ".join(words)

    def is_sold(self, records: Records) -> Array:
        if self.min_price_eur_mwh is None or records.price_eur_mwh is None:
            return np.ones(len(records), bool)
        return np.asarray(records.price_eur_mwh >= self.min_price_eur_mwh)


@attrs.frozen
class Uncertainty:
    """One standard deviation, as a `share` of the energy or, with `of_wind`, of the wind's speed.

    One that `is_yearly` is drawn anew each year, so it evens out over the farm's life.
    """

    name: str
    share: float
    of_wind: bool = False
    is_yearly: bool = False
