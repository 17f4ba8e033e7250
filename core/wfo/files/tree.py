"""Nested data from YAML, JSON or TOML, whose errors name the file and the key."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from wfo.base.arrays import Array
from wfo.base.errors import InputError
from wfo.files.text import fault


@attrs.frozen(eq=False)
class Included:
    """Data that comes from another file. If there is a `load`, that file is not opened until it is needed."""

    path: Path
    value: Any = None
    load: Callable[[], Any] | None = None


@attrs.frozen(eq=False)
class Node:
    """A value in a YAML, JSON or TOML file, which knows its file and keys so that its errors can name them."""

    value: Any
    path: Path
    place: str = ""

    def fault(self, cause: str) -> InputError:
        return fault(self.path, f"{self.place or 'it'} {cause}.")

    def __contains__(self, key: str) -> bool:
        return isinstance(self.value, dict) and self.value.get(key) is not None

    def __getitem__(self, key: str) -> Node:
        if key not in self:
            raise self.fault(f"has no '{key}'")
        return self._child(self.value[key], f"{self.place}.{key}".lstrip("."))

    def get(self, *keys: str) -> Node | None:
        """The node at the end of these keys, if there is one."""
        if not keys:
            return self
        return self[keys[0]].get(*keys[1:]) if keys[0] in self else None

    def __iter__(self) -> Iterator[Node]:
        """A list's items, or a mapping's values."""
        if not isinstance(self.value, (list, dict)):
            raise self.fault("must be a list")
        items = self.value.items() if isinstance(self.value, dict) else enumerate(self.value)
        return (self._child(value, f"{self.place}[{key}]") for key, value in items)

    def array(self, gaps: bool = False) -> Array:
        try:
            values = np.array(self.value, dtype=float)
        except (TypeError, ValueError, OverflowError):
            raise self.fault("must hold only numbers, in rows of equal length") from None
        if isinstance(self.value, bool) or np.isinf(values).any() or (np.isnan(values).any() and not gaps):
            raise self.fault("has a value that is missing or not a finite number")
        return values

    def number(self) -> float:
        values = self.array()
        if values.size != 1:
            raise self.fault("must be one number")
        return float(values.item())

    def columns(self, *keys: str) -> Array:
        """The lists of numbers under these keys, as the columns of one array. They must be of equal length."""
        lists = [np.atleast_1d(self[key].array()) for key in keys]
        if len({values.shape for values in lists}) > 1 or lists[0].ndim != 1 or not len(lists[0]):
            raise self.fault(
                "must have lists of equal length, but has "
                f"{' and '.join(f'{values.size} of {key}' for key, values in zip(keys, lists, strict=True))}"
            )
        return np.column_stack(lists)

    def _child(self, value: Any, place: str) -> Node:
        return Node(value, self.path, place).followed()

    def followed(self) -> Node:
        """The node of the included data if this one is an include; otherwise this node itself."""
        node = self
        while isinstance(included := node.value, Included):
            node = Node(included.load() if included.load else included.value, included.path)
        return node
