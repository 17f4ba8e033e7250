"""wfo.testing finds the faults of plugins for mixed turbines, networks and objectives; sound ones run."""

import math

import numpy as np
import pytest

import wfo
from wfo.plugin import CableType, Network, PairFunctions, WakeFunctions
from wfo.testing import check


class Star:
    """A cable from each turbine straight to the substation."""

    name = "star"

    def parts(self, layout, site):
        return {
            "layout": layout,
            "substations": site.substations if len(site.substations) else layout.mean(axis=0),
            "to": np.full(len(layout), -1),
            "types": [CableType(turbines=1, cost_eur_m=100)],
            "type_of": np.zeros(len(layout), int),
        }

    def network(self, layout, site):
        return Network(**self.parts(layout, site))

    def length_km(self, layouts, site):
        return np.array([self.network(layout, site).length_km for layout in layouts])

    def route(self, layout, site):
        return self.network(layout, site).segments


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"to": np.arange(9) - 1}, "overload no cable: that of turbine 0 carries 9"),
        ({"types": [CableType(power_mw=1.5, cost_eur_m=1)]}, "overload no cable"),
        ({"to": np.roll(np.arange(9), 1)}, "lead every turbine to a substation"),
        ({"type_of": np.ones(9, int)}, "from 0 to 0 as its network's 'type_of'"),
        ({"types": [CableType(turbines=1)]}, "a price"),
        ({"substations": [0, 0]}, "use the site's substations"),
    ],
)
def test_a_faulty_network(change, message):
    faulty = type("Faulty", (Star,), {"parts": lambda *arguments: Star.parts(*arguments) | change})
    with pytest.raises(wfo.PluginError, match=message):
        check("cable", faulty)


@pytest.mark.parametrize("algorithm", ["anneal", "nsga2"])
@pytest.mark.slow
def test_a_third_partys_network_is_searched_priced_and_stored(small, tmp_path, algorithm):
    check("cable", Star)
    wfo.register(Star, "cable")
    wfo.optimize(small, algorithm, cable="star", utility="project", generations=3, population=20, out=tmp_path)
    result = wfo.load_result(tmp_path)
    metres = np.linalg.norm(result.layout - result.layout.mean(axis=0), axis=1).sum()
    assert result.chosen_figures["costs_eur"]["cables"] == pytest.approx(100 * metres)
    assert result.network.to.tolist() == [-1] * 10


def test_a_utility_that_looks_at_the_whole_front_is_no_objective():
    class Rank:
        name, column, maximise = "rank", "rank", True

        def score(self, front, baseline):
            return front.power_mw.argsort().argsort()

    check("utility", Rank)
    for plugin in (Rank, "knee"):
        with pytest.raises(wfo.PluginError, match="to be an objective"):
            check("utility", plugin, as_objective=True)
    for name in ("lcoe", "project", "npv", "max-power", "min-cable"):
        check("utility", name, as_objective=True)


def test_a_breakdown_of_the_wrong_shape():
    class Priced:
        name, column, maximise = "priced", "eur", False

        def score(self, front, baseline):
            return front.cable_km

        def costs_eur(self, scores):
            return {"cables": scores.layouts}

    with pytest.raises(wfo.PluginError, match=r"for each layout from costs_eur\(\)"):
        check("utility", Priced)


@pytest.mark.slow
def test_a_wake_that_fails_only_among_unlike_rotors():
    by_pair = PairFunctions(
        pair=lambda x, y, rotor_radius, to_image: (y, rotor_radius),
        deficit=lambda pair, source: math.exp(-pair[0]) * (0.1 + 5 * abs(pair[1] - 0.5)),
    )
    functions = WakeFunctions.of_pairs(by_pair, source=lambda ct, turbulence, ambient: (ct,))
    with pytest.raises(wfo.PluginError, match=r"behind a rotor 0\.5 times as wide"):
        check("wake", type("Wake", (), {"name": "mine", "functions": lambda self: functions}))
