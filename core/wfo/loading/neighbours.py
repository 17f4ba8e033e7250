"""Cutting a large file of neighbouring turbines, such as a national register, to those near the site."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import attrs
import numpy as np

from wfo.base.errors import InputError, warn
from wfo.files.account import account, reopened_account
from wfo.loading.assembly.positions import MOST_NEIGHBOURS
from wfo.loading.draft.draft import Draft
from wfo.loading.draft.shape import Shape

REACH_KM = 50  # This is some hundreds of rotor diameters, at which a modelled wake has all but vanished.


def near_the_site(farm: Shape | Path, draft: Draft) -> Shape | Path:
    """A file's turbines within `REACH_KM` of the site, if it has more than wfo takes; otherwise all of them."""
    import shapely

    if not isinstance(farm, Shape) or len(points := farm.points) <= MOST_NEIGHBOURS:
        return farm
    if (window := draft.site_in(farm.crs, 1000 * REACH_KM)) is None:
        return farm
    if not len(rows := np.flatnonzero(shapely.contains_xy(window, *points.T)).tolist()):
        raise InputError(f"{farm.source} has no turbine within {REACH_KM} km of the site.")
    if far := len(points) - len(rows):
        with reopened_account("neighbours"):
            account().leave_out(far, "turbine", f"over {REACH_KM} km from the site")
        warn(f"{farm.source}: {far:,} of its turbines are over {REACH_KM} km from the site, and are left out.")
    columns = {name: values for name in ("types", "names", "night_modes") if (values := getattr(farm, name))}
    kept: dict[str, Any] = {name: tuple(values[row] for row in rows) for name, values in columns.items()}
    return attrs.evolve(farm, geometry=shapely.multipoints(points[rows]), **kept)
