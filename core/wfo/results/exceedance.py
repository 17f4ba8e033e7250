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


def exceedance(
    case: Case, recipe: Recipe, layout: Array, night_modes: Array | None, net_gwh: float, years: int
) -> dict[str, Any] | None:
    """The levels for one year and for the mean of `years`, with all that they count. None if they would count nothing.

    The uncertainties are independent and normal. One of the wind's speed is multiplied by the farm's sensitivity.
    """
    if not any(one.share for one in case.uncertainties):
        return None
    is_any_of_wind = any(one.of_wind for one in case.uncertainties)
    sensitivity = _sensitivity(case, recipe, layout, night_modes) if is_any_of_wind else None
    counted = [
        attrs.asdict(one) | {"of_energy": one.share * (abs(sensitivity or 0) if one.of_wind else 1)}
        for one in case.uncertainties
    ]

    def levels(span: int) -> dict[str, float]:
        sigma = math.hypot(*(one["of_energy"] / math.sqrt(span if one["is_yearly"] else 1) for one in counted))
        below = {f"p{level}_gwh": statistics.NormalDist().inv_cdf(level / 100) * sigma for level in LEVELS}
        return {"years": span, "sigma": sigma} | {name: net_gwh * max(1 - share, 0) for name, share in below.items()}

    return {"one_year": levels(1), "life": levels(years), "sensitivity": sensitivity, "uncertainties": counted}


def _sensitivity(case: Case, recipe: Recipe, layout: Array, night_modes: Array | None) -> float:
    """The per cent of energy that the farm gains for each per cent of wind speed, with any cap and curtailment."""

    def power_kw(factor: float) -> float:
        operation = case.operation
        if operation is not None and (sample := operation.sample) is not None:
            operation = attrs.evolve(operation, sample=attrs.evolve(sample, speed_m_s=factor * sample.speed_m_s))
        scaled = Evaluator(attrs.evolve(case, wind=case.wind.scaled(factor), operation=operation), recipe)
        return float(scaled.produced_kw(layout[None], None if night_modes is None else night_modes[None]).sum())

    less, more = power_kw(1 - WIND_CHANGE), power_kw(1 + WIND_CHANGE)
    return (more - less) / max(more + less, 1e-9) / WIND_CHANGE
