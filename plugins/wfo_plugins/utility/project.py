"""A project's cost of energy, and its net present value.

The default prices are those of the IEA Wind 2200-22-MW reference plant, for each MW of rating.
"""

from __future__ import annotations

import attrs
import numpy as np

from wfo.plugin import Array, InputError, Scores, Utility, hookimpl, parameter, warn
from wfo_plugins.prices import LAID_EUR_M

USUAL_EUR_MWH = 100.0


@attrs.frozen
class Project:
    """Lowest cost of energy, with turbines by MW, foundations by depth, and the cable network."""

    name = "project"
    column = "lcoe_eur_kwh"
    maximise = False
    is_for_sea = True
    turbine_eur_mw: float = parameter(4.06e6, "turbines, installed", low=0)
    upkeep_eur_mw_year: float = parameter(125_000.0, "operation and maintenance", low=0)
    discount_rate: float = parameter(0.0661, "a fraction, each year", low=0, high=1)
    years: int = parameter(25, "the farm's life", low=1, high=200)
    turbine_eur: float | None = parameter(None, "one turbine, in place of the price by MW", low=0)
    foundation_eur: float = parameter(0.0, "one foundation, beside any cost by depth", low=0)
    cable_eur_m: float = parameter(LAID_EUR_M, "array cable, laid, if the cable plugin has no prices", low=0)
    substation_eur: float = parameter(0.0, "each substation", low=0)
    substation_eur_mw: float = parameter(0.0, "substations, for each MW of the farm", low=0)
    export_km: float = parameter(0.0, "length of the export cable", low=0, high=5000)
    export_eur_m: float = parameter(0.0, "its price, laid", low=0)
    other_eur: float = parameter(0.0, "development, and whatever else does not grow with the farm", low=0)
    upkeep_eur_mwh: float = parameter(0.0, "upkeep that grows with the energy", low=0)
    availability: float = parameter(1.0, "share of the time that the farm runs", low=0.01, high=1)
    export_loss: float = parameter(0.0, "share lost in substations and export", low=0, high=0.99)
    other_loss: float = parameter(0.0, "share lost in any other way but wakes", low=0, high=0.99)
    price_eur_mwh: float | None = parameter(
        None, "what power sells for, with no --prices; gives the net present value", low=0
    )
    track_eur_m: float = parameter(0.0, "tracks, as a price on each metre of cable", low=0)

    def __attrs_post_init__(self) -> None:
        if bool(self.export_km) != bool(self.export_eur_m):
            raise InputError("export_km and export_eur_m go together: either alone would add nothing.")

    def score(self, front: Scores, baseline: Scores) -> Array:
        return self.cost_eur_kwh(front)

    def cost_eur_kwh(self, scores: Scores) -> Array:
        return np.asarray(sum(self.costs_eur(scores).values()) / (self._annuity * self._net_mwh(scores) * 1000))

    def value_eur(self, scores: Scores) -> Array | None:
        """The net present value, or None if no price for power is set."""
        return None if (price := self._price(scores)) is None else self._value_at(price, scores)

    def _price(self, scores: Scores) -> Array | float | None:
        if (captured := scores.extras.get("captured_price_eur_mwh")) is None:
            return self.price_eur_mwh
        if self.price_eur_mwh is not None:
            warn(f"utility.price_eur_mwh = {self.price_eur_mwh:g} is not used, as the case's --prices go before it.")
        return captured

    def _value_at(self, price_eur_mwh: Array | float, scores: Scores) -> Array:
        return np.asarray(price_eur_mwh * self._net_mwh(scores) * self._annuity - sum(self.costs_eur(scores).values()))

    def costs_eur(self, scores: Scores) -> dict[str, Array]:
        """The present value of each part of the costs."""
        turbines, rating_mw = scores.layouts.shape[1], scores.rating_mw
        substations = max(len(scores.networks[0].substations if scores.networks else scores.case.site.substations), 1)
        upkeep = self.upkeep_eur_mw_year * rating_mw + self.upkeep_eur_mwh * self._net_mwh(scores)
        parts = {
            "turbines": self.turbine_eur_mw * rating_mw if self.turbine_eur is None else self.turbine_eur * turbines,
            "foundations": scores.extras.get("foundations_eur", 0) + self.foundation_eur * turbines,
            "cables": self._cables_eur(scores),
            "tracks": 1000 * self.track_eur_m * scores.cable_km,
            "substations": self.substation_eur * substations + self.substation_eur_mw * rating_mw,
            "export": 1000 * self.export_km * self.export_eur_m,
            "other": self.other_eur,
            "upkeep": upkeep * self._annuity,
        }
        return {name: value + np.zeros(len(scores)) for name, value in parts.items()}

    def _cables_eur(self, scores: Scores) -> Array:
        return np.asarray(scores.extras.get("cable_eur", 1000 * self.cable_eur_m * scores.cable_km))

    def losses(self, scores: Scores) -> dict[str, Array]:
        """The losses other than wakes, in order. Each is a fraction of the energy that the earlier ones leave."""
        shares = {
            "availability": 1 - self.availability,
            "array cables": scores.extras.get("electrical_loss", 0),
            "export": self.export_loss,
            "other": self.other_loss,
        }
        return scores.with_named_losses({name: share + np.zeros(len(scores)) for name, share in shares.items()})

    def _net_mwh(self, scores: Scores) -> Array:
        kept = np.prod([1 - share for share in self.losses(scores).values()], axis=0)
        return np.maximum(1000 * scores.aep_gwh * kept, 1e-9)

    @property
    def _annuity(self) -> float:
        """The present value of one euro a year over the farm's life."""
        rate = self.discount_rate
        return (1 - (1 + rate) ** -self.years) / rate if rate > 1e-9 else float(self.years)


@attrs.frozen
class Npv(Project):
    """Highest net present value at a power price, with the costs of project."""

    name = "npv"
    column = "npv_eur"
    maximise = True

    def score(self, front: Scores, baseline: Scores) -> Array:
        if self._price(front) is None:
            warn(
                f"The utility '{self.name}' takes a power price of {USUAL_EUR_MWH:g} EUR/MWh. "
                "Set utility.price_eur_mwh, or give --prices."
            )
        return self.value_eur(front)

    def value_eur(self, scores: Scores) -> Array:
        return self._value_at(USUAL_EUR_MWH if (price := self._price(scores)) is None else price, scores)


@hookimpl
def wfo_utility() -> list[type[Utility]]:
    return [Project, Npv]
