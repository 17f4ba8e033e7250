"""A draft's cable types and network, brought onto the site."""

from __future__ import annotations

import attrs
import numpy as np

from wfo.base.arrays import Array
from wfo.case.cables import GivenNetwork
from wfo.case.draft import Draft
from wfo.case.placing import Placed
from wfo.case.site import Site


def with_cables(site: Site, draft: Draft, baseline: Array, ratings_mw: Array) -> Site:
    given, listed = None, Placed.of([draft.layout], site.crs).points
    if draft.links is not None and len(listed) == len(baseline):
        given = GivenNetwork.checked(listed, site.substations, draft.links, getattr(draft.layout, "source", ""))
    return attrs.evolve(
        site,
        cable_types=draft.cables if isinstance(draft.cables, tuple) else (),
        substation_mw=draft.substation_mw or (),
        ratings_mw=tuple((ratings_mw if np.ptp(ratings_mw) else ratings_mw[:1]).tolist()),
        given_network=given,
    )
