"""The turbines of a draft in the site's metres: our own, with the fixed ones first, and the neighbours'."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wfo.base.arrays import Array
from wfo.base.errors import InputError, warn
from wfo.case.site.site import DECIMALS
from wfo.case.turbine import Turbine
from wfo.loading.draft.projection import in_plane
from wfo.loading.draft.shape import Shape

SAME_PLACE_M = 1.0
MOST_NEIGHBOURS = 5000


class Placed(NamedTuple):
    """Turbine positions in the site's metres, and each turbine's type. None stands for the case's main type."""

    points: Array
    types: Sequence[Turbine | None]

    @classmethod
    def of(cls, shapes: Sequence[object], crs: str | None) -> Placed:
        import shapely

        read = [shape for shape in shapes if isinstance(shape, Shape)]
        points = [shapely.get_coordinates(in_plane(shape, crs)) for shape in read]
        types = [
            kind for shape in read for kind in [label.turbine for label in shape.types] or [None] * len(shape.points)
        ]
        return cls(np.vstack([np.zeros((0, 2)), *points]), types)

    def take(self, kept: Array) -> Placed:
        return Placed(self.points[kept], [self.types[index] for index in np.flatnonzero(kept).tolist()])

    def matches_in(self, other: Placed) -> Array:
        """For each turbine, the index of the turbine of `other` that stands in the same place, or -1."""
        if not len(other.points):
            return np.full(len(self.points), -1)
        apart = np.hypot(*(self.points[:, None] - other.points).transpose(2, 0, 1))
        return np.where(apart.min(axis=1) <= SAME_PLACE_M, apart.argmin(axis=1), -1)


def fixed_and_free(fixed: Placed, layout: Placed) -> tuple[Placed, Placed]:
    """The fixed turbines, and the layout's turbines that are free to move.

    A turbine that is in both counts once, as fixed. It takes its type from the layout unless it has its own.
    """
    twins = fixed.matches_in(layout)
    types = [kind or (layout.types[twin] if twin >= 0 else None) for kind, twin in zip(fixed.types, twins, strict=True)]
    return Placed(fixed.points.round(DECIMALS), types), layout.take(~np.isin(np.arange(len(layout.points)), twins))


def neighbours_of(shapes: Sequence[object], own: Placed, crs: str | None) -> Placed:
    """The neighbours' turbines, without duplicates and without our own, which a public register lists too."""
    known = own
    for shape in shapes:
        farm, source = Placed.of([shape], crs), getattr(shape, "source", "")
        if len(known.points) - len(own.points) + len(farm.points) > MOST_NEIGHBOURS:
            raise InputError(
                f"{source} brings the neighbours to over {MOST_NEIGHBOURS:,} turbines. Pick the near farms, as with "
                "FILE#FIELD=VALUE."
            )
        is_new = farm.matches_in(known) < 0
        if not is_new.all():
            warn(f"{source}: {(~is_new).sum()} of its turbines stand where ours or a neighbour's do, and are left out.")
        farm = farm.take(is_new)
        known = Placed(np.vstack([known.points, farm.points]), [*known.types, *farm.types])
    return known.take(np.arange(len(known.points)) >= len(own.points))
