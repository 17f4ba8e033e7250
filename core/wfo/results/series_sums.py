"""The sums of a simulated series: from gross to net, by month, and by hour of the day."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np

from wfo.base.arrays import Array
from wfo.case.case import Case
from wfo.case.wind.series import Records
from wfo.case.wind.times import Times
from wfo.scoring.scores import CAPTURED_PRICE, HOURS_A_YEAR, aep_column

GWH_A_YEAR_PER_KW = HOURS_A_YEAR / 1e6


@attrs.frozen(eq=False, kw_only=True)
class SeriesSums:
    """What is kept of a series once its turbines' figures are written.

    `farm_kw` and `gross_kw` have the farm's power in each record, as sold and with no wakes. `turbine_kw` has each
    turbine's mean, and `lost_kw` the farm's mean loss in each step after the wakes. `power_mw_by_wake` has its mean
    under each wake model, if there are several.
    """

    case: Case
    records: Records
    times: Times | None
    farm_kw: Array
    gross_kw: Array
    turbine_kw: Array
    lost_kw: dict[str, float]
    power_mw_by_wake: dict[str, float]

    @property
    def figures(self) -> dict[str, Any]:
        """The main figures, fit for JSON. Energies and the revenue are for a year of 8,760 hours."""
        shares, price = self.records.shares, self.records.price_eur_mwh
        gross_kw, sold_kw = float(shares @ self.gross_kw), float(shares @ self.farm_kw)
        steps = {"gross": gross_kw, "wakes": gross_kw - sold_kw - sum(self.lost_kw.values()), **self.lost_kw}
        figures = {
            "records": len(self.records),
            "times": None if self.times is None else str(self.times),
            "power_mw": sold_kw / 1000,
            "aep_gwh": sold_kw * GWH_A_YEAR_PER_KW,
            **{aep_column(wake): mw * HOURS_A_YEAR / 1000 for wake, mw in self.power_mw_by_wake.items()},
            "capacity_factor": sold_kw / 1000 / float(self.case.ratings_mw(len(self.turbine_kw)).sum()),
            "energy_gwh": {name: kw * GWH_A_YEAR_PER_KW for name, kw in (steps | {"produced": sold_kw}).items()},
        }
        if price is None:
            return figures
        eur_an_hour = float(shares @ (self.farm_kw * price)) / 1000
        return figures | {
            "mean_price_eur_mwh": float(shares @ price),
            CAPTURED_PRICE: 1000 * eur_an_hour / max(sold_kw, 1e-9),
            "revenue_eur_year": eur_an_hour * HOURS_A_YEAR,
        }

    @property
    def by_month(self) -> dict[str, list[Any]]:
        """A table with a row for each month that has records. `coverage` is the share of its hours that they cover."""
        assert self.times is not None
        months, group = np.unique(self.times.clock.astype("datetime64[M]"), return_inverse=True)
        table, hours = self._summed(group), ((months + 1).astype("datetime64[h]") - months).astype(int)
        return {"month": list(map(str, months)), **table, "coverage": (table["hours"] / hours).round(3).tolist()}

    @property
    def by_hour(self) -> dict[str, list[Any]]:
        assert self.times is not None
        hours, group = np.unique(self.times.hour.astype(int), return_inverse=True)
        return {"hour": hours.tolist(), **self._summed(group)}

    def _summed(self, group: Array) -> dict[str, list[Any]]:
        assert self.times is not None
        step_h, records = self.times.step_s / 3600, np.bincount(group)
        sums = {
            "hours": records * step_h,
            "mean_speed_m_s": np.bincount(group, self.records.speed_m_s) / records,
            "mean_power_mw": np.bincount(group, self.farm_kw) / records / 1000,
            "gross_mwh": np.bincount(group, self.gross_kw) * step_h / 1000,
            "energy_mwh": np.bincount(group, self.farm_kw) * step_h / 1000,
        }
        if (price := self.records.price_eur_mwh) is not None:
            sums["revenue_eur"] = np.bincount(group, self.farm_kw * price) * step_h / 1000
        return {name: values.round(3).tolist() for name, values in sums.items()}
