"""Power in time: accuracy and speed against PyWake on the 740 MW plant, and twenty years through the command."""

import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np

import wfo
from benchmarks.harness import PEAK_KB, Scorecard, seconds, section_parser
from benchmarks.plants import plant_740
from series import pywake_states, saved, weather

TEN_MINUTES_A_YEAR = 52_560


def against_pywake(card, wakes=("gaussian", "jensen", "super-gaussian", "turbopark", "iea37")):
    case, year = plant_740(), weather()
    states = {"direction": year.direction.to_numpy(), "speed": year.speed.to_numpy(), "turbulence": year.ti.to_numpy()}
    for wake in wakes:
        theirs = pywake_states(
            case, wake, case.wind.orientation.on_grid(states["direction"]), *list(states.values())[1:]
        )

        def ours(wake=wake):
            return wfo.simulate(case, **states, wake=wake, threads=1).power_kw

        error = np.abs(ours() - theirs()[0]).max() / case.turbine.rating_kw
        card.add(f"{wake}: worst error, of rated", f"{error:.1e}", "1e-4", error <= 1e-4)
        # A call that follows PyWake's finds the processor's caches cold, and its memory given back to the system.
        rounds = np.array(
            [[seconds(theirs), seconds(ours), np.median([seconds(ours) for _ in range(9)])] for _ in range(3)]
        )
        (theirs_s, _, ours_s), (cold, ratio) = (
            np.median(rounds, axis=0),
            np.median(rounds[:, :1] / rounds[:, 1:], axis=0),
        )
        figure = f"{ratio:.0f} ({1000 * ours_s:.1f} ms against {theirs_s:.1f} s); {cold:.0f} straight after PyWake"
        card.add(f"{wake}: a year of hours, times as fast", figure, "200", ratio >= 200)


def twenty_years(card):
    with tempfile.TemporaryDirectory() as name:
        folder, layout, took = Path(name), plant_740().layout, {}
        np.savetxt(folder / "layout.csv", layout, delimiter=",", header="x,y", comments="")
        for years in (0.01, 2, 20):
            wind = saved(folder, "mast.csv", weather(round(years * TEN_MINUTES_A_YEAR), "10min"))
            arguments = ["wfo", "simulate", "--layout", f"{folder}/layout.csv", "--wind", str(wind), "--threads", "1"]
            script = (
                f"import atexit, sys, wfo.cli; atexit.register(lambda: print({PEAK_KB})); "
                f"sys.argv = {[*arguments, '--out', f'{folder}/{years}']!r}; wfo.cli.main()"
            )
            began = time.perf_counter()
            printed = subprocess.check_output([sys.executable, "-c", script], stderr=subprocess.DEVNULL)
            took[years] = time.perf_counter() - began
        ratio, peak_mb = took[20] / took[2], int(printed.split()[-1]) / 1000
        card.add("time for 20 years over 2", f"{ratio:.1f} ({took[20]:.0f} s)", "at most 11", ratio <= 11)
        card.add("peak memory for 20 years", f"{peak_mb:.0f} MB", "under 2 GB", peak_mb < 2000)


if __name__ == "__main__":
    parts = {"pywake": against_pywake, "long": twenty_years}
    parser = section_parser(__doc__, parts)
    warnings.simplefilter("ignore")
    scorecard = Scorecard("py-wake")
    for part in parser.parse_args().sections:
        parts[part](scorecard)
    scorecard.close()
