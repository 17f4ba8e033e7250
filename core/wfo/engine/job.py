"""What is to be run, and for how long."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import attrs

from wfo.base import quantities
from wfo.base.errors import InputError, suggest
from wfo.case.as_json import case_from_json, case_to_json
from wfo.case.case import Case
from wfo.registry.recipe import Recipe

DEFAULT_SECONDS = 30.0
OBJECTIVES = ("both", "power", "utility")


@attrs.frozen
class Budget:
    """A run ends at whichever total comes first. An extension starts from what was spent before."""

    generations: int | None
    seconds: float | None
    from_generation: int = 0
    from_seconds: float = 0.0

    @classmethod
    def of(cls, generations: int | None, time: float | str | None, spent: tuple[int, float] = (0, 0.0)) -> Budget:
        if generations is None and time is None:
            time = DEFAULT_SECONDS
        return cls(
            None if generations is None else spent[0] + quantities.whole(generations, "--generations", 0, 10**12),
            None if time is None else spent[1] + quantities.seconds(time),
            *spent,
        )

    def share(self, generation: int, seconds: float) -> float:
        """How much of it is spent, from 0 to 1."""
        shares = [0.0]
        for now, first, last in (
            (generation, self.from_generation, self.generations),
            (seconds, self.from_seconds, self.seconds),
        ):
            if last is not None:
                shares.append(1.0 if now >= last else (now - first) / (last - first))
        return max(shares)

    def __str__(self) -> str:
        limits = [] if self.generations is None else [f"{self.generations:,} generations"]
        return " or ".join(limits + ([] if self.seconds is None else [f"{self.seconds:.6g} s"]))


def _seed(value: object) -> int:
    return quantities.whole(value, "--seed", 0, 2**63)


@attrs.frozen(eq=False)
class Job:
    case: Case
    recipe: Recipe
    budget: Budget
    seed: int = attrs.field(converter=_seed)
    objective: str = attrs.field(default="both")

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
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Job:
        case, recipe = case_from_json(stored["case"]), Recipe.from_json(stored["algorithm"])
        return cls(case, recipe, Budget(**stored["budget"]), stored["seed"], stored["objective"])
