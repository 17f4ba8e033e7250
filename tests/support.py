"""Helpers that several test modules use."""

import csv
import json
import os
import subprocess
import sys
import time
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

import wfo
from wfo.base.errors import held_warnings
from wfo.plugin import Problem
from wfo.registry.catalogue import registry
from wfo.registry.recipe_options import model_recipe
from wfo.scoring.evaluator import Evaluator

ROOT = Path(__file__).parent.parent
SMALL_SITE = ROOT / "examples" / "small-site"
SMALL = ("--turbines", 10, "--max-area", 2, "--max-length", 3)
WFO = (sys.executable, "-m", "wfo")
NO_REFERENCE_DATA = "the reference data is not here"
GENETIC = [entry.name for entry in registry().entries("algorithm") if entry.plugin.in_study]


def reference_data(*parts):
    """Other projects' files are not in this repository; tests that need them skip without them."""
    folder = Path(os.environ.get("WFO_REFERENCE_DATA", ROOT.parent / "shared" / "data"))
    if not folder.exists():
        pytest.skip(NO_REFERENCE_DATA)
    if not (path := folder.joinpath(*parts)).exists():
        pytest.skip(f"the reference data lacks {path.name}")
    return path


def package_folder(name):
    if (spec := find_spec(name)) is None:
        pytest.skip(f"{name} is not installed")
    return Path(spec.origin).parent


def cli(*arguments, status=0, cwd=None, **environment):
    done = subprocess.run(
        [*WFO, *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        cwd=cwd,
        timeout=600,
        env=os.environ | environment,
    )
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr
    return done


def cli_json(*arguments, **options):
    return json.loads(cli(*arguments, "--json", **options).stdout)


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def write(folder, name, content):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def workbook(path, **sheets):
    book = pytest.importorskip("openpyxl").Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def table(header, rows):
    return header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)


def turbine_file(folder, name, diameter, hub):
    """Horns Rev's curves on another rotor, and a little later in the wind."""
    base = wfo.load_case().turbine
    rows = zip(base.speed_m_s + 0.3, base.power_kw * (diameter / 80) ** 2, 0.95 * base.ct, strict=True)
    return write(
        folder, f"{name}.csv", table("ws,power_kw,ct,diameter,hub_height", [(*row, diameter, hub) for row in rows])
    )


def wrg_file(folder, climate, nodes=6, pitch=600, name="site.wrg", height=70):
    """`climate(x, y)` gives 12 sectors' frequencies, A and k, or None for no data."""
    lines = [f"{nodes} {nodes} 0 0 {pitch}"] * name.endswith(".wrg")
    for x, y in pitch * np.mgrid[:nodes, :nodes].reshape(2, -1).T:
        sectors = np.column_stack(np.broadcast_arrays(*climate(x, y) or (np.zeros(12), 0, 0))) * [1000, 10, 100]
        cells = "".join(f"{f:4.0f}{a:4.0f}{k:5.0f}" for f, a, k in sectors)
        lines.append(f"{'GridPoint':10}{x:10.1f}{y:10.1f}{0:8.1f}{height:5.0f}{9:5.1f}{2:6.2f}{500:15.1f} 12{cells}")
    return write(folder, name, "\n".join(lines) + "\n")


def power(case, **models):
    return wfo.evaluate(case, **models).power_mw[0]


def warnings_of(*case, **options):
    """A case, and all that loading it warned of."""
    with held_warnings() as held:
        return wfo.load_case(*case, **options), "\n".join(held)


def problem_of(case, **models):
    return Problem(Evaluator(case, model_recipe(case.plugins, case.settings, models), threads=1))


def wait_for(condition, seconds=300):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


def assert_sound(result):
    """Feasible and non-dominated, judged without the product's own checks."""
    import shapely
    from scipy.spatial.distance import cdist, pdist

    site = result.case.site
    assert (np.diff(result.front.cable_km) > 0).all()
    assert (np.diff(result.front.power_mw) > 0).all()
    for layout in result.front.layouts:
        points, distances = shapely.points(layout[len(site.fixed) :]), pdist(layout)
        free = layout[len(site.fixed) :]
        assert layout[: len(site.fixed)].tolist() == site.fixed.tolist()
        assert cdist(free, np.vstack([site.fixed, site.neighbours])).min(initial=np.inf) >= site.min_spacing_m - 1e-3
        assert pdist(free).min(initial=np.inf) >= site.min_spacing_m - 1e-3
        assert distances.max(initial=0) <= 1000 * (site.max_length_km or np.inf) + 1e-3
        assert shapely.multipoints(layout).convex_hull.area <= 1e6 * (site.max_area_km2 or np.inf) + 10
        if site.boundary is not None:
            assert shapely.distance(site.boundary, points).max() <= 1e-3
            assert shapely.distance(site.boundary.boundary, points).min() >= site.setback_m - 1e-3
        if site.exclusions is not None:
            assert not shapely.contains(site.exclusions.buffer(-1e-3), points).any()
            assert shapely.distance(site.exclusions, points).min() >= site.setback_m - 1e-3


SLOW_PLUGIN = """
import os, time
from wfo.plugin import hookimpl
from wfo_plugins.cable.mst import SpanningTree

class Slow(SpanningTree):
    name = "slow"
    def length_km(self, layouts, site):
        time.sleep(float(os.environ.get("PAUSE", 0)))
        return super().length_km(layouts, site)

@hookimpl
def wfo_cable():
    return Slow
"""
