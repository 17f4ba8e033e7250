"""Wind farm layout and shape optimisation.

These names are the whole public surface, with `wfo.plugin`, `wfo.lanes` and `wfo.testing` for
the authors of plugins. Each is imported when first used, so that the command line starts quickly.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # "as" tells a type checker that the name is exported.
    from wfo.base.errors import InfeasibleError as InfeasibleError
    from wfo.base.errors import InputError as InputError
    from wfo.base.errors import PluginError as PluginError
    from wfo.base.errors import WfoWarning as WfoWarning
    from wfo.case.case import Case as Case
    from wfo.loading.load_case import load_case as load_case
    from wfo.registry.catalogue import register as register
    from wfo.report.page import write_report as write_report
    from wfo.results.folder.result_files import load_result as load_result
    from wfo.results.result import Result as Result
    from wfo.results.simulation import Simulation as Simulation
    from wfo.runs.comparison.compare import compare as compare
    from wfo.runs.decide import decide as decide
    from wfo.runs.evaluate import evaluate as evaluate
    from wfo.runs.export import export as export
    from wfo.runs.optimize import optimize as optimize
    from wfo.runs.resume import resume as resume
    from wfo.runs.simulate import simulate as simulate
    from wfo.scoring.scores import Scores as Scores

_HOMES = {
    "base.errors": ("InfeasibleError", "InputError", "PluginError", "WfoWarning"),
    "case.case": ("Case",),
    "scoring.scores": ("Scores",),
    "registry.catalogue": ("register",),
    "loading.load_case": ("load_case",),
    "results.result": ("Result",),
    "results.folder.result_files": ("load_result",),
    "report.page": ("write_report",),
    "runs.evaluate": ("evaluate",),
    "runs.decide": ("decide",),
    "runs.export": ("export",),
    "runs.optimize": ("optimize",),
    "runs.comparison.compare": ("compare",),
    "runs.resume": ("resume",),
    "runs.simulate": ("simulate",),
    "results.simulation": ("Simulation",),
}
__all__ = sorted(name for names in _HOMES.values() for name in names)


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version("wfo")
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"wfo.{module}"), name)
    raise AttributeError(f"module 'wfo' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
