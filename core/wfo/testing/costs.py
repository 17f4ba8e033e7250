"""The checks of cable models and utilities."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, cast

import attrs
import numpy as np

from wfo.base import guard
from wfo.base.errors import InputError
from wfo.case.site.cables import CableType
from wfo.case.site.site import Site
from wfo.scoring.routing.network import Network
from wfo.scoring.scores import Scores
from wfo.search.chooser import Chooser
from wfo.testing.trial import LAYOUTS, TURBINES, Trial


class CostTrial(Trial):
    def cable(self) -> None:
        layouts, site = self.population.layouts, self.farm.site
        lengths = self.numbers("length_km", (LAYOUTS,), layouts, site, seeded=False)
        self.require((lengths > 0).all(), "give positive lengths")
        route = np.asarray(self.twice(lambda _: guard.call(self.hook, self.plugin, "route", layouts[0], site), layouts))
        self.require(
            route.shape[1:] == (2, 2) and np.isfinite(route).all(),
            "give finite segments of shape (segments, 2, 2) from route()",
        )

        if hasattr(self.plugin, "network"):
            self.networks(layouts[0], float(lengths[0]))

    def networks(self, layout: Any, length_km: float) -> None:
        """Check the network both on a site that gives substations and cable types, and on one that does not."""
        types = (CableType(turbines=2, cost_eur_m=300.0), CableType(turbines=4, cost_eur_m=500.0))
        given = attrs.evolve(self.farm.site, substation=tuple(layout.max(axis=0) + 300), cable_types=types)
        self.require(
            np.isclose(self.network(layout, self.farm.site).length_km, length_km),
            "give its network's length from length_km()",
        )
        self.require(
            np.array_equal(self.network(layout, given).substations, given.substations), "use the site's substations"
        )

    def network(self, layout: Any, site: Site) -> Network:
        network = self.twice(lambda _: guard.call(self.hook, self.plugin, "network", layout, site), layout)
        self.require(
            isinstance(network, Network)
            and np.array_equal(network.layout, layout)
            and network.to.shape == network.type_of.shape == (TURBINES,),
            "return a Network of the layout, with a cable for each turbine",
        )
        for name, low, high in (("to", -len(network.substations), TURBINES), ("type_of", 0, len(network.types))):
            values = getattr(network, name)
            is_index = values.dtype.kind == "i" and low <= values.min() and values.max() < high
            self.require(is_index, f"give whole numbers from {low} to {high - 1} as its network's '{name}'")
        try:
            loads = network.turbines
        except InputError:
            self.require(False, "lead every turbine to a substation")
        for turbine, (load, place) in enumerate(zip(loads, network.type_of, strict=True)):
            kind, carried_mw = network.types[place], load * self.farm.turbine.nameplate_mw
            self.require(
                load <= (kind.turbines or load) and carried_mw <= 1.000001 * (kind.power_mw or carried_mw),
                f"overload no cable: that of turbine {turbine} carries {load}, on a type for {kind.label}",
            )
        self.require(0 < network.cost_eur < np.inf, "give its cable types a price")
        return cast(Network, network)

    def scores(self) -> tuple[Scores, Scores]:
        """The scores of the trial's layouts, which stand in for a front, and the scores of the baseline."""
        return self.evaluator.score(self.population.layouts), self.evaluator.score(self.farm.layout[None])

    def utility(self) -> None:
        front, baseline = self.scores()
        for scores in (front, baseline):
            self.numbers("score", (len(scores),), scores, baseline, seeded=False)
        for method in ("cost_eur_kwh", "value_eur", "costs_eur", "losses"):
            found = guard.call(self.hook, self.plugin, method, front) if hasattr(self.plugin, method) else None
            parts = [] if found is None else found.values() if isinstance(found, Mapping) else [found]
            self.require(
                all(np.shape(part) in ((), (len(front),)) and np.isfinite(part).all() for part in parts),
                f"give a finite number for each layout from {method}()",
            )

    def objective(self) -> None:
        """Check that a layout's score does not depend on the other layouts that are scored with it.

        A search scores a few layouts at a time, and compares the scores from different calls.
        """
        front, baseline = self.scores()
        chooser = Chooser(self.plugin, baseline, is_objective=True)
        alone = [chooser.worth(front.take([row]))[0] for row in range(len(front))]
        self.require(
            np.allclose(alone, chooser.worth(front), atol=0) and not getattr(self.plugin, "is_relative", False),
            "give a layout the same score whatever the others are, to be an objective",
        )
