"""Alternatives: results for several numbers of turbines, turbine types or given layouts, set side by side."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from wfo.case.case import Case
from wfo.case.names import distinct
from wfo.results.decision import Caps, Decision
from wfo.results.result import Result


def labels_of(cases: Sequence[Case]) -> list[str]:
    """A unique label for each case: its number of turbines, and the turbine's name if the cases differ in that."""
    has_one_turbine = len({case.turbine.name for case in cases}) == 1
    return distinct(
        [f"{case.turbines} {'turbines' if has_one_turbine else f'of {case.turbine.name}'}" for case in cases]
    )


def best_of(results: Mapping[str, Result]) -> Result:
    """The feasible result whose chosen layout the utility scores best, with all the results as its alternatives.

    If none is feasible, it is the nearest.
    """
    first = next(iter(results.values()))
    candidates = [result for result in results.values() if result.is_feasible]
    candidates = candidates or [min(results.values(), key=lambda result: result.shortfall)]
    values = [
        Decision.of(first.recipe, result.front.take([result.chosen]), first.baseline, Caps()).values[0]
        for result in candidates
    ]
    best = candidates[np.argmax(values) if first.recipe.build("utility").maximise else np.argmin(values)]
    return attrs.evolve(best, alternatives=results, finished=all(result.finished for result in results.values()))


def most_within_limits(result: Result) -> int | None:
    """The most turbines for which a search found a feasible layout, if it found none for a higher count."""
    found = [other.case.turbines for other in result.alternatives.values() if other.is_feasible]
    tried = [other.case.turbines for other in result.alternatives.values()]
    return max(found) if found and max(found) < max(tried) and result.finished and result.history else None


def count_in_words(result: Result) -> str:
    """A sentence on how many turbines the limits allow, or nothing if no count was too many."""
    if (most := most_within_limits(result)) is None:
        return ""
    following = min(other.case.turbines for other in result.alternatives.values() if other.case.turbines > most)
    count = f"at least {most}" if following > most + 1 else most
    return f"The limits allow {count} turbines. No layout of {following} or more was found that keeps them all."


def table_of(result: Result) -> list[dict[str, Any]]:
    """A row for each alternative, with the figures of its chosen layout."""
    rows = []
    for label, other in result.alternatives.items():
        figures, case = other.chosen_figures, other.case
        own = {
            "label": label,
            "turbine": case.turbine.name,
            "turbines": case.turbines,
            "rating_mw": other.front.rating_mw,
        }
        is_chosen = (
            other.layout.shape == result.layout.shape
            and other.front.power_mw[other.chosen] == result.front.power_mw[result.chosen]
        )
        rows.append(own | figures | {"chosen": bool(is_chosen and np.array_equal(other.layout, result.layout))})
    return rows
