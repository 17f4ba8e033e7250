"""Scoring layouts: power from the wake kernel, length from the cable plugin."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

import attrs
import numpy as np

from wfo.base import guard
from wfo.base.arrays import Array, floats
from wfo.base.errors import PluginError
from wfo.base.threads import in_slices, thread_count
from wfo.case.case import Case
from wfo.case.wind.rose import Rose
from wfo.scoring.flow.model import FlowModel
from wfo.scoring.limits import Limits
from wfo.scoring.operating import loss_fractions
from wfo.scoring.plant import Plant
from wfo.scoring.routing.network import Network
from wfo.scoring.routing.router import Router
from wfo.scoring.scores import CAPTURED_PRICE, HOURS_A_YEAR, OPERATING_LOSSES, Scores

if TYPE_CHECKING:
    from wfo.scoring.night_modes import ModeChooser

LEAST_CABLE_WORK = 200_000  # A thread is worth using for at least this many pairs of turbines.
Outcome = TypeVar("Outcome")


class Plugins(Protocol):
    """A run's choice of plugins, such as a `Recipe`."""

    def build(self, hook: str) -> Any: ...

    def limits(self, case: Case) -> Limits: ...


class Evaluator:
    """Scores layouts of one case with a run's wake, superposition, cable and limit plugins."""

    def __init__(self, case: Case, recipe: Plugins, threads: int | None = None, blockage: bool = False) -> None:
        self.case, self._recipe = case, recipe
        self.threads = thread_count(threads)
        self.cable = recipe.build("cable")
        self.model = FlowModel.of(recipe.build("wake"), recipe.build("superposition"))
        self.plant = Plant(case, self.model, self.threads, blockage)

    @functools.cached_property
    def limits(self) -> Limits:
        """Built on first use, so that a stored run can be drawn and exported without its limits' plugins."""
        return self._recipe.limits(self.case)

    @functools.cached_property
    def mode_chooser(self) -> ModeChooser:
        from wfo.scoring.night_modes import ModeChooser

        return ModeChooser(self.plant, self.limits)

    def seeking_revenue(self) -> Evaluator:
        """This evaluator in the climate whose states are weighted by their prices, if the case has prices."""
        if self.case.operation is None or (wind := self.case.operation.value_wind) is None:
            return self
        weighted = Evaluator(attrs.evolve(self.case, wind=wind), self._recipe, self.threads)
        weighted.limits = self.limits  # A turbine's loads do not depend on the price.
        return weighted

    def turbine_power_kw(self, layouts: Array, rose: str | Rose = "full", night_modes: Array | None = None) -> Array:
        return self.plant.own_kw(layouts, rose, night_modes=night_modes)

    def produced_kw(self, layouts: Array, night_modes: Array | None) -> Array:
        """Each turbine's mean power as `score` counts it: after wakes, night modes and the case's operation."""
        return self._operated(
            layouts, night_modes, self.turbine_power_kw(layouts, "full", self._modes_for_rose(night_modes))
        )[0]

    def _modes_for_rose(self, night_modes: Array | None) -> Array | None:
        """The night modes to score in the rose's wind. There are none if they follow the real hours."""
        return None if self.case.operation and self.case.operation.night else night_modes

    def _operated(self, layouts: Array, night_modes: Array | None, power_kw: Array) -> tuple[Array, dict[str, Array]]:
        """Each turbine's power after curtailment, the export cap and low prices.

        Also returns the farm's kW lost in each step and its captured price, under their names in `Scores.extras`.
        """
        if self.case.operation is None:
            return power_kw, {}
        each = self.each(
            lambda row: loss_fractions(self.plant, layouts[row], None if night_modes is None else night_modes[row]),
            len(layouts),
        )
        figures = {}
        for step in each[0][0]:
            lost_kw = power_kw * [shares[step] for shares, _ in each]
            power_kw, figures[OPERATING_LOSSES[step]] = power_kw - lost_kw, lost_kw.sum(axis=1)
        return power_kw, figures | ({} if each[0][1] is None else {CAPTURED_PRICE: np.array([one for _, one in each])})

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
        """Call `work` for each index in `range(count)` on the run's threads, and return the results in order."""
        parts = in_slices(lambda part: [work(index) for index in range(count)[part]], count, self.threads)
        return [outcome for part in parts for outcome in part]

    def score(
        self,
        layouts: Array,
        rose: str = "full",
        networks: Sequence[Network] | None = None,
        night_modes: Array | None = None,
    ) -> Scores:
        """If the case has modes and `night_modes` does not give them for each layout, all run in their loudest."""
        if networks is None and self.has_networks:
            networks = self.each(lambda index: self.network(layouts[index]), len(layouts))
        case, plant, extras = self.case, self.plant, {}
        if not case.has_modes:
            night_modes = None
        elif night_modes is None:
            night_modes = case.loudest_modes(layouts.shape[1])[None].repeat(len(layouts), axis=0)
        if len(case.site.neighbours):
            ours, theirs_kw = plant.with_neighbours_kw(layouts, rose, self._modes_for_rose(night_modes))
        else:
            ours = plant.own_kw(layouts, rose, night_modes=self._modes_for_rose(night_modes))
        ours_kw = by_day_kw = ours.sum(axis=1)
        # Losses are shares of the power with no wakes. A plain case has none of them, and is spared the work.
        gross_kw = functools.cache(lambda: case.lone_power_kw(layouts, rose).sum(axis=1))
        if case.has_modes:
            by_day_kw = plant.own_kw(layouts, rose).sum(axis=1)
            extras["mode_loss"] = (by_day_kw - ours_kw) / gross_kw()
        if len(case.site.neighbours):
            alone_kw = plant.own_kw(layouts, rose, with_neighbours=False).sum(axis=1)
            extras |= {
                "own_wake_loss": 1 - alone_kw / gross_kw(),
                "neighbour_wake_loss": (alone_kw - by_day_kw) / gross_kw(),
                "cost_to_neighbours_gwh": (plant.neighbours_alone_kw(rose) - theirs_kw) * HOURS_A_YEAR / 1e6,
            }
        ours, figures = self._operated(layouts, night_modes, ours)
        for name in figures.keys() - {CAPTURED_PRICE}:
            figures[name] /= gross_kw()
        scores = self.with_costs(layouts, ours.sum(axis=1) / 1000, rose, networks)
        return attrs.evolve(scores, extras=extras | dict(scores.extras) | figures, night_modes=night_modes)

    def score_baseline(self) -> Scores:
        modes = self.case.night_modes
        return self.score(self.case.layout[None], night_modes=None if modes is None else modes[None])

    def with_costs(self, layouts: Array, power_mw: Array, rose: str, networks: Sequence[Network] | None) -> Scores:
        """Complete the scores of layouts whose power is already known, by adding cables and foundations."""
        site, extras = self.case.site, {}
        cable_km = np.array([network.length_km for network in networks]) if networks else self.cable_km(layouts)
        if networks:
            extras["cable_eur"] = np.array([network.cost_eur for network in networks])
            ratings_mw = self.case.ratings_mw(layouts.shape[1])
            if None not in (at_rating_mw := [network.loss_mw(ratings_mw) for network in networks]):
                extras["electrical_loss"] = (
                    np.array(at_rating_mw) * self._form_factor * power_mw / ratings_mw.sum() ** 2
                )
        if site.depth is not None and site.foundations is not None:
            extras["foundations_eur"] = site.foundations.cost_at(site.depth.under(layouts)).sum(axis=1)
        if (operation := self.case.operation) and operation.lone_price_eur_mwh is not None:
            # A stand-in for searches. `score` replaces it with each layout's captured price.
            extras[CAPTURED_PRICE] = np.full(len(layouts), operation.lone_price_eur_mwh)
        networks = tuple(networks or ())
        return Scores(
            self.case, layouts, power_mw, cable_km, rose, extras=extras, networks=networks, limits=self.limits
        )

    @functools.cached_property
    def _form_factor(self) -> float:
        """The mean of a turbine's squared power, divided by the square of its mean power.

        Electrical loss grows with the square of the power, so this factor turns the loss at mean power into the mean
        loss.
        """
        rose = self.case.rose()
        power = self.case.mean_turbine.power_at(rose.speed_m_s)
        return float(rose.weight @ power**2 / (rose.weight @ power) ** 2)
