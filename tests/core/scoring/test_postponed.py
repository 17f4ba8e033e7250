"""`wfo.evaluate` routes a network only when something asks for it."""

import copy

import attrs
import numpy as np
import pytest

import wfo
from support import SMALL_SITE
from wfo.plugin import hookimpl
from wfo.registry.recipe_options import model_recipe
from wfo.scoring.evaluator import Evaluator
from wfo_plugins.cable.network import ArrayNetwork


@pytest.fixture
def routed():
    layouts = []

    class Counted(ArrayNetwork):
        """Notes each layout that it routes."""

        name = "counted"

        def network(self, layout, site):
            layouts.append(layout)
            return super().network(layout, site)

    class Provider:
        @hookimpl
        def wfo_cable(self):
            return Counted

    wfo.register(Provider())
    return layouts


@pytest.mark.slow
def test_networks_are_routed_when_read_and_only_once(routed):
    case = wfo.load_case(SMALL_SITE / "case.toml")
    layouts = case.layout + np.random.default_rng(0).uniform(-30, 30, (3, *case.layout.shape))
    eager = Evaluator(case, model_recipe(case.plugins, case.settings, {})).score(layouts.copy())
    scores = wfo.evaluate(case, layouts, cable="counted")
    assert (scores.aep_gwh == eager.aep_gwh).all() and (scores.wake_loss == eager.wake_loss).all()
    assert (scores.take([2, 0]).feasible == eager.feasible[[2, 0]]).all() and repr(scores) and not routed
    assert scores.row(1) == eager.row(1) and len(routed) == 1
    assert attrs.evolve(scores, cable_km=np.ones(3)).cable_km.sum() == 3
    scores.layouts[:] += 1000
    for one in (copy.deepcopy(scores), scores):
        assert {name: list(values) for name, values in one.extras.items()} == {
            name: list(values) for name, values in eager.extras.items()
        }
        assert (one.cable_km == eager.cable_km).all() and (one.networks[2].to == eager.networks[2].to).all()
    scores.extras["mine"] = np.arange(3)
    assert len(routed) == 3 and scores.row(2)["mine"] == 2
