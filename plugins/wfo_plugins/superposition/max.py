"""U = U_free (1 - max of deficit_i)."""

from __future__ import annotations

from wfo.plugin import Superposition, SuperpositionFunctions, hookimpl


def term(deficit: float, source_speed: float) -> float:
    return deficit


def merge(first: float, second: float) -> float:
    return max(second, first)


def speed(merged: float, free_speed: float) -> float:
    return free_speed * (1 - merged)


class Max:
    """Take only the deepest wake."""

    name = "max"

    def functions(self) -> SuperpositionFunctions:
        return SuperpositionFunctions(term=term, merge=merge, speed=speed, uses_source_speed=False, monotonic=True)


@hookimpl
def wfo_superposition() -> type[Superposition]:
    return Max
