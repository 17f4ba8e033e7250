"""What comes before a run or a comparison: its checks, and its folder."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from wfo.base.errors import PluginError, warn
from wfo.case.case import FEW_DIRECTIONS, Case
from wfo.compiling.numba_support import require_numba
from wfo.storage.folder import Folder, Place


def check_searchable(case: Case) -> None:
    """Refuse limits that cannot be met, and warn of what would make a result mislead."""
    require_numba()
    _ = case.feasible_layout
    if (directions := len(case.rose().directions)) < FEW_DIRECTIONS:
        warn(
            f"The wind has only {directions} directions, so turbines can hide between them and the gain may not be "
            "real. The gain at 360 directions is reported too; --directions 120 spreads the wind for the search."
        )
    if broken := case.site.violations(case.layout):
        warn(f"The baseline itself breaks a limit ({broken[0]}). The layouts found will not.")


@contextlib.contextmanager
def new_folder(
    out: Place | Callable[[str], Place] | None, name: str, kind: str, plan: Mapping[str, Any]
) -> Iterator[Folder | None]:
    """If a plugin fails before anything is found, the folder goes again, so that the same command can be repeated."""
    if out is None:
        yield None
        return
    folder = Folder(out(name) if callable(out) else out)
    folder.create(kind, plan)
    try:
        yield folder
    except PluginError:
        folder.remove_if_unstarted()
        raise
