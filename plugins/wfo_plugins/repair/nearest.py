"""The VariShape repair, with displaced turbines staying near where they stood.

The nearest place packs a farm, which shortens its cable; a random one spreads it, which gains power.
Using only one of them loses one end of the front, and so does mixing them within a layout. So each layout draws one.
"""

from __future__ import annotations

import attrs

from wfo.plugin import Array, Problem, Repair, Rng, hookimpl, parameter
from wfo_plugins.repair.outline import repaired


@attrs.frozen
class Nearest:
    """As varishape, but a displaced turbine takes the nearest free place."""

    name = "nearest"
    anywhere: float = parameter(0.5, "share of layouts whose turbines take random free places instead", low=0, high=1)

    def repair(self, layouts: Array, fallback: Array, problem: Problem, rng: Rng) -> Array:
        return repaired(layouts, fallback, problem, rng, near_share=1 - self.anywhere)


@hookimpl
def wfo_repair() -> type[Repair]:
    return Nearest
