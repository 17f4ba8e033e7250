"""Reading the values of a request, none of which is trusted."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from wfo.base.errors import InputError

LONGEST_NAME = 60


class Asked:
    """A request's JSON object. Each method gives one of its values, or raises an `InputError` that names the key."""

    def __init__(self, values: Any) -> None:
        if not isinstance(values, dict):
            raise InputError("The request must be a JSON object.")
        self._values: dict[str, Any] = values

    def __contains__(self, key: str) -> bool:
        return self._values.get(key) is not None

    def number(self, key: str, low: float, high: float) -> float:
        value = self._values.get(key)
        if isinstance(value, bool) or not isinstance(value, (int, float)) or not low <= value <= high:
            raise InputError(f"{key} must be a number from {low:,.10g} to {high:,.10g}.")
        return float(value)

    def row(self, key: str, count: int) -> int:
        if not _is_row(value := self._values.get(key), count):
            raise InputError(f"{key} must be a whole number from 0 to {count - 1}.")
        return int(value)  # type: ignore[arg-type]

    def rows(self, key: str, count: int) -> tuple[int, ...]:
        values = self._values.get(key)
        if not (isinstance(values, list) and values and all(_is_row(value, count) for value in values)):
            raise InputError(f"{key} must be a list of whole numbers from 0 to {count - 1}.")
        return tuple(sorted(set(values)))

    def flag(self, key: str) -> bool:
        if not isinstance(value := self._values.get(key, False), bool):
            raise InputError(f"{key} must be true or false.")
        return value

    def choice(self, key: str, choices: Sequence[str]) -> str:
        if (value := self._values.get(key)) not in choices:
            raise InputError(f"{key} must be one of: {', '.join(choices)}.")
        return str(value)

    def name(self, key: str) -> str:
        value = self._values.get(key)
        if not (isinstance(value, str) and 0 < len(value.strip()) <= LONGEST_NAME and value.isprintable()):
            raise InputError(f"A name has 1 to {LONGEST_NAME} letters, digits or signs, on one line.")
        return value.strip()


def _is_row(value: Any, count: int) -> bool:
    return type(value) is int and 0 <= value < count
