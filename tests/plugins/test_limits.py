"""The site's own limits, against distances that are known in closed form."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

import wfo
from land import HEATH, heath
from support import GENETIC, assert_sound, write
from wfo.registry.catalogue import registry
from wfo.scoring.margins import Margin
from wfo.testing import check

ROW = np.array([[500.0, 300], [1000, 1000], [1600, 1000], [2500, 1500]])


def square(west, south, east, north):
    return f"POLYGON (({west} {south}, {east} {south}, {east} {north}, {west} {north}, {west} {south}))\n"


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("limits")
    depths = "".join(f"{x},{y},{10 + x / 100}\n" for x in range(-500, 4001, 500) for y in range(-500, 2501, 500))
    return {
        "boundary": write(folder, "site.wkt", square(0, 0, 3000, 2000)),
        "zones": write(folder, "zones.wkt", square(0, 0, 1400, 2000) + square(1500, 0, 3000, 2000)),
        "exclude": write(folder, "wreck.wkt", square(1700, 900, 1900, 1100)),
        "depth": write(folder, "depth.csv", "x,y,depth\n" + depths),
    }


@pytest.fixture(scope="module")
def cases(files):
    site = {"layout": ROW, "boundary": files["boundary"]}
    plain = wfo.load_case(
        **site, exclude=files["exclude"], setback="50m", depth=files["depth"], max_depth=38, max_area=1, max_length=3
    )
    return dict.fromkeys(("boundary", "exclusions", "water-depth", "max-area", "max-length", "min-spacing"), plain) | {
        "fixed": wfo.load_case(**site, fixed=ROW[:1]),
        "ellipse": wfo.load_case(**site, min_spacing="500mx200m@90"),
        "move": wfo.load_case(**site, max_move="80m"),
        "zones": wfo.load_case(boundary=files["zones"], turbines=[2, 6]),
        "pattern": wfo.load_case(boundary=files["boundary"], turbines=6, pattern="rows"),
        **dict.fromkeys(("noise", "flicker"), heath(turbines=6)),
        "slope": heath(turbines=6, terrain=HEATH / "terrain.asc", max_slope="5deg"),
        "oversail": heath(turbines=6, blades_within="site"),
    }


def margins_of(case, layout=None):
    return {margin.limit: margin for margin in wfo.evaluate(case, layout).margins[0]}


@pytest.mark.parametrize("name", [entry.name for entry in registry().entries("limit") if entry.origin == "wfo"])
def test_each_keeps_its_contract(cases, name):
    check("limit", name, sample=cases.get(name))


@pytest.mark.parametrize(
    ("name", "amount", "where"),
    [
        ("boundary", 300 - 50, "T0"),
        ("exclusions", 100 - 50, "T2"),
        ("water-depth", 38 - 35, "T3"),
        ("min-spacing", 600 - 200, "T1"),
        ("max-length", 3000 - np.hypot(2000, 1200), "T0"),
        ("max-area", 1 - 0.4, ""),
        ("ellipse", 600 * 200 / 500 - 200, "T1"),
        ("move", 80, "T0"),
    ],
)
def test_a_margin_is_the_distance_to_the_limit(cases, name, amount, where):
    margin = margins_of(cases[name])[name]
    assert (margin.amount, margin.where) == (pytest.approx(amount, abs=1e-4), where)
    assert margin.share > 0 and not margin.breaches


def test_a_breach_has_a_size_a_place_and_words(cases):
    margin = margins_of(cases["move"], np.add(ROW, [[0, 0], [0, 0], [60, 80], [0, 79.9]]))["move"]
    assert (margin.amount, margin.where, margin.turbines) == (pytest.approx(-20), "T2", (2, 3))
    assert margin.breaking == (2,) and Margin.from_json(margin.to_json()) == margin
    assert margin.share == pytest.approx(-0.25, abs=1e-4)
    assert margin.breaches == ("max move: a turbine is 100.000 m from its place, over 80 m",)
    assert margin.in_words == "over by 20.000 m at T2"


def test_a_limit_that_is_only_kept_or_broken_has_no_margin(cases):
    assert margins_of(cases["zones"])["zones"].in_words == "kept"
    assert margins_of(cases["zones"], np.vstack([ROW, ROW + 250]))["zones"].share == -2 / 8


@given(st.integers(0, 10_000))
def test_spacing_is_broken_just_when_two_turbines_are_too_close(cases, seed):
    layout = np.random.default_rng(seed).uniform(100, 1300, (5, 2))
    margin = margins_of(cases["fixed"], np.vstack([ROW[:1], layout]))["min-spacing"]
    least = pdist(np.vstack([ROW[:1], layout])).min()
    assert margin.amount == pytest.approx(least - 200) and bool(margin.breaches) == (least < 199.999)


@pytest.mark.parametrize("algorithm", [*GENETIC, "random-search", pytest.param("anneal-shape", marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", ["ellipse", "move", "zones"])
def test_every_algorithm_keeps_the_limits_for_consent(cases, name, algorithm):
    result = wfo.optimize(cases[name], algorithm, generations=4, population=20)
    assert_sound(result)
    layouts = result.front.layouts
    if name == "ellipse":
        assert min(pdist(layout / [500, 200]).min() for layout in layouts) >= 1 - 1e-5
    elif name == "move":
        assert np.linalg.norm(layouts - ROW, axis=2).max() <= 80.001
    else:
        assert ((layouts[..., 0] < 1450).sum(axis=1) == 2).all()
    assert result.front.cable_km.min() < 0.99 * result.baseline.cable_km[0]


def test_a_limit_of_the_site_cannot_be_switched_on_by_name(cases):
    with pytest.raises(wfo.InputError, match=r"cannot switch on 'move'.*Set by --max-move"):
        wfo.evaluate(cases["fixed"], limit="move")
    assert [margin.limit for margin in wfo.evaluate(cases["move"], limit="move").margins[0]].count("move") == 1
