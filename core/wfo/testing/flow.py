"""The checks of wake models and superpositions."""

from __future__ import annotations

import itertools

import attrs
import numpy as np

from wfo.case.wind.rose import Rose
from wfo.scoring.flow.farm import Farm
from wfo.scoring.flow.model import TRIAL_CT, TRIAL_TURBULENCE, FlowModel
from wfo.testing.trial import Trial

NEGLIGIBLE = 1e-4  # The largest deficit or added turbulence that a wake may have outside its declared reach.


class FlowTrial(Trial):
    def compiles(self, model: FlowModel) -> None:
        Farm(self.farm.turbine, self.farm.rose("search"), model).turbine_power_kw(self.population.layouts)

    def wake(self) -> None:
        model = FlowModel.of(self.plugin, self.recipe.build("superposition"))
        wake = model.wake
        effects = (
            ("deficit", wake.deficit, wake.reach),
            ("added turbulence", wake.added_turbulence, wake.turbulence_reach or wake.reach),
        )
        for (name, effect, reach), ct, turbulence, x in itertools.product(
            effects, TRIAL_CT, TRIAL_TURBULENCE, (1.0, 4.0, 20.0, 200.0)
        ):
            if effect is not None and reach is not None:
                source = wake.source(ct, turbulence, turbulence)
                half_width, spread = reach(source)
                beyond = max(abs(effect(x, (half_width + spread * x) * times, source)) for times in (1.001, 1.3, 3))
                self.require(
                    beyond <= NEGLIGIBLE,
                    f"widen its reach: {x:g} diameters downwind, the {name} outside it is {beyond:.2g}",
                )
        sources = itertools.product(TRIAL_CT, TRIAL_TURBULENCE, TRIAL_TURBULENCE)
        deficits = {wake.deficit(4.0, 0.3, wake.source(*inputs)) for inputs in sources}
        self.require(not wake.fixed or len(deficits) == 1, "not call itself fixed: its deficit depends on its source")
        self.compiles(model)
        self.mixes(model)

    def mixes(self, model: FlowModel) -> None:
        """Check the wake on a rotor behind an equal, a smaller, a larger and a higher turbine."""
        main, state = self.farm.turbine, Rose(*np.array([[270.0], [10.0], [1.0], [0.08]]))
        pair = np.array([[[0.0, 0.0], [12 * main.diameter_m, 0.0]]])

        def behind_kw(size: float, rise: float) -> float:
            hub_height_m = (main.hub_height_m or 0) + rise * main.diameter_m
            first = attrs.evolve(main, diameter_m=size * main.diameter_m, hub_height_m=hub_height_m)
            farm = Farm(main, state, model, ((first, 1.0),))
            return float(farm.turbine_power_kw(pair, type_of=np.array([1, 0]))[0, 1])

        alike_kw, free_kw = Farm(main, state, model).turbine_power_kw(pair)[0, ::-1]
        self.require(np.isclose(behind_kw(1, 0), alike_kw, 1e-3), "treat two equal types of turbine as one")
        for size, rise in ((0.5, 0.0), (2.0, 0.5), (1.0, 1.0)):
            self.require(
                0 < behind_kw(size, rise) <= 1.1 * free_kw,
                f"give a sound deficit behind a rotor {size:g} times as wide, whose hub is {rise:g} diameters higher",
            )

    def superposition(self) -> None:
        model = FlowModel.of(self.recipe.build("wake"), self.plugin)
        rule = model.superposition
        a, b, c = (rule.term(deficit, 8.0) for deficit in (0.02, 0.3, 0.1))
        self.require(
            np.isclose(rule.merge(rule.merge(a, b), c), rule.merge(b, rule.merge(c, a))),
            "merge to the same value in any order",
        )
        self.require(np.isclose(rule.merge(a, 0.0), a) and rule.term(0.0, 8.0) == 0, "use 0 for no wake")
        self.require(np.isclose(rule.speed(0.0, 8.0), 8.0), "give the free speed where there is no wake")
        self.require(rule.uses_source_speed or rule.term(0.1, 5.0) == c, "set uses_source_speed, since term() does")
        self.compiles(model)
