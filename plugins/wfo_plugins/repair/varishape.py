"""The VariShape repair, with displaced turbines going anywhere in the outline."""

from __future__ import annotations

from wfo.plugin import Array, Problem, Repair, Rng, hookimpl
from wfo_plugins.repair.outline import repaired


class Varishape:
    """Scale the hull to the largest area; move turbines outside it, or too close, to random free places inside."""

    name = "varishape"

    def repair(self, layouts: Array, fallback: Array, problem: Problem, rng: Rng) -> Array:
        return repaired(layouts, fallback, problem, rng, near_share=0.0)


@hookimpl
def wfo_repair() -> type[Repair]:
    return Varishape
