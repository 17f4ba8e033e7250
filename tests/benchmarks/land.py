"""Farms on land: the energy found within noise limits, flicker, and speed at 100 turbines and 2,000 receptors."""

import statistics
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import attrs

import wfo
from benchmarks.harness import PEAK_KB, Scorecard, section_parser, side_by_side
from land import IIB, heath, plain_noise_db, pvlib_sun, pywake_gwh, pywake_noise_db, scattered_site
from support import GENETIC
from wfo_plugins.limit import flicker, noise

SEEDS = (1, 2, 3)
ALL_THREE = {"limit": ["noise", "flicker", "turbulence"], "settings": IIB, "objective": "power"}


def modes(card):
    case, energies = heath(turbines=24, limit=["noise", "turbulence"]), []
    fine = attrs.evolve(case, directions=360)
    for seed in SEEDS:
        result = wfo.optimize(case, objective="power", time=60, seed=seed, settings=IIB)
        chosen = result.front.night_modes[0]
        assert (plain_noise_db(case, result.layout, chosen) < case.site.receptors.own("night_limit_db") + 1e-3).all()
        energies.append(pywake_gwh(fine, result.layout, chosen))
    median, listed = statistics.median(energies), ", ".join(f"{energy:.2f}" for energy in energies)
    card.add("heath, 24 turbines, 60 s: GWh by PyWake", f"{median:.2f} ({listed})", "345.6", median >= 345.6)


def shadows(card):
    result = wfo.optimize(heath(turbines=16, limit="flicker"), time=30)
    worst = max(house["flicker_h"] for house in result.chosen_figures["receptors"])
    card.add("heath, 16 turbines, 30 s: the worst house", f"{worst:.2f} h", "25 to 30", 25 <= worst <= 30)


def genetic(card):
    for label, options in (
        ("24 turbines, noise and turbulence", {"turbines": 24, "limit": ["noise", "turbulence"]}),
        ("16 turbines, flicker", {"turbines": 16, "limit": "flicker"}),
    ):
        case, settings = heath(**options), IIB if "turbulence" in options["limit"] else {}
        fronts = [wfo.optimize(case, algorithm, time=10, settings=settings).front for algorithm in GENETIC]
        best = sorted(front.aep_gwh.max() for front in fronts)
        figure = f"{sum(front.feasible.all() for front in fronts)}; {best[0]:.1f} to {best[-1]:.1f} GWh at best"
        card.add(f"{label}: feasible fronts in 10 s", figure, "13", all(front.feasible.all() for front in fronts))


def afresh(case, limit):
    """Every figure of one limit through `wfo.evaluate`, with nothing kept from an earlier call."""
    for cache in (noise._scene, flicker._scene, flicker._sky_at):
        cache.cache_clear()
    without = {"noise": {"site": attrs.evolve(case.site, crs=None)}, "flicker": {"sounds": None, "night_modes": None}}
    return wfo.evaluate(attrs.evolve(case, **without[limit]), limit=limit, threads=1).row(0)


def scale(card):
    with tempfile.TemporaryDirectory() as folder:
        case = scattered_site(Path(folder))
        for limit, peer, theirs, most in (
            ("noise", "PyWake's noise", lambda: pywake_noise_db(case, case.layout), 1),
            ("flicker", "pvlib's year of sun", lambda: pvlib_sun(*case.place_on_earth[:2]), 5),
        ):
            ours_s, theirs_s, ratio = side_by_side(lambda limit=limit: afresh(case, limit), theirs, rounds=3)
            figure = f"{ratio:.2f} ({1000 * ours_s:.0f} ms against {1000 * theirs_s:.0f} ms)"
            card.add(f"time for {limit}, energy included, over {peer}", figure, f"at most {most}", ratio <= most)
        # In one search, a generation holds the same number of moves with the limits as without. The maps and the way in
        # count too.
        wfo.optimize(case, generations=1, **ALL_THREE)
        plain, held = (
            wfo.optimize(case, "anneal-plant", generations=120, **one) for one in ({"objective": "power"}, ALL_THREE)
        )
        ratio = plain.history[-1].seconds / held.history[-1].seconds
        card.add("moves a second with all three limits, as a share", f"{ratio:.2f}", "0.33", ratio >= 1 / 3)
        script = (
            f"import land, pathlib, wfo; wfo.optimize(land.scattered_site(pathlib.Path({folder!r})), time=10, "
            f"out={folder!r} + '/run', **{ALL_THREE!r}); print({PEAK_KB})"
        )
        peak_mb = int(subprocess.check_output([sys.executable, "-W", "ignore", "-c", script])) / 1000
        card.add("peak memory of that run, with its report", f"{peak_mb:.0f} MB", "under 2 GB", peak_mb < 2000)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (modes, shadows, genetic, scale)}
    parser = section_parser(__doc__, parts)
    warnings.simplefilter("ignore")
    scorecard = Scorecard("py-wake", "pvlib")
    for name in parser.parse_args().sections:
        parts[name](scorecard)
    scorecard.close()
