"""What the limits at receptors share. This module is not a plugin."""

from __future__ import annotations

from typing import Any

import numpy as np

from wfo.plugin import Array, Case, InputError, warn

X, Y, GROUND, HEIGHT, RADIUS = range(5)  # The columns of `hubs` and of `on_the_ground`.


def can_judge(case: Case) -> bool:
    return case.site.receptors is not None and case.turbine.hub_height_m is not None


def receptors_of(case: Case, limit: str) -> Any:
    if case.site.receptors is None:
        raise InputError(f"The limit '{limit}' needs the houses. Give them with --receptors FILE.")
    if case.turbine.hub_height_m is None:
        raise InputError(f"The limit '{limit}' needs the hub's height. Give it with --hub-height.")
    return case.site.receptors


def own_values(case: Case, name: str, setting: str, given: float | None, usual: float, warns: bool) -> Array:
    """Each receptor's own limit or height; else the one `given` as a parameter; else the `usual` one."""
    receptors = receptors_of(case, setting.partition(".")[0])
    lacking = int(np.isnan(receptors.own(name)).sum())
    if given is not None and not lacking:
        warn(f"{setting} has no effect: every receptor has its own.")
    if given is None and lacking and warns:
        warn(
            f"{lacking:,} receptors have no {name}, so {usual:g} is taken. Give it in their file, or --set {setting}=."
        )
    return receptors.own(name, usual if given is None else given)


def hubs(points: Array, types: Array, case: Case) -> Array:
    """Turbines as rows of x, y, the ground's height, the hub's height over that, and the rotor's radius."""
    sizes = np.array([(kind.hub_height_m or case.turbine.hub_height_m, kind.diameter_m / 2) for kind in case.types])
    return np.column_stack([points, case.site.ground_height_m(points), sizes[types]])


def on_the_ground(points: Array, heights_m: Array | float, case: Case) -> Array:
    """Receptors as rows of x, y, the ground's height and their own height over that."""
    return np.column_stack([points, case.site.ground_height_m(points), heights_m + np.zeros(len(points))])
