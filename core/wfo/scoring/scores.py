"""The power, cable length and other figures of a set of layouts."""

from __future__ import annotations

import functools
import math
from collections.abc import Mapping, Sequence
from typing import Any, cast

import attrs
import numpy as np

from wfo.base.arrays import Array
from wfo.base.errors import PluginError
from wfo.case.case import Case
from wfo.geometry.measures import Measures, measure
from wfo.scoring.limits import Limits
from wfo.scoring.margins import Margin
from wfo.scoring.postponed import Postponed, resolved
from wfo.scoring.routing.network import Network

HOURS_A_YEAR = 8760
# The extras that are losses between the wakes and `aep_gwh`, as shares of the gross energy, by the name of their step.
OPERATING_LOSSES = {
    "night modes": "mode_loss",
    "curtailment": "curtailment_loss",
    "export cap": "export_cap_loss",
    "low prices": "low_price_loss",
}
CAPTURED_PRICE = "captured_price_eur_mwh"
COLUMNS = ("power_mw", "aep_gwh", "cable_km", "area_km2", "length_km", "wake_loss", "min_spacing_m")
AEP_UNDER = "aep_gwh_"  # With several wake models, an extra of this name and a model's has that model's energy.
SAME_ENERGY = 1e-6  # Energies that differ by less than this share count as equal.


def aep_column(wake: str) -> str:
    return AEP_UNDER + wake.replace("-", "_")


def by_wake(figures: Mapping[str, Any]) -> dict[str, Any]:
    """The figures that `aep_column` names, by the name of their wake model."""
    names = [name for name in figures if name.startswith(AEP_UNDER)]
    return {name.removeprefix(AEP_UNDER).replace("_", "-"): figures[name] for name in names}


@attrs.frozen(eq=False, slots=False, repr=False)
class Scores:
    """The figures of a set of layouts, as arrays with one value for each layout.

    `wake_loss` is a share of the power with no wakes. `extras` holds, by name, the figures that only some cases or
    plugins have. They appear wherever the others do: in rows, front.csv and a run's folder. `networks` is empty unless
    the cable plugin builds networks. From `wfo.evaluate`, a layout's network is routed when `cable_km`, `networks` or
    `extras` is first read.

    With several wake models, power and energy are their weighted mean, and `aep_gwh_by_wake` has each one's own.

    If the case has operating modes, `night_modes` has an index into its type's modes for each turbine of each layout.
    Power and energy then count them. What they cost is the extra `mode_loss`, and no part of `wake_loss`.
    The same holds for `curtailment_loss`, `export_cap_loss` and `low_price_loss`. With prices, the extra
    `captured_price_eur_mwh` is the mean price of the energy that is sold.

    The layouts are judged by `limits`, or else by the site's own, when that is first asked for. The outcome is kept
    in `known_margins` under the layout's `key`, and a stored run brings its own.
    """

    case: Case
    layouts: Array
    power_mw: Array
    _cable_km: Array | Postponed
    rose: str = "full"
    _extras: Any = attrs.field(factory=dict, kw_only=True)  # A dict, some of whose values may be `Postponed`.
    _networks: tuple[Network, ...] | Postponed = attrs.field(default=(), kw_only=True)
    limits: Limits | None = attrs.field(default=None, kw_only=True)
    known_margins: dict[bytes, tuple[Margin, ...]] = attrs.field(factory=dict, kw_only=True)
    night_modes: Array | None = attrs.field(default=None, kw_only=True)

    def __repr__(self) -> str:
        return f"Scores(power_mw={self.power_mw!r}, cable_km={self._cable_km!r}, rose={self.rose!r})"

    @property
    def cable_km(self) -> Array:
        return np.asarray(resolved(self._cable_km))

    @property
    def networks(self) -> tuple[Network, ...]:
        return tuple(resolved(self._networks))

    @property
    def extras(self) -> Mapping[str, Array]:
        for name in [name for name, values in self._extras.items() if isinstance(values, Postponed)]:
            self._extras[name] = self._extras[name].value
        # A postponed figure can turn out not to exist, as the electrical loss of cables with no resistance given.
        for name in [name for name, values in self._extras.items() if values is None]:
            del self._extras[name]
        return cast(Mapping[str, Array], self._extras)

    @classmethod
    def joined(cls, parts: Sequence[Scores]) -> Scores:
        return attrs.evolve(
            parts[0],
            layouts=np.concatenate([part.layouts for part in parts]),
            power_mw=np.concatenate([part.power_mw for part in parts]),
            cable_km=np.concatenate([part.cable_km for part in parts]),
            extras={name: np.concatenate([part.extras[name] for part in parts]) for name in parts[0].extras},
            networks=tuple(network for part in parts for network in part.networks),
            known_margins={key: margins for part in parts for key, margins in part.known_margins.items()},
            night_modes=None if parts[0].night_modes is None else np.concatenate([part.night_modes for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.layouts)

    def take(self, index: Any) -> Scores:
        networks = self._networks
        if isinstance(networks, Postponed):
            networks = networks[index]
        elif networks:
            networks = tuple(networks[row] for row in np.arange(len(self))[index])
        return attrs.evolve(
            self,
            layouts=self.layouts[index],
            power_mw=self.power_mw[index],
            cable_km=self._cable_km[index],
            extras={name: values[index] for name, values in self._extras.items() if values is not None},
            networks=networks,
            night_modes=None if self.night_modes is None else self.night_modes[index],
        )

    def modes_of(self, row: int) -> Array | None:
        return None if self.night_modes is None else self.night_modes[row]

    def mode_names(self, row: int) -> list[str]:
        """The name of each turbine's night mode in one layout. It is empty if the case has no modes."""
        return [] if self.night_modes is None else self.case.mode_names(self.night_modes[row])

    def key(self, row: int) -> bytes:
        return bytes(self.layouts[row].tobytes()) + " ".join(self.mode_names(row)).encode()

    @property
    def rating_mw(self) -> float:
        """The total rated power of one layout's turbines."""
        return float(self.case.ratings_mw(self.layouts.shape[1]).sum())

    @property
    def aep_gwh(self) -> Array:
        return self.power_mw * HOURS_A_YEAR / 1000

    @property
    def aep_gwh_by_wake(self) -> dict[str, Array]:
        """Each wake model's own energy, by its name. It is empty unless there are several."""
        return by_wake(self._extras)

    def wakes_lost_under(self, baseline: Scores) -> Array:
        """For each layout, under how many of several wake models it has less energy than the baseline."""
        theirs, counts = baseline.aep_gwh_by_wake, np.zeros(len(self), int)
        for wake, gwh in self.aep_gwh_by_wake.items():
            counts += gwh < theirs[wake] * (1 - SAME_ENERGY)
        return counts

    @property
    def wake_loss(self) -> Array:
        return np.asarray(1 - 1000 * self.power_mw / self.gross_kw - self.operating_loss)

    @functools.cached_property
    def gross_kw(self) -> Array:
        """Each layout's mean power with no wakes and no other loss."""
        return np.asarray(self.case.lone_power_kw(self.layouts, self.rose).sum(axis=1))

    @property
    def operating_loss(self) -> Any:
        return sum(self._extras.get(name, 0) for name in OPERATING_LOSSES.values())

    def with_named_losses(self, losses: Mapping[str, Array]) -> dict[str, Array]:
        """A utility's losses, followed by those that the user named. Two of the same name are compounded."""
        named = {
            name: 1 - (1 - losses.get(name, np.zeros(len(self)))) * (1 - share)
            for name, share in self.case.losses.items()
        }
        return {**losses, **named}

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
    def margins(self) -> tuple[tuple[Margin, ...], ...]:
        """For each layout, what it has to spare of each limit, and where."""
        keys = [self.key(row) for row in range(len(self))]
        for row, key in enumerate(keys):
            if key not in self.known_margins:
                limits = self.case.site.limits if self.limits is None else self.limits
                self.known_margins[key] = limits.in_modes(self.modes_of(row)).margins(self.layouts[row])
        return tuple(self.known_margins[key] for key in keys)

    @functools.cached_property
    def violations(self) -> list[list[str]]:
        """For each layout, the limits that it breaks, in words."""
        return [[words for margin in margins for words in margin.breaches] for margins in self.margins]

    @property
    def feasible(self) -> Array:
        return np.array([not broken for broken in self.violations], dtype=bool)

    def columns(self) -> dict[str, Array]:
        return {name: getattr(self, name) for name in COLUMNS} | dict(self.extras)

    def margin_columns(self) -> dict[str, list[Any]]:
        """Each limit's worst margin as a share, and where it is. There are none if all limits are the plain ones."""
        if all(margin.in_ground for margins in self.margins for margin in margins):
            return {}
        columns: dict[str, list[Any]] = {}
        for row, margins in enumerate(self.margins):
            for margin in (one for one in margins if one.share is not None):
                name = f"{margin.limit.replace('-', '_')}_margin"
                columns.setdefault(name, [None] * len(self))[row] = round(margin.share or 0.0, 9)
                if margin.where:
                    columns.setdefault(f"{name}_at", [None] * len(self))[row] = margin.where
        return columns

    def receptor_columns(self, row: int) -> dict[str, list[Any]]:
        """The table of receptors for one layout: their names and places, and the limits' figures at each."""
        if (receptors := self.case.site.receptors) is None:
            return {}
        columns: dict[str, list[Any]] = {"name": list(receptors.names)}
        columns |= dict(zip("xy", receptors.points.round(2).T.tolist(), strict=True))
        if self.case.site.terrain is not None:
            columns["ground_m"] = self.case.site.ground_height_m(receptors.points).round(2).tolist()
        for margin in self.take([row]).margins[0]:
            own = margin.figures.get("receptors", {})
            if not isinstance(own, dict) or any(np.shape(values) != (len(receptors),) for values in own.values()):
                raise PluginError(
                    f"The limit '{margin.limit}' must give 'receptors' as a dict of lists, one value each."
                )
            columns |= own
        return columns

    def to_frame(self) -> Any:
        """A pandas data frame with a row for each layout."""
        import pandas

        return pandas.DataFrame(self.columns() | {"feasible": self.feasible} | self.margin_columns())

    def row(self, index: int) -> dict[str, Any]:
        """One layout's figures, fit for JSON."""
        one = self.take([index])
        figures = {name: float(values[0]) for name, values in one.columns().items()}
        finite = {name: value if math.isfinite(value) else None for name, value in figures.items()}
        margins = [margin.to_json() for margin in one.margins[0]]
        own = {name: value for margin in margins for name, value in margin.pop("figures").items()}
        if self.case.site.receptors is not None:
            columns = one.receptor_columns(0)
            own["receptors"] = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        own |= {"night_modes": names} if (names := one.mode_names(0)) else {}
        verdict = {"feasible": not one.violations[0], "violations": one.violations[0], "margins": margins}
        return finite | {name: value for name, value in own.items() if name not in finite} | verdict
