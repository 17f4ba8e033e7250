"""The cost of energy and its parts. Every result reports them, even if its utility does not choose by cost."""

from __future__ import annotations

import inspect
from typing import Any, NamedTuple

import attrs
import numpy as np

from wfo.base import guard
from wfo.base.arrays import Array
from wfo.case.case import Case
from wfo.registry.recipe import Recipe
from wfo.registry.recipe_options import DEFAULT_MODELS, model_recipe
from wfo.scoring.scores import CAPTURED_PRICE, HOURS_A_YEAR, OPERATING_LOSSES, Scores

COLUMN = "lcoe_eur_kwh"
PRICE_FACTORS = (0.5, 2.0)


class PriceCase(NamedTuple):
    """One sensitivity test: the layout that would be best if one `part` of the costs were multiplied by `factor`.

    `solution` is that layout's row of the front, and `cost_eur_kwh` is its cost of energy at the changed price.
    """

    part: str
    factor: float
    solution: int
    cost_eur_kwh: float


@attrs.frozen
class Costing:
    """Cost figures for layouts, worked out by a utility plugin that has a cost model."""

    utility: Any

    @classmethod
    def of(cls, recipe: Recipe, case: Case) -> Costing:
        """Use the first utility that has a cost model: the run's, then the case's, then the default one."""
        for utility in (recipe.build("utility"), model_recipe(case.plugins, case.settings, {}).build("utility")):
            if knows_costs(utility):
                return cls(utility)
        return cls(model_recipe(case.plugins, case.settings, {"utility": DEFAULT_MODELS["utility"]}).build("utility"))

    @property
    def note(self) -> str:
        return str(getattr(self.utility, "note", ""))

    def cost_eur_kwh(self, scores: Scores, baseline: Scores) -> Array:
        if hasattr(self.utility, "cost_eur_kwh"):
            return guard.numbers("utility", self.utility, "cost_eur_kwh", (len(scores),), scores)
        return guard.numbers("utility", self.utility, "score", (len(scores),), scores, baseline)

    def breakdowns(self, scores: Scores, baseline: Scores) -> list[dict[str, Any]]:
        """Each layout's cost of energy, its costs by part, and its energy from gross to net, as plain values for JSON.

        Costs are present values. A cost, or a loss after the wakes, is left out if it is zero for every layout.
        """
        costs, values, rows = self._costs(scores, baseline), self._call_optional("value_eur", scores), []
        energy = {"gross": scores.gross_kw * HOURS_A_YEAR / 1e6}
        energy["wakes"] = energy["gross"] * scores.extras.get("own_wake_loss", scores.wake_loss)
        if "neighbour_wake_loss" in scores.extras:
            energy["neighbours' wakes"] = energy["gross"] * scores.extras["neighbour_wake_loss"]
        for step, name in OPERATING_LOSSES.items():
            energy |= {step: energy["gross"] * scores.extras[name]} if name in scores.extras else {}
        net_gwh = scores.aep_gwh
        losses = self._parts("losses", scores)
        if not losses.keys() >= {name for name, share in scores.case.losses.items() if share}:
            losses = scores.with_named_losses(losses)  # A third party's utility may leave out the user's --loss.
        for name, share in losses.items():
            energy[name], net_gwh = net_gwh * share, net_gwh * (1 - share)
        cost_eur_kwh, price = self.cost_eur_kwh(scores, baseline), scores.extras.get(CAPTURED_PRICE)
        if values is None and price is not None and costs:  # At the cost of energy, revenue just meets the costs.
            values = sum(costs.values()) * (price / 1000 / cost_eur_kwh - 1)
        for index, cost in enumerate(cost_eur_kwh.tolist()):
            row = {
                COLUMN: cost,
                "costs_eur": {name: float(part[index]) for name, part in costs.items()},
                "energy_gwh": {name: float(gwh[index]) for name, gwh in (energy | {"net": net_gwh}).items()},
            }
            row |= {} if price is None else {"revenue_eur_year": float(1000 * price[index] * net_gwh[index])}
            rows.append(row | ({} if values is None else {"npv_eur": float(values[index])}))
        return rows

    def price_cases(self, front: Scores, baseline: Scores, admitted: Array) -> list[PriceCase]:
        """Halve and double each part of the costs in turn, and find the best of the `admitted` layouts each time."""
        costs, found = self._costs(front, baseline), []
        total, cost = sum(costs.values()), self.cost_eur_kwh(front, baseline)
        value = self._call_optional("value_eur", front) if self.utility.maximise else None
        for name, part in costs.items():
            for factor in PRICE_FACTORS:
                scaled = cost * (1 + (factor - 1) * part / total)
                best = int(
                    np.where(admitted, scaled if value is None else (factor - 1) * part - value, np.inf).argmin()
                )
                found.append(PriceCase(name, factor, best, float(scaled[best])))
        return found

    def _costs(self, scores: Scores, baseline: Scores) -> dict[str, Array]:
        takes_baseline = "baseline" in inspect.signature(self.utility.costs_eur).parameters
        return self._parts("costs_eur", scores, *[baseline] * takes_baseline)

    def _call_optional(self, method: str, *scores: Scores) -> Any:
        """Call one of the utility's optional methods. Returns None if the utility lacks it."""
        return guard.call("utility", self.utility, method, *scores) if hasattr(self.utility, method) else None

    def _parts(self, method: str, scores: Scores, *more: Scores) -> dict[str, Array]:
        parts = (self._call_optional(method, scores, *more) or {}).items()
        return {name: values + np.zeros(len(scores)) for name, values in parts if np.any(values)}


def knows_costs(utility: Any) -> bool:
    return utility.column == COLUMN or hasattr(utility, "cost_eur_kwh")
