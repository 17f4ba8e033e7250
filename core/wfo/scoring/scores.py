"""The power, cable length and other figures of a set of layouts."""

from __future__ import annotations

import functools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from wfo.base.arrays import Array
from wfo.case.case import Case
from wfo.geometry.measures import Measures, measure
from wfo.scoring.routing.network import Network

HOURS_A_YEAR = 8760
COLUMNS = ("power_mw", "aep_gwh", "cable_km", "area_km2", "length_km", "wake_loss", "min_spacing_m")


@attrs.frozen(eq=False, slots=False)
class Scores:
    """The figures of a set of layouts, as arrays with one value for each layout.

    `wake_loss` is a share of the power with no wakes. `extras` holds, by name, the figures that only some cases or
    plugins have. They appear wherever the others do: in rows, front.csv and a run's folder. `networks` is empty unless
    the cable plugin builds networks.
    """

    case: Case = attrs.field(repr=False)
    layouts: Array = attrs.field(repr=False)
    power_mw: Array
    cable_km: Array
    rose: str = "full"
    extras: Mapping[str, Array] = attrs.field(factory=dict, kw_only=True, repr=False)
    networks: tuple[Network, ...] = attrs.field(default=(), kw_only=True, repr=False)

    @classmethod
    def joined(cls, parts: Sequence[Scores]) -> Scores:
        columns = (
            np.concatenate([getattr(part, name) for part in parts]) for name in ("layouts", "power_mw", "cable_km")
        )
        extras = {name: np.concatenate([part.extras[name] for part in parts]) for name in parts[0].extras}
        networks = tuple(network for part in parts for network in part.networks)
        return cls(
            parts[0].case, next(columns), next(columns), next(columns), parts[0].rose, extras=extras, networks=networks
        )

    def __len__(self) -> int:
        return len(self.layouts)

    def take(self, index: Any) -> Scores:
        extras = {name: values[index] for name, values in self.extras.items()}
        networks = tuple(self.networks[row] for row in np.arange(len(self))[index]) if self.networks else ()
        columns = (self.layouts[index], self.power_mw[index], self.cable_km[index])
        return Scores(self.case, *columns, self.rose, extras=extras, networks=networks)

    @property
    def rating_mw(self) -> float:
        """The total rated power of one layout's turbines."""
        return float(self.case.ratings_mw(self.layouts.shape[1]).sum())

    @property
    def aep_gwh(self) -> Array:
        return self.power_mw * HOURS_A_YEAR / 1000

    @property
    def wake_loss(self) -> Array:
        return np.asarray(1 - 1000 * self.power_mw / self.case.lone_power_kw(self.layouts, self.rose).sum(axis=1))

    @functools.cached_property
    def _measures(self) -> list[Measures]:
        return [measure(layout) for layout in self.layouts]

    @property
    def area_km2(self) -> Array:
        return np.array([measures.area_km2 for measures in self._measures])

    @property
    def length_km(self) -> Array:
        return np.array([measures.length_km for measures in self._measures])

    @property
    def min_spacing_m(self) -> Array:
        return np.array([measures.min_spacing_m for measures in self._measures])

    @functools.cached_property
    def violations(self) -> list[list[str]]:
        """For each layout, the limits that it breaks, in words."""
        return [self.case.site.violations(*pair) for pair in zip(self.layouts, self._measures, strict=True)]

    @property
    def feasible(self) -> Array:
        return np.array([not broken for broken in self.violations], dtype=bool)

    def columns(self) -> dict[str, Array]:
        return {name: getattr(self, name) for name in COLUMNS} | dict(self.extras)

    def to_frame(self) -> Any:
        """A pandas data frame with a row for each layout."""
        import pandas

        return pandas.DataFrame(self.columns() | {"feasible": self.feasible})

    def row(self, index: int) -> dict[str, Any]:
        """One layout's figures, fit for JSON."""
        one = self.take([index])
        figures = {name: float(values[0]) for name, values in one.columns().items()}
        finite = {name: value if math.isfinite(value) else None for name, value in figures.items()}
        return {**finite, "feasible": not one.violations[0], "violations": one.violations[0]}
