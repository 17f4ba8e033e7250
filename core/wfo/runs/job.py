"""The full description of one run: its case, plugins, budget, seed and objective."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import attrs

from wfo.base import quantities
from wfo.base.errors import InputError, suggest
from wfo.case.case import Case
from wfo.registry.recipe import Recipe
from wfo.results.folder.case_json import case_from_json, case_to_json
from wfo.search.budget import Budget

OBJECTIVES = ("both", "power", "utility")


def _seed(value: object) -> int:
    return quantities.whole(value, "--seed", 0, 2**63)


@attrs.frozen(eq=False)
class Job:
    """If the run is an extension, `chosen_before` may have the `layout` and `night_modes` that it had chosen."""

    case: Case
    recipe: Recipe
    budget: Budget
    seed: int = attrs.field(converter=_seed)
    objective: str = attrs.field(default="both")
    chosen_before: Mapping[str, Any] | None = None

    @objective.validator
    def _is_known(self, _: Any, objective: str) -> None:
        if objective not in OBJECTIVES:
            raise InputError(f"There is no objective '{objective}'. {suggest(objective, OBJECTIVES)}")

    def to_json(self) -> dict[str, Any]:
        return {
            "algorithm": self.recipe.to_json(),
            "seed": self.seed,
            "objective": self.objective,
            "budget": attrs.asdict(self.budget),
            "case": case_to_json(self.case),
        } | ({} if self.chosen_before is None else {"chosen_before": self.chosen_before})

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Job:
        case, recipe = case_from_json(stored["case"]), Recipe.from_json(stored["algorithm"])
        return cls(
            case, recipe, Budget(**stored["budget"]), stored["seed"], stored["objective"], stored.get("chosen_before")
        )
