"""The default algorithm."""

from __future__ import annotations

from wfo.plugin import Algorithm, hookimpl


@hookimpl
def wfo_algorithm() -> Algorithm:
    parts = {"search": "anneal", "initializer": "shapes", "repair": "varishape"}
    return Algorithm("anneal", "Simulated annealing from families of shapes (the default)", parts)
