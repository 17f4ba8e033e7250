"""Whose gain holds: layouts found under one wake model or under several, each scored under four at 1,440 directions."""

import statistics
import warnings

import attrs

import wfo
from benchmarks.harness import Scorecard, section_parser
from benchmarks.plants import plant_740, plant_2200
from land import heath
from peers import REFERENCE_MODELS
from support import assert_sound

WAKES = ("gaussian", "turbopark", "jensen", "super-gaussian")
BOTH = "gaussian,turbopark"


def per_cent_gains(case, result, directions=1440):
    """The gain over the baseline under each of WAKES, with its usual superposition and default parameters."""
    plain = attrs.evolve(case, directions=directions, plugins={}, settings={})
    modes = [case.night_modes, result.front.modes_of(result.chosen)] if case.has_modes else None
    gwh = wfo.evaluate(plain, [case.layout, result.layout], wake=WAKES, night_modes=modes).aep_gwh_by_wake
    gains = {wake: 100 * (ours / theirs - 1) for wake, (theirs, ours) in gwh.items()}
    theirs, ours = gwh["gaussian"] + gwh["turbopark"]
    return gains | {"mean of the first two": 100 * (ours / theirs - 1)}


def searched(case, wake, seconds, seed=1, **options):
    result = wfo.optimize(
        case, objective="power", cable="mst", wake=wake, time=seconds * OPTIONS.share, seed=seed, **options
    )
    assert_sound(result)
    return result


def in_words(gains):
    return ", ".join(f"{wake} {gain:+.2f}" for wake, gain in gains.items())


def target(card):
    case = plant_740()
    runs = [per_cent_gains(case, searched(case, BOTH, 120, seed)) for seed in range(1, OPTIONS.seeds + 1)]
    for name in runs[0]:
        median, least = statistics.median(run[name] for run in runs), 0.05 if name in WAKES else 0.38
        figure = f"{median:+.3f} ({', '.join(f'{run[name]:+.3f}' for run in runs)})"
        card.add(f"740 MW, 2 min under {BOTH}: % under {name}", figure, f"{least:+}", median >= least)


def compared(card, name, case, seconds, wakes):
    for wake in wakes:
        gains = per_cent_gains(case, searched(case, wake, seconds))
        card.add(f"{name}, {seconds} s under {wake}: %", in_words(gains))


def alone(card):
    compared(card, "740 MW", plant_740(), 40, ("gaussian", "turbopark"))


def large(card):
    compared(card, "2200 MW", plant_2200(), 60, ("gaussian", "turbopark", BOTH))


def land(card):
    """The baseline is the sample's own layout, with the night modes that it needs."""
    case = heath(limit="noise")
    case = attrs.evolve(case, night_modes=wfo.evaluate(case, night_modes="best").night_modes[0])
    compared(card, "heath", case, 20, ("gaussian", "turbopark", BOTH))


def turns(card):
    """A search's gain in its own rose, and in one that is too fine to hide in."""
    cases = {
        "740 MW, Jensen at the hub, anneal": (plant_740(), "anneal", 20, 4, REFERENCE_MODELS),
        "Horns Rev, Jensen, hybrid5": (wfo.load_case(max_length=6), "hybrid5", 20, 4, {"wake": "jensen"}),
    }
    for name, (case, algorithm, seconds, count, models) in cases.items():
        for rose_turns in (1, count):
            turned = attrs.evolve(case, rose_turns=rose_turns)
            found = wfo.optimize(turned, algorithm, objective="power", time=seconds * OPTIONS.share, **models).layout
            gains = []
            for scored in (case, attrs.evolve(case, directions=3600)):
                theirs, ours = wfo.evaluate(scored, [case.layout, found], **models).aep_gwh
                gains.append(f"{ours / theirs - 1:+.2%} at {len(scored.rose().directions):,} directions")
            card.add(f"{name}, {seconds} s, --rose-turns {rose_turns}", ", ".join(gains))


SECTIONS = {section.__name__: section for section in (target, alone, large, land, turns)}

if __name__ == "__main__":
    parser = section_parser(__doc__, SECTIONS)
    parser.add_argument("--share", type=float, default=1.0, help="spend this share of each budget")
    parser.add_argument("--seeds", type=int, default=3, help="of the target")
    OPTIONS = parser.parse_args()
    warnings.simplefilter("ignore")
    scorecard = Scorecard()
    for section in OPTIONS.sections:
        SECTIONS[section](scorecard)
    scorecard.close()
