"""`wfo evaluate` with one large file, beside a plain case. Run as: python -m benchmarks.large_files"""

import json
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pyproj

from benchmarks.harness import PEAK_KB, Scorecard
from support import ROOT, table, write

CENTRE = np.array([501_500, 6_001_500])
EVALUATE = f"""
import atexit, sys, wfo.cli
atexit.register(lambda: print({PEAK_KB}))
wfo.cli.main()
"""
CASES = {
    "5,000 octagons": "--exclude boulders.csv",
    "5,000 octagons, with a setback": "--exclude boulders.csv --setback 20m",
    "a coast of 199,000 corners": "--boundary coast.geojson --setback 60m",
    "that coast, with no setback": "--boundary coast.geojson",
    "an island of 199,000 corners, with a setback": "--exclude island.geojson#setback=100m",
    "100,000 houses, with a setback": "--exclude houses.csv#setback=200m",
    "a register of 75,000 turbines": "--neighbours register.csv",
    "NetCDF of 400 million cells": "--depth survey-20000.nc",
    "a GeoTIFF of 36 million cells": "--depth survey-10m.tif",
    "an ASCII grid of 16 million cells": "--depth survey.asc",
    "2 million soundings": "--depth survey.xyz",
    "a workbook with a space in AZ1048576": "--layout stray-cell.xlsx",
    "a workbook with a word in XFD1048576": "--layout corner-cell.xlsx",
}


def write_files(folder):
    rng = np.random.default_rng(0)
    to_degrees = pyproj.Transformer.from_crs(32631, 4326, always_xy=True).transform

    def circle(corners):
        angles = np.linspace(0, 2 * np.pi, corners, endpoint=False)
        return angles, np.column_stack([np.cos(angles), np.sin(angles)])

    def around(count, reach_m):
        return CENTRE + rng.uniform(-reach_m, reach_m, (count, 2))

    octagons = enumerate((around(5000, 5000)[:, None] + 25 * circle(8)[1]).round(1))
    write(folder, "boulders.csv", table("polygon,x,y", ((f"P{n}", *xy) for n, ring in octagons for xy in ring)))
    angles, unit = circle(199_000)
    radii = 6000 + 300 * np.sin(9 * angles) + 30 * np.sin(301 * angles) + 0.3 * rng.random(len(angles))
    for name, east in (("coast", 0), ("island", 7000)):
        ring = np.column_stack(to_degrees(*(CENTRE + np.array([east, 0]) + radii[:, None] * unit).T)).tolist()
        write(folder, f"{name}.geojson", json.dumps({"type": "Polygon", "coordinates": [[*ring, ring[0]]]}))
    write(folder, "houses.csv", table("x,y", around(100_000, 100_000).round(1)))
    write(folder, "register.csv", table("lon,lat", np.column_stack(to_degrees(*around(75_000, 700_000).T)).round(5)))
    header = "ncols 4000\nnrows 4000\nxllcorner 481500\nyllcorner 5981500\ncellsize 10\n"
    write(folder, "survey.asc", header + (" ".join(["-30.25"] * 4000) + "\n") * 4000)
    np.savetxt(folder / "survey.xyz", np.column_stack([around(2_000_000, 30_000), np.full(2_000_000, 30)]), "%.1f")


def measure(folder, options):
    """Seconds and peak megabytes of the whole command. Linux only."""
    command, began = [sys.executable, "-c", EVALUATE, "evaluate", "../base/case.toml", *options.split()], time.time()
    output = subprocess.run(command, cwd=folder, capture_output=True, check=True).stdout
    return time.time() - began, int(output.split()[-1]) / 1024


def main():
    card = Scorecard("shapely")
    with tempfile.TemporaryDirectory() as scratch:
        for name in ("base", "large-inputs"):
            folder = shutil.copytree(ROOT / "tests" / "inputs" / name, Path(scratch, name))
        write_files(folder)
        measure(folder, "")
        for label, options in CASES.items():
            rounds = [(measure(folder, options), measure(folder, "")) for _ in range(3)]
            ratio = statistics.median(large[0] / plain[0] for large, plain in rounds)
            seconds, megabytes = (statistics.median(large[place] for large, _ in rounds) for place in (0, 1))
            figure = f"{ratio:.1f} times ({seconds:.1f} s), {megabytes:,.0f} MB"
            card.add(label, figure, "10 times, 2 GB", ratio <= 10 and megabytes < 2000)
    card.close()


if __name__ == "__main__":
    main()
