"""The cable types that a case offers, and a network that its file already has."""

from __future__ import annotations

import attrs
import numpy as np

from wfo.base.arrays import Array, floats
from wfo.base.errors import InputError, warn

# A file's network is rejected if it is over this many times as long as the minimum spanning tree, or has more than this
# many crossings per turbine. Real networks are near the shortest. A few crossings are allowed, because a cable that
# makes a detour is drawn here as a straight line.
MOST_LENGTH_TIMES = 2.0
MOST_CROSSING_SHARE = 0.2


@attrs.frozen(kw_only=True)
class CableType:
    """A type of cable, with its capacity, price and electrical data.

    It carries at most `turbines` turbines and at most `power_mw` of rated power. Either limit may be None.
    """

    name: str = ""
    turbines: int | None = None
    power_mw: float | None = None
    cost_eur_m: float | None = None
    resistance_ohm_km: float | None = None
    voltage_kv: float | None = None
    cross_section_mm2: float | None = None

    @property
    def label(self) -> str:
        size = self.name or (f"{self.cross_section_mm2:g} mm2" if self.cross_section_mm2 else "")
        load = (
            f"{self.power_mw:g} MW" if self.turbines is None else f"{self.turbines} turbine{'s' * (self.turbines > 1)}"
        )
        return f"{size}, up to {load}" if size else f"up to {load}"


@attrs.frozen(eq=False)
class GivenNetwork:
    """The cable network that came with a layout's file.

    `to[i]` is where the cable from turbine i ends: a turbine's index, or -1, -2 and so on for the substations.
    """

    layout: Array = attrs.field(converter=floats)
    to: Array = attrs.field(converter=np.array)

    @classmethod
    def checked(cls, layout: Array, substations: Array, links: Array, source: str) -> GivenNetwork | None:
        """Build a network from `links`, which are pairs of connected nodes in either order.

        If the links do not form a plausible network for these positions, this warns and returns None.
        """
        try:
            to = towards_substations(links, len(layout), len(substations))
            _check_fit(layout, substations, to)
        except InputError as error:
            warn(f"{source}: its cables do not belong to its turbines' positions ({error}), so wfo lays its own.")
            return None
        return cls(layout, to)


def towards_substations(links: Array, turbines: int, substations: int) -> Array:
    """For each turbine, the next node on its way to a substation. Raises unless the links form such a tree."""
    if len(stray := links[(links >= turbines) | (links < -substations)]):
        raise InputError(f"there is no {'turbine' if stray[0] >= 0 else 'substation'} {stray[0]}")
    if len(links) != turbines:
        raise InputError(f"{len(links)} links for {turbines} turbines; wfo takes no rings")
    neighbours: dict[int, list[int]] = {}
    for one, other in (*links.tolist(), *links[:, ::-1].tolist()):
        neighbours.setdefault(one, []).append(other)
    to, reached = dict[int, int](), list(range(-substations, 0))
    for node in reached:
        for turbine in neighbours.get(node, ()):
            if turbine >= 0 and turbine not in to:
                to[turbine] = node
                reached.append(turbine)
    if len(to) < turbines:
        raise InputError(f"turbine {min(set(range(turbines)) - set(to))} reaches no substation")
    return np.array([to[turbine] for turbine in range(turbines)])


def far_ends(layout: Array, substations: Array, to: Array) -> Array:
    """The position at which each turbine's cable ends."""
    return np.asarray(np.vstack([layout, substations[::-1]])[to])


def _spanning_tree_m(layout: Array) -> float:
    """The length of the shortest tree that joins the turbines, by Prim's algorithm.

    `geometry.tree.spanning_tree` is quick only once compiled, and importing scipy's doubles the time to load a plant.
    """
    outside, newest, length_m = layout[1:], layout[0], 0.0
    distances = np.full(len(outside), np.inf)
    while len(outside):
        distances = np.minimum(distances, np.hypot(*(outside - newest).T))
        nearest = distances.argmin()
        newest, length_m = outside[nearest], length_m + distances[nearest]
        outside, distances = np.delete(outside, nearest, axis=0), np.delete(distances, nearest)
    return length_m


def _check_fit(layout: Array, substations: Array, to: Array) -> None:
    import shapely

    lines = shapely.linestrings(np.stack([layout, far_ends(layout, substations, to)], axis=1))
    lengths, crossings = shapely.length(lines), shapely.STRtree(lines).query(lines, "crosses").shape[1] // 2
    is_too_long = lengths[to >= 0].sum() > MOST_LENGTH_TIMES * _spanning_tree_m(layout)
    if is_too_long or crossings > max(1, MOST_CROSSING_SHARE * len(layout)):
        raise InputError(f"they would be {lengths.sum() / 1000:.0f} km long and cross {crossings} times")
