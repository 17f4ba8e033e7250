"""What wfo raises and warns, and help for a mistyped name."""

from __future__ import annotations

import contextlib
import contextvars
import difflib
import sys
import warnings
from collections.abc import Iterable, Iterator
from typing import Any

# A warning is shown at the first calling line that is in none of these packages.
_NOT_THE_USERS_CODE = ("wfo", "wfo_plugins", "contextlib", "functools", "pluggy")
_held: contextvars.ContextVar[list[str] | None] = contextvars.ContextVar("held warnings", default=None)


class InputError(ValueError):
    """A fault in a file, a name, a parameter or a limit. The message says where and why."""


class PluginError(InputError):
    """A plugin broke its hook's contract. The message names the plugin and says how to fix it."""


class NoRoomError(InputError):
    """The requested number of turbines does not fit within the site's limits."""


class InfeasibleError(InputError):
    """A search found no layout that keeps every limit. `result` has the nearest."""

    def __init__(self, message: str, result: Any = None) -> None:
        super().__init__(message)
        self.result = result


class WfoWarning(UserWarning):
    """Something was assumed or left out, and the user should know."""


def warn(message: str) -> None:
    """Tell the user, with a `WfoWarning`, that something was assumed or left out.

    Inside `held_warnings`, the message is collected instead of shown.
    """
    if (held := _held.get()) is None:
        warnings.warn(message, WfoWarning, stacklevel=_users_stack_level())
    else:
        held.append(message)


def _users_stack_level() -> int:
    """The level of the first caller outside wfo, so that a warning shows the user's own line."""
    frame, level = sys._getframe(1), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in _NOT_THE_USERS_CODE:
        frame, level = frame.f_back, level + 1
    return level


@contextlib.contextmanager
def held_warnings() -> Iterator[list[str]]:
    """Collect warnings without showing them, for work that may be thrown away."""
    held: list[str] = []
    token = _held.set(held)
    try:
        yield held
    finally:
        _held.reset(token)


@contextlib.contextmanager
def told_warnings() -> Iterator[list[str]]:
    """Collect warnings, and give each once at the end, whether or not the work fails."""
    held: list[str] = []
    try:
        with held_warnings() as held:
            yield held
    finally:
        for message in dict.fromkeys(held):
            warn(message)


def suggest(name: str, valid: Iterable[str]) -> str:
    """Text for an error message that suggests the valid names closest to a mistyped one, and lists them all."""
    valid = list(valid)
    if not valid:
        return "There are none."
    nearest = difflib.get_close_matches(name.lower(), valid, n=3, cutoff=0.55)
    guess = f"Did you mean {' or '.join(nearest)}? " if nearest else ""
    return f"{guess}Choose from: {', '.join(valid)}."


def listed(items: Iterable[object], most: int = 5) -> str:
    """The first `most` items joined by commas, with a count of the rest, for use in a message."""
    words = list(map(str, items))
    return ", ".join(words[:most]) + f" and {len(words) - most:,} more" * (len(words) > most)


def needs_extra(what: str, extra: str) -> str:
    """A message that says that the feature `what` needs an optional extra of wfo, and how to install it."""
    return f'{what} needs wfo\'s extra "{extra}". In wfo\'s folder, run: pip install ".[{extra}]"'
