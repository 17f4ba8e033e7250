"""Lines of numbers, as WAsP's text files have them."""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np

from wfo.plugin import Array, fault


def numbers_in(path: Path, number: int, line: str, counts: tuple[int, ...] = (), least: float = -math.inf) -> Array:
    """The numbers on line `number` of a file. `counts`, if given, lists how many numbers the line may have."""
    words = line.replace(";", " ").split()
    if "." in line or (len(words) == 1 and line.count(",") > 1):  # Otherwise a comma is a decimal mark.
        words = " ".join(words).replace(",", " ").split()
    try:
        values = np.array([float(word.replace(",", ".")) for word in words])
    except ValueError as error:
        raise fault(path, f"has something that is not a number ({str(error).rpartition(': ')[2]}).", number) from None
    if counts and len(values) not in counts:
        raise fault(path, f"has {len(values)} numbers where a WAsP {path.suffix} file has {counts[0]}.", number)
    if not (np.isfinite(values) & (values >= least)).all():
        raise fault(path, "has a number that is negative or not finite.", number)
    return values
