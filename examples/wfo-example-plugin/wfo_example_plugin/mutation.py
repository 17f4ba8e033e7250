"""A mutation that moves the farm as a whole."""

import attrs
import numpy as np

from wfo.plugin import Array, Mutation, Parents, Problem, Rng, hookimpl, parameter


@attrs.frozen
class Stretch:
    """Stretch the whole farm along a random bearing, keeping its area."""

    name = "stretch"
    strain: float = parameter(0.1, "typical change of length, as a fraction", low=0, high=1)

    def mutate(self, layouts: Array, parents: Parents, problem: Problem, rng: Rng) -> Array:
        centre = layouts.mean(axis=1, keepdims=True)
        turn = np.exp(1j * rng.uniform(0, np.pi, (len(layouts), 1)))
        factor = np.exp(rng.normal(0, self.strain, (len(layouts), 1)))
        turned = (layouts - centre) @ [1, 1j] / turn
        stretched = (turned.real * factor + 1j * turned.imag / factor) * turn
        return centre + np.stack([stretched.real, stretched.imag], axis=-1)


@hookimpl
def wfo_mutation() -> type[Mutation]:
    return Stretch
