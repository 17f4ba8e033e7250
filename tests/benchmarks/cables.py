"""The cable router beside optiwindnet's HGS router at 2 s, on optiwindnet's own sites. shapely checks every network."""

import math
import statistics
import warnings

import attrs
import numpy as np
import shapely
from optiwindnet.api import HGSRouter, WindFarmNetwork

from benchmarks.harness import Scorecard, seconds
from networks import assert_can_be_laid, optiwindnet_site
from wfo.plugin import CableType, Site
from wfo_plugins.cable.network import ArrayNetwork

# Turbines on a cable. The router's constants were set on the first list, and never tried on the second.
TUNED_ON = {
    "Horns Rev 1": 8, "Anholt": 7, "DanTysk": 6, "Thanet": 10, "London Array": 8, "Gwynt y Mor": 9, "Hornsea One": 6,
    "Moray East": 6, "Triton Knoll": 7, "Race Bank": 8, "Borssele": 7, "Borkum Riffgrund 1": 8, "Borkum Riffgrund 2": 6,
    "Horns Rev 2": 7, "Horns Rev 3": 5, "Rampion": 10, "Sofia": 6, "Dogger Bank A": 5, "Ormonde": 8, "Walney 1": 9,
    "Walney Extension": 7, "West of Duddon Sands": 10, "Cazzaro-2022G-140": 8, "Yi-2019": 7, "Taylor-2023": 6,
    "Rødsand 2": 9, "Gode Wind 1": 7, "East Anglia ONE": 8, "Dudgeon": 6,
}  # fmt: skip
UNSEEN = {
    "Beatrice": 6, "Butendiek": 8, "Greater Gabbard Inner": 7, "Hollandse Kust Zuid": 6, "Moray West": 5, "Meerwind": 9,
    "Seagreen": 7, "Sheringham Shoal": 8, "Wikinger": 6, "Saint-Nazaire": 7, "Nysted": 10,
}  # fmt: skip
PRICES = {3 / 7: 368.9, 5 / 7: 428.9, 1: 737.1}  # By share of the capacity, as in the IEA's reference plants.


def routed(layout, site, capacity, **options):
    """The network, and the seconds that it took, the site's walls included."""
    found, fresh = [], attrs.evolve(site)
    took = seconds(lambda: found.append(ArrayNetwork(capacity=capacity, **options).network(layout, fresh)))
    nodes = shapely.points(np.vstack([layout, site.substations]))
    is_inside = site.boundary is not None and shapely.dwithin(site.boundary, nodes, 0.003).all()
    area = site.boundary if is_inside else None
    assert_can_be_laid(found[0].links(), layout, found[0].substations, capacity, area=area, obstacles=site.obstacles)
    return found[0], took


def ratios(name, capacity):
    location, layout, site = optiwindnet_site(name)
    types = [(math.ceil(share * capacity - 1e-9), price) for share, price in PRICES.items()]
    theirs = WindFarmNetwork(types, L=location)
    their_seconds = seconds(lambda: theirs.optimize(router=HGSRouter(2, seed=0)))
    (ours, took), (radial, _) = routed(layout, site, capacity), routed(layout, site, capacity, branched=False)
    priced = attrs.evolve(site, cable_types=tuple(CableType(turbines=most, cost_eur_m=price) for most, price in types))
    lengths = 1000 * np.array([ours.length_km, radial.length_km]) / theirs.length()
    return *lengths, routed(layout, priced, capacity)[0].cost_eur / theirs.cost(), took / their_seconds


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    card, rng = Scorecard("optiwindnet"), np.random.default_rng(1)
    grid = 700 * (np.mgrid[:20, :25].reshape(2, -1).T + rng.uniform(-0.35, 0.35, (500, 2)))
    routed(grid[:9], Site(min_spacing_m=200, obstacles=shapely.box(-900, -900, -800, -800)), 8)  # It compiles.
    rows = {name: ratios(name, capacity) for name, capacity in (TUNED_ON | UNSEEN).items()}
    for name, row in rows.items():
        card.add(f"{name}: length, unbranched, cost, time", ", ".join(f"{value:.3f}" for value in row))
    length, radial, cost, time = np.array(list(rows.values())).T
    median = statistics.median
    card.add(
        f"length over HGS's, median of {len(rows)} sites", f"{median(length):.4f}", "1.005", median(length) <= 1.005
    )
    card.add("the worst", f"{length.max():.4f}", "1.02", length.max() <= 1.02)
    card.add(
        "on the unseen sites: median, worst",
        f"{median(length[len(TUNED_ON) :]):.4f}, {length[len(TUNED_ON) :].max():.4f}",
    )
    card.add("unbranched, as HGS's are: median, worst", f"{median(radial):.4f}, {radial.max():.4f}")
    card.add("time over HGS's: median, worst", f"{median(time):.3f}, {time.max():.3f}", "0.1", time.max() <= 0.1)
    card.add(
        "cost with three types: median, worst", f"{median(cost):.3f}, {cost.max():.3f}", "under 1", median(cost) < 1
    )
    took = routed(grid, Site(min_spacing_m=200), 8)[1]
    card.add("500 turbines, over HGS's 2 s", f"{took / 2:.2f}", "10", took <= 20)
    card.close()
