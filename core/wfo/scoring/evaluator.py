"""Scoring layouts: their energy, together with their cables and foundations."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeVar

import attrs
import numpy as np

from wfo.base import guard
from wfo.base.arrays import Array, floats
from wfo.base.errors import PluginError
from wfo.base.threads import each_on_threads, in_slices, thread_count
from wfo.case.case import Case
from wfo.case.wind.rose import Rose
from wfo.scoring.energy import Energy, energy_of, produced_kw
from wfo.scoring.flow.model import FlowModel
from wfo.scoring.limits import Limits
from wfo.scoring.plant import Plant
from wfo.scoring.postponed import Postponed
from wfo.scoring.routing.network import Network
from wfo.scoring.routing.router import Router
from wfo.scoring.scores import CAPTURED_PRICE, Scores

if TYPE_CHECKING:
    from wfo.scoring.night_modes import ModeChooser

LEAST_CABLE_WORK = 200_000  # A thread is worth using for at least this many pairs of turbines.
Outcome = TypeVar("Outcome")


class Plugins(Protocol):
    """A run's choice of plugins, such as a `Recipe`."""

    def build(self, hook: str) -> Any: ...

    def flow_models(self) -> dict[FlowModel, float]: ...

    def limits(self, case: Case) -> Limits: ...


class Cabling(NamedTuple):
    """The parts of `Scores` that follow from the layouts' cables."""

    cable_km: Array | Postponed
    networks: tuple[Network, ...] | Postponed
    extras: dict[str, Any]


class Evaluator:
    """Scores layouts of one case with a run's wake, superposition, cable and limit plugins."""

    def __init__(
        self, case: Case, recipe: Plugins, threads: int | None = None, blockage: bool = False, rose_turns: int = 1
    ) -> None:
        self.case, self._recipe = case, recipe
        self.threads = thread_count(threads)
        self.cable = recipe.build("cable")
        self.plant = Plant(case, recipe.flow_models(), self.threads, blockage, rose_turns)

    @property
    def model(self) -> FlowModel:
        """The first flow model, which is usually the only one."""
        return next(iter(self.plant.weights))

    @functools.cached_property
    def limits(self) -> Limits:
        """Built on first use, so that a stored run can be drawn and exported without its limits' plugins."""
        return self._recipe.limits(self.case)

    @functools.cached_property
    def mode_chooser(self) -> ModeChooser:
        from wfo.scoring.night_modes import ModeChooser

        return ModeChooser(self.plant, self.limits)

    def for_search(self, seeks_revenue: bool) -> Evaluator:
        """This evaluator with the case's `rose_turns` and, to seek revenue, with the wind weighted by any prices."""
        case = self.case
        if seeks_revenue and case.operation is not None and case.operation.value_wind is not None:
            case = attrs.evolve(case, wind=case.operation.value_wind)
        if case is self.case and case.rose_turns == 1:
            return self
        searching = Evaluator(case, self._recipe, self.threads, rose_turns=case.rose_turns)
        searching.limits = self.limits  # They are judged in the true wind.
        return searching

    def turbine_power_kw(self, layouts: Array, rose: str | Rose = "full", night_modes: Array | None = None) -> Array:
        return self.plant.own_kw(layouts, rose, night_modes=night_modes)

    def produced_kw(self, layouts: Array, night_modes: Array | None) -> Array:
        """Each turbine's mean power as `score` counts it: after wakes, night modes and the case's operation."""
        return produced_kw(self.plant, layouts, night_modes)

    @property
    def has_networks(self) -> bool:
        return hasattr(self.cable, "network")

    @functools.cached_property
    def router(self) -> Router | None:
        return guard.call("cable", self.cable, "router", self.case.site) if hasattr(self.cable, "router") else None

    def cable_km(self, layouts: Array) -> Array:
        def lengths(part: slice) -> Array:
            return guard.numbers("cable", self.cable, "length_km", (len(layouts[part]),), layouts[part], self.case.site)

        least = 1 + LEAST_CABLE_WORK // layouts.shape[1] ** 2
        return np.concatenate(in_slices(lengths, len(layouts), self.threads, least))

    def route(self, layout: Array) -> Array:
        return floats(guard.call("cable", self.cable, "route", layout, self.case.site)).reshape(-1, 2, 2)

    def network(self, layout: Array) -> Network:
        network = guard.call("cable", self.cable, "network", layout, self.case.site)
        if not isinstance(network, Network) or not len(network.to) == len(network.type_of) == len(layout):
            raise PluginError(f"The cable '{self.cable.name}' must return a Network with a cable for each turbine.")
        return network

    def each(self, work: Callable[[int], Outcome], count: int) -> list[Outcome]:
        return each_on_threads(work, count, self.threads)

    def score(
        self,
        layouts: Array,
        rose: str = "full",
        networks: Sequence[Network] | None = None,
        night_modes: Array | None = None,
        routes_later: bool = False,
        energy: Energy | None = None,
    ) -> Scores:
        """If the case has modes and `night_modes` does not give them for each layout, all run in their loudest.

        With `routes_later`, a layout's network is routed only when one of its figures is read. A caller that
        already has the layouts' `energy` may give it.
        """
        if networks is None and self.has_networks and not routes_later:
            networks = self.each(lambda index: self.network(layouts[index]), len(layouts))
        if not self.case.has_modes:
            night_modes = None
        elif night_modes is None:
            night_modes = self.case.loudest_modes(layouts.shape[1])[None].repeat(len(layouts), axis=0)
        energy = energy or energy_of(self.plant, layouts, rose, night_modes)
        if networks is None and self.has_networks:
            cables = self._cabling_later(layouts, energy.power_mw)
        else:
            cables = self._cabling(layouts, energy.power_mw, networks)
        return self._scores(layouts, energy.power_mw, rose, cables, energy.extras, night_modes)

    def score_baseline(self) -> Scores:
        modes = self.case.night_modes
        return self.score(self.case.layout[None], night_modes=None if modes is None else modes[None])

    def with_costs(self, layouts: Array, power_mw: Array, rose: str, networks: Sequence[Network] | None) -> Scores:
        """Complete the scores of layouts whose power is already known, by adding cables and foundations."""
        return self._scores(layouts, power_mw, rose, self._cabling(layouts, power_mw, networks), {}, None)

    def _scores(
        self,
        layouts: Array,
        power_mw: Array,
        rose: str,
        cabling: Cabling,
        energy_extras: dict[str, Array],
        night_modes: Array | None,
    ) -> Scores:
        site, extras = self.case.site, energy_extras | cabling.extras
        if site.depth is not None and site.foundations is not None:
            extras["foundations_eur"] = site.foundations.cost_at(site.depth.under(layouts)).sum(axis=1)
        if (operation := self.case.operation) and operation.lone_price_eur_mwh is not None:
            # A search does not work out each layout's captured price, so a lone turbine's stands in for it.
            extras.setdefault(CAPTURED_PRICE, np.full(len(layouts), operation.lone_price_eur_mwh))
        return Scores(
            self.case,
            layouts,
            power_mw,
            cabling.cable_km,
            rose,
            extras=extras,
            networks=cabling.networks,
            limits=self.limits,
            night_modes=night_modes,
        )

    def _cabling(self, layouts: Array, power_mw: Array, networks: Sequence[Network] | None) -> Cabling:
        if networks is None:
            return Cabling(self.cable_km(layouts), (), {})
        extras = {"cable_eur": np.array([network.cost_eur for network in networks])}
        ratings_mw = self.case.ratings_mw(layouts.shape[1])
        if None not in (at_rating_mw := [network.loss_mw(ratings_mw) for network in networks]):
            extras["electrical_loss"] = np.array(at_rating_mw) * self._form_factor * power_mw / ratings_mw.sum() ** 2
        return Cabling(np.array([network.length_km for network in networks]), tuple(networks), extras)

    def _cabling_later(self, layouts: Array, power_mw: Array) -> Cabling:
        """What `_cabling` gives, with each part `Postponed`. No layout is routed twice."""
        layouts, power_mw = layouts.copy(), power_mw.copy()  # The user may change the arrays of their `Scores`.
        network = functools.cache(lambda row: self.network(layouts[row]))

        def later(part: Callable[[Cabling], Any]) -> Postponed:
            def work(rows: Array) -> Any:
                networks = self.each(lambda index: network(int(rows[index])), len(rows))
                return part(self._cabling(layouts[rows], power_mw[rows], networks))

            return Postponed(work, np.arange(len(layouts)))

        extras = {
            "cable_eur": later(lambda cabling: cabling.extras["cable_eur"]),
            "electrical_loss": later(lambda cabling: cabling.extras.get("electrical_loss")),
        }
        return Cabling(later(lambda cabling: cabling.cable_km), later(lambda cabling: cabling.networks), extras)

    @functools.cached_property
    def _form_factor(self) -> float:
        """The mean of a turbine's squared power, divided by the square of its mean power.

        Electrical loss grows with the square of the power, so this factor turns the loss at mean power into the mean
        loss.
        """
        rose = self.case.rose()
        power = self.case.mean_turbine.power_at(rose.speed_m_s)
        return float(rose.weight @ power**2 / (rose.weight @ power) ** 2)
