"""One run, from its options to its result."""

from __future__ import annotations

from typing import Unpack

from wfo.base.threads import thread_count
from wfo.case.case import Case
from wfo.registry.recipe_options import search_recipe
from wfo.results.result import Result
from wfo.runs.execution import run_job
from wfo.runs.finalists import feasible_or_raise
from wfo.runs.job import Job
from wfo.runs.options import RunOptions, budget_of, models_of, settings_of, taking_run_options, with_limits
from wfo.runs.preflight import check_baseline, check_plugins_suit_case, check_searchable, new_folder
from wfo.runs.sweep import member_jobs, run_sweep


@taking_run_options
def optimize(
    case: Case,
    algorithm: str | None = None,
    *,
    objective: str = "both",
    breeding: str | None = None,
    crossover: str | None = None,
    mutation: str | None = None,
    selection: str | None = None,
    structure: str | None = None,
    initializer: str | None = None,
    repair: str | None = None,
    **options: Unpack[RunOptions],
) -> Result:
    """Search for the front of power against cable, and choose from it.

    The options are those of `wfo run`; `settings` maps "hook.parameter" to a value, and `time` is
    seconds or text such as "10m". Nothing is written unless `out` is given: either a folder, or a
    function that takes a suggested name and returns a folder. Ctrl-C ends early with the front so far.

    If the case has `alternatives` (several numbers or types of turbine), each is searched with an equal part of the
    time, and the best result is returned.

    If no layout is found that keeps every limit, the nearest is saved, and `InfeasibleError` is raised with it.
    """
    operators = {
        "breeding": breeding,
        "crossover": crossover,
        "mutation": mutation,
        "selection": selection,
        "structure": structure,
        "initializer": initializer,
        "repair": repair,
    }
    case = with_limits(case, options["limit"])
    recipe = search_recipe(models_of(case, options), algorithm, operators, settings_of(options))
    job = Job(case, recipe, budget_of(options), options["seed"], objective)
    threads = thread_count(options["threads"])
    members = member_jobs(job) if case.alternatives else {}
    for one in members.values() or [job]:
        check_plugins_suit_case(one.case, recipe, one.objective)
        check_searchable(one.case)
    check_baseline(case, recipe)
    name = f"{case.name[:40].strip()}-{recipe.name}"
    if members:
        with new_folder(options["out"], name, "sweep", {"members": list(members)}) as folder:
            return feasible_or_raise(run_sweep(members, folder, threads, options["progress"]))
    with new_folder(options["out"], name, "run", job.to_json()) as folder:
        return feasible_or_raise(run_job(job, folder, threads, options["progress"]))
