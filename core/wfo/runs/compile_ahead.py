"""A helper process that compiles the kernels that a run needs later, while the main process compiles the first ones.

The main process picks up the helper's work from the disk cache. The helper starts only if a kernel is missing from that
cache. Its failures are ignored, because the main process compiles whatever is still missing.
"""

from __future__ import annotations

import contextlib
import functools
import json
import os
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator

import numpy as np

from wfo.base.errors import held_warnings
from wfo.base.threads import thread_count
from wfo.compiling.cache import Compiled, TakenError
from wfo.registry.catalogue import registry
from wfo.results.gains import all_trials
from wfo.runs.job import Job
from wfo.scoring.evaluator import Evaluator
from wfo.search.problem import Problem

LOW_PRIORITY = 3  # Beside a search, this gets about a third of a core. The lowest would leave the report waiting.


@contextlib.contextmanager
def compiling_side_by_side(job: Job, threads: int | None, has_report: bool) -> Iterator[Callable[[Evaluator], None]]:
    """Start the helper process as soon as a kernel is found missing, and end it when the block ends.

    It yields a function to call just before the search. That compiles the search rose's kernel in the main process,
    which would otherwise sit idle until the helper has compiled the search's own loop.
    """
    started: list[subprocess.Popen[bytes]] = []

    def start() -> None:
        Compiled.on_miss = None
        with contextlib.suppress(OSError, ValueError), tempfile.TemporaryFile() as orders:
            orders.write(json.dumps([job.to_json(), registry().files, has_report]).encode())
            orders.seek(0)
            quiet = subprocess.DEVNULL
            started.append(
                subprocess.Popen([sys.executable, "-P", "-m", __name__], stdin=orders, stdout=quiet, stderr=quiet)
            )

    def compile_meanwhile(evaluator: Evaluator) -> None:
        # With cable networks the main process has no idle time, as it has the router to compile as well.
        if started and not evaluator.has_networks:
            with contextlib.suppress(Exception), held_warnings():
                _score_on_search_rose(evaluator)

    Compiled.on_miss = start if thread_count(threads) > 1 else None
    try:
        yield compile_meanwhile
    finally:
        Compiled.on_miss = None
        for process in started:
            process.kill()
            process.wait()


def _tasks(job: Job, has_report: bool) -> Iterator[Callable[[], object]]:
    """Calls whose only purpose is to trigger compilation.

    First come the kernels that the main process is slow to reach. Then come the report's, at a low priority, so
    that they take little from the search.
    """
    evaluator = Evaluator(job.case, job.recipe, threads=1)
    problem, pair = Problem(evaluator, job.objective == "power"), job.case.layout[None]
    search = job.recipe.build("search")
    if hasattr(search, "warm_ups"):
        yield from search.warm_ups(problem, job.objective)
    if evaluator.router is not None:  # Compiling the router keeps the main process busy for a long time.
        yield lambda: evaluator.turbine_power_kw(pair)
        yield lambda: job.recipe.build("repair").repair(pair, pair, problem, np.random.default_rng(0))
    yield lambda: _score_on_search_rose(evaluator)
    if hasattr(os, "nice"):
        os.nice(LOW_PRIORITY)
    for trial in reversed(all_trials(job.case, job.recipe) if has_report else []):
        yield functools.partial(trial.power_mw, pair)


def _score_on_search_rose(evaluator: Evaluator) -> None:
    evaluator.plant.own_kw(evaluator.case.layout[None], "search", with_neighbours=False)


def _main() -> None:
    stored, plugin_files, has_report = json.load(sys.stdin)
    warnings.simplefilter("ignore")
    Compiled.waits, parent = False, os.getppid()
    for path, source in plugin_files.items():
        registry().load_source(path, source)
    for task in _tasks(Job.from_json(stored), has_report):
        with contextlib.suppress(Exception, TakenError):
            task()
        if os.getppid() != parent:
            return


if __name__ == "__main__":
    _main()
