"""A time series of the wind: its records one by one, and when each was taken."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any, Generic, TypeVar

import attrs
import numpy as np

from wfo.base.arrays import Array
from wfo.base.errors import InputError
from wfo.case.wind.times import Times

Value = TypeVar("Value")


def _numbers(values: Any) -> Any:
    return None if values is None else np.asarray(values, float)  # No copy: a series can be long.


@attrs.frozen(eq=False, kw_only=True)
class Records:
    """Wind states, each with what else is known of its moment. A column is None if it is not known.

    Directions are as the wind's file gives them, before they are turned to the site's grid. `weight` is None if all
    count the same. `hour` runs from 0 to 24 by the site's clock, and `month` from 1 to 12.
    """

    direction_deg: Array = attrs.field(converter=_numbers)
    speed_m_s: Array = attrs.field(converter=_numbers)
    turbulence: Any = attrs.field(default=None, converter=_numbers)
    weight: Any = attrs.field(default=None, converter=_numbers)
    air_density: Any = attrs.field(default=None, converter=_numbers)
    temperature_c: Any = attrs.field(default=None, converter=_numbers)
    hour: Any = attrs.field(default=None, converter=_numbers)
    month: Any = attrs.field(default=None, converter=_numbers)
    price_eur_mwh: Any = attrs.field(default=None, converter=_numbers)

    def __len__(self) -> int:
        return len(self.speed_m_s)

    def take(self, index: Any) -> Records:
        columns = attrs.asdict(self, recurse=False).items()
        return Records(**{name: values[index] for name, values in columns if values is not None})

    @property
    def shares(self) -> Array:
        """Each record's share of the time."""
        return np.full(len(self), 1 / len(self)) if self.weight is None else np.asarray(self.weight / self.weight.sum())


class Deferred(Generic[Value]):
    """A part of a file that is slow to read and seldom needed. `read` is called when `value` is first asked for."""

    def __init__(self, read: Callable[[], Value]) -> None:
        self._read = read

    @functools.cached_property
    def value(self) -> Value:
        return self._read()

    def __reduce__(self) -> tuple[Any, ...]:
        """A reader's closure cannot be pickled, so its outcome is."""
        try:
            return Deferred, (functools.partial(_same, self.value),)
        except InputError as error:
            return Deferred, (functools.partial(_fail, str(error)),)


def _same(value: Value) -> Value:
    return value


def _fail(message: str) -> None:
    raise InputError(message)


@attrs.frozen(eq=False, kw_only=True)
class Series:
    """The records that were kept of a file's time series, in its order. A run's folder does not store them.

    `times` gives None if the file has no dates, and `temperature_c` if it has no temperature.
    """

    name: str
    records: Records
    times: Deferred[Times | None]
    temperature_c: Deferred[Array | None]

    def with_records(self, **columns: Any) -> Series:
        return attrs.evolve(self, records=attrs.evolve(self.records, **columns))

    def scaled(self, factor: float) -> Series:
        return self.with_records(speed_m_s=self.records.speed_m_s * factor)

    def dated(self, why: str) -> Times:
        """The records' times. If there are none, the error ends with `why`, such as "which --prices needs"."""
        if (times := self.times.value) is None:
            raise InputError(f"{self.name} has no dates that wfo recognises, {why}.")
        return times
