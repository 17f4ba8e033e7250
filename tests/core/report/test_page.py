import attrs
import numpy as np
import pytest

import wfo
from browser import opened
from wfo.files.writing import csv_text

pytestmark = pytest.mark.slow
NAME = '=</script><img id="injected" src=x> & $x^{$'


@pytest.fixture(scope="module")
def result(small, tmp_path_factory):
    case = attrs.evolve(small, name=NAME, turbine=attrs.evolve(small.turbine, name=NAME))
    return wfo.compare(
        case, "anneal,vcega", seeds=1, generations=5, population=20, out=tmp_path_factory.mktemp("page") / "run"
    )


@pytest.fixture
def page(result):
    with opened(result.folder) as page:
        yield page


def test_picking_by_mouse_and_keyboard(page, result):
    def shown():
        return page.inner_text("#picked-name").split(" (")[0], page.inner_text("#picked [data-figure=cable]").split()[0]

    def solution(index):
        return f"Solution {index}", f"{result.front.cable_km[index]:.2f}"

    assert shown() == solution(result.chosen)
    page.check("#whole-front")
    page.click("#front [data-solution='0']", force=True)
    assert shown() == solution(0)
    page.keyboard.press("ArrowRight")
    assert shown() == solution(1)
    page.keyboard.press("End")
    assert shown() == solution(len(result.front) - 1)
    page.click("#show-baseline")
    assert shown()[0] == "Baseline"


def test_the_layout_is_drawn_to_scale_with_north_up(page, result):
    drawn = np.array(
        page.eval_on_selector_all("#layout .turbine", "all => all.map(c => [c.cx.baseVal.value, -c.cy.baseVal.value])")
    )
    real = result.layout - result.layout.mean(axis=0)
    drawn -= drawn.mean(axis=0)
    assert drawn * np.linalg.norm(real) / np.linalg.norm(drawn) == pytest.approx(real, abs=2)
    assert "wake loss" in page.get_attribute("#layout .turbine", "aria-label")


def test_the_page_is_whole_and_names_stay_text(page):
    assert page.inner_text("h1") == NAME
    assert page.locator("#injected").count() == 0
    assert page.eval_on_selector_all("img", "all => all.map(image => image.naturalWidth > 0)") == [True] * 7
    for model in ("360 directions", "jensen", "iea37"):
        assert model in page.inner_text("#checks")
    assert page.locator("#standings tr").count() == 3


def test_no_name_becomes_a_formula():
    assert csv_text(["=a"], [["@b", -1.5, "c,d"]]) == "'=a\n'@b,-1.5,\"c,d\"\n"


@pytest.mark.parametrize(("format", "start"), [("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_figures_as_files(result, format, start):
    _, *figures = wfo.write_report(result.folder, format)
    assert [path.read_bytes().startswith(start) for path in figures] == [True] * 9
