"""Spreading compiled loops over threads. Results never depend on how many there are."""

from __future__ import annotations

import functools
import os
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from wfo.base.quantities import whole

Outcome = TypeVar("Outcome")
_own = threading.local()


def thread_count(wanted: int | None = None) -> int:
    """The number of threads: `wanted` if given, else NUMBA_NUM_THREADS, else the cores that this process may use."""
    if wanted is not None:
        return whole(wanted, "--threads", 1, 1024)
    if (setting := os.environ.get("NUMBA_NUM_THREADS", "")).isdigit():
        return max(int(setting), 1)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@functools.cache
def _pool(threads: int, process: int) -> ThreadPoolExecutor:
    """One pool for each size, and for each process: a forked child has none of our threads."""
    return ThreadPoolExecutor(threads, "wfo", lambda: setattr(_own, "is_in_pool", True))


def in_slices(work: Callable[[slice], Outcome], count: int, threads: int, least: int = 1) -> list[Outcome]:
    """Call `work` on slices that cover `range(count)`, each of at least `least` items.

    Work that is already on a pool's thread stays there. If it waited for the pool, all its threads could be waiting.
    """
    if threads == 1 or count < 2 * least or hasattr(_own, "is_in_pool"):
        return [work(slice(0, count))]
    slices, start = [], 0
    while start < count:  # Large slices first and small ones last, so that the threads finish together.
        size = max((count - start) // (2 * threads), least)
        slices.append(slice(start, start + size if count - start - size >= least else count))
        start = slices[-1].stop
    return list(_pool(threads, os.getpid()).map(work, slices))


def each_on_threads(work: Callable[[int], Outcome], count: int, threads: int) -> list[Outcome]:
    """Call `work` for each index in `range(count)`, and return the results in order."""
    parts = in_slices(lambda part: [work(index) for index in range(count)[part]], count, threads)
    return [outcome for part in parts for outcome in part]
