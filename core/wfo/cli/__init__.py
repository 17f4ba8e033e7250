"""The command line. It only parses and prints.

Start with `commands.py`. Options that several commands share are in `options.py`, and the other modules print.
"""

from __future__ import annotations

import contextlib
import gc
import logging
import os
import sys
import warnings
from typing import Any

from wfo.base.errors import InputError, WfoWarning

INPUT_FAULT, INTERRUPTED = 2, 130
# Importing libraries and drawing charts make many objects that all live on. By default Python looks for garbage after
# every 700, which takes a tenth of a short command's time.
OBJECTS_BETWEEN_COLLECTIONS = 50_000


class _Messages(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        print(record.getMessage(), file=sys.stderr)  # Look up stderr each time: a progress bar replaces it.


def _dispatch(arguments: list[str]) -> None:
    if arguments in (["list-plugins"], ["list-plugins", "--json"]):  # Starting typer takes longer than this command.
        from wfo.cli.listing import show_plugins

        show_plugins(as_json=len(arguments) == 2)
    else:
        from wfo.cli.commands import app

        app(arguments, prog_name="wfo")


def _keep_libraries_off_stdout() -> None:
    """Send what C libraries print, as scipy's integer solver can, to standard error. It would corrupt --json."""
    with contextlib.suppress(AttributeError, OSError):  # Some hosts give Python streams that are no files.
        if not sys.stdout.isatty() and sys.stdout.fileno() == 1:
            sys.stdout.flush()
            own = os.dup(sys.stdout.fileno())
            os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
            sys.stdout = os.fdopen(own, "w", encoding=sys.stdout.encoding)


def main() -> None:
    _keep_libraries_off_stdout()
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # A console that lacks a name's letters must not end the run.
            stream.reconfigure(errors="backslashreplace")
    log = logging.getLogger("wfo")
    log.setLevel(logging.INFO)
    log.addHandler(_Messages())
    said: set[str] = set()

    def show(message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in said:
            said.add(str(message))
            log.warning("Warning: %s", message)

    warnings.showwarning = show
    warnings.simplefilter("always", WfoWarning)
    try:
        _dispatch(sys.argv[1:])
    except InputError as error:
        log.error("Error: %s", error)
        sys.exit(INPUT_FAULT)
    except MemoryError:
        log.error(
            "Error: Out of memory. Try a smaller --population, fewer --directions, or a file cut down to the site."
        )
        sys.exit(INPUT_FAULT)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    finally:
        gc.freeze()  # So that Python does not search all those objects for garbage once more as it exits.
