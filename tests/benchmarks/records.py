"""The default search against the paper and the published records. PyWake rescores every figure."""

import statistics
import warnings
from pathlib import Path

import attrs
import numpy as np
import shapely

import wfo
from benchmarks.harness import Scorecard, section_parser
from peers import pywake_power
from support import assert_sound, reference_data
from wfo.plugin import Site

HORNS_REV = wfo.load_case("horns-rev")
# Cable in km, and the gain in percent that plain annealing reached there in trials.
EARLIER_TRIALS = {15.86: 3.19, 19.14: 4.55, 25.35: 5.13, 30.41: 5.37, 35.11: 5.52}


def search(case, minutes, seed=1, objective="both", name=None):
    out = OPTIONS.out / name if OPTIONS.out and name else None
    result = wfo.optimize(case, time=60 * minutes, seed=seed, objective=objective, out=out)
    assert_sound(result)
    return result


def best_within(result, cable_km=np.inf):
    return result.front.layouts[result.front.cable_km <= cable_km][-1]


def gain(case, layout):
    power = pywake_power(case)
    return 100 * (power(layout) / power(case.layout) - 1)


def budget(minutes):
    minutes *= OPTIONS.share
    return minutes, f"{minutes:g} min"


def quick(card):
    results = [search(HORNS_REV, 0.5, seed) for seed in (1, 2, 3)]
    fine, drift = attrs.evolve(HORNS_REV, directions=360), []
    for cable_km, target in ((16, 3.2), (20, 4.4), (np.inf, 5.2)):
        layouts = [best_within(result, cable_km) for result in results]
        gains = [gain(HORNS_REV, layout) for layout in layouts]
        drift += [abs(gain(fine, layout) - coarse) for layout, coarse in zip(layouts, gains, strict=True)]
        label = f"within {cable_km} km" if cable_km < np.inf else "at best"
        card.add(
            f"Horns Rev, 30 s, {label}",
            f"{statistics.median(gains):+.2f} %",
            f"{target:+} %",
            statistics.median(gains) >= target,
        )
    card.add(
        "the largest change in those gains at 360 directions", f"{max(drift):.3f} point", "0.1 point", max(drift) <= 0.1
    )
    card.add(
        "Horns Rev, 30 s, least hypervolume of the three",
        f"{min(result.history[-1].hypervolume for result in results):.4f}",
    )
    card.add("Horns Rev, 30 s, layouts on the front", ", ".join(str(len(result.front)) for result in results))


def turned(card):
    for degrees in (37, 101):
        angle, wind = np.radians(degrees), HORNS_REV.wind
        layout = (HORNS_REV.layout - HORNS_REV.layout[0]) @ [
            [np.cos(angle), -np.sin(angle)],
            [np.sin(angle), np.cos(angle)],
        ]
        case = attrs.evolve(
            HORNS_REV, wind=attrs.evolve(wind, direction_deg=wind.direction_deg + degrees), layout=layout
        )
        result = search(case, 0.5)
        gains = [gain(case, best_within(result, cable_km)) for cable_km in (16, 20, np.inf)]
        figure = ", ".join(f"{value:+.2f}" for value in gains)
        card.add(
            f"the same three gains, wind and baseline turned by {degrees}°",
            f"{figure} %",
            "as above",
            all(np.greater_equal(gains, (3.2, 4.4, 5.2))),
        )


def horns_rev(card):
    minutes, spent = budget(10)
    result = search(HORNS_REV, minutes, name="horns-rev")
    for cable_km, target in (*EARLIER_TRIALS.items(), (np.inf, 5.6)):
        reached = gain(HORNS_REV, best_within(result, cable_km))
        label = f"within {cable_km} km" if cable_km < np.inf else "at best"
        card.add(f"Horns Rev, {spent}, {label}", f"{reached:+.2f} %", f"{target:+} %", reached > target)


def other_limits(card):
    minutes, spent = budget(10)
    outline = attrs.evolve(
        HORNS_REV, site=Site(min_spacing_m=200, boundary=shapely.multipoints(HORNS_REV.layout).convex_hull)
    )
    for label, case, target in (
        ("up to 60 km long", wfo.load_case("horns-rev", max_length=60), 8.2),
        ("inside its present outline", outline, 0.24),
    ):
        reached = gain(case, best_within(search(case, minutes)))
        card.add(f"Horns Rev {label}, {spent}", f"{reached:+.2f} %", f"{target:+} %", reached > target)


def energy_record(card, name, case, minutes, target):
    minutes, spent = budget(minutes)
    reached = 8760 * pywake_power(case, wake="iea37")(search(case, minutes, objective="power", name=name).layout)
    card.add(f"{name}, {spent}", f"{reached:,.0f} MWh", f"{target:,}", reached > target)


def case_study_1(turbines, target):
    return lambda card: energy_record(card, f"iea37-{turbines}", wfo.load_case(f"iea37-{turbines}"), 10, target)


def case_study_4(card):
    folder = reference_data("iea37", "cs3-4")
    case = wfo.load_case(
        folder / "iea37-ex-opt4.yaml",
        wind=folder / "iea37-windrose-cs4.yaml",
        boundary=folder / "iea37-boundary-cs4.yaml",
    )
    energy_record(card, "iea37-cs4", case, 20, 2_913_221)


SECTIONS = {
    "quick": quick,
    "turned": turned,
    "horns-rev": horns_rev,
    "other-limits": other_limits,
    "iea37-16": case_study_1(16, 423_000),
    "iea37-36": case_study_1(36, 882_400),
    "iea37-64": case_study_1(64, 1_556_000),
    "iea37-cs4": case_study_4,
}

if __name__ == "__main__":
    parser = section_parser(__doc__, SECTIONS)
    parser.add_argument("--share", type=float, default=1.0, help="spend this share of the 10 and 20 minute budgets")
    parser.add_argument("--out", type=Path, help="keep the runs' folders here")
    OPTIONS = parser.parse_args()
    warnings.simplefilter("ignore", wfo.WfoWarning)
    scorecard = Scorecard("py-wake")
    for section in OPTIONS.sections:
        SECTIONS[section](scorecard)
    scorecard.close()
