"""A lock between processes, on every operating system."""

from __future__ import annotations

import contextlib
import warnings
from collections.abc import Iterator
from pathlib import Path


@contextlib.contextmanager
def file_lock(path: Path, wait_s: float) -> Iterator[bool]:
    """Hold a lock file, yielding True; or yield False if another process still holds it after `wait_s` seconds.

    Where files cannot be locked at all, every process gets True.
    """
    with warnings.catch_warnings(action="ignore"):  # filelock warns if the system has no locks of its own.
        import filelock

    with contextlib.ExitStack() as stack:
        is_free = True
        try:
            stack.enter_context(filelock.FileLock(path, timeout=wait_s))
        except filelock.Timeout:
            is_free = False
        except (OSError, NotImplementedError):
            pass
        yield is_free
