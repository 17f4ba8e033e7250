"""Carrying out runs on a dask.distributed cluster, in *slices* of a few seconds.

Each slice takes a checkpoint to a worker and brings a newer one back, so the machines need no shared disk.
"""

from __future__ import annotations

import contextlib
import functools
import hashlib
import json
import logging
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from importlib import metadata, resources
from pathlib import Path
from typing import Any

from wfo.base.errors import InputError, needs_extra
from wfo.registry.catalogue import registry
from wfo.runs.engine import Engine
from wfo.runs.job import Job
from wfo.search.checkpoint import Checkpoint

SLICE_SECONDS = 5.0
POLL_SECONDS = 0.05
CONNECT_SECONDS = 10
WORKER_WAIT_SECONDS = 60
WATCH_SECONDS = 2.0

Advance = Callable[[Job, Checkpoint | None, threading.Event], Checkpoint | None]


log = logging.getLogger("wfo")


class ClusterLostError(Exception):
    """The scheduler or its workers went away. The run has not failed, and can be resumed."""


@contextlib.contextmanager
def on_cluster(address: str) -> Iterator[Advance]:
    """Connect to a scheduler, and yield a function that runs one slice of a job on whichever worker is free."""
    try:
        from distributed import Client, KilledWorker
        from distributed.comm.core import CommClosedError
    except ImportError:
        raise InputError(needs_extra("--scheduler", "cluster")) from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No dask scheduler answers at {address} ({error}).") from None

    def advance(job: Job, now: Checkpoint | None, stop: threading.Event) -> Checkpoint | None:
        # The scheduler itself reruns the slice of a worker that dies.
        arguments = json.dumps(job.to_json()), json.dumps(registry().files), now and now.to_bytes(), code_version()
        try:
            future = client.submit(advance_slice, *arguments, pure=False)
            while not future.done() and client.status == "running":
                if stop.wait(POLL_SECONDS):
                    future.cancel()
                    return now
            if future.status in ("finished", "error"):
                return Checkpoint.from_bytes(future.result(timeout=WORKER_WAIT_SECONDS))
        except KilledWorker:
            raise ClusterLostError(f"Workers of the scheduler at {address} keep dying.") from None
        except Exception as error:
            if client.status == "running" and not isinstance(error, (CancelledError, TimeoutError, CommClosedError)):
                raise
        raise ClusterLostError(f"The scheduler at {address} was lost.")

    with client, _saying_when_idle(client, address):
        try:
            client.wait_for_workers(1, timeout=WORKER_WAIT_SECONDS)
        except TimeoutError:
            raise InputError(
                f"The scheduler at {address} has no workers. Start one with: dask worker {address}"
            ) from None
        except (OSError, CancelledError):
            raise InputError(f"The scheduler at {address} was lost before the first run.") from None
        yield advance


@contextlib.contextmanager
def _saying_when_idle(client: Any, address: str) -> Iterator[None]:
    over = threading.Event()

    def watch() -> None:
        had_workers = True
        while not over.wait(WATCH_SECONDS):
            with contextlib.suppress(Exception):  # The runs themselves notice a scheduler that is gone.
                has_workers = bool(client.nthreads())
                if had_workers and not has_workers:
                    log.warning("Waiting for a worker: the scheduler has none. Start one with: dask worker %s", address)
                elif has_workers and not had_workers:
                    log.warning("A worker has joined; going on.")
                had_workers = has_workers

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        over.set()


@functools.cache
def code_version() -> str:
    """The version and a digest of the source, since two commits can have the same version."""
    digest = hashlib.sha256()
    for package in ("wfo", "wfo_plugins"):
        folder = Path(str(resources.files(package)))
        for name in sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*.py")):
            digest.update(name.encode() + (folder / name).read_bytes().replace(b"\r\n", b"\n"))
    return f"{metadata.version('wfo')}+{digest.hexdigest()[:12]}"


def advance_slice(job: str, plugin_files: str, state: bytes | None, version: str) -> bytes:
    """Run one slice of a job, and return the new checkpoint. This is the function that a worker executes."""
    if code_version() != version:
        raise InputError(f"A worker has wfo {code_version()}, not {version}. Install the same code everywhere.")
    for path, source in json.loads(plugin_files).items():
        registry().load_source(path, source)
    engine = Engine(Job.from_json(json.loads(job)), threads=1)
    deadline = time.monotonic() + SLICE_SECONDS
    now = None if state is None else Checkpoint.from_bytes(state)
    return engine.advance(now, lambda _: time.monotonic() >= deadline).to_bytes()
