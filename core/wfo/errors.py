"""What wfo raises and warns, and help for a mistyped name."""

from __future__ import annotations

import difflib
import warnings
from collections.abc import Iterable


class InputError(ValueError):
    """A fault in a file, a name, a parameter or a limit. The message says where and why."""


class PluginError(InputError):
    """A plugin broke its hook's contract. The message names the plugin and the mend."""


class WfoWarning(UserWarning):
    """Something was assumed or left out, and the user should know."""


def warn(message: str) -> None:
    warnings.warn(message, WfoWarning, stacklevel=3)


def suggest(name: str, valid: Iterable[str]) -> str:
    """A sentence or two that offer the nearest valid names."""
    valid = list(valid)
    if not valid:
        return "There are none."
    nearest = difflib.get_close_matches(name.lower(), valid, n=3, cutoff=0.55)
    guess = f"Did you mean {' or '.join(nearest)}? " if nearest else ""
    return f"{guess}Choose from: {', '.join(valid)}."
