"""An elliptical minimum spacing between turbines, which is longer along one bearing than across it."""

from __future__ import annotations

import math
import re

import attrs
import numpy as np

from wfo.base import quantities
from wfo.base.arrays import Array
from wfo.base.errors import InputError
from wfo.geometry.coordinates import Orientation


@attrs.frozen
class Ellipse:
    """The ellipse around each turbine in which no other turbine may stand.

    The sizes are semi-axes. `bearing_deg` is the bearing of the long axis, from grid north.
    """

    along_m: float
    across_m: float
    bearing_deg: float

    @property
    def squeeze(self) -> Array:
        """The matrix that turns this ellipse into a circle of radius `across_m`. Apply it as `points @ squeeze`."""
        sin, cos = math.sin(math.radians(self.bearing_deg)), math.cos(math.radians(self.bearing_deg))
        return np.array([[sin, -cos], [cos, sin]]) * [self.across_m / self.along_m, 1]

    def __str__(self) -> str:
        return f"{self.along_m:g} m along {self.bearing_deg % 360:.4g} degrees by {self.across_m:g} m"


def spacing_of(value: object, size: quantities.TurbineSize, orientation: Orientation) -> tuple[float, Ellipse | None]:
    """Parse --min-spacing into the least distance in any direction, in metres, and the ellipse if there is one."""
    text, ellipse = str(value).lower().replace("\N{MULTIPLICATION SIGN}", "x"), None
    if "x" in text or "@" in text:
        if not (match := re.fullmatch(r"([^x@]+)x([^x@]+)@([^x@]+)", text)):
            raise InputError(f"--min-spacing cannot be '{value}'. An ellipse is written like 7Dx4D@240.")
        along, least = (quantities.distance_m(axis, "--min-spacing", size) for axis in match.group(1, 2))
        if along < least:
            raise InputError(f"--min-spacing {value}: write the long axis first. The bearing is that of the long axis.")
        bearing = float(orientation.on_grid(quantities.bearing_deg(match[3], "The bearing of --min-spacing")))
        ellipse = Ellipse(along, least, bearing) if along > least else None
    else:
        least = quantities.distance_m(value, "--min-spacing", size)
    return quantities.within(least, "--min-spacing (in metres)", 1, 100_000), ellipse
