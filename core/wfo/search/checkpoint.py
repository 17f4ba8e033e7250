"""A run between two generations: all that is needed to go on exactly as if it had not stopped."""

from __future__ import annotations

import io
import json
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from wfo.base.arrays import Array
from wfo.search.history import Snapshot

FORMAT = 1
ARRAYS = ("state", "way_in")  # The fields that hold arrays by name.


@attrs.frozen(eq=False)
class Checkpoint:
    generation: int
    evaluations: int
    seconds: float
    step_seconds: float  # A running mean of the time that one generation takes.
    rng: Mapping[str, Any]
    state: Mapping[str, Array]
    history: tuple[Snapshot, ...] = ()
    way_in: Mapping[str, Array] = attrs.field(factory=dict)  # Empty unless the run had to look for a feasible layout.

    def to_bytes(self) -> bytes:
        """The checkpoint as a numpy .npz archive, a format that has checksums and needs no pickling."""
        plain = attrs.asdict(self, recurse=False, filter=lambda field, _: field.name not in ARRAYS)
        plain["history"] = [row.to_json() for row in self.history]
        header = np.frombuffer(json.dumps({"format": FORMAT, **plain}).encode(), np.uint8)
        arrays: dict[str, Any] = {
            f"{part}.{name}": array for part in ARRAYS for name, array in getattr(self, part).items()
        }
        buffer = io.BytesIO()
        np.savez(buffer, allow_pickle=False, header=header, **arrays)
        return buffer.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes) -> Checkpoint:
        with np.load(io.BytesIO(data), allow_pickle=False) as archive:
            if archive.zip.testzip() is not None:
                raise ValueError("a checksum does not match")
            plain = json.loads(archive["header"].tobytes())
            for part in ARRAYS:
                own = (name for name in archive.files if name.startswith(f"{part}."))
                plain[part] = {name.removeprefix(f"{part}."): archive[name] for name in own}
        if plain.pop("format") != FORMAT:
            raise ValueError("a newer wfo wrote it")
        plain["history"] = tuple(map(Snapshot.from_json, plain["history"]))
        return cls(**plain)
