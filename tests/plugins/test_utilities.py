import numpy as np
import pytest

from wfo.plugin import Scores
from wfo_plugins.utility.knee import Knee
from wfo_plugins.utility.lcoe import Lcoe
from wfo_plugins.utility.max_power import MaxPower
from wfo_plugins.utility.min_cable import MinCable


def scores(case, power, cable):
    """Ratios to the Horns Rev baseline."""
    return Scores(
        case, case.layout[None].repeat(len(power), 0), 77.698760 * np.array(power), 44.232604 * np.array(cable)
    )


def test_cost_of_energy_by_the_printed_formula(horns_rev):
    baseline = scores(horns_rev, [1], [1])
    assert Lcoe().score(baseline, baseline) == pytest.approx(0.0748277, abs=1e-7)


def test_the_papers_own_figures_come_from_no_discount_and_fixed_upkeep(horns_rev):
    baseline, front = scores(horns_rev, [1], [1]), scores(horns_rev, [1.024, 1.059, 0.78], [0.86, 0.967, 0.379])
    lcoe = Lcoe(discount_rate=0, upkeep="baseline")
    assert lcoe.score(baseline, baseline) == pytest.approx(0.0523588, abs=1e-7)
    assert lcoe.score(front, baseline) / lcoe.score(baseline, baseline) == pytest.approx(
        [0.9727, 0.9434, 1.2595], abs=1e-4
    )


@pytest.mark.parametrize(("utility", "chosen"), [(MinCable(), 0), (Knee(), 1), (MaxPower(), 3)])
def test_the_simple_utilities(horns_rev, utility, chosen):
    front = scores(horns_rev, [0.8, 0.98, 1.0, 1.01], [0.4, 0.5, 0.8, 1.0])
    assert utility.maximise
    assert utility.score(front, scores(horns_rev, [1], [1])).argmax() == chosen
