"""Wind farm layout and shape optimisation.

These names are the whole public surface, with `wfo.plugin`, `wfo.lanes` and `wfo.testing` for
the authors of plugins. Each is imported when first used, so that the command line starts quickly.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from wfo.case.case import Case
    from wfo.case.loading import load_case
    from wfo.errors import InputError, PluginError, WfoWarning
    from wfo.evaluation import evaluate
    from wfo.plugins.registry import register
    from wfo.report.page import write_report
    from wfo.runs.comparison import compare
    from wfo.runs.exporting import export
    from wfo.runs.reopening import decide, resume
    from wfo.runs.result import Result
    from wfo.runs.result_files import load_result
    from wfo.runs.single import optimize
    from wfo.scores import Scores

__all__ = [
    "Case",
    "InputError",
    "PluginError",
    "Result",
    "Scores",
    "WfoWarning",
    "compare",
    "decide",
    "evaluate",
    "export",
    "load_case",
    "load_result",
    "optimize",
    "register",
    "resume",
    "write_report",
]

_HOMES = {
    "case.case": ("Case",),
    "case.loading": ("load_case",),
    "errors": ("InputError", "PluginError", "WfoWarning"),
    "evaluation": ("evaluate",),
    "plugins.registry": ("register",),
    "report.page": ("write_report",),
    "runs.comparison": ("compare",),
    "runs.exporting": ("export",),
    "runs.reopening": ("decide", "resume"),
    "runs.result": ("Result",),
    "runs.result_files": ("load_result",),
    "runs.single": ("optimize",),
    "scores": ("Scores",),
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version("wfo")
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"wfo.{module}"), name)
    raise AttributeError(f"module 'wfo' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
