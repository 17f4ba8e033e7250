"""The generation of V-CEGA (Kirchner-Bossi & Porté-Agel 2021, section 2.4.2)."""

from __future__ import annotations

import attrs

from wfo.plugin import Breed, Population, Rng, Select, Structure, hookimpl, parameter


@attrs.frozen
class VcegaStructure:
    """Select a tenth of N, and breed the rest from random pairs of those."""

    name = "vcega"
    generation_gap: float = parameter(0.9, "share of the population that is renewed", low=0.01, high=0.99)

    def step(self, population: Population, breed: Breed, select: Select, rng: Rng) -> Population:
        kept = min(max(round(len(population) * (1 - self.generation_gap)), 2), len(population) - 1)
        survivors = select(population, kept)
        first = rng.integers(kept, size=len(population) - kept)
        second = (first + rng.integers(1, kept, size=len(first))) % kept
        return survivors.join(breed(survivors.take(first), survivors.take(second)))


@hookimpl
def wfo_structure() -> type[Structure]:
    return VcegaStructure
