"""A farm's array cables."""

from __future__ import annotations

import functools
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from wfo.base.arrays import Array, as_points
from wfo.base.errors import InputError
from wfo.case.site.cables import CableType, far_ends


@attrs.frozen(eq=False, kw_only=True, slots=False)
class Network:
    """A farm's array cables: one from each turbine, to another turbine or to a substation.

    `to` holds the far end of each turbine's cable: a turbine's index, or -1 for the first substation, -2 for the
    second, and so on. `type_of` holds each cable's index in `types`. `bends` maps a turbine to the corners of its
    cable, if that is not straight. `gap` is a solver's optimality gap: no network is shorter by more than this share.
    `is_given` says that the network came from the case's file.
    """

    layout: Array = attrs.field(converter=as_points)
    substations: Array = attrs.field(converter=as_points)
    to: Array = attrs.field(converter=np.array)
    types: Sequence[CableType]
    type_of: Array = attrs.field(converter=np.array)
    bends: Mapping[int, Array] = attrs.field(factory=dict)
    gap: float | None = None
    is_given: bool = False

    @functools.cached_property
    def turbines(self) -> Array:
        """The number of turbines that each cable carries."""
        return behind(self.to, np.ones(len(self.to), np.int64))

    @functools.cached_property
    def length_m(self) -> Array:
        lengths = np.hypot(*(far_ends(self.layout, self.substations, self.to) - self.layout).T)
        for turbine in self.bends:
            lengths[turbine] = np.hypot(*np.diff(self.path(turbine), axis=0).T).sum()
        return np.asarray(lengths)

    @property
    def length_km(self) -> float:
        return float(self.length_m.sum() / 1000)

    @property
    def cost_eur(self) -> float:
        return float(self.length_m @ np.array([kind.cost_eur_m or 0.0 for kind in self.types])[self.type_of])

    def path(self, turbine: int) -> Array:
        end = self.layout[to] if (to := self.to[turbine]) >= 0 else self.substations[-1 - to]
        return np.vstack([self.layout[turbine], *self.bends.get(turbine, ()), end])

    @property
    def segments(self) -> Array:
        """(segments, 2, 2), as a cable plugin's `route` gives them."""
        paths = map(self.path, range(len(self.to)))
        return np.concatenate([np.stack([path[:-1], path[1:]], axis=1) for path in paths])

    def loss_mw(self, ratings_mw: Array) -> float | None:
        """The electrical loss with every turbine at its rating and a power factor of 1.

        It is None unless every cable type has a resistance and a voltage.
        """
        if not all(kind.resistance_ohm_km is not None and kind.voltage_kv for kind in self.types):
            return None
        per_km = np.array([(kind.resistance_ohm_km or 0) / (kind.voltage_kv or 1) ** 2 for kind in self.types])
        return float(per_km[self.type_of] * self.length_m / 1000 @ behind(self.to, ratings_mw) ** 2)

    def links(self) -> list[dict[str, Any]]:
        """A record for each cable, fit for JSON."""
        return [
            {
                "from": turbine,
                "to": to,
                "turbines": int(self.turbines[turbine]),
                "length_m": float(self.length_m[turbine]),
                "path": self.path(turbine).tolist(),
                "type": int(self.type_of[turbine]),
            }
            for turbine, to in enumerate(self.to.tolist())
        ]

    def table(self) -> tuple[list[str], list[list[Any]]]:
        """The links as a header and rows, with each path as WKT."""
        links = self.links()
        for link in links:
            path = ", ".join(f"{x!r} {y!r}" for x, y in link["path"])
            link |= {"length_m": round(link["length_m"], 3), "path": f"LINESTRING ({path})"}
        return list(links[0]), [list(link.values()) for link in links]

    def materials(self) -> list[dict[str, Any]]:
        """A record for each type: how many cables are of it, their length and their cost."""
        lengths = np.bincount(self.type_of, self.length_m, len(self.types)).tolist()
        return [
            {
                "type": kind.label,
                "cables": int((self.type_of == place).sum()),
                "length_km": length / 1000,
                "cost_eur_m": kind.cost_eur_m or 0.0,
                "cost_eur": length * (kind.cost_eur_m or 0.0),
            }
            for place, (kind, length) in enumerate(zip(self.types, lengths, strict=True))
        ]

    def to_json(self) -> dict[str, Any]:
        """The network as data fit for JSON. The layout is left out, as it is stored separately."""
        return {
            **{name: getattr(self, name).tolist() for name in ("substations", "to", "type_of")},
            "types": [attrs.asdict(kind, filter=lambda _, value: value is not None) for kind in self.types],
            "bends": {str(turbine): np.ravel(corners).tolist() for turbine, corners in self.bends.items()},
            "gap": self.gap,
            "is_given": self.is_given,
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any], layout: Array) -> Network:
        types = tuple(CableType(**kind) for kind in stored["types"])
        bends = {int(turbine): as_points(corners) for turbine, corners in stored["bends"].items()}
        return cls(**{**stored, "types": types, "bends": bends}, layout=layout)


def behind(to: Array, amounts: Array) -> Array:
    """For each cable, the sum of `amounts` over the turbines that it carries, including its own."""
    total, carried, at = np.array(amounts), np.array(amounts), np.asarray(to)
    for _ in range(len(to)):
        if not len(carried := carried[at >= 0]):
            return total
        at = at[at >= 0]
        np.add.at(total, at, carried)
        at = to[at]
    raise InputError("Some cables run in a circle and reach no substation.")
