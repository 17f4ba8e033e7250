"""Picks: the options that a user writes after a file's name, as in `site.gpkg#leases#name=North`.

A bare word names a layer or a sheet. A `NAME=VALUE` can do three things, told apart by what the file holds. It selects
the rows whose field has that value; it names a column, as in `#x=Rechtswert`; or it states what the file does not, as
in `#unit=ft`.
"""

from __future__ import annotations

import fnmatch
import os
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path

import attrs

from wfo.base.errors import InputError, suggest


@attrs.frozen
class Pick:
    """The options that the user wrote after a `#` in a file's name, such as which layers or rows to read.

    `layers` are the layers or sheets wanted, and `where` maps each NAME of a `#NAME=VALUE` to its values. Matching
    ignores case, and `*` is a wildcard. `width` is the width given to lines and points that are read as exclusions, and
    `setback` is a setback for this file's exclusions alone.
    """

    layers: tuple[str, ...] = ()
    where: Mapping[str, tuple[str, ...]] = attrs.field(factory=dict)
    width: str | None = None
    setback: str | None = None

    def __str__(self) -> str:
        sizes = {name: (value,) for name, value in (("width", self.width), ("setback", self.setback)) if value}
        pairs = (f"{name}={value}" for name, values in {**self.where, **sizes}.items() for value in values)
        return "".join(f"#{piece}" for piece in (*self.layers, *pairs))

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
            if (field := heading_like(name, fields)) is None:
                raise InputError(f"has no field '{name}'. {suggest(name, fields)}")
            values = fields[field]
            offered = list(dict.fromkeys(str(values[row]) for row in rows))
            matching = {value for value in offered if _matches(value, wanted)}
            if not (rows := [row for row in rows if str(values[row]) in matching]):
                raise InputError(f"has nothing whose {name} is '{wanted[0]}'. {suggest(wanted[0], offered[:30])}")
        return rows

    def split_off(
        self, fields: Mapping[str, Sequence[object]], keywords: Collection[str]
    ) -> tuple[Pick, dict[str, str]]:
        """Separate the pairs that select rows from those that state a fact with one of `keywords`, as in `#unit=ft`.

        Returns a pick with the former, and a dict of the latter. If the file has a field of a keyword's name that holds
        the given value, the pair selects rows.
        """
        picking, said = {}, {}
        for name, wanted in self.where.items():
            field = heading_like(name, fields)
            if name.lower() in keywords and not (
                field and any(_matches(str(one), wanted) for one in set(fields[field]))
            ):
                said[name.lower()] = wanted[-1]
            else:
                picking[name] = wanted
        return attrs.evolve(self, where=picking), said

    def said(self, *keywords: str) -> dict[str, str]:
        """The values that the user gave for these keywords, for a file with no rows to select. Other names raise."""
        picking, said = self.split_off({}, keywords)
        if picking.where:
            takes = ", ".join(f"#{keyword}=" for keyword in keywords)
            raise InputError(f"has no '{min(picking.where)}' to pick. It takes only {takes}.")
        return said


def same_heading(first: str, second: str) -> bool:
    """Whether two headings are equal, ignoring case, spacing and Unicode form."""
    one, other = ("".join(unicodedata.normalize("NFKC", text).casefold().split()) for text in (first, second))
    return one == other


def heading_like(name: str, headings: Iterable[str]) -> str | None:
    alike = [heading for heading in headings if same_heading(heading, name)]
    return name if name in alike else next(iter(alike), None)


def _matches(value: str, wanted: Iterable[str]) -> bool:
    value = value.strip().lower()
    return any(
        value.removesuffix(".0") == one.lower().removesuffix(".0") or fnmatch.fnmatchcase(value, one.lower())
        for one in wanted
    )


def split_pick(path: Path) -> tuple[Path, Pick]:
    """Split a path into the file and the pick that follows it. A `#` in an existing file's own name is kept."""
    pieces = str(path).split("#")
    end = next((end for end in range(len(pieces), 0, -1) if _exists("#".join(pieces[:end]))), len(pieces))
    layers, where, sizes = [], dict[str, tuple[str, ...]](), {}
    for piece in pieces[end:]:
        name, equals, value = piece.replace(os.sep, "/").partition("=")  # A Windows path has turned m/s into m\s.
        if not equals or name == "layer":
            layers.append(value or name)
        elif name in ("width", "setback"):
            sizes[name] = value
        else:
            where[name] = (*where.get(name, ()), value)
    return Path("#".join(pieces[:end])), Pick(tuple(layers), where, **sizes)


def _exists(path: str) -> bool:
    try:
        return Path(path).exists()
    except (OSError, ValueError):  # With its picks, a path may be too long to be a file's name.
        return False
