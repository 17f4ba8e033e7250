"""Holding a search's last layouts to the limits' exact test, and saying what is missed if none passes."""

from __future__ import annotations

import numpy as np

from wfo.base.arrays import Array
from wfo.base.errors import InfeasibleError, warn
from wfo.case.site.site import DECIMALS
from wfo.registry.recipe import Recipe
from wfo.results.result import Result
from wfo.scoring.limits import Limits
from wfo.search.problem import Problem


def within_limits(layouts: Array, limits: Limits, problem: Problem, recipe: Recipe, rng: np.random.Generator) -> Array:
    """The layouts as they will be written, each mended if it must be. If none is then feasible, the nearest alone."""
    layouts, start = layouts.round(DECIMALS), problem.feasible_layout
    if not (broken := limits.breach(layouts) > 0).any():
        return layouts
    off_ground = limits.in_ground.breach(layouts) > 0
    if off_ground.any():
        hook = "repair" if "repair" in recipe.parts else "search"
        warn(
            f"The {hook} '{recipe.parts[hook].name}' let through a layout that breaks a limit "
            f"({limits.in_ground.violations(layouts[off_ground][0])[0]}), though it must keep those of problem.ground. "
            f"Such layouts are mended or left out: {off_ground.sum()} of {len(layouts)}."
        )
    if problem.limits.can_mend:
        layouts[broken & ~off_ground] = problem.limits.mended(layouts[broken & ~off_ground], start, rng)
        layouts[off_ground] = problem.limits.approached(layouts[off_ground], start)
    layouts = np.concatenate([layouts.round(DECIMALS), start[None]])
    breach = limits.breach(layouts)
    return layouts[:-1][breach[:-1] == 0] if (breach[:-1] == 0).any() else layouts[[breach.argmin()]]


def missed_limits(result: Result) -> str:
    return "; ".join(result.front.violations[result.chosen])


def feasible_or_raise(result: Result) -> Result:
    """Return a run's result if it keeps the limits. Otherwise raise, with the result and with what might help."""
    if result.is_feasible:
        return result
    case, held = result.case, [part.name for key, part in result.recipe.parts.items() if part.parameters and ":" in key]
    missed = [margin.limit for margin in result.front.margins[result.chosen] if margin.breaches]
    least = min(other.case.turbines for other in result.alternatives.values() or [result])
    fewer = f"{max(least // 2, len(case.site.fixed) + 1)}..{least - 1}"
    helps = [f"fewer turbines (--turbines {fewer} finds how many fit)"] * (least > len(case.site.fixed) + 2)
    helps += [f"a looser limit (--set {name}.PARAMETER=...)" for name in missed if name in held][:1] or [
        "a looser limit"
    ]
    helps += ["more room for the turbines"]
    helps += [f"more time (wfo resume {result.folder} --time 2m)" if result.folder else "more time"]
    kept = f"It is saved in {result.folder}, with its report." if result.folder else "It is this error's `result`."
    raise InfeasibleError(
        f"Found no layout that keeps every limit. The nearest misses {missed_limits(result)}. {kept}\n"
        f"What might help: {'; '.join(helps)}.",
        result,
    )
