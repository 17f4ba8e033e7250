"""Reading a long time series, beside pandas.read_csv on the same file. Run as: python -m benchmarks.reading"""

import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas

from benchmarks.harness import PEAK_KB, Scorecard

ROWS = 5_000_000
MEASURED = f"""
import sys, time, warnings
warnings.simplefilter("ignore")
began = time.perf_counter()
{{}}
print(time.perf_counter() - began, {PEAK_KB})
"""
WFO = MEASURED.format("import wfo; wfo.load_case(wind=sys.argv[1])")
PANDAS = MEASURED.format("import pandas; pandas.read_csv(sys.argv[1])")


def files(folder):
    rng = np.random.default_rng(0)
    speed, direction = (9 * rng.weibull(2, ROWS)).round(2), rng.uniform(0, 360, ROWS).round(1)
    stamps = np.datetime_as_string(np.datetime64("2000-01-01T00:00:00") + 60 * np.arange(ROWS))
    gappy = np.where(rng.random(ROWS) < 0.02, np.nan, speed)
    for label, columns in {
        "time, speed and direction": {"time": stamps, "ws": speed, "wd": direction},
        "numbers alone": {"time": np.arange(ROWS), "ws": speed, "wd": direction},
        "two heights, turbulence and gaps": {
            "time": stamps,
            "ws_60m": gappy,
            "ws_90m": (1.05 * speed).round(2),
            "wd": direction,
            "ti": rng.uniform(0.04, 0.16, ROWS).round(3),
        },
    }.items():
        pandas.DataFrame(columns).to_csv(folder / "series.csv", index=False)
        yield label, folder / "series.csv"


def measure(script, path):
    """Seconds with the imports, and peak megabytes, of a new process. Linux only."""
    seconds, kilobytes = subprocess.check_output([sys.executable, "-c", script, path]).split()
    return float(seconds), int(kilobytes) / 1024


def main():
    card = Scorecard("pandas")
    with tempfile.TemporaryDirectory() as folder:
        for label, path in files(Path(folder)):
            rounds = [(measure(WFO, path), measure(PANDAS, path)) for _ in range(3)]
            for place, (what, unit) in enumerate((("time", "s"), ("memory", "MB"))):
                ratio = statistics.median(ours[place] / theirs[place] for ours, theirs in rounds)
                figure = f"{ratio:.2f} ({statistics.median(ours[place] for ours, _ in rounds):.3g} {unit})"
                card.add(f"{what} over pandas's, {label}", figure, "at most 3", ratio <= 3)
    card.close()


if __name__ == "__main__":
    main()
