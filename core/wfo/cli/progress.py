"""Live progress on standard error: a bar if that is a terminal, and otherwise a line now and then."""

from __future__ import annotations

import contextlib
import math
import sys
import time
from collections.abc import Iterator

from wfo.runs.progress import Listener, Progress

LOG_SECONDS = 5.0


def _words(progress: Progress) -> str:
    minutes, seconds = divmod(round(min(progress.seconds_left, 1e8)), 60)
    left = f"{minutes // 60}:{minutes % 60:02}:{seconds:02} left"
    if (latest := progress.latest) is None:
        return left
    if not len(latest.points):
        return f"looking for a layout within the limits  {left}"
    hypervolume = f"hypervolume {latest.hypervolume:.4f}  " * (len(latest.points) > 1)
    return f"best {latest.best_power_mw:.2f} MW  cable {latest.shortest_cable_km:.2f} km  {hypervolume}{left}"


@contextlib.contextmanager
def progress_display() -> Iterator[Listener]:
    if not sys.stderr.isatty():
        yield _logger()
        return
    from rich import progress as bars
    from rich.console import Console

    columns = bars.BarColumn(bar_width=10), bars.TaskProgressColumn(), bars.TextColumn("{task.description}")
    with bars.Progress(
        *columns, console=Console(stderr=True, soft_wrap=True), transient=True, refresh_per_second=4
    ) as display:
        task = display.add_task("starting", total=1.0)

        def update(progress: Progress) -> None:
            display.update(
                task,
                completed=progress.share,
                description=_words(progress) if progress.share < 1 else "writing the results",
            )

        yield update


def _logger() -> Listener:
    began, last = time.monotonic(), -math.inf

    def log(progress: Progress) -> None:
        nonlocal last
        if (now := time.monotonic()) - last >= max(LOG_SECONDS, (now - began) / 20):
            last = now
            print(f"{progress.share:4.0%}  {_words(progress)}", file=sys.stderr, flush=True)

    return log
