"""Levelised cost of energy, with the prices of Kirchner-Bossi & Porté-Agel (2021, appendix A)."""

from __future__ import annotations

import attrs
import numpy as np

from wfo.plugin import Array, Scores, Utility, hookimpl, parameter
from wfo_plugins.prices import ARRAY_EUR_M, LAYING_EUR_M

TURBINE_EUR_MW = 2e6


@attrs.frozen
class Lcoe:
    """Lowest cost of energy. The default prices are the paper's, with the turbine's scaled by its rating."""

    name = "lcoe"
    column = "lcoe_eur_kwh"
    maximise = False
    is_for_sea = True

    turbine_eur: float | None = parameter(None, "one turbine, installed; by default 2 million for each MW", low=0)
    substation_eur: float = parameter(2.2e6, "the substation, installed", low=0)
    array_cable_eur_m: float = parameter(
        ARRAY_EUR_M, "cable between turbines; if this or laying is set, the types' prices are not used", low=0
    )
    substation_cable_eur_m: float = parameter(340.0, "cable from the array to the substation", low=0)
    export_cable_eur_m: float = parameter(675.0, "cable to shore", low=0)
    laying_eur_m: float = parameter(LAYING_EUR_M, "laying any cable", low=0)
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
        return np.asarray(sum(self.costs_eur(front, baseline).values()) / (self._delivered_kwh(front) * self._annuity))

    def costs_eur(self, scores: Scores, baseline: Scores | None = None) -> dict[str, Array]:
        """The present value of each part of the costs. As in the paper, the investment is discounted by one year."""
        turbines = (
            TURBINE_EUR_MW * scores.rating_mw
            if self.turbine_eur is None
            else self.turbine_eur * scores.layouts.shape[1]
        )
        cables = 1000 * scores.cable_km * (self.array_cable_eur_m + self.laying_eur_m)
        if (self.array_cable_eur_m, self.laying_eur_m) == (ARRAY_EUR_M, LAYING_EUR_M):
            cables = scores.extras.get("cable_eur", cables)
        built = {
            "turbines": turbines,
            "cables": cables,
            "substations": self.substation_eur
            + 1000 * self.substation_cable_km * (self.substation_cable_eur_m + self.laying_eur_m),
            "export": 1000 * self.export_cable_km * (self.export_cable_eur_m + self.laying_eur_m),
        }
        parts = {name: cost / (1 + self.discount_rate) + np.zeros(len(scores)) for name, cost in built.items()}
        basis = baseline if baseline is not None and self.upkeep == "baseline" else scores
        return parts | {"upkeep": self.upkeep_eur_kwh * self._delivered_kwh(basis) * self._annuity}

    def losses(self, scores: Scores) -> dict[str, Array]:
        kept = (1 - self.substation_loss_per_km * self.substation_cable_km) * (
            1 - self.export_loss_per_km * self.export_cable_km
        )
        own = {"array cables": self.array_loss_per_km * scores.cable_km, "export": np.full(len(scores), 1 - kept)}
        return scores.with_named_losses(own)

    @property
    def note(self) -> str:
        scaled = "The paper's price for a turbine, 4 million EUR for 2 MW, is scaled by rating."
        return scaled * (self.turbine_eur is None)

    @property
    def _annuity(self) -> float:
        """The present value of one euro a year over the farm's life."""
        return sum((1 + self.discount_rate) ** -year for year in range(1, self.years + 1))

    def _delivered_kwh(self, scores: Scores) -> Array:
        kept = np.prod([1 - share for share in self.losses(scores).values()], axis=0)
        return np.maximum(scores.aep_gwh * 1e6 * kept, 1e-9)


@hookimpl
def wfo_utility() -> type[Utility]:
    return Lcoe
