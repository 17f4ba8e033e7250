"""What a limit plugin costs a search: in speed when it binds, and in the energy found when it does not."""

import statistics
import warnings

import attrs
import numpy as np
import shapely

import wfo
from benchmarks.harness import Scorecard, section_parser
from benchmarks.plants import plant_740
from peers import REFERENCE_MODELS
from wfo.plugin import parameter

HOUSES, OFF_SITE_M, SEEDS = 100, 1500, range(1, 6)


@attrs.frozen
class Houses:
    """Something that falls with the square of distance, at 100 houses around the baseline."""

    name = "houses"
    used: float = parameter(1.1, "the share of its budget that the baseline uses at the worst house")

    def loads(self, points, case):
        ring = shapely.multipoints(case.layout).convex_hull.buffer(OFF_SITE_M).exterior
        houses = shapely.get_coordinates(ring.interpolate(np.arange(HOUSES) / HOUSES, normalized=True))

        def heard(places):
            return 1 / ((places[:, :1] - houses[:, 0]) ** 2 + (places[:, 1:] - houses[:, 1]) ** 2 + 1e4)

        return heard(points) * (self.used / heard(case.layout).sum(axis=0).max())


def searches():
    yield "740 MW, anneal-plant", plant_740(), {**REFERENCE_MODELS, "generations": 24}
    yield "740 MW, hybrid5", plant_740(), {**REFERENCE_MODELS, "algorithm": "hybrid5", "generations": 30}
    yield "IEA37 64, anneal-shape", wfo.load_case("iea37-64"), {"generations": 24}
    yield "IEA37 64, hybrid5", wfo.load_case("iea37-64"), {"algorithm": "hybrid5", "generations": 200}


def speed(card):
    """A generation holds the same number of moves or children with the limit as without."""
    for label, case, options in searches():
        wfo.optimize(case, **options | {"generations": 1}, limit="houses")
        ratios = []
        for seed in SEEDS[:3]:
            plain, held = (wfo.optimize(case, **options, seed=seed, limit=limit) for limit in (None, "houses"))
            assert held.front.feasible.all()
            ratios.append(plain.history[-1].seconds / held.history[-1].seconds)
        ratio, listed = statistics.median(ratios), ", ".join(f"{ratio:.2f}" for ratio in ratios)
        card.add(f"{label}: speed kept", f"{ratio:.2f} ({listed})", "0.67", ratio >= 2 / 3)


def energy(card):
    """Equal time, with budgets that no good layout comes near, but that a heap of turbines would break."""
    loose = {"limit": "houses", "settings": {**REFERENCE_MODELS.get("settings", {}), "houses.used": 0.5}}
    for label, case, options in list(searches())[:2]:
        options |= {"generations": None, "time": 10, "objective": "power"}
        plain, held = ([wfo.optimize(case, **options | more, seed=seed) for seed in SEEDS] for more in ({}, loose))
        assert not any(result.front.margins[0][-1].binds for result in held)
        without, within = (statistics.median(one.front.aep_gwh[0] for one in results) for results in (plain, held))
        cost = 1 - within / without
        card.add(f"{label}: energy lost", f"{cost:.3%} ({without:,.1f} to {within:,.1f} GWh)", "0.05%", cost < 5e-4)


if __name__ == "__main__":
    parts = {"speed": speed, "energy": energy}
    parser = section_parser(__doc__, parts)
    warnings.simplefilter("ignore")
    wfo.register(Houses, "limit")
    scorecard = Scorecard()
    for name in parser.parse_args().sections:
        parts[name](scorecard)
    scorecard.close()
