"""A wind climate that varies over the site."""

from __future__ import annotations

import functools
from typing import Any

import attrs
import numpy as np

from wfo.base.arrays import Array, floats, floats_or_none
from wfo.base.errors import InputError
from wfo.geometry.survey import Blend, Survey

LIMITS = {"weight": (0, 1.05), "weibull_a": (0.01, 50), "weibull_k": (0.3, 20), "turbulence": (0, 1)}
LABELS = {"weight": "frequency", "weibull_a": "Weibull A", "weibull_k": "Weibull k"}


@attrs.frozen(eq=False, kw_only=True, slots=False)
class Resource:
    """A wind climate that varies over the site, given at `points` in the site's metres.

    Each array has the shape (points, directions), or (points, directions, speeds) with the speeds in `speed_m_s`. An
    array with one row applies at every point. Without Weibull A and k, `weight` must have the axis of speeds.
    `heights_m` has each point's own height, if they differ.
    """

    points: Array = attrs.field(converter=floats)
    direction_deg: Array = attrs.field(converter=floats)
    weight: Array = attrs.field(converter=floats)
    weibull_a: Any = attrs.field(default=None, converter=floats_or_none)
    weibull_k: Any = attrs.field(default=None, converter=floats_or_none)
    turbulence: Any = attrs.field(default=None, converter=floats_or_none)
    speed_m_s: Any = attrs.field(default=None, converter=floats_or_none)
    name: str = "the resource"
    heights_m: Any = attrs.field(default=None, converter=floats_or_none)

    def __attrs_post_init__(self) -> None:
        for field, values in self._fields.items():
            low, high = LIMITS[field]
            if len(bad := np.argwhere(~((values >= low) & (values <= high)))):
                x, y = self.points[bad[0, 0]]
                raise InputError(
                    f"The {LABELS.get(field, field)} is {values[tuple(bad[0])]:g} at ({x:.10g}, {y:.10g}) and "
                    f"{self.direction_deg[bad[0, 1]]:g} degrees; it must lie between {low:g} and {high:g}."
                )
        places, counts = np.unique(self.points, axis=0, return_counts=True)
        if counts.max() > 1:
            x, y = places[counts.argmax()]
            raise InputError(f"The point ({x:.10g}, {y:.10g}) is there {counts.max()} times.")
        if len(np.unique(self.direction_deg % 360)) < len(self.direction_deg):
            raise InputError("A direction is there twice.")

    @property
    def _fields(self) -> dict[str, Array]:
        return {field: getattr(self, field) for field in LIMITS if getattr(self, field) is not None}

    @functools.cached_property
    def survey(self) -> Survey:
        return Survey(self.points)

    def blend_at(self, places: Array) -> Blend:
        """The weights that interpolate the resource to these positions. Raises if one lies outside the resource."""
        blend = self.survey.at(places)
        if not blend.covered.all():
            (x, y), (west, south), (east, north) = places[blend.covered.argmin()], *self._corners
            raise InputError(
                f"{np.count_nonzero(~blend.covered)} of the turbines stand off the grid of {self.name}, the first at "
                f"({x:.10g}, {y:.10g}). Its points lie from ({west:.10g}, {south:.10g}) to ({east:.10g}, "
                f"{north:.10g}), and wfo does not extrapolate. Are both in the same coordinate system?"
            )
        return blend

    @property
    def _corners(self) -> tuple[Array, Array]:
        return self.points.min(axis=0), self.points.max(axis=0)

    def mean_rows(self, places: Array | None = None) -> dict[str, Any]:
        """The fields of a `Wind`, averaged over some places, or else over all the points."""
        blend = None if places is None else self.blend_at(places)
        rows = {field: (blend.of(values) if blend else values).mean(axis=0) for field, values in self._fields.items()}
        if self.weibull_a is not None:
            by_speed = self.turbulence is not None and self.turbulence.ndim == 3
            return rows | {
                "direction_deg": self.direction_deg,
                "turbulence_speeds": self.speed_m_s if by_speed else None,
            }
        direction, speed = np.meshgrid(self.direction_deg, self.speed_m_s, indexing="ij")
        return {
            field: values.ravel() for field, values in (rows | {"direction_deg": direction, "speed_m_s": speed}).items()
        }

    def scaled(self, factor: float) -> Resource:
        speeds = {name: getattr(self, name) for name in ("speed_m_s", "weibull_a")}
        return attrs.evolve(self, **{name: values * factor for name, values in speeds.items() if values is not None})

    def at_height(self, height_m: float, shear: float) -> Resource:
        """The resource with each point's wind brought from its own height to `height_m` by a power law."""
        factors = (height_m / self.heights_m) ** shear
        if self.weibull_a is not None:
            return attrs.evolve(self, weibull_a=self.weibull_a * factors[:, None], heights_m=None)
        # A frequency table keeps its speeds. Each state's weight is shared between the two speeds on either side of its
        # new speed.
        order = np.argsort(self.speed_m_s)
        ones = np.eye(len(order))[:, order]
        shares = np.stack(
            [np.interp(np.outer(factors, self.speed_m_s), self.speed_m_s[order], one) for one in ones], -1
        )
        return attrs.evolve(self, weight=self.weight @ shares, heights_m=None)

    def within(self, low: Array, high: Array) -> Resource:
        """The resource cut to the box with these corners, or unchanged if fewer than two points would remain."""
        kept = ((self.points >= low) & (self.points <= high)).all(axis=1)
        fields = {field: values[kept] for field, values in self._fields.items() if len(values) > 1}
        fields |= {} if self.heights_m is None else {"heights_m": self.heights_m[kept]}
        return attrs.evolve(self, points=self.points[kept], **fields) if kept.sum() > 1 else self  # type: ignore[arg-type]
