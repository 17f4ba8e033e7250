"""How soon the editor answers, in Chromium: on the 740 MW plant, on land with three limits, and with 1,000 turbines.

A *wake evaluation* is `wfo.evaluate` of the same layout, for its energy alone, on one thread.
"""

import statistics
import tempfile
import warnings
from pathlib import Path

import numpy as np

import wfo
from benchmarks.harness import Scorecard, seconds, section_parser
from editing import editing, in_browser, on_screen, settled
from land import heath
from support import reference_data, write

FRAME_MS = 1000 / 60
# Notes the time from each event of a kind to the frame after the one in which an element has changed.
WATCH = """([kind, id, options]) => {
  let began = null;
  window.waits = [];
  addEventListener(kind, event => began = event.timeStamp, { capture: true });
  window.watcher?.disconnect();
  window.watcher = new MutationObserver(() => {
    const from = began;
    began = null;
    if (from !== null) requestAnimationFrame(() => setTimeout(() => waits.push(performance.now() - from)));
  });
  watcher.observe(document.getElementById(id), options);
}"""
UNTIL = "async done => { while (waits.length < done) await new Promise(go => setTimeout(go, 50)); }"


def median_wait_ms(page, watched, acts):
    page.evaluate(WATCH, watched)
    for done, act in enumerate(acts, 1):
        act()
        page.evaluate(UNTIL, done)
    return statistics.median(page.evaluate("waits"))


def drag_ms(page, turbine, moves):
    start = on_screen(page, turbine)
    page.mouse.move(*start)
    page.mouse.down()
    places = [start + (6 + step / 2) * np.array([np.cos(step / 3), np.sin(step / 3)]) for step in range(moves)]
    acts = [lambda place=place: page.mouse.move(*place) for place in places]
    took = median_wait_ms(page, ["pointermove", "figures", {"childList": True}], acts)
    page.keyboard.press("Escape")
    page.mouse.up()
    return took


def gain_map_ms(page, maps):
    page.keyboard.press("g")
    page.locator("#map-key", has_text="the farm gains").wait_for()
    took = median_wait_ms(
        page, ["keydown", "underlay", {"attributeFilter": ["href"]}], [lambda: page.keyboard.press("n")] * maps
    )
    page.keyboard.press("g")
    return took


def measure(card, name, folder, source, moves=40, has_target=True):
    case = wfo.load_case(source)
    wake_ms = 1000 * statistics.median(seconds(lambda: wfo.evaluate(case, threads=1).aep_gwh) for _ in range(9))
    with editing(source, cwd=folder) as client, in_browser(client) as page:
        client.ask("layer", layer="gains", turbine=0)  # So that its tables are made before anything is timed.
        for snap in ("site", "limits") if case.limits else ("site",):
            page.select_option("#snap", snap)
            took, most = drag_ms(page, case.turbines // 2, moves), wake_ms + 3 * FRAME_MS
            target = f"{most:.0f} ms" * (has_target and snap == "site")
            card.add(f"{name}: a move, snapped to the {snap}", f"{took:.0f} ms", target, took <= most or not target)
        took = gain_map_ms(page, max(moves // 4, 3))
        figure = f"{took / wake_ms:.1f} ({took:.0f} ms against {wake_ms:.1f})"
        card.add(f"{name}: a map of gains, in wake evaluations", figure, "50", took <= 50 * wake_ms)

        def release():
            revision = page.evaluate("work.state.revision")
            page.keyboard.press("ArrowLeft")
            page.wait_for_function(f"() => work.state.revision > {revision}")
            settled(page)

        page.select_option("#snap", "off")  # Or else a limit could hold the turbine where it is.
        page.focus("#layout")
        took = 1000 * statistics.median(seconds(release) for _ in range(3))
        card.add(f"{name}: from a release to the full figures", f"{took:.0f} ms")


def plant(card, folder):
    system = reference_data("iea-740", "ROWP_Irregular_System.yaml")
    case = wfo.load_case(
        system, sectors="linear", directions=360, curve_ends="hold", min_spacing="2D", crs="EPSG:25831"
    )
    wfo.evaluate(case, wake="gaussian", cable="network", out=folder / "plant")
    measure(card, "740 MW", folder, folder / "plant")


def land(card, folder):
    case = heath(limit="noise,flicker,turbulence", turbines=15)
    wfo.optimize(case, objective="power", time=5, out=folder / "land")
    measure(card, f"on land, with {len(case.site.receptors)} houses", folder, folder / "land")


def thousand(card, folder):
    lease = write(folder, "lease.wkt", "POLYGON ((0 0, 26000 0, 28000 15000, 15000 24000, 0 20000, 0 0))")
    wfo.evaluate(wfo.load_case(boundary=lease, turbines=1000, min_spacing="3D"), cable="network", out=folder / "large")
    measure(card, "1,000 turbines", folder, folder / "large", moves=10, has_target=False)


if __name__ == "__main__":
    sections = {section.__name__: section for section in (plant, land, thousand)}
    parser = section_parser(__doc__, sections)
    warnings.simplefilter("ignore")
    scorecard = Scorecard("playwright", "starlette")
    for section in parser.parse_args().sections:
        with tempfile.TemporaryDirectory() as scratch:
            sections[section](scorecard, Path(scratch))
    scorecard.close()
