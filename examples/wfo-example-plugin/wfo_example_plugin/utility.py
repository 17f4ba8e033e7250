"""A utility in money."""

import attrs

from wfo.plugin import Array, Scores, Utility, hookimpl, parameter


@attrs.frozen
class Profit:
    """Most yearly profit over the baseline's."""

    name = "profit"
    column = "extra_profit_eur"
    maximise = True
    price_eur_mwh: float = parameter(70.0, "what energy sells for", low=0)
    cable_eur_km: float = parameter(45_000.0, "yearly cost of a kilometre of cable", low=0)

    def score(self, front: Scores, baseline: Scores) -> Array:
        income = (front.aep_gwh - baseline.aep_gwh) * 1000 * self.price_eur_mwh
        return income - (front.cable_km - baseline.cable_km) * self.cable_eur_km


@hookimpl
def wfo_utility() -> type[Utility]:
    return Profit
