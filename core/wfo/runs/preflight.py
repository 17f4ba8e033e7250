"""What comes before a run or a comparison: its checks, and its folder."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from wfo.base.errors import InputError, warn
from wfo.case.case import FEW_DIRECTIONS, Case
from wfo.compiling.numba_support import require_numba
from wfo.registry.catalogue import Entry, registry
from wfo.registry.recipe import Recipe
from wfo.results.folder.folder import Folder, Place


def check_plugins_suit_case(case: Case, recipe: Recipe, objective: str = "both") -> None:
    """Refuse a search that cannot keep one of the case's limits, or a utility or cable plugin unfit for searching."""
    for limit in recipe.limits(case).plugins:
        if getattr(limit, "needs_own_search", False) and limit.name not in getattr(recipe.build("search"), "keeps", ()):
            searches = registry().entries("search")
            able = [entry.name for entry in searches if limit.name in getattr(entry.plugin, "keeps", ())]
            advice = Entry(limit, "").summary + (f" Use {able[0]}, which can." if able else "")
            raise InputError(f"The algorithm '{recipe.name}' cannot keep the limit '{limit.name}'. {advice}")
    if objective == "utility" and getattr(utility := recipe.build("utility"), "is_relative", False):
        raise InputError(f"The utility '{utility.name}' judges a whole front, so it cannot be the --objective.")
    if not getattr(cable := recipe.build("cable"), "is_for_search", True):
        raise InputError(
            f"The cable '{cable.name}' is too slow for a search. Search with --cable network, export the layout, and "
            f"route it with: wfo evaluate CASE --layout FILE --cable {cable.name}"
        )


def check_searchable(case: Case) -> None:
    """Refuse limits that cannot be met, and warn of what would make a result mislead."""
    require_numba()
    site = case.site
    if len(site.fixed) == case.turbines:
        raise InputError(
            f"All {case.turbines} turbines are fixed, so none can move. --turbines counts the fixed ones too."
        )
    if len(site.fixed) and (broken := site.limits.in_ground.violations(site.fixed)):
        raise InputError(f"The fixed turbines alone break a limit ({broken[0]}). Raise it, or lift it with 'none'.")
    _ = site.region, case.feasible_layout
    if len(site.neighbours) and not site.is_bounded and not len(site.fixed):
        warn("With no --boundary, nothing keeps the farm from moving away from its neighbours altogether.")
    for rule in case.curtailment_rules if site.max_move_m is None else ():
        if rule.turbines:
            warn(f"{rule.place} names turbines. A search moves them, and the rule follows their numbers, not places.")
    if site.surveyed is not None and site.boundary is not None and (bare := site.boundary - site.surveyed).area > 1:
        warn(f"{bare.area / site.boundary.area:.1%} of the site is off the wind resource's grid, and is not used.")
    if (directions := len(case.rose().directions)) < FEW_DIRECTIONS:
        warn(
            f"The wind has only {directions} directions, so turbines can hide between them and the gain may not be "
            "real. The gain at 360 directions is reported too; --directions 120 spreads the wind for the search."
        )


def warn_of_sea_costs(case: Case, recipe: Recipe) -> None:
    """Say so if a case that seems to be on land is costed as at sea, with none of the prices changed."""
    utility = recipe.build("utility")
    if case.land_hint and getattr(utility, "is_for_sea", False) and utility == type(utility)():
        warn(
            f"This site looks like land ({case.land_hint}), but the utility '{utility.name}' has the prices of a farm "
            "at sea. --utility onshore has those for land, with no export cable."
        )


def check_baseline(case: Case, recipe: Recipe) -> None:
    """Try the limits on the baseline, so that a faulty one fails before the search."""
    warn_of_sea_costs(case, recipe)
    limits = recipe.limits(case)
    limits.beyond_ground.require_repeatable(case.layout)
    if broken := limits.in_modes(case.night_modes).violations(case.layout):
        warn(f"The baseline itself breaks a limit ({'; '.join(broken)}). The search looks for layouts that do not.")


@contextlib.contextmanager
def new_folder(
    out: Place | Callable[[str], Place] | None, name: str, kind: str, plan: Mapping[str, Any]
) -> Iterator[Folder | None]:
    """Make the run's folder, or yield None if there is no `out`.

    If faulty input ends the run before it has saved anything, the folder is removed, so that the command can be
    repeated with the same `out`.
    """
    if out is None:
        yield None
        return
    folder = Folder(out(name) if callable(out) else out)
    folder.create(kind, plan)
    try:
        yield folder
    except InputError:
        folder.remove_if_unstarted()
        raise
