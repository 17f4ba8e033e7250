import attrs
import numpy as np
import pytest

import wfo
from peers import REFERENCE_MODELS, REFERENCE_OPTIONS
from support import reference_data
from wfo.plugin import Scores
from wfo_plugins.utility.knee import Knee
from wfo_plugins.utility.lcoe import Lcoe
from wfo_plugins.utility.max_power import MaxPower
from wfo_plugins.utility.min_cable import MinCable
from wfo_plugins.utility.project import Npv, Project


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


def test_lcoe_scales_the_turbines_price_by_rating_unless_it_is_set(horns_rev):
    large = attrs.evolve(horns_rev, turbine=attrs.evolve(horns_rev.turbine, power_kw=5 * horns_rev.turbine.power_kw))
    farm = scores(large, [5], [1])
    assert Lcoe().score(farm, farm) == pytest.approx(Lcoe(turbine_eur=20e6).score(farm, farm))
    assert "scaled by rating" in Lcoe().note and not Lcoe(turbine_eur=20e6).note


@pytest.mark.parametrize(
    ("name", "foundations_eur", "eur_mwh"), [("Regular", 158.09e6, 106.397), ("Irregular", 156.92e6, 105.128)]
)
def test_the_740_mw_plants_cost_of_energy(name, foundations_eur, eur_mwh):
    folder = reference_data("iea-740")
    files = {"cables": folder / "cables.csv", "depth": folder / "depth.nc", "foundations": folder / "foundations.csv"}
    case = wfo.load_case(folder / f"ROWP_{name}_System.yaml", **REFERENCE_OPTIONS, **files, crs="EPSG:25831")
    farm = wfo.evaluate(case, **REFERENCE_MODELS)
    assert farm.extras["foundations_eur"] == pytest.approx(foundations_eur, abs=5e3)
    assert 1000 * Project().score(farm, farm) == pytest.approx(eur_mwh, abs=1e-3)


def test_every_part_of_a_project_against_its_yearly_cash_flows(horns_rev):
    farm = scores(horns_rev, [1], [1])
    prices = {
        "foundation_eur": 1e6,
        "substation_eur": 2e7,
        "substation_eur_mw": 1e5,
        "export_km": 30,
        "export_eur_m": 1000,
    }
    prices |= {"other_eur": 5e6, "upkeep_eur_mwh": 4, "availability": 0.95, "export_loss": 0.02, "other_loss": 0.01}
    mwh = 8760 * 77.698760 * 0.95 * 0.98 * 0.99
    built = 160 * 4.06e6 + 80e6 + 513 * 44_232.604 + 2e7 + 16e6 + 30e6 + 5e6
    value = -built + sum((150 * mwh - 160 * 125_000 - 4 * mwh) / 1.0661**year for year in range(1, 26))
    assert Npv(**prices, price_eur_mwh=150).score(farm, farm) == pytest.approx(value)
    break_even = 1000 * Project(**prices).score(farm, farm)[0]
    assert Npv(**prices, price_eur_mwh=break_even).score(farm, farm) == pytest.approx(0, abs=1)


def test_the_parts_of_the_cost_add_up_when_upkeep_is_the_baselines(small):
    result = wfo.optimize(small, "hybrid5", generations=2, population=10, settings={"utility.upkeep": "baseline"})
    chosen, baseline = result.chosen_figures, result.baseline_figures
    assert chosen["aep_gwh"] != baseline["aep_gwh"]
    assert chosen["costs_eur"]["upkeep"] == baseline["costs_eur"]["upkeep"]
    ours, theirs = (sum(one["costs_eur"].values()) / one["energy_gwh"]["net"] for one in (chosen, baseline))
    assert ours / theirs == pytest.approx(chosen["lcoe_eur_kwh"] / baseline["lcoe_eur_kwh"])
