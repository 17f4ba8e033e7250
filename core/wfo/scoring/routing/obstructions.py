"""Quick checks that tell the user why no network is possible, before the router searches for one."""

from __future__ import annotations

import numpy as np

from wfo.base.arrays import Array
from wfo.base.errors import InputError
from wfo.case.site.site import Site
from wfo.scoring.routing.distances import Chart
from wfo.scoring.routing.forest import Forest
from wfo.scoring.routing.walls import FAR_M


def check_limits(chart: Chart, forest: Forest, order: Array, max_feeders: int | None, max_turbines: int | None) -> None:
    """Raise `InputError` if a turbine can reach no substation, or the substations cannot take all the turbines."""
    turbines, capacity = len(forest.demand), len(forest.price) - 1
    reaches = chart.apart[:turbines, turbines:] < FAR_M
    if not reaches.any(axis=1).all():
        raise InputError(
            f"No cable can reach a substation from turbine {order[reaches.any(axis=1).argmin()]}: an obstacle "
            "is in the way. Give that side a --substation, or let cables leave the site with cable.inside=false."
        )
    if max_feeders is None and forest.most_turbines.min() >= turbines:
        return
    for shared in np.unique(reaches, axis=0):
        members = ~reaches[:, ~shared].any(axis=1)
        by_feeders = forest.most_feeders * (capacity // forest.demand[members].min())
        if members.sum() > (room := np.minimum(forest.most_turbines[shared], by_feeders).sum()):
            each = by_feeders // forest.most_feeders
            limit = f"cable.max_feeders={max_feeders}, with {each} turbines on a cable,"
            if by_feeders >= forest.most_turbines[shared].max():
                limit = f"cable.max_turbines={max_turbines}" if max_turbines else "its capacity in MW"
            raise InputError(
                f"No network is possible: {limit} lets {shared.sum()} substation{'s' * int(shared.sum() > 1)} take "
                f"{room} turbines, but there are {members.sum()}. Raise the limit, or add a --substation."
            )


def check_clearance(layout: Array, site: Site, clearance_m: float) -> None:
    """Raise `InputError` if two turbines are closer than a cable's clearance, or a substation is in an obstacle."""
    import shapely
    from scipy.spatial import KDTree

    if len(close := KDTree(layout).query_pairs(clearance_m * 1.001, output_type="ndarray")):
        raise InputError(
            "No network is possible: turbines {} and {} stand within cable.clearance_m={:g} of each other.".format(
                *close[0], clearance_m
            )
        )
    if site.obstacles is not None and (inside := shapely.contains_xy(site.obstacles, *site.substations.T)).any():
        raise InputError(f"Substation {inside.argmax() + 1} stands in an obstacle, where no cable may go.")
