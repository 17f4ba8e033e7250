"""Opening a case or a run's folder in the editor, with any work that was done on it before."""

from __future__ import annotations

import contextlib
import hashlib
import threading
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from wfo.base import quantities
from wfo.base.errors import InputError, held_warnings, warn
from wfo.case.case import Case
from wfo.case.site.site import OPEN_SEA_M
from wfo.editor.editor import Editor
from wfo.editor.figures import Figures
from wfo.editor.plan import Plan, with_candidates_as_types
from wfo.editor.work import FILE, Work
from wfo.files.text import fault
from wfo.loading.stored_case import is_run_folder, with_models_of
from wfo.registry.recipe_options import model_recipe
from wfo.results.folder.folder import DEFAULT_PARENT, Place, safe_name
from wfo.results.folder.result_files import load_result


def open_editor(
    case: Case,
    source: Place | None = None,
    *,
    out: Place | None = None,
    solution: int | None = None,
    settings: Mapping[str, Any] | None = None,
    threads: int | None = None,
    **models: Any,
) -> Editor:
    """An editor for a case that was loaded from `source`. Its work is kept in the folder `out`."""
    recipe = model_recipe(case.plugins, case.settings, models).holding(case).setting(settings)
    case = with_models_of(with_candidates_as_types(case), recipe)
    given = _given_plans(case, source, solution)
    baseline, *_ = plans = list(given.values())
    figures = Figures(case, recipe, threads, baseline)
    figures.exact(plans[-1])  # Faulty input fails now, before a folder is made.
    work = Work(_usual_folder(case, source, plans[-1]) if out is None else Path(out), plans[-1])
    try:
        for plan in (*work.variants.values(), work.plan):
            _check_fits(plan, case)
    except InputError as error:
        work.close()
        raise fault(work.folder, f"holds work that does not fit this case: {error} Choose another --out.") from None
    editor = Editor(figures, given, work)
    threading.Thread(target=_warm_up, args=(editor,), daemon=True).start()
    return editor


def _given_plans(case: Case, source: Place | None, solution: int | None) -> dict[str, Plan]:
    """The baseline; and then, from a search's folder, the layout to start from."""
    result = load_result(source) if source is not None and is_run_folder(source) else None
    if result is None or result.is_evaluation:
        if solution is not None:
            raise InputError("--solution picks from the front in a search's folder, but this is none.")
        label = case.baseline_label.capitalize()
        return {label: Plan.of(case, case.layout, case.night_modes, case.names_in(case.layout))}
    ran, front = result.case, result.front
    row = result.chosen if solution is None else quantities.whole(solution, "--solution", 0, len(front) - 1)
    return {
        ran.baseline_label.capitalize(): Plan.of(case, ran.layout, ran.night_modes, ran.names_in(ran.layout)),
        f"Solution {row}": Plan.of(case, front.layouts[row], front.modes_of(row), ran.names_in(front.layouts[row])),
    }


def _usual_folder(case: Case, source: Place | None, first: Plan) -> Path:
    """The same command always finds the same folder. Another source, or another layout in it, has its own."""
    path = Path(source or "")
    path = path / "case.toml" if (path / "case.toml").is_file() else path
    known_by = str(path.resolve() if source and path.exists() else source).encode() + first.layout.round(2).tobytes()
    stem = safe_name(f"{case.name[:40]}-edit")
    folder = DEFAULT_PARENT / f"{stem}-{hashlib.sha256(known_by).hexdigest()[:8]}"
    if not folder.exists() and (others := sorted(DEFAULT_PARENT.glob(f"{stem}-*/{FILE}"))):
        warn(f"There is work on another layout of {case.name}. To go on with that instead: --out {others[-1].parent}")
    return folder


def _check_fits(plan: Plan, case: Case) -> None:
    """Raise if the case's files have changed so that a saved plan has lost its meaning."""
    plan.night_modes_in(case), plan.types_in(case)
    if case.tells_turbines_apart and any((turbine.origin or 0) >= case.turbines for turbine in plan.turbines):
        raise InputError("It was begun from a layout of more turbines.")
    if abs(plan.layout.mean(axis=0) - case.layout.mean(axis=0)).max() > 2 * OPEN_SEA_M:
        raise InputError("Its turbines stand far from the site, or in other coordinates.")


def _warm_up(editor: Editor) -> None:
    """Load the router and make the tables for gains before the user needs them. Any fault is left to show then."""
    plan = editor.work.plan
    last = len(plan.turbines) - 1
    # The plan as it stands may come with its network, which would leave the router unloaded.
    nudged = plan.moved([last], np.array([0.01, 0]))
    with contextlib.suppress(Exception), held_warnings():
        editor.figures.exact(nudged)
        editor.layers.gains(plan, last)
