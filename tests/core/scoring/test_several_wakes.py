"""Several wake models at once, the range of a gain, and turning the rose."""

import json

import attrs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wfo
from series import prices_for, saved, weather
from support import SMALL, SMALL_SITE, assert_sound, cli, cli_json, rows_of, write
from wfo.plugin import Problem
from wfo.registry.recipe import Recipe
from wfo.registry.recipe_options import model_recipe
from wfo.results.decision import Caps, Decision
from wfo.results.gains import Gains
from wfo.scoring.evaluator import Evaluator

BOTH = "gaussian,turbopark"
ALONE = {"gaussian": "linear", "turbopark": "squared", "jensen": "squared", "super-gaussian": "linear"}


def flows(preferred=None, settings=None, **choices):
    recipe = model_recipe(preferred or {}, settings or {}, choices)
    return [(flow.wake.name, flow.superposition.name, round(flow.weight, 3)) for flow in recipe.flows]


@pytest.mark.slow
@given(st.dictionaries(st.sampled_from(list(ALONE)), st.floats(0.1, 10), min_size=2))
def test_energy_is_the_weighted_mean_of_each_models_own(small, weights):
    scores = wfo.evaluate(small, wake=weights)
    each = {wake: wfo.evaluate(small, wake=wake, superposition=ALONE[wake]).aep_gwh[0] for wake in weights}
    assert {wake: gwh[0] for wake, gwh in scores.aep_gwh_by_wake.items()} == pytest.approx(each)
    assert scores.aep_gwh[0] == pytest.approx(np.average(list(each.values()), weights=list(weights.values())))


@pytest.mark.parametrize("wake", ["gaussian:3, Jensen", "gaussian=0.75,jensen=0.25", ["gaussian:6", "jensen:2"]])
def test_spellings_of_weights(wake):
    assert flows(wake=wake) == [("gaussian", "linear", 0.75), ("jensen", "squared", 0.25)]


def test_superpositions_and_settings_go_to_their_own_wakes():
    assert flows(wake="jensen") == flows(wake="jensen:5") == [("jensen", "linear", 1)]
    assert [rule for _, rule, _ in flows(wake=BOTH, superposition="max")] == ["max", "max"]
    assert [rule for _, rule, _ in flows(wake=BOTH, superposition="squared,linear")] == ["squared", "linear"]
    case = {"wake": "jensen", "superposition": "max"}, {"wake.k": 0.05}
    assert flows(*case, wake="gaussian,jensen") == [("gaussian", "linear", 0.5), ("jensen", "max", 0.5)]
    assert flows({"wake": BOTH}, wake="turbopark") == [("turbopark", "squared", 1)]
    recipe = model_recipe(*case, {"wake": "gaussian:3,jensen"}).setting({"gaussian.rotor": "average", "wake.k_a": 0.01})
    first, second = Recipe.from_json(json.loads(json.dumps(recipe.to_json()))).flows
    assert (first.weight, first.wake.parameters["rotor"], first.wake.parameters["k_a"]) == (0.75, "average", 0.01)
    assert (second.weight, second.wake.parameters["k"]) == (0.25, 0.05)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"wake": "gaussian,gaussian"}, "twice"),
        ({"wake": "gaussian,turbopak"}, "turbopark"),
        ({"wake": "gaussian:0,jensen"}, "weight of gaussian must be a number above 0"),
        ({"wake": "gaussian:0,5,jensen"}, "weight of gaussian"),
        ({"wake": {"gaussian": "much", "jensen": 1}}, "weight of gaussian"),
        ({"wake": ","}, "names nothing"),
        ({"wake": BOTH, "superposition": "max,max,max"}, "one for all, or one each"),
        ({"wake": "gaussian,jensen", "settings": {"wake.rotor": "centre"}}, "gaussian.rotor or jensen.rotor"),
    ],
)
def test_a_faulty_choice_is_refused(small, options, words):
    with pytest.raises(wfo.InputError, match=words):
        wfo.evaluate(small, **options)


@pytest.mark.parametrize("written", ['"gaussian:3,jensen"', '["gaussian:3", "jensen"]', "{gaussian = 3, jensen = 1}"])
def test_a_case_file_names_several(tmp_path, written):
    files = {"boundary": "lease.geojson", "wind": "mast.tab", "turbine": "turbine.wtg"}
    lines = [f"{key} = '{(SMALL_SITE / name).as_posix()}'" for key, name in files.items()]
    case = wfo.load_case(write(tmp_path, "case.toml", "\n".join([*lines, "turbines = 5", f"wake = {written}"])))
    assert flows(case.plugins) == [("gaussian", "linear", 0.75), ("jensen", "squared", 0.25)]


@pytest.mark.slow
def test_neighbours_a_cap_and_prices_count_under_each_model(tmp_path):
    year, layout = weather(), wfo.load_case().layout
    files = {"wind": saved(tmp_path, "mast.csv", year), "prices": saved(tmp_path, "prices.csv", prices_for(year))}
    case = wfo.load_case("horns-rev", layout=layout[:12], neighbours=layout[24:32], export_cap="15MW", **files)
    both, each = wfo.evaluate(case, wake=BOTH), [wfo.evaluate(case, wake=wake) for wake in BOTH.split(",")]
    for name in ("aep_gwh", "wake_loss", "neighbour_wake_loss", "export_cap_loss", "cost_to_neighbours_gwh"):
        assert both.columns()[name] == pytest.approx(np.mean([one.columns()[name] for one in each]))
    revenue = [one.aep_gwh * one.extras["captured_price_eur_mwh"] for one in (both, *each)]
    assert revenue[0] == pytest.approx(np.mean(revenue[1:]))

    result = wfo.optimize(case, "random-search", generations=1, population=4)
    assert result.gains.by_wake["gaussian"] == pytest.approx(
        result.front.power_mw[result.chosen] / result.baseline.power_mw[0] - 1, abs=1e-6
    )

    both, each = wfo.simulate(case, wake=BOTH), {wake: wfo.simulate(case, wake=wake) for wake in BOTH.split(",")}
    assert both.power_kw == pytest.approx(np.mean([one.power_kw for one in each.values()], axis=0))
    assert both.mean_power_mw_by_wake == pytest.approx({wake: one.mean_power_mw for wake, one in each.items()})
    point = layout[:1] + np.array([300, 0])
    assert both.speed_at(point, 3) == pytest.approx(np.mean([one.speed_at(point, 3) for one in each.values()]))


def test_a_layout_that_loses_under_one_model_is_passed_over(small):
    def scores(cable_km, gaussian, jensen):
        gwh = {"aep_gwh_gaussian": np.array(gaussian), "aep_gwh_jensen": np.array(jensen)}
        layouts = small.layout[None].repeat(len(cable_km), axis=0)
        return wfo.Scores(small, layouts, sum(gwh.values()) / 2 / 8.76, np.array(cable_km), extras=gwh)

    baseline, front = scores([5], [80.0], [78.0]), scores([3, 4, 6, 7], [79, 79.9, 80, 82], [77, 79, 79.5, 81])
    recipe = model_recipe({}, {}, {"utility": "min-cable"})
    for caps, chosen in ((Caps(), 2), (Caps(allows_loss=True), 0), (Caps(max_cable_km=5), 1)):
        assert Decision.of(recipe, front, baseline, caps).chosen == chosen


def test_a_gain_changes_sign_only_if_both_signs_show():
    assert Gains({"gaussian": 0.002, "jensen": -0.001}).warning.endswith("less than the baseline under jensen.")
    assert not Gains({"gaussian": 0.002, "jensen": -1e-5}).changes_sign
    assert not Gains({"gaussian": -0.002, "jensen": -0.001}).warning


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["anneal-shape", "anneal-plant", "hybrid5", "random-search"])
def test_every_search_takes_several_wakes_and_turns(small, algorithm):
    case = attrs.evolve(small, rose_turns=2)
    result = wfo.optimize(case, algorithm, wake=BOTH, generations=3, population=None if "plant" in algorithm else 12)
    assert_sound(result)
    plain = wfo.evaluate(small, [small.layout, result.layout], wake=list(ALONE)).aep_gwh_by_wake
    assert result.front.aep_gwh[result.chosen] == pytest.approx((plain["gaussian"][1] + plain["turbopark"][1]) / 2)
    assert result.gains.by_wake == pytest.approx({wake: gwh[1] / gwh[0] - 1 for wake, gwh in plain.items()}, abs=1e-9)


@pytest.mark.slow
def test_the_commands_with_several_wakes(tmp_path):
    folder, short = tmp_path / "run", ("--wake", "gaussian:3,turbopark", "--utility", "min-cable", "--generations", 4)
    done = cli_json("run", *SMALL, *short, "--out", folder)
    for figures in (done["chosen"], done["baseline"], *rows_of(folder / "front.csv")):
        mean = 0.75 * float(figures["aep_gwh_gaussian"]) + 0.25 * float(figures["aep_gwh_turbopark"])
        assert float(figures["aep_gwh"]) == pytest.approx(mean, rel=1e-6)
    assert done["gain_range"] == [min(done["gain_by_wake"].values()), max(done["gain_by_wake"].values())]
    assert min(done["gain_by_wake"][wake] for wake in ("gaussian", "turbopark")) >= 0 < done["chosen"]["solution"]
    assert any("prefers #0" in note and "--allow-loss" in note for note in done["notes"])
    assert "Energy is the mean of gaussian (linear, weight 0.75)" in (folder / "report.html").read_text("utf-8")
    assert cli_json("decide", folder, "--allow-loss")["chosen"]["solution"] == 0
    assert cli_json("resume", folder, "--generations", 1)["chosen"]["solution"] == 0
    assert cli_json("decide", folder, "--no-loss")["chosen"]["solution"] > 0
    cli("export", folder, "--out", tmp_path / "chosen.csv")
    again = cli_json("evaluate", "--layout", tmp_path / "chosen.csv", *short[:2])
    assert again["aep_gwh"] == pytest.approx(wfo.load_result(folder).chosen_figures["aep_gwh"], rel=1e-6)
    assert again["wake_weights"] == {"gaussian": 0.75, "turbopark": 0.25}


@pytest.mark.parametrize("rose", ["full", "search"])
def test_turning_the_rose_is_scoring_in_a_finer_one(small, rose):
    evaluator = Evaluator(attrs.evolve(small, rose_turns=3), model_recipe({}, {}, {"wake": "jensen"}))
    states = small.rose(rose)
    finer = wfo.plugin.Rose(
        (states.direction_deg + 360 / len(states.directions) * np.array([[-1 / 3], [0], [1 / 3]])).ravel(),
        *(np.tile(values, 3) for values in (states.speed_m_s, states.weight / 3, states.turbulence)),
    )
    turned = Problem(evaluator.for_search(False)).power_kw(small.layout[None], rose)
    assert turned == pytest.approx(evaluator.turbine_power_kw(small.layout[None], finer), rel=1e-5)
    assert turned != pytest.approx(evaluator.turbine_power_kw(small.layout[None], rose), rel=1e-5)
