"""What `wfo.simulate` returns: each turbine's figures in each wind state, and a map of the flow in one of them."""

from __future__ import annotations

from typing import Any, NamedTuple

import attrs
import numpy as np

from wfo.base import quantities
from wfo.base.arrays import Array, as_points
from wfo.base.errors import InputError
from wfo.case.case import Case
from wfo.case.wind.series import Records
from wfo.case.wind.times import Times
from wfo.results.plots.flow import flow_figure, map_grid
from wfo.results.plots.style import styled
from wfo.scoring.operating import flow_of, modes_in
from wfo.scoring.plant import PROBES_AT_ONCE, Plant

UNITS = {"power_kw": "kW", "speed_m_s": "m s-1", "turbulence": "1"}
WIND_UNITS = {"direction_deg": "degree", "free_speed_m_s": "m s-1", "price_eur_mwh": "EUR MWh-1"}


class FlowMap(NamedTuple):
    """The wind that a rotor of the main type would meet on a grid. `speed_m_s` has a row for each `y`."""

    x: Array
    y: Array
    speed_m_s: Array


@attrs.frozen(eq=False, kw_only=True)
class Simulation:
    """Each turbine's power, inflow speed and turbulence intensity in each wind state, as (states, turbines).

    `records` has the free wind of each state. `lost_kw` has the mean power that each step after the wakes took from
    each turbine, such as "night modes" or "curtailment: bats". `power_kw` is what is left.

    With several wake models, all figures are their weighted mean, and `mean_power_mw_by_wake` has each one's own.
    """

    power_kw: Array = attrs.field(repr=False)
    speed_m_s: Array = attrs.field(repr=False)
    turbulence: Array = attrs.field(repr=False)
    lost_kw: dict[str, Array] = attrs.field(repr=False)
    records: Records = attrs.field(repr=False)
    layout: Array = attrs.field(repr=False)
    is_series: bool
    mean_power_mw_by_wake: dict[str, float] = attrs.field(factory=dict, repr=False)
    _plant: Plant = attrs.field(repr=False)
    _night_modes: Array | None = attrs.field(repr=False)
    _spread_deg: float = attrs.field(repr=False)

    @property
    def case(self) -> Case:
        return self._plant.case

    @property
    def names(self) -> list[str]:
        return self.case.names_in(self.layout)

    @property
    def times(self) -> Times | None:
        """The records' times, or None for given states and for a series with no dates."""
        series = self.case.wind.series
        return series.times.value if self.is_series and series else None

    @property
    def mean_power_mw(self) -> float:
        """The farm's mean power. Records count the same, unless the case balances the seasons."""
        return float(self.records.shares @ self.power_kw.sum(axis=1)) / 1000

    def to_frame(self) -> Any:
        """A pandas data frame with a row for each turbine in each state, by "time" or "state", and "turbine"."""
        import pandas

        name, labels = self._states()
        index = pandas.MultiIndex.from_product([labels, self.names], names=[name, "turbine"])
        wind = {column: values.repeat(len(self.layout)) for column, values in wind_columns(self.records).items()}
        return pandas.DataFrame(wind | {column: getattr(self, column).ravel() for column in UNITS}, index)

    def to_xarray(self) -> Any:
        """An xarray dataset with the dimensions "time" or "state", and "turbine". Times are in UTC if that is known."""
        try:
            import xarray
        except ImportError:
            raise InputError("to_xarray() needs xarray. Run: pip install xarray") from None
        name, labels = self._states()
        variables = {one: ((name, "turbine"), getattr(self, one), {"units": unit}) for one, unit in UNITS.items()}
        wind = {one: (name, values, {"units": WIND_UNITS[one]}) for one, values in wind_columns(self.records).items()}
        places = {axis: ("turbine", values, {"units": "m"}) for axis, values in zip("xy", self.layout.T, strict=True)}
        labels = labels if self.times is None else self.times.moments
        return xarray.Dataset({**variables, **wind}, {name: labels, "turbine": self.names, **places})

    def _states(self) -> tuple[str, Any]:
        import pandas

        if (times := self.times) is None:
            return "state", np.arange(len(self.records))
        return "time", pandas.DatetimeIndex(times.moments, tz=None if times.utc is None else "UTC")

    def speed_at(self, points: Any, state: int = 0) -> Array:
        """The wind speed that a rotor of the main type would meet at each of these points, (n, 2), in one state."""
        record = self.records.take([quantities.whole(state, "state", -len(self.records), len(self.records) - 1)])
        modes, points = modes_in(self.case, len(self.layout), self._night_modes, record), as_points(points)
        flows = (
            flow_of(self._plant, self.layout, record, modes, self._spread_deg, points[start : start + PROBES_AT_ONCE])
            for start in range(0, len(points), PROBES_AT_ONCE)
        )
        return np.concatenate([np.zeros(0), *(flow.speed_m_s[0] for flow in flows)])

    def flow_map(self, state: int = 0, x: Any = None, y: Any = None) -> FlowMap:
        """The flow in one state on the grid of these coordinates; by default, one around the farm."""
        east, north = map_grid(self.case, self.layout)
        x, y = np.ravel(east if x is None else x), np.ravel(north if y is None else y)
        return FlowMap(x, y, self.speed_at(np.stack(np.meshgrid(x, y), axis=-1), state).reshape(len(y), len(x)))

    def plot(self, state: int = 0) -> Any:
        """A matplotlib figure of `flow_map`."""
        flow, record = self.flow_map(state), self.records.take([state])
        with styled():
            return flow_figure(self.case, self.layout, flow.speed_m_s, record.speed_m_s[0], record.direction_deg[0])


def wind_columns(records: Records) -> dict[str, Array]:
    columns = zip(WIND_UNITS, (records.direction_deg % 360, records.speed_m_s, records.price_eur_mwh), strict=True)
    return {name: values for name, values in columns if values is not None}
