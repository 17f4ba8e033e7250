"""One run, from its options to its result."""

from __future__ import annotations

import time as clock
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from wfo.case.case import Case
from wfo.errors import InputError, PluginError, warn
from wfo.evaluation import checked_case
from wfo.numba_support import require_numba
from wfo.plugins.recipe import model_recipe, search_recipe
from wfo.report.page import write_page
from wfo.runs.decision import Caps, Decision
from wfo.runs.folder import Folder, Place
from wfo.runs.result import Result
from wfo.runs.result_files import save_result
from wfo.runs.stopping import stop_request
from wfo.scores import Scores
from wfo.search.checkpoint import Checkpoint
from wfo.search.engine import Engine
from wfo.search.history import Snapshot
from wfo.search.job import Budget, Job
from wfo.search.problem import feasible_layout
from wfo.threads import thread_count

CHECKPOINT_SECONDS = 2.0
FEW_DIRECTIONS = 72


class Progress(NamedTuple):
    """How far a run or a comparison is. `latest` is a run's last snapshot, on the full rose."""

    share: float
    seconds_left: float
    generation: int = 0
    latest: Snapshot | None = None


Listener = Callable[[Progress], object]


def optimize(
    case: Case,
    algorithm: str | None = None,
    *,
    generations: int | None = None,
    time: float | str | None = None,
    seed: int = 1,
    population: int | None = None,
    objective: str = "both",
    breeding: str | None = None,
    crossover: str | None = None,
    mutation: str | None = None,
    selection: str | None = None,
    structure: str | None = None,
    initializer: str | None = None,
    repair: str | None = None,
    wake: str | None = None,
    superposition: str | None = None,
    cable: str | None = None,
    utility: str | None = None,
    settings: Mapping[str, Any] | None = None,
    threads: int | None = None,
    out: Place | Callable[[str], Place] | None = None,
    progress: Listener | None = None,
) -> Result:
    """Search for the front of power against cable, and choose from it.

    The options are those of `wfo run`; `settings` maps "hook.parameter" to a value, and `time` is
    seconds or text such as "10m". Nothing is written unless `out` gives a folder, or a function
    from a suggested name to one. Ctrl-C ends early with the front so far.
    """
    models = {"wake": wake, "superposition": superposition, "cable": cable, "utility": utility}
    operators = {
        "breeding": breeding,
        "crossover": crossover,
        "mutation": mutation,
        "selection": selection,
        "structure": structure,
        "initializer": initializer,
        "repair": repair,
    }
    recipe = model_recipe(checked_case(case).plugins, case.settings, models)
    recipe = search_recipe(recipe, algorithm, operators, with_population(settings, population))
    job = Job(case, recipe, Budget.of(generations, time), seed, objective)
    threads = thread_count(threads)
    check_searchable(case)
    folder = new_folder(out, f"{case.name}-{recipe.name}", "run", job.to_json())
    try:
        return carry_out(job, folder, threads, progress)
    except PluginError:
        if folder:  # So that the same command works once the plugin is mended.
            folder.remove_if_unstarted()
        raise


def with_population(settings: Mapping[str, Any] | None, population: int | None) -> dict[str, Any]:
    return {**(settings or {}), **({} if population is None else {"search.population": population})}


def new_folder(
    out: Place | Callable[[str], Place] | None, name: str, kind: str, plan: Mapping[str, Any]
) -> Folder | None:
    if out is None:
        return None
    folder = Folder(out(name) if callable(out) else out)
    folder.create(kind, plan)
    return folder


def check_searchable(case: Case) -> None:
    """Refuse limits that cannot be met, and warn of what would make a result mislead."""
    require_numba()
    feasible_layout(case)
    if (directions := len(case.rose().directions)) < FEW_DIRECTIONS:
        warn(
            f"The wind has only {directions} directions, so turbines can hide between them and the gain may not be "
            "real. The gain at 360 directions is reported too; --directions 120 spreads the wind for the search."
        )
    if broken := case.site.violations(case.layout):
        warn(f"The baseline itself breaks a limit ({broken[0]}). The layouts found will not.")


def carry_out(job: Job, folder: Folder | None, threads: int | None, progress: Listener | None) -> Result:
    """Run a job from its folder's checkpoint, or from the start."""
    now = folder.checkpoint() if folder else None
    saved = clock.monotonic()

    def after_generation(now: Checkpoint) -> bool:
        nonlocal saved
        if folder and clock.monotonic() - saved >= CHECKPOINT_SECONDS:
            folder.save_checkpoint(now.to_bytes())
            saved = clock.monotonic()
        if progress:
            share = job.budget.share(now.generation, now.seconds)
            left = (now.seconds - job.budget.from_seconds) * (1 - share) / max(share, 1e-9)
            progress(Progress(share, left, now.generation, now.history[-1]))
        return stop.is_set()

    with stop_request() as stop:
        engine = Engine(job, threads)
        Decision.of(job.recipe, engine.baseline, engine.baseline, Caps())  # A faulty utility fails now, not at the end.
        now = engine.advance(now, after_generation)
        if folder:
            folder.save_checkpoint(now.to_bytes())
        result = conclude(engine, now, folder)
        if folder:
            write_page(result)
    return result


def conclude(engine: Engine, now: Checkpoint, folder: Folder | None) -> Result:
    front = engine.front(now)
    record = folder.record() if folder else {}
    result = Result(
        front=front,
        baseline=engine.baseline,
        recipe=engine.job.recipe,
        decision=Decision.of(engine.job.recipe, front, engine.baseline, kept_caps(record, front)),
        finished=engine.is_finished(now),
        history=engine.history(now, front),
        folder=folder.path if folder else None,
    )
    if folder:
        save_result(result, folder, record)
    return result


def kept_caps(record: Mapping[str, Any], front: Scores) -> Caps:
    """The caps of an earlier decision, if the new front has a layout within them."""
    caps = Caps(**record.get("caps", {}))
    try:
        caps.admit(front)
    except InputError as error:
        warn(f"{error} The earlier caps are dropped.")
        return Caps()
    return caps
