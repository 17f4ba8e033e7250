"""Scored layouts, as operators see them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from wfo.base.arrays import Array

INFEASIBLE = 1e15  # Both costs of a layout that breaks a limit are at least this.


@attrs.frozen(eq=False)
class Population:
    """Layouts with their scores, one row each.

    `costs` has two columns to minimise: the negative of power, and cable length. With a single objective,
    power or utility, both columns hold its negative.

    If a layout breaks a limit, both its costs are huge, and grow with its breach. So any ranking by costs puts feasible
    layouts first, and then those that are nearest to it: this is Deb's constrained domination.

    If night modes are chosen, `night_modes` has each turbine's; otherwise it has no columns. They count in `power_mw`,
    but not in `turbine_power_kw`, which shows the wakes alone.
    """

    layouts: Array
    turbine_power_kw: Array
    power_mw: Array
    cable_km: Array
    costs: Array
    night_modes: Array = attrs.field()

    @night_modes.default
    def _no_modes(self) -> Array:
        return np.zeros((len(self.layouts), 0), np.int64)

    def __len__(self) -> int:
        return len(self.layouts)

    @property
    def feasible(self) -> Array:
        """Whether each layout keeps the limits of `Problem.limits`."""
        return np.asarray(self.costs[:, 0] < INFEASIBLE)

    def take(self, rows: Any) -> Population:
        return Population(*(column[rows] for column in attrs.astuple(self, recurse=False)))

    def join(self, other: Population) -> Population:
        if self.night_modes.shape[1] != other.night_modes.shape[1]:  # A plugin made one of the two by hand.
            self, other = (Population(*attrs.astuple(one, recurse=False)[:-1]) for one in (self, other))
        pairs = zip(attrs.astuple(self, recurse=False), attrs.astuple(other, recurse=False), strict=True)
        return Population(*(np.concatenate(pair) for pair in pairs))

    def to_state(self, name: str) -> dict[str, Array]:
        """The population's arrays as entries for a search's state, with keys that begin with `name`."""
        return {f"{name}.{field}": column for field, column in attrs.asdict(self, recurse=False).items()}

    @classmethod
    def from_state(cls, state: Mapping[str, Array], name: str) -> Population:
        *keys, of_modes = (f"{name}.{field}" for field in attrs.fields_dict(cls))
        return cls(*(state[key] for key in keys), *[state[of_modes]] if of_modes in state else [])
