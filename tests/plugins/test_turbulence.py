"""Effective turbulence, against a closed form, a plain sum over directions, PyWake, and an independent study."""

import attrs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wfo
from support import assert_sound, reference_data, rows_of, table, turbine_file, write
from wfo.base.errors import held_warnings
from wfo.plugin import Resource, Wind
from wfo.testing import check

IIB = {"limit": "turbulence", "settings": {"turbulence.iec_class": "IIB"}}


@pytest.fixture(scope="module")
def even(tmp_path_factory):
    """An even rose, a turbulence of 0.1, and a rotor of 100 m whose Ct is always 0.8."""
    folder = tmp_path_factory.mktemp("even")
    rows = [(direction, 1 / 12, 9, 2, 0.1) for direction in range(0, 360, 30)]
    curve = "ws,power_kw,ct,diameter,hub_height\n3,0,0.8,100,90\n12,3000,0.8,100,90\n25,3000,0.8,100,90\n"
    wind = write(folder, "wind.csv", table("direction,frequency,weibull_a,weibull_k,ti", rows))
    return {"wind": wind, "turbine": write(folder, "turbine.csv", curve)}


def ratios(case, **settings):
    settings = {f"turbulence.{name}": value for name, value in ({"iec_class": "IIB"} | settings).items()}
    return np.array(wfo.evaluate(case, limit="turbulence", settings=settings).row(0)["turbulence_ratio"])


def bearable(speed, reference=0.14):
    return reference * (0.75 + 5.6 / speed)


@pytest.mark.parametrize(
    ("iec_class", "most"), [("IIB", bearable(17)), ("1a+", bearable(20, 0.18)), ("III C", bearable(15, 0.12))]
)
def test_one_neighbour_at_five_diameters(even, iec_class, most):
    case = wfo.load_case(layout=[[0, 0], [300, 400], [5000, 0]], **even)
    assert ratios(case, iec_class=iec_class) * most == pytest.approx([0.15942, 0.15942, 0.1256], abs=1e-5)


@given(st.integers(0, 10_000))
def test_it_is_the_plain_sum_over_directions(even, seed):
    layout = np.random.default_rng(seed).uniform(0, 1500, (7, 2))
    steps = (layout[None] - layout[:, None]) @ [1j, 1] / 100
    off_axis = np.angle(steps[..., None] / np.exp(1j * np.radians(np.arange(0.01, 360, 0.02))), deg=True)
    apart = np.where(np.abs(steps) > 0, np.abs(steps), np.inf)[..., None]
    nearest = np.where((np.abs(off_axis) < 10.8) & (apart < 10), apart, np.inf).min(axis=1)
    effective = np.mean(((1.5 + 0.8 * nearest / 0.8**0.5) ** -2 + 0.1256**2) ** 5, axis=1) ** 0.1
    assert ratios(wfo.load_case(layout=layout, **even)) == pytest.approx(effective / bearable(17), rel=2e-4)


@pytest.mark.slow
def test_the_added_turbulence_is_pywakes(even):
    stf = pytest.importorskip("py_wake.turbulence_models.stf")
    model = stf.STF2017TurbulenceModel(weight_function=stf.IECWeight(distance_limit=10))
    one = np.ones((1, 1, 1, 1))
    place = {"dw_ijlk": 400 * one, "cw_ijlk": 30 * one, "D_src_il": 100 * one[0, 0], "ct_ilk": 0.8 * one[0]}
    added = model.calc_added_turbulence(**place, TI_ilk=0.1256 * one[0], WS_ilk=10 * one[0]).item()
    effective = (0.06 * (added**2 + 0.1256**2) ** 5 + 0.94 * 0.1256**10) ** 0.1
    case = wfo.load_case(layout=[[0, 0], [400, 30]], **even)
    assert ratios(case) * bearable(17) == pytest.approx(effective, rel=2e-3)


def test_the_study_of_a_site_on_land():
    heath = reference_data("heath")
    excluded = [heath / "woods.geojson", f"{heath}/roads.geojson#setback=1tip", f"{heath}/houses.csv#setback=2tip"]
    parts = {"wind": heath / "wind.csv", "turbine": heath / "standard.csv", "layout": heath / "layout.csv"}
    case = wfo.load_case(boundary=heath / "lease.geojson", exclude=excluded, north="grid", **parts)
    expected = [float(row["turbulence_ratio"]) for row in rows_of(heath / "expected-turbines.csv")]
    assert ratios(case) == pytest.approx(expected, rel=1e-3)
    assert wfo.evaluate(case, **IIB).feasible[0]


def test_a_series_gives_its_own_deviation_and_any_other_wind_a_warning(even, tmp_path):
    rng = np.random.default_rng(0)
    records = np.column_stack(
        [rng.uniform(3, 20, 200_000), rng.uniform(0, 360, 200_000), rng.normal(0.1, 0.008, 200_000)]
    )
    series = write(tmp_path, "mast.csv", table("ws,wd,ti", records.round(4).tolist()))
    case = wfo.load_case(layout=[[0, 0], [5000, 0]], turbine=even["turbine"], wind=series)
    with held_warnings() as held:
        assert ratios(case) * bearable(17) == pytest.approx(0.1 + 1.28 * 0.008, rel=3e-3)
        assert ratios(case, deviation=0.3) * bearable(17) == pytest.approx(0.1 * (1 + 1.28 * 0.3), rel=3e-3)
        assert not held
        wfo.evaluate(wfo.load_case(layout=[[0, 0], [250, 0]], **even), limit="turbulence").row(0)
    assert all(words in "".join(held) for words in ("taken to be IIB", "20% of the mean", "under 3 diameters"))


def test_a_neighbour_casts_turbulence_by_its_own_rotor_and_bears_ours(even, tmp_path):
    small = {"neighbours": [[0, 500]], "neighbour_turbine": turbine_file(tmp_path, "small", 40, 90)}
    case = wfo.load_case(layout=[[0, 0], [5000, 0]], **even, **small)
    assert ratios(case) * bearable(17) == pytest.approx([0.1256, 0.1256])  # Its wake ends at 400 m.
    margin = wfo.evaluate(case, **IIB).margins[0][-1]
    assert (margin.share, margin.where) == (pytest.approx(1 - 0.15942 / bearable(17), abs=1e-4), "T0")
    assert margin.breaches[0].endswith("at the neighbour at (0, 500)")


def test_turbines_that_stand_over_their_class_already_may_get_no_more(even):
    pair = [[0, 0], [0, 300]]
    for place, is_feasible in (([3000, 0], True), ([900, 0], False)):
        case = wfo.load_case(layout=[*pair, place], fixed=pair, **even, max_area="none")
        assert ratios(case)[0] > 1 > ratios(case)[2] and wfo.evaluate(case, **IIB).feasible[0] == is_feasible


def test_the_test_of_a_move_agrees_with_the_excess(even, tmp_path):
    grid = 800.0 * np.mgrid[:3, :3].reshape(2, -1).T
    others = {"neighbours": grid[:3] - [900, 0], "neighbour_turbine": turbine_file(tmp_path, "large", 120, 90)}
    case = wfo.load_case(layout=grid, **even, **others, max_area="none", min_spacing="5D")
    assert wfo.evaluate(case, limit="turbulence", settings={"turbulence.iec_class": "IIA"}).feasible[0]
    check("limit", "turbulence", sample=case, iec_class="IIA")


@pytest.mark.parametrize("algorithm", ["hybrid5", pytest.param("anneal", marks=pytest.mark.slow)])
def test_a_search_presses_against_the_class(even, algorithm):
    case = wfo.load_case(layout=350.0 * np.mgrid[:3, :3].reshape(2, -1).T, **even, max_area=4)
    options = {"limit": "turbulence", "settings": {"turbulence.iec_class": "IIA"}}
    assert not wfo.evaluate(case, **options).feasible[0]
    result = wfo.optimize(case, algorithm, generations=8, population=30, **options)
    assert_sound(result)
    worst = [ratios(wfo.load_case(layout=layout, **even), iec_class="IIA").max() for layout in result.front.layouts]
    assert 0.98 < max(worst) <= 1


def test_a_curve_that_holds_its_ends_still_casts_a_wake_beyond_them(even, tmp_path):
    early = write(tmp_path, "early.csv", "ws,power_kw,ct,diameter,hub_height\n3,0,0.8,100,90\n8,1000,0.8,100,90\n")
    wind = write(tmp_path, "states.csv", table("wd,ws,freq,ti", [(wd, 12, 1 / 12, 0.1) for wd in range(0, 360, 30)]))
    case = wfo.load_case(layout=[[0, 0], [0, 500]], wind=wind, turbine=early, curve_ends="hold")
    assert ratios(case) * bearable(17) == pytest.approx(0.15942, abs=1e-5)


def test_a_turbine_at_a_resources_worst_place_does_not_pass_on_the_mean(even):
    case = wfo.load_case(layout=[[0, 0], [5000, 0]], **even)
    rows = {"weight": np.full((1, 12), 1 / 12), "weibull_a": np.full((1, 12), 9), "weibull_k": np.full((1, 12), 2)}
    points, local = [[0, 0], [5000, 0], [0, 900], [5000, 900]], np.repeat([[0.18], [0.06], [0.06], [0.1]], 12, axis=1)
    resource = Resource(points=points, direction_deg=range(0, 360, 30), **rows, turbulence=local)
    with held_warnings() as held:
        found = ratios(attrs.evolve(case, wind=Wind.from_resource(resource)))
    assert found[0] * bearable(17) == pytest.approx(0.18 * 1.256)
    assert "varies over the site" in "".join(held) and "no layout can keep it" in "".join(held)


def test_a_farm_that_is_all_fixed_still_has_its_ratios_and_a_warning(even):
    with held_warnings() as held:
        assert ratios(wfo.load_case(layout=[[0, 0], [0, 300]], fixed=[[0, 0], [0, 300]], **even)).min() > 1
    assert "Fixed turbines are over their class" in "".join(held)


def test_an_unknown_class_is_refused(small):
    with pytest.raises(wfo.InputError, match="iec_class cannot be 'IVD'"):
        wfo.evaluate(small, limit="turbulence", settings={"turbulence.iec_class": "IVD"})
