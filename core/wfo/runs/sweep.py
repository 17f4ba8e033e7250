"""A *sweep*: one run for each number of turbines or each candidate turbine, and the choice among their results."""

from __future__ import annotations

from collections.abc import Mapping

import attrs

from wfo.report.saving import save_first_result, save_with_page
from wfo.results.alternatives import best_of, labels_of
from wfo.results.folder.folder import RECORD, Folder
from wfo.results.result import Result
from wfo.runs.execution import run_job
from wfo.runs.job import Job
from wfo.runs.progress import Listener, Progress
from wfo.search.budget import Budget


def member_jobs(job: Job) -> dict[str, Job]:
    """A job for each of the case's alternatives, by label. Each seeks its single best layout, not a front.

    A budget in seconds is divided equally among the jobs. A budget in generations applies to each in full.
    """
    cases, objective = job.case.alternatives, "utility" if job.objective == "both" else job.objective
    budget = Budget(job.budget.generations, job.budget.seconds and job.budget.seconds / len(cases))
    members = (attrs.evolve(job, case=case, budget=budget, objective=objective) for case in cases)
    return dict(zip(labels_of(cases), members, strict=True))


def run_sweep(jobs: Mapping[str, Job], folder: Folder | None, threads: int | None, progress: Listener | None) -> Result:
    for label, job in jobs.items():
        if folder and not (folder.member(label).path / RECORD).exists():
            folder.member(label).create("run", job.to_json())
    results = {}
    for place, (label, job) in enumerate(jobs.items()):

        def tell(own: Progress, place: int = place) -> None:
            left = own.seconds_left * (1 + (len(jobs) - place - 1) / max(1 - own.share, 0.02))
            if progress:
                progress(own._replace(share=(place + own.share) / len(jobs), seconds_left=left))

        results[label] = run_job(job, folder and folder.member(label), threads, tell, with_page=False)
        save_first_result(results[label])
        if not results[label].finished:
            break
    return save_best(results, folder)


def save_best(results: Mapping[str, Result], folder: Folder | None) -> Result:
    result = attrs.evolve(best_of(results), folder=folder.path if folder else None)
    save_with_page(result, results.values())
    return result
