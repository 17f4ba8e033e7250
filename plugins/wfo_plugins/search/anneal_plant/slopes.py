"""What less cable, or a better place, is worth to the utility, in kW of mean power.

These exchange rates let a chain serve any utility. They are found by finite differences of the utility's score.
"""

from __future__ import annotations

import attrs
import numpy as np

from wfo.plugin import Array, PowerMap, Problem, Scores

STEP = 0.002  # The share by which a figure is changed, to see how the utility responds.
# Grid nodes along each side of the utility's map of places, and of the map of foundation costs. The second is finer
# because sand waves on the seabed are far smaller than anything else that a utility responds to.
PROBE_NODES, MAP_NODES = 33, 641
# The cap on a cable weight in kW/m, as a multiple of the farm's MW per metre of cable.
STEEPEST = 300.0


def cable_weight(problem: Problem, one: Scores) -> float:
    """The kW that a metre of the cheapest cable is worth to the utility, at the single layout in `one`."""
    extras = {name: one.extras[name] * (1 + STEP) for name in ("cable_eur", "electrical_loss") if name in one.extras}
    longer = attrs.evolve(one, cable_km=one.cable_km * (1 + STEP), extras={**one.extras, **extras})
    metres = max(float(cable_metres(problem, one)[0]), 1.0)
    cost = float((problem.worth(one) - problem.worth(longer))[0]) / (STEP * metres)
    return float(np.clip(cost / _worth_of_kw(problem, one), 0, STEEPEST * one.power_mw[0] / metres))


def cable_metres(problem: Problem, scores: Scores) -> Array:
    """The networks' costs, in metres of the cheapest cable."""
    if "cable_eur" not in scores.extras:
        return 1000 * scores.cable_km
    return np.asarray(scores.extras["cable_eur"] / min(kind.cost_eur_m or 1.0 for kind in problem.router.types))


def foundation_slope(problem: Problem, one: Scores) -> float:
    """The kW that a euro of foundations is worth."""
    if "foundations_eur" not in one.extras:
        return 0.0
    more_eur = STEP * float(one.extras["foundations_eur"][0]) + 1
    dearer = attrs.evolve(one, extras={**one.extras, "foundations_eur": one.extras["foundations_eur"] + more_eur})
    return float((problem.worth(one) - problem.worth(dearer))[0]) / more_eur / _worth_of_kw(problem, one)


def place_probe(problem: Problem, one: Scores) -> Array:
    """A coarse map, in kW, of the utility's penalty on a place itself, such as for being near a village.

    One turbine is moved around while power and cable are held as they are. The map is empty if the utility does not
    respond.
    """
    nodes = _window(problem).nodes(PROBE_NODES)
    middle = np.square(one.layouts[0] - one.layouts[0].mean(axis=0)).sum(axis=1).argmin()

    def worth_at(places: Array) -> Array:
        moved = one.take(np.zeros(len(places), int))
        moved.layouts[:, middle] = places
        return problem.worth(moved)

    if not np.ptp(worth_at(nodes[:: PROBE_NODES + 2])):
        return np.zeros((0, 0))
    worth = np.concatenate([worth_at(row) for row in np.split(nodes, PROBE_NODES)])
    return np.asarray((worth.max() - worth).reshape(PROBE_NODES, PROBE_NODES) / _worth_of_kw(problem, one))


def place_cost(problem: Problem, slope: float, probe: Array) -> PowerMap:
    """A map of what each place costs in kW: its foundation at `slope` kW a euro, plus the map from `place_probe`."""
    site, window = problem.case.site, _window(problem)
    if not slope or site.depth is None or site.foundations is None:
        return window._replace(kw=probe)
    nodes = window.nodes(MAP_NODES)
    cost = slope * site.foundations.cost_at(site.depth.at(nodes))
    cost = np.nan_to_num(cost, nan=np.nanmax(cost)) + (window._replace(kw=probe).at(nodes) if probe.size else 0)
    return window._replace(kw=cost.reshape(MAP_NODES, MAP_NODES))


def _worth_of_kw(problem: Problem, one: Scores) -> float:
    """The utility's gain from a kW more. It is never quite zero, so that other slopes can be divided by it."""
    worth = problem.worth(one)
    gain = float((problem.worth(attrs.evolve(one, power_mw=one.power_mw * (1 + STEP))) - worth)[0])
    return max(gain, 1e-9 * (abs(float(worth[0])) or 1.0)) / (1000 * STEP * max(float(one.power_mw[0]), 1e-9))


def _window(problem: Problem) -> PowerMap:
    site = problem.case.site
    if site.is_bounded:
        return PowerMap(*problem.ground.bounds)
    layout = problem.feasible_layout
    margin = np.ptp(layout, axis=0).max() + site.min_spacing_m
    return PowerMap(*(layout.min(axis=0) - margin).tolist(), *(layout.max(axis=0) + margin).tolist())
