"""The report of a real site, in a browser: its map, its tables and its download."""

import re

import numpy as np
import pytest
from scipy.spatial.distance import pdist

import own_limits
import wfo
from browser import DESKTOP, PHONE, opened
from support import SMALL_SITE, table, write

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def twenty(tmp_path_factory):
    neighbours = wfo.load_case(SMALL_SITE / "case.toml").layout[:3] - [0, 2500]
    case = wfo.load_case(SMALL_SITE / "case.toml", neighbours=neighbours, directions=36)
    return wfo.optimize(case, generations=6, settings={"cable.effort": 0.1}, out=tmp_path_factory.mktemp("twenty"))


@pytest.fixture(scope="module")
def thousand(tmp_path_factory):
    folder = tmp_path_factory.mktemp("thousand")
    wind = write(folder, "wind.csv", "wd,ws,freq\n0,8,0.3\n270,9,0.3\n")
    layout = 600 * (np.mgrid[:40, :25].reshape(2, -1).T + np.random.default_rng(0).uniform(-0.2, 0.2, (1000, 2)))
    wfo.evaluate(wfo.load_case(layout=layout, wind=wind), out=folder / "check")
    return wfo.load_result(folder / "check")


def test_the_map_rings_the_turbines_at_a_limit_and_a_table_has_every_margin(tmp_path):
    wfo.register(own_limits)
    layout = np.array([[0, 0], [200, 0], [3000, 900], [1000, 1000]])
    wfo.evaluate(wfo.load_case(layout=layout), limit=["radar", "south"], settings={"radar.budget": 2}, out=tmp_path)
    with opened(tmp_path) as page:
        places = circles(page)[0]
        for name, turbines in (("radar", [2]), ("min-spacing", [0, 1])):
            assert circles(page, f"rings [data-limit={name}]")[0] == pytest.approx(places[turbines], abs=0.5)
        assert "Breaks: radar" in page.inner_text("#map-key")
        assert re.search(r"south\s+40% to spare", page.inner_text("#limits"))


def test_a_turbine_that_breaks_a_limit_is_told_from_one_that_presses_on_it(tmp_path):
    layout = np.array([[0, 0], [200, 0], [0, 1000], [401, 1000], [2000, 500]])
    wfo.evaluate(wfo.load_case(layout=layout, min_spacing="400m"), out=tmp_path)
    with opened(tmp_path) as page:
        places = circles(page)[0]
        assert circles(page, "rings .breaks")[0] == pytest.approx(places[:2], abs=0.5)
        assert circles(page, "rings :not(.breaks)")[0] == pytest.approx(places[2:4], abs=0.5)
        page.locator("#layout").scroll_into_view_if_needed()
        for turbine, words in ((0, "Breaks: min-spacing"), (3, "At the limit: min-spacing")):
            page.mouse.move(*circles(page)[0][turbine])
            assert words in page.inner_text("#tip") and words in page.inner_text("#map-key")


def test_each_type_has_its_own_shape(tmp_path):
    layout = write(tmp_path, "layout.csv", table("x,y,hub_height", [(0, 0, 70), (900, 0, 100), (0, 900, 70)]))
    wfo.evaluate(wfo.load_case(layout=layout, shear=0.1, wind_height=70), out=tmp_path / "out")
    with opened(tmp_path / "out") as page:
        shapes = page.eval_on_selector_all("#layout .turbine", "all => all.map(one => one.tagName)")
        assert shapes == ["circle", "path", "circle"] and np.ptp(circles(page)[1]) < 0.5 * circles(page)[1].min()
        assert page.locator("#map-key span:has(svg)").all_inner_texts() == ["Vestas V80", "Vestas V80 (2)"]


def circles(page, kind="turbine"):
    """Their middles and widths on the screen."""
    measure = (
        "all => all.map(c => c.getBoundingClientRect()).map(b => [b.x + b.width / 2, b.y + b.height / 2, b.width])"
    )
    boxes = np.array(page.eval_on_selector_all(f"#layout .{kind}", measure))
    return boxes[:, :2], boxes[:, 2]


@pytest.mark.parametrize("screen", [DESKTOP, PHONE], ids=["desktop", "phone"])
@pytest.mark.parametrize("name", ["twenty", "thousand"])
def test_the_map_is_large_and_no_turbine_hides_another(request, name, screen):
    result = request.getfixturevalue(name)
    with opened(result.folder, screen) as page:
        assert page.evaluate("document.documentElement.scrollWidth") <= screen["width"]
        box, (middles, widths) = page.locator("#layout").bounding_box(), circles(page)
        assert box["width"] > 0.55 * screen["width"] and box["height"] > 300
        assert len(middles) == len(result.layout) and pdist(middles).min() > widths.max()
        inside = (middles - [box["x"], box["y"]]) / [box["width"], box["height"]]
        assert ((inside > 0) & (inside < 1)).all() and np.ptp(inside, axis=0).max() > 0.5


def test_zoom_pan_and_hover(thousand):
    with opened(thousand.folder) as page:
        page.locator("#layout").scroll_into_view_if_needed()
        whole = circles(page)[0]
        page.mouse.move(*whole[512])
        assert page.inner_text("#tip").startswith("T512\n") and "wake loss" in page.inner_text("#tip")
        page.mouse.wheel(0, -1000)
        page.wait_for_selector("#layout .names text")
        near = circles(page)[0]
        assert np.ptp(near) > 5 * np.ptp(whole) and near[512] == pytest.approx(whole[512], abs=8)
        page.mouse.down()
        page.mouse.move(*(whole[512] + [60, -40]))
        page.mouse.up()
        assert circles(page)[0] - near == pytest.approx(np.tile([60, -40], (1000, 1)), abs=1)
        page.click("#zoom-home")
        assert np.ptp(circles(page)[0], axis=0) == pytest.approx(np.ptp(whole, axis=0), abs=1)
        assert "sum" in (warnings := page.inner_text("#warnings")) and "wind.csv" in warnings
        assert str(thousand.folder.parent) not in warnings


def test_what_the_map_and_the_tables_show(twenty):
    figures = twenty.chosen_figures
    with opened(twenty.folder) as page:
        assert page.is_visible("#underlay") and "depth" in page.inner_text("#map-key")
        assert page.locator("#layout .neighbours circle").count() == 3
        drawn = [page.get_attribute(f"#layout [data-type='{kind}']", "d").count("M") for kind in (0, 1)]
        assert drawn == np.bincount(twenty.network.type_of).tolist()
        assert not page.is_visible("#layout .ghosts")
        page.check("#show-ghosts")
        assert page.is_visible("#layout .ghosts") and len(circles(page, "ghosts circle")[0]) == 20
        assert f"{figures['energy_gwh']['net']:.1f}" in page.inner_text("#energy .total")
        assert f"{1000 * figures['lcoe_eur_kwh']:.2f}" in page.inner_text("#costs .total")
        assert f"{figures['cable_eur'] / 1e6:.2f}" in page.inner_text("#materials .total")
        cheapest = wfo.decide(twenty.folder, settings={"utility.turbine_eur_mw": 3.8e6}).decision.values.min()
        assert re.search(rf"Turbines.*\t{1000 * cheapest:.2f},", page.inner_text("#prices"))


def test_the_download_is_the_layout_on_view(twenty):
    with opened(twenty.folder) as page:
        page.select_option("#farm-choice", "0")
        with page.expect_download() as download:
            page.click("#download")
        download.value.save_as(path := twenty.folder / download.value.suggested_filename)
    again = wfo.load_case(SMALL_SITE / "case.toml", layout=path)
    assert again.layout == pytest.approx(twenty.front.layouts[0], abs=1e-3)


def test_it_prints_on_a_few_pages_without_its_controls(twenty):
    with opened(twenty.folder) as page:
        assert 3 <= len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4"))) <= 8
        page.emulate_media(media="print")
        assert page.is_visible("#layout") and not page.is_visible("#download")
