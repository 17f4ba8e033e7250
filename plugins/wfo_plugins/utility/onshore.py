"""A project's cost of energy on land.

The default prices are those of the land-based reference plant in NREL's Cost of Wind Energy Review, 2024 edition
(Stehly, Duffy & Mulas Hernando), in euros of 2023.
"""

from __future__ import annotations

import attrs
import numpy as np

from wfo.plugin import Array, Scores, Utility, hookimpl, parameter
from wfo_plugins.utility.project import Npv, Project

DOLLARS_A_EURO = 1.0813
# In dollars for each kW: the whole investment, two of its parts, and a year's upkeep.
INVESTMENT, ELECTRICAL, ACCESS, UPKEEP = 1968.0, 72.0, 47.0, 43.0
# The review prices cables and tracks by the kW. We spread that over a kilometre for each of its 3.3 MW turbines.
KW_A_METRE = 3.3


@attrs.frozen
class Onshore(Project):
    """Lowest cost of energy on land: turbines by MW, cables and tracks by the metre, and no export cable."""

    name = "onshore"
    is_for_sea = False
    turbine_eur_mw: float = parameter(
        round(1000 * (INVESTMENT - ELECTRICAL - ACCESS) / DOLLARS_A_EURO, -3), "all but cables and tracks", low=0
    )
    upkeep_eur_mw_year: float = parameter(round(1000 * UPKEEP / DOLLARS_A_EURO, -2), "operation and maintenance", low=0)
    cable_eur_m: float = parameter(
        round(KW_A_METRE * ELECTRICAL / DOLLARS_A_EURO, 0), "cable, laid, if --cables has no prices", low=0
    )
    track_eur_m: float = parameter(
        round(KW_A_METRE * ACCESS / DOLLARS_A_EURO, 0), "tracks, as a price on each metre of cable", low=0
    )

    @property
    def note(self) -> str:
        return "The default prices on land are from NREL's Cost of Wind Energy Review 2024, in euros of 2023."

    def _cables_eur(self, scores: Scores) -> Array:
        """A network whose types have no prices is costed as if at sea, so that cost is not taken."""
        has_prices = any(kind.cost_eur_m for kind in scores.case.site.cable_types)
        return super()._cables_eur(scores) if has_prices else np.asarray(1000 * self.cable_eur_m * scores.cable_km)


@attrs.frozen
class OnshoreNpv(Onshore, Npv):
    """Highest net present value at a power price, with the costs of onshore."""

    name = "onshore-npv"


@hookimpl
def wfo_utility() -> list[type[Utility]]:
    return [Onshore, OnshoreNpv]
