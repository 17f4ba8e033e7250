"""Advancing runs on a dask.distributed cluster. State travels in messages, so no disk is shared."""

from __future__ import annotations

import contextlib
import json
import threading
import time
from collections.abc import Callable, Iterator
from importlib import metadata

from wfo.errors import InputError
from wfo.plugins.registry import registry
from wfo.search.checkpoint import Checkpoint
from wfo.search.engine import Engine
from wfo.search.job import Job

SLICE_SECONDS = 5.0
POLL_SECONDS = 0.05
CONNECT_SECONDS = 10
WORKER_WAIT_SECONDS = 60

Advance = Callable[[Job, Checkpoint | None, threading.Event], Checkpoint | None]


@contextlib.contextmanager
def on_cluster(address: str) -> Iterator[Advance]:
    """A function that moves a job on by a few seconds, on whichever worker is free."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs dask. Install wfo with its extra: pip install ".[cluster]"') from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No dask scheduler answers at {address} ({error}).") from None

    def advance(job: Job, now: Checkpoint | None, stop: threading.Event) -> Checkpoint | None:
        # The scheduler itself reruns the slice of a worker that dies.
        arguments = (
            json.dumps(job.to_json()),
            json.dumps(registry().files),
            now and now.to_bytes(),
            metadata.version("wfo"),
        )
        future = client.submit(advance_slice, *arguments, pure=False)
        while not future.done():
            if stop.wait(POLL_SECONDS):
                future.cancel()
                return now
        return Checkpoint.from_bytes(future.result())

    with client:
        try:
            client.wait_for_workers(1, timeout=WORKER_WAIT_SECONDS)
        except TimeoutError:
            raise InputError(
                f"The scheduler at {address} has no workers. Start one with: dask worker {address}"
            ) from None
        yield advance


def advance_slice(job: str, plugin_files: str, state: bytes | None, version: str) -> bytes:
    """What a worker runs."""
    if (installed := metadata.version("wfo")) != version:
        raise InputError(f"A worker has wfo {installed}, not {version}. Install the same version everywhere.")
    for path, source in json.loads(plugin_files).items():
        registry().load_source(path, source)
    engine = Engine(Job.from_json(json.loads(job)), threads=1)
    deadline = time.monotonic() + SLICE_SECONDS
    now = None if state is None else Checkpoint.from_bytes(state)
    return engine.advance(now, lambda _: time.monotonic() >= deadline).to_bytes()
