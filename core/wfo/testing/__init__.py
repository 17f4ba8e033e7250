"""Checks that a plugin keeps its hook's contract, for plugin authors to call from their own tests.

Start with `check`, as in `wfo.testing.check("mutation", MyMutation, step_m=30)`. `trial.py` sets up the small farm on
which a plugin is tried, and the other modules hold the checks for each hook.
"""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import Any

from wfo.base.errors import InputError, WfoWarning, suggest
from wfo.case.case import Case
from wfo.registry.catalogue import check_members, registry
from wfo.registry.hooks import HOOKS
from wfo.registry.parameters import build
from wfo.testing.costs import CostTrial
from wfo.testing.files import FileTrial
from wfo.testing.flow import FlowTrial
from wfo.testing.limits import LimitTrial
from wfo.testing.searches import SearchTrial

__all__ = ["check"]


class _Trial(FlowTrial, CostTrial, LimitTrial, SearchTrial, FileTrial):
    """All the checks in one class, which has a method named after each hook."""


def check(
    hook: str,
    plugin: Any,
    *,
    sample: tuple[str | Path, str] | Case | None = None,
    as_objective: bool = False,
    **parameters: Any,
) -> None:
    """Try a plugin on a small farm, and raise `wfo.PluginError` if it breaks its hook's contract.

    It checks shapes and finite values, that inputs are left untouched, and that the same seed
    gives the same result. A wake is also tried on mixed turbines, and a cable's network for its loads
    and prices. `plugin` is a class, an `Algorithm`, or the name of a registered one.
    A reader needs `sample`: a file of its format and a role, such as ("mast.xyz", "wind").
    For a limit, `sample` may be a case to try it on.
    `as_objective` also tries a utility for `--objective utility`.
    """
    if hook not in HOOKS:
        raise InputError(f"There is no hook '{hook}'. {suggest(hook, HOOKS)}")
    if as_objective and hook != "utility":
        raise InputError("Only a utility can be checked as an objective.")
    plugin = registry().find(hook, plugin) if isinstance(plugin, str) else plugin
    check_members(hook, plugin, "the test")
    trial = _Trial(hook, build(hook, plugin, parameters) if isinstance(plugin, type) else plugin, sample)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", WfoWarning)
        getattr(trial, hook)()
        if as_objective:
            trial.objective()
