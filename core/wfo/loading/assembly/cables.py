"""Adding a draft's cable types, and any network that its layout's file has, to the site."""

from __future__ import annotations

import attrs
import numpy as np

from wfo.base.arrays import Array
from wfo.case.site.cables import GivenNetwork
from wfo.case.site.site import Site
from wfo.loading.assembly.positions import Placed
from wfo.loading.draft.draft import Draft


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
