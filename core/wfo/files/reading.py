"""Handing a file to the reader plugin that knows it."""

from __future__ import annotations

from pathlib import Path

import attrs

from wfo.case.draft import Draft
from wfo.errors import InputError, PluginError
from wfo.files.text import FileError, check_size, fault
from wfo.plugins import guard
from wfo.plugins.registry import registry


def read_part(path: Path, role: str, given: Draft) -> Draft:
    """What a file holds. The part that `role` names is sure to be there."""
    check_size(path)
    entries = registry().entries("reader")
    # Another package's reader goes first, so that it can claim a special kind of a common format.
    for entry in sorted(entries, key=lambda entry: entry.origin == "wfo"):
        reader = entry.plugin()
        try:
            if not guard.call("reader", reader, "recognises", path):
                continue
            found: Draft = guard.call("reader", reader, "read", path, role, given)
        except (FileError, PluginError):
            raise
        except InputError as error:
            raise fault(path, str(error)) from error
        if role == "exclude" and not found.exclude and found.boundary is not None:
            found = attrs.evolve(found, exclude=(found.boundary,))
        if role != "case" and not getattr(found, role):
            raise fault(path, f"holds no {'polygon' if role == 'exclude' else role} (it was read as {entry.name}).")
        if role == "case" and found.turbine is None and found.wind is None and found.boundary is None:
            raise fault(path, "is not a case. Give a single part with its option, such as --layout or --wind.")
        return found
    raise fault(path, f"is in none of the formats that wfo reads: {', '.join(entry.name for entry in entries)}.")
