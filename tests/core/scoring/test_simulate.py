"""`wfo.simulate` against PyWake, closed forms and `evaluate`."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import equations
import wfo
from series import pywake_states, saved, weather
from support import table, turbine_file, write
from wfo.plugin import WakeFunctions

WAKES = ("gaussian", "jensen", "iea37", "super-gaussian", "turbopark")


@pytest.fixture(scope="module")
def farm():
    return wfo.load_case("horns-rev", layout=wfo.load_case().layout[:24])


def states(count=1500, seed=1):
    rng = np.random.default_rng(seed)
    return rng.uniform(0, 360, count), rng.uniform(5.5, 24, count), rng.uniform(0.04, 0.15, count)


@pytest.mark.parametrize("wake", WAKES)
@pytest.mark.slow
def test_each_turbine_in_each_state_is_as_in_pywake(farm, wake):
    pytest.importorskip("py_wake")
    direction, speed, turbulence = states()
    ours = wfo.simulate(farm, direction=direction, speed=speed, turbulence=turbulence, wake=wake)
    power_kw, inflow, met = pywake_states(farm, wake, direction, speed, turbulence)()
    assert np.abs(ours.power_kw - power_kw).max() < 1e-4 * farm.turbine.rating_kw
    assert ours.speed_m_s == pytest.approx(inflow, abs=2e-3)
    assert ours.turbulence == pytest.approx(np.broadcast_to(met, inflow.shape), abs=2e-4)


@pytest.mark.slow
def test_mixed_types_and_neighbours_are_as_in_pywake(tmp_path, farm, monkeypatch):
    # Where the rotor is wider than the wake, PyWake's overlap of two discs is wrong. The closed form replaces it.
    overlap = pytest.importorskip("py_wake.rotor_avg_models.area_overlap_model").AreaOverlapAvgModel
    monkeypatch.setattr(
        overlap, "_cal_overlapping_area_factor", lambda _, wake, rotor, apart: equations.overlap(apart, wake, rotor)
    )
    types = [turbine_file(tmp_path, "small", 80, 70), turbine_file(tmp_path, "large", 120, 95)]
    rows = [(x, y, ("small", "large")[row % 3 == 0]) for row, (x, y) in enumerate(farm.layout[:16])]
    layout = write(tmp_path, "layout.csv", table("x,y,type", rows))
    case = wfo.load_case("horns-rev", layout=layout, turbine=types, neighbours=farm.layout[16:])
    direction, speed, turbulence = states(600)
    ours = wfo.simulate(case, direction=direction, speed=speed, turbulence=turbulence)
    theirs = pywake_states(case, "gaussian", direction, speed, turbulence)()[0]
    assert ours.power_kw.shape == (600, 16)
    assert (np.abs(ours.power_kw - theirs[:, :16]) < 1e-4 * 1000 * case.ratings_mw(16)).all()


def test_two_turbines_in_line_follow_jensens_formula(farm):
    ct = np.interp(8, farm.turbine.speed_m_s, farm.turbine.ct)
    behind = 8 * (1 - (1 - np.sqrt(1 - ct)) / (1 + 2 * 0.04 * 7) ** 2)
    flow = wfo.simulate(farm, [[0, 0], [560, 0]], direction=[270, 90, 0], speed=8, wake="jensen")
    assert flow.speed_m_s == pytest.approx(np.array([[8, behind], [behind, 8], [8, 8]]), abs=1e-4)
    assert flow.power_kw == pytest.approx(farm.turbine.power_at(flow.speed_m_s), abs=0.01)
    assert flow.speed_at([[-300, 0], [559, 0], [559, 400]]) == pytest.approx([8, behind, 8], abs=5e-3)


@given(seed=st.integers(0, 10**6), gap_m=st.floats(45, 300))
def test_a_state_does_not_depend_on_the_others_beside_it(farm, seed, gap_m):
    """Turbines nearer than a wake is wide change places within the directions of one block."""
    rng = np.random.default_rng(seed)
    layout = np.array([[0, 0], [gap_m, 0], [0, 500], [gap_m + 20, 460]])
    direction, speed = rng.uniform(-6, 6, 40) + rng.choice([0, 180]), rng.uniform(5, 12, 40)
    together = wfo.simulate(farm, layout, direction=direction, speed=speed, wake="iea37").speed_m_s
    for state in range(0, 40, 5):
        alone = wfo.simulate(farm, layout, direction=direction[state], speed=speed[state], wake="iea37")
        assert together[state] == pytest.approx(alone.speed_m_s[0], abs=1e-3)


def test_the_states_of_a_rose_add_up_to_evaluate(farm):
    rose = farm.rose()
    flow = wfo.simulate(farm, direction=rose.direction_deg, speed=rose.speed_m_s, threads=1)
    assert rose.weight @ flow.power_kw.sum(axis=1) / 1000 == pytest.approx(wfo.evaluate(farm).power_mw[0], rel=1e-5)
    assert (wfo.simulate(farm, direction=rose.direction_deg, speed=rose.speed_m_s).power_kw == flow.power_kw).all()


def test_a_spread_is_a_normal_mean_over_direction(farm):
    turns = np.linspace(-25, 25, 501)
    each = wfo.simulate(farm, direction=268 + turns, speed=9).power_kw
    spread = wfo.simulate(farm, direction=268, speed=9, direction_spread=5).power_kw[0]
    assert spread == pytest.approx(np.average(each, axis=0, weights=np.exp(-0.5 * (turns / 5) ** 2)), abs=0.2)


def test_a_flow_map_agrees_with_the_turbines_and_is_drawn(farm):
    flow = wfo.simulate(farm, direction=[0, 265], speed=9)
    x, y = farm.layout[20]
    assert flow.flow_map(1, [x - 0.5], [y]).speed_m_s[0, 0] == pytest.approx(flow.speed_m_s[1, 20], abs=5e-3)
    assert flow.plot(1).axes[0].get_title() == "9.0 m/s from 265°"


@pytest.mark.parametrize("columns", [[], ["ti"], ["density"]])
def test_the_mean_of_a_series_is_that_of_evaluate(tmp_path, farm, columns):
    frame = weather().assign(density=lambda frame: (353 / (273.15 + frame.temperature)).round(3))
    wind = saved(tmp_path, "mast.csv", frame[["time", "speed", "direction", *columns]])
    case = wfo.load_case("horns-rev", layout=farm.layout, wind=wind, wind_height=50, shear=0.1, north="true")
    assert wfo.simulate(case).mean_power_mw == pytest.approx(wfo.evaluate(case).power_mw[0], rel=2e-3)


def test_density_and_turbulence_go_record_by_record(tmp_path, farm):
    rows = [(f"2021-01-01 0{hour}:00", 8, 0, ti, rho) for hour, ti, rho in ((0, 0.05, 1.15), (1, 0.12, 1.3))]
    wind = write(tmp_path, "mast.csv", table("time,speed,direction,ti,density", rows))
    flow = wfo.simulate(wfo.load_case("horns-rev", wind=wind), [[0, 0]])
    expected = [float(farm.turbine.at_density(density).power_at(8.0)) for density in (1.15, 1.3)]
    assert flow.power_kw[:, 0] == pytest.approx(expected, rel=1e-5)
    assert flow.speed_m_s[:, 0] == pytest.approx([8, 8]) and flow.turbulence[:, 0] == pytest.approx([0.05, 0.12])


def test_a_given_state_takes_the_cases_turbulence_at_its_speed(tmp_path):
    rows = [
        (direction, speed, 0.25, ti)
        for direction in (0, 180)
        for speed, ti in ((6, 0.12), (10, 0.08 + direction / 9000))
    ]
    case = wfo.load_case("horns-rev", wind=write(tmp_path, "rose.csv", table("direction,speed,frequency,ti", rows)))
    flow = wfo.simulate(case, [[0, 0]], direction=[350, 10, 170], speed=[6, 8, 10])
    assert flow.turbulence[:, 0] == pytest.approx([0.12, 0.10, 0.10])


def test_frames_and_datasets_carry_times_and_names(tmp_path, farm):
    wind = saved(tmp_path, "mast.csv", weather(48))
    case = pickle.loads(pickle.dumps(wfo.load_case("horns-rev", layout=farm.layout[:3], wind=f"{wind}#tz=UTC+1")))
    flow = wfo.simulate(case)
    frame, dataset = flow.to_frame(), flow.to_xarray()
    assert frame.loc[("2021-01-01 04:00+00:00", "T2")].power_kw == flow.power_kw[5, 2]
    assert dataset.power_kw.sel(time="2021-01-01T04:00", turbine="T2") == flow.power_kw[5, 2]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "has no time series"),
        ({"direction": 270}, "both a direction and a speed"),
        ({"direction": [1, 2], "speed": [7, 8, 9]}, r"direction \(2,\) and speed \(3,\)"),
        ({"direction": [1, np.nan], "speed": 8}, "direction is empty, or holds NaN"),
        ({"direction": 1, "speed": [8, -1]}, "speed is -1 in state 1"),
        ({"direction": 1, "speed": 8, "turbulence": 8}, "a fraction"),
        ({"direction": "west", "speed": 8}, "must be numbers"),
        ({"direction": 1, "speed": 8, "direction_spread": -1}, "between 0 and 45"),
    ],
)
def test_bad_states_are_refused(farm, options, words):
    with pytest.raises(wfo.InputError, match=words):
        wfo.simulate(farm, **options)


@pytest.mark.slow
def test_a_plugin_with_no_reach_serves(farm):
    class Fading:
        name = "fading"

        def functions(self):
            return WakeFunctions(
                source=lambda ct, turbulence, ambient: (ct,), deficit=lambda x, y, source: source[0] / (2 + x + y * y)
            )

    wfo.register(Fading, "wake")
    turns = np.radians([0.5, 3.0, 40.0])
    flow = wfo.simulate(farm, [[0, 0], [400, 0]], direction=270 + np.degrees(turns), speed=8, wake="fading")
    ct = np.interp(8, farm.turbine.speed_m_s, farm.turbine.ct)
    assert flow.speed_m_s[:, 1] == pytest.approx(
        8 * (1 - ct / (2 + 5 * np.cos(turns) + (5 * np.sin(turns)) ** 2)), rel=1e-5
    )
