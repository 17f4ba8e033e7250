"""P50 to P99: the annual energies that are exceeded with those probabilities, given the user's uncertainties."""

from __future__ import annotations

import math
import statistics
from typing import Any

import attrs

from wfo.base.arrays import Array
from wfo.case.case import Case
from wfo.registry.recipe import Recipe
from wfo.scoring.evaluator import Evaluator

LEVELS = (50, 75, 90, 99)
USUAL_YEARS = 25  # The farm's life, if the utility has no `years`.
WIND_CHANGE = 0.02


def exceedance(case: Case, recipe: Recipe, layout: Array, net_gwh: float, years: int) -> dict[str, Any] | None:
    """The levels for one year and for the mean of `years`, with all that they count. None if they would count nothing.

    The uncertainties are independent and normal. One of the wind's speed is multiplied by the farm's sensitivity.
    """
    if not any(one.share for one in case.uncertainties):
        return None
    sensitivity = _sensitivity(case, recipe, layout) if any(one.of_wind for one in case.uncertainties) else None
    counted = [
        attrs.asdict(one) | {"of_energy": one.share * (abs(sensitivity or 0) if one.of_wind else 1)}
        for one in case.uncertainties
    ]

    def levels(span: int) -> dict[str, float]:
        sigma = math.hypot(*(one["of_energy"] / math.sqrt(span if one["is_yearly"] else 1) for one in counted))
        below = {f"p{level}_gwh": statistics.NormalDist().inv_cdf(level / 100) * sigma for level in LEVELS}
        return {"years": span, "sigma": sigma} | {name: net_gwh * max(1 - share, 0) for name, share in below.items()}

    return {"one_year": levels(1), "life": levels(years), "sensitivity": sensitivity, "uncertainties": counted}


def _sensitivity(case: Case, recipe: Recipe, layout: Array) -> float:
    """The per cent of energy after wakes that the farm gains for each per cent of wind speed."""
    factors = 1 - WIND_CHANGE, 1 + WIND_CHANGE
    plants = (Evaluator(attrs.evolve(case, wind=case.wind.scaled(by)), recipe).plant for by in factors)
    less, more = (float(plant.own_kw(layout[None], "full").sum()) for plant in plants)
    return (more - less) / (more + less) / WIND_CHANGE
