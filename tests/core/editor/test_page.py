"""The editor's main paths, in Chromium."""

import numpy as np
import pytest

import wfo
from editing import Client, editing, in_browser, on_screen, settled
from land import HEATH
from support import SMALL_SITE, table, wait_for, write

pytestmark = pytest.mark.slow
MARKUP = "<img src=x onerror=alert(1)></script>"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder, layout = tmp_path_factory.mktemp("editing"), wfo.load_case(SMALL_SITE / "case.toml").layout
    rows = [(MARKUP if row == 19 else f"A{row}", *place) for row, place in enumerate(layout.tolist())]
    named = write(folder, "layout.csv", table("name,x,y", rows))
    with editing(SMALL_SITE / "case.toml", "--layout", named, "--set", "cable.effort=0.1", cwd=folder) as client:
        yield client


@pytest.fixture
def client(server):
    server.ask("state")
    server.edit("open", name="Baseline")
    return server


def after(page, client, act):
    """Do something that changes the work, and wait until the page has caught up."""
    revision = client.ask("state")["revision"]
    act()
    page.wait_for_function(f"() => work.state.revision > {revision}")
    settled(page)
    client.ask("state")


def figure(page, row=0, column=1):
    return page.locator("#figures tr").nth(1 + row).locator("td").nth(column).inner_text()


def test_dragging_undoing_and_typing(client):
    with in_browser(client) as page:
        before, start = client.layout, on_screen(page, 7)
        assert figure(page) == f"{client.farm['energy']:.2f}" and page.locator("aside img, main img").count() == 0
        assert MARKUP in page.inner_text("#names")
        page.mouse.move(*start)
        page.mouse.down()
        page.mouse.move(*start + np.array([30, 20]), steps=3)
        page.locator("#figures", has_text="This move").wait_for()
        assert figure(page, column=2) != "\N{EN DASH}" and client.ask("state")["undo"] == "open Baseline"
        after(page, client, page.mouse.up)
        assert on_screen(page, 7) == pytest.approx(start + np.array([30, 20]), abs=1)
        assert figure(page, 3) == f"{1000 * client.farm['cost']:.2f}" and client.state["undo"] == "move A7"
        after(page, client, lambda: page.keyboard.press("Control+z"))
        assert (client.layout == before).all()
        page.fill("#x", str(before[7, 0] - 5000))
        page.press("#x", "Enter")
        page.locator("#message", has_text="has no depth under").wait_for()
        page.fill("#x", str(x := round(before[7, 0] - 2000, 2)))
        after(page, client, lambda: page.press("#x", "Enter"))
        assert client.layout[7, 0] == x and "boundary" in page.inner_text("#limits .broken")
        assert page.locator("#layout .rings [data-limit=boundary]").count() == 1
        page.fill("#name", "Seven")
        after(page, client, lambda: page.mouse.click(*on_screen(page, 2)))
        assert client.column("name")[7] == "Seven" and page.input_value("#name") == "A2"


def test_all_by_keyboard(client):
    with in_browser(client) as page:
        before, press = client.layout, page.keyboard.press
        press("n"), press("Shift+N")
        after(page, client, lambda: press("ArrowUp"))
        assert (client.layout - before)[:3].round(3).tolist() == [[0, 10], [0, 10], [0, 0]]
        after(page, client, lambda: press("l"))
        press("ArrowUp")
        assert "A0 is locked" in page.inner_text("#message") and client.column("is_locked")[:3] == [True, True, False]
        press("n")
        after(page, client, lambda: press("Delete"))
        after(page, client, lambda: press("a"))
        assert client.column("name")[:3] == ["A0", "A1", "A3"] and page.input_value("#name") == "T19"
        press("g")
        page.locator("#map-key", has_text="With T19 there").wait_for()
        press("s")
        substation = np.array(page.evaluate("() => selection.placeOf(-1)"))
        after(page, client, lambda: press("Shift+ArrowLeft"))
        assert client.state["plan"]["substations"][0] == pytest.approx(substation - [100, 0], abs=1e-3)


def test_a_late_answer_does_not_replace_a_newer_one(client):
    with in_browser(client) as page:
        held, start = [], on_screen(page, 7)
        page.route("**/api/preview*", lambda route: held.append((route, route.fetch())))
        page.mouse.move(*start)
        page.mouse.down()
        page.mouse.move(*start + np.array([10, 0]))
        wait_for(lambda: page.wait_for_timeout(20) or held)
        page.mouse.move(*start + np.array([40, 20]))
        after(page, client, page.mouse.up)
        held[0][0].fulfill(response=held[0][1])
        page.wait_for_timeout(300)
        assert on_screen(page, 7) == pytest.approx(start + np.array([40, 20]), abs=1)
        assert figure(page) == f"{client.farm['energy']:.2f}"


def test_keys_pressed_faster_than_the_server_answers_reach_their_own_turbines(client):
    with in_browser(client) as page:
        before, revision, held = client.layout, client.state["revision"], []
        page.route("**/api/edit*", lambda route: held.append(route), times=1)
        for key in ("n", "Delete", "n", "ArrowUp", "ArrowUp", "ArrowUp", "n", "l", "n"):
            page.keyboard.press(key)
        held[0].continue_()
        page.wait_for_function(f"() => work.state.revision == {revision + 5}")
        client.ask("state")
        assert (client.layout - before[1:]).round(3).tolist() == [[0, 30]] + [[0, 0]] * 18
        assert client.column("is_locked")[:3] == [False, True, False]


def test_a_drag_that_another_tab_overtook_is_refused(client):
    with in_browser(client) as page:
        before, start = client.layout, on_screen(page, 7)
        page.mouse.move(*start)
        page.mouse.down()
        page.mouse.move(*start + np.array([30, 0]))
        Client(client.address).edit("delete", turbines=[0])
        page.mouse.up()
        page.locator("#message", has_text="another tab").wait_for()
        settled(page)
        client.ask("state")
        assert (client.layout == before[1:]).all() and page.locator("#layout .turbine").count() == 19


def test_improve_variants_layers_and_saving(client):
    with in_browser(client) as page:
        energy = float(figure(page))
        page.select_option("#objective", "power")
        page.fill("#seconds", "1")
        after(page, client, lambda: page.click("#improve"))
        assert float(figure(page)) > energy and client.state["undo"] == "improve"
        page.fill("#variant-name", MARKUP)
        page.click("#keep")
        page.locator("#variants", has_text=MARKUP).wait_for()
        page.get_by_label("Show Baseline on the map").click()
        assert page.locator("#layout .ghosts circle").count() == 20
        page.select_option("#layer", "wakes")
        page.locator("#map-key", has_text="Wind speed").wait_for()
        page.click("#save")
        page.locator("#message", has_text="Saved in").wait_for()
        folder = page.inner_text("#message").splitlines()[0].removeprefix("Saved in ")
        assert wfo.load_result(folder).layout.tolist() == client.layout.tolist()


def test_on_land_houses_are_marked_and_a_mode_is_set(tmp_path):
    with editing(HEATH / "case.toml", cwd=tmp_path) as client, in_browser(client) as page:
        page.mouse.click(*on_screen(page, 3))
        quietest = page.locator("#mode option").last.inner_text()
        after(page, client, lambda: page.select_option("#mode", quietest))
        assert client.column("mode")[3] == quietest
        over = int((np.array(client.farm["receptors"]["noise_margin"]) < 0).sum())
        assert page.locator("#layout .receptors [fill='#d7191c']").count() >= over > 0
        page.select_option("#layer", "limit:noise")
        page.locator("#map-key", has_text="Noise by night").wait_for()
        after(page, client, lambda: page.click("#best-modes"))
        assert (np.array(client.farm["receptors"]["noise_margin"]) < 0).sum() < over
