"""An `if` that works on one number and on many at once."""

from __future__ import annotations


def choose(condition: bool, chosen: float, otherwise: float) -> float:
    """`chosen if condition else otherwise`, in a form that the wake kernel can run on many numbers at once."""
    return chosen if condition else otherwise
