"""U = U_free - sum of U_i deficit_i (Niayifar & Porté-Agel 2016)."""

from __future__ import annotations

from wfo.plugin import Superposition, SuperpositionFunctions, hookimpl


def term(deficit: float, source_speed: float) -> float:
    return deficit * source_speed


def merge(first: float, second: float) -> float:
    return first + second


def speed(merged: float, free_speed: float) -> float:
    return free_speed - merged


class Linear:
    """Add the speed lost to each wake, scaled by its own turbine's inflow."""

    name = "linear"

    def functions(self) -> SuperpositionFunctions:
        return SuperpositionFunctions(term=term, merge=merge, speed=speed, monotonic=True)


@hookimpl
def wfo_superposition() -> type[Superposition]:
    return Linear
