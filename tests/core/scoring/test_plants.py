"""The physics of real plants, against PyWake and against the plain equations."""

import attrs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import equations
import peers
import wfo
from support import ROOT, power, reference_data, table, turbine_file, wrg_file, write
from wfo.registry.recipe_options import model_recipe
from wfo.scoring.evaluator import Evaluator

WAKES = {"gaussian": "linear", "jensen": "linear", "turbopark": "squared", "super-gaussian": "linear"}
DIRECTIONS = np.arange(0, 360, 30)


def mixed_case(folder, layout, types, **options):
    # PyWake counts a wake that lies wholly inside a rotor as covering it, so no rotor is that large.
    names = ("small", 80, 70), ("large", 120, 110)
    rows = [(*point, names[kind][0]) for point, kind in zip(layout, types, strict=True)]
    return wfo.load_case(
        layout=write(folder, "layout.csv", table("x,y,type", rows)),
        turbine=[turbine_file(folder, *name) for name in names],
        **{"wind_height": 90, "shear": 0.14, "directions": 36} | options,
    )


def weibull_site(wind, **options):
    from py_wake.site import UniformWeibullSite

    return UniformWeibullSite(wind.weight, wind.weibull_a, wind.weibull_k, ti=0.076, **options)


@pytest.mark.slow
@pytest.mark.parametrize("wake", ["turbopark", "super-gaussian"])
def test_wakes_agree_with_pywake(horns_rev, wake):
    pytest.importorskip("py_wake")
    case = attrs.evolve(horns_rev, layout=horns_rev.layout[:32], directions=36)
    assert power(case, wake=wake) == pytest.approx(peers.pywake_power(case, wake=wake)(case.layout), rel=1e-4)


@pytest.mark.slow
def test_turbopark_gives_the_2200_mw_plants_energy():
    folder = reference_data("iea-2200")
    case = wfo.load_case(folder / "wind_energy_system.yaml", **peers.REFERENCE_OPTIONS)
    optimised = wfo.load_case(
        folder / "wind_energy_system.yaml", layout=folder / "optimised-layout.csv", **peers.REFERENCE_OPTIONS
    )
    scores = wfo.evaluate(case, [case.layout, optimised.layout], wake="turbopark")
    assert scores.aep_gwh == pytest.approx([10_491.799, 10_491.310], rel=3e-6)


@pytest.mark.slow
@pytest.mark.parametrize("wake", WAKES)
def test_mixed_types_agree_with_pywake(horns_rev, tmp_path, wake):
    shear = pytest.importorskip("py_wake.site.shear").PowerShear(90, 0.14)
    layout, types = horns_rev.layout[:20] - horns_rev.layout[0], np.arange(20) % 3 // 2
    case = mixed_case(tmp_path, layout, types)
    model = peers.flow_model(weibull_site(horns_rev.wind, shear=shear), case.types, wake)
    theirs = model(*layout.T, type=types, wd=np.arange(0, 360, 10), ws=np.arange(1, 31)).aep().sum(["wd", "ws"])
    ours = Evaluator(case, model_recipe({}, {}, {"wake": wake})).turbine_power_kw(layout[None])[0] * 8760e-6
    assert ours.sum() == pytest.approx(float(theirs.sum()), rel=1e-4)
    assert ours == pytest.approx(theirs.values, rel=3e-4)


@pytest.mark.slow
@pytest.mark.parametrize(("wake", "superposition"), [*WAKES.items(), ("jensen", "squared"), ("iea37", "squared")])
@given(seed=st.integers(0, 10**6))
def test_mixed_types_agree_with_the_equations(tmp_path_factory, wake, superposition, seed):
    rng, types = np.random.default_rng(seed), [0, 1, 0, 0, 1, 1, 0, 0, 1]
    layout = 400 * np.column_stack(np.divmod(np.arange(9), 3)) + rng.uniform(-100, 100, (9, 2))
    case = mixed_case(tmp_path_factory.mktemp("mixed"), layout, types, directions=12)
    each = [case.types[kind] for kind in types]
    plain = equations.turbine_power_kw(case.turbine, case.rose(), layout, wake, superposition, each=each, shear=0.14)
    assert power(case, wake=wake, superposition=superposition) == pytest.approx(plain.sum() / 1000, rel=1e-5)


@pytest.mark.slow
def test_a_first_release_wake_plugin_works_with_mixed_types(horns_rev, tmp_path):
    wfo.register(ROOT / "examples" / "wfo-example-plugin" / "wfo_example_plugin" / "wake.py")
    layout = np.array([[0.0, 0], [500, 0], [1000, 100], [0, 90_000]])
    mixed = mixed_case(tmp_path, layout, [0, 0, 0, 1], wind_height=70)
    small = wfo.load_case(layout=layout[:3], turbine=tmp_path / "small.csv", directions=36)
    first, second = (Evaluator(case, model_recipe({}, {}, {"wake": "fuertes"})) for case in (mixed, small))
    assert first.turbine_power_kw(layout[None])[0, :3] == pytest.approx(
        second.turbine_power_kw(layout[None, :3])[0], rel=1e-4
    )


@pytest.mark.slow
def test_neighbours_agree_with_pywake(horns_rev, tmp_path):
    shear = pytest.importorskip("py_wake.site.shear").PowerShear(70, 0.1)
    ours, theirs = horns_rev.layout[:12], horns_rev.layout[:10] - [1500, 200]
    options = {"wind_height": 70, "shear": 0.1, "directions": 36}
    case = wfo.load_case(
        layout=ours, neighbours=theirs, neighbour_turbine=turbine_file(tmp_path, "big", 130, 110), **options
    )
    model = peers.flow_model(weibull_site(horns_rev.wind, shear=shear), case.types, "gaussian")

    def gwh(layout, types):
        return (
            model(*layout.T, type=types, wd=np.arange(0, 360, 10), ws=np.arange(4, 26)).aep().sum(["wd", "ws"]).values
        )

    together, free = gwh(np.vstack([ours, theirs]), [0] * 12 + [1] * 10), 12 * gwh(ours[:1], 0).sum()
    row = wfo.evaluate(case).row(0)
    assert row["aep_gwh"] == pytest.approx(together[:12].sum(), rel=1e-5)
    assert row["own_wake_loss"] == pytest.approx(1 - gwh(ours, 0).sum() / free, abs=1e-5)
    assert row["own_wake_loss"] + row["neighbour_wake_loss"] == pytest.approx(row["wake_loss"])
    assert row["cost_to_neighbours_gwh"] == pytest.approx(gwh(theirs, 1).sum() - together[12:].sum(), rel=1e-3)


@pytest.mark.parametrize("rose", ["search", "full"])
def test_neighbours_of_our_own_type_are_turbines_that_do_not_count(horns_rev, rose):
    whole = Evaluator(horns_rev, model_recipe({}, {}, {})).turbine_power_kw(horns_rev.layout[None], rose)[0]
    case = wfo.load_case(layout=horns_rev.layout[:30], neighbours=horns_rev.layout[30:])
    assert power(case, rose=rose) == pytest.approx(whole[:30].sum() / 1000, rel=1e-6)
    evaluator = Evaluator(case, model_recipe({}, {}, {}))
    assert evaluator.turbine_power_kw(case.layout[None], rose)[0] == pytest.approx(whole[:30], rel=1e-5)


def hills(x, y):
    sector = np.arange(12)
    frequency = np.roll([50, 50, 50, 50, 50, 100, 150, 200, 100, 100, 50, 50], x // 1200) / 1000
    return frequency, (8 + np.sin(x / 700 + sector) + y / 2000).round(1), (2 + 0.3 * np.cos(y / 900 + sector)).round(2)


@pytest.mark.slow
@pytest.mark.parametrize(("rule", "directions"), [("linear", 72), ("centred", 12)])
def test_a_resource_grid_agrees_with_pywake(tmp_path, rule, directions):
    xarray, sites = pytest.importorskip("xarray"), pytest.importorskip("py_wake.site")
    axis, layout = 600 * np.arange(6), np.random.default_rng(0).uniform(0, 3000, (14, 2))
    case = wfo.load_case(wind=wrg_file(tmp_path, hills), layout=layout, sectors=rule, directions=directions)
    fields = np.moveaxis([[hills(x, y) for y in axis] for x in axis], 2, 0)
    variables = {
        name: (("x", "y", "wd"), values)
        for name, values in zip(("Sector_frequency", "Weibull_A", "Weibull_k"), fields, strict=True)
    }
    site = sites.XRSite(xarray.Dataset(variables | {"TI": 0.076}, {"x": axis, "y": axis, "wd": DIRECTIONS}))
    model = peers.flow_model(site, case.types, "gaussian")
    theirs = model(*layout.T, wd=np.arange(directions) * 360 / directions, ws=np.arange(4, 26))
    ours = Evaluator(case, model_recipe({}, {}, {})).turbine_power_kw(layout[None])[0] * 8760e-6
    assert ours == pytest.approx(theirs.aep().sum(["wd", "ws"]).values, rel=2e-5)
    assert case.wake_free_power_mw() * 8.76 == pytest.approx(float(theirs.aep(with_wake_loss=False).sum()), rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("wake", "models"), [("gaussian", {}), ("turbopark", {"wake": "turbopark"}), ("reference", peers.REFERENCE_MODELS)]
)
def test_blockage_agrees_with_pywake(horns_rev, wake, models):
    pytest.importorskip("py_wake")
    packed = 210.0 * np.column_stack(np.divmod(np.arange(20), 10)) @ [[0.99, 0.13], [-0.13, 0.99]]
    case = attrs.evolve(horns_rev, layout=packed, directions=24)
    theirs = [peers.pywake_power(case, wake=wake, blockage=blocked)(packed) for blocked in (False, True)]
    ours = [power(case, **models, blockage=blocked) for blocked in (False, True)]
    assert ours == pytest.approx(theirs, rel=1e-3)
    assert ours[1] - ours[0] == pytest.approx(theirs[1] - theirs[0], rel=0.05)
