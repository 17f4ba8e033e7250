"""A part of a file, named after its path: `site.gpkg#leases#name=North`."""

from __future__ import annotations

import fnmatch
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import attrs

from wfo.base.errors import InputError, suggest


@attrs.frozen
class Pick:
    """`layers` are the layers or sheets wanted, and `where` the values that a row's fields may have.

    Both ignore case and may hold `*`. `width` is that of lines and points taken as exclusions,
    and `setback` is an exclusion's own.
    """

    layers: tuple[str, ...] = ()
    where: Mapping[str, tuple[str, ...]] = attrs.field(factory=dict)
    width: str | None = None
    setback: str | None = None

    def among(self, layers: Iterable[str], kind: str = "layer") -> list[str]:
        """The layers that are wanted; all if none is named."""
        layers = list(layers)
        for wanted in self.layers:
            if not any(_matches(layer, [wanted]) for layer in layers):
                raise InputError(f"has no {kind} '{wanted}'. {suggest(wanted, filter(None, layers))}")
        return [layer for layer in layers if not self.layers or _matches(layer, self.layers)]

    def rows(self, fields: Mapping[str, Sequence[object]], count: int) -> list[int]:
        """The rows that are wanted, given each field's values."""
        rows = list(range(count))
        for name, wanted in self.where.items():
            values = next((fields[field] for field in fields if field.lower() == name.lower()), None)
            if values is None:
                raise InputError(f"has no field '{name}'. {suggest(name, fields)}")
            offered = list(dict.fromkeys(str(values[row]) for row in rows))
            matching = {value for value in offered if _matches(value, wanted)}
            if not (rows := [row for row in rows if str(values[row]) in matching]):
                raise InputError(f"has nothing whose {name} is '{wanted[0]}'. {suggest(wanted[0], offered[:30])}")
        return rows


def _matches(value: str, wanted: Iterable[str]) -> bool:
    value = value.strip().lower()
    return any(
        value.removesuffix(".0") == one.lower().removesuffix(".0") or fnmatch.fnmatchcase(value, one.lower())
        for one in wanted
    )


def split_pick(path: Path) -> tuple[Path, Pick]:
    """The file, and what follows its name. A file whose own name holds `#` is left whole."""
    pieces = str(path).split("#")
    ends = (end for end in range(len(pieces), 0, -1) if Path("#".join(pieces[:end])).exists())
    end = next(ends, len(pieces))
    layers, where, sizes = [], dict[str, tuple[str, ...]](), {}
    for name, equals, value in (piece.partition("=") for piece in pieces[end:]):
        if not equals or name == "layer":
            layers.append(value or name)
        elif name in ("width", "setback"):
            sizes[name] = value
        else:
            where[name] = (*where.get(name, ()), value)
    return Path("#".join(pieces[:end])), Pick(tuple(layers), where, **sizes)
