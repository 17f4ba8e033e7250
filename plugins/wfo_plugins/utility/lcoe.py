"""Levelised cost of energy, with the prices of Kirchner-Bossi & Porté-Agel (2021, appendix A)."""

from __future__ import annotations

import attrs
import numpy as np

from wfo.plugin import Array, Scores, Utility, hookimpl, parameter


@attrs.frozen
class Lcoe:
    """Lowest cost of energy. The default prices are the paper's, for 2 MW turbines at Horns Rev."""

    name = "lcoe"
    column = "lcoe_eur_kwh"
    maximise = False

    turbine_eur: float = parameter(4e6, "one turbine, installed", low=0)
    substation_eur: float = parameter(2.2e6, "the substation, installed", low=0)
    array_cable_eur_m: float = parameter(253.0, "cable between turbines", low=0)
    substation_cable_eur_m: float = parameter(340.0, "cable from the array to the substation", low=0)
    export_cable_eur_m: float = parameter(675.0, "cable to shore", low=0)
    laying_eur_m: float = parameter(260.0, "laying any cable", low=0)
    substation_cable_km: float = parameter(20.0, "its length", low=0, high=1000)
    export_cable_km: float = parameter(21.0, "its length", low=0, high=1000)
    array_loss_per_km: float = parameter(6e-5, "share of energy lost in the array cable", low=0, high=9e-4)
    substation_loss_per_km: float = parameter(6e-5, "share lost in the substation cable", low=0, high=9e-4)
    export_loss_per_km: float = parameter(3.1e-4, "share lost in the export cable", low=0, high=9e-4)
    upkeep_eur_kwh: float = parameter(0.03, "operation and maintenance", low=0)
    upkeep: str = parameter(
        "energy", "charge upkeep on each layout's energy, or on the baseline's", choices=("energy", "baseline")
    )
    discount_rate: float = parameter(0.07, "a fraction, each year", low=0, high=1)
    years: int = parameter(25, "the farm's life", low=1, high=200)

    def score(self, front: Scores, baseline: Scores) -> Array:
        investment = (
            self.turbine_eur * front.layouts.shape[1]
            + self.substation_eur
            + 1000 * front.cable_km * (self.array_cable_eur_m + self.laying_eur_m)
            + 1000 * self.substation_cable_km * (self.substation_cable_eur_m + self.laying_eur_m)
            + 1000 * self.export_cable_km * (self.export_cable_eur_m + self.laying_eur_m)
        )
        annuity = sum((1 + self.discount_rate) ** -year for year in range(1, self.years + 1))
        upkeep = self.upkeep_eur_kwh * self._delivered_kwh(front if self.upkeep == "energy" else baseline)
        return np.asarray(
            (investment / (1 + self.discount_rate) + upkeep * annuity) / (self._delivered_kwh(front) * annuity)
        )

    def _delivered_kwh(self, scores: Scores) -> Array:
        kept = (
            (1 - self.array_loss_per_km * scores.cable_km)
            * (1 - self.substation_loss_per_km * self.substation_cable_km)
            * (1 - self.export_loss_per_km * self.export_cable_km)
        )
        return np.maximum(scores.aep_gwh * 1e6 * kept, 1e-9)


@hookimpl
def wfo_utility() -> type[Utility]:
    return Lcoe
