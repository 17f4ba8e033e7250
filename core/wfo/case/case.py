"""A case: everything that defines one design problem."""

from __future__ import annotations

import functools
from collections.abc import Mapping
from typing import Any

import attrs

from wfo.base.arrays import Array, floats
from wfo.base.errors import InputError, suggest
from wfo.case.grid import regular_grid
from wfo.case.rose import Rose
from wfo.case.site import DECIMALS, Site, measure
from wfo.case.turbine import Turbine
from wfo.case.wind import Wind

MOST_TURBINES = 2000
USUAL_TURBULENCE = 0.076
FEW_DIRECTIONS = 72  # With fewer, turbines can hide between them.


@attrs.frozen(eq=False, kw_only=True, slots=False)
class Case:
    """Made by `load_case`.

    `layout` is the baseline, (turbines, 2) in metres; `layout_is_grid` says that wfo drew it.
    The wind is at hub height. `turbulence` applies where the wind has none of its own, and
    `directions` overrides the full rose's count. `plugins` and `settings` are the models that the
    case prefers. `notes` say what was done to the wind and the curves.
    """

    name: str
    turbine: Turbine
    wind: Wind
    site: Site
    layout: Array = attrs.field(converter=floats)
    layout_is_grid: bool = False
    turbulence: float = USUAL_TURBULENCE
    directions: int | None = None
    plugins: Mapping[str, str] = attrs.field(factory=dict)
    settings: Mapping[str, Any] = attrs.field(factory=dict)
    notes: tuple[str, ...] = ()

    @property
    def turbines(self) -> int:
        return len(self.layout)

    @property
    def baseline_label(self) -> str:
        return "baseline (regular grid)" if self.layout_is_grid else "baseline"

    @functools.cached_property
    def _roses(self) -> dict[str, Rose]:
        arguments = self.turbine, self.turbulence, self.directions
        roses = {"full": self.wind.full_rose(*arguments), "search": self.wind.search_rose(*arguments)}
        return {name: rose.within(self.turbine) for name, rose in roses.items()}

    def rose(self, name: str = "full") -> Rose:
        """The "full" rose, on which every reported figure rests, or the quicker "search" rose."""
        if name not in self._roses:
            raise InputError(f"There is no rose named '{name}'. {suggest(name, self._roses)}")
        return self._roses[name]

    def wake_free_power_mw(self, rose: str = "full") -> float:
        return self.turbines * self.rose(rose).lone_power_kw(self.turbine) / 1000

    @functools.cached_property
    def feasible_layout(self) -> Array:
        """The baseline if it keeps the limits, else a grid that does. Raises if there is none."""
        if not self.site.violations(as_written := self.layout.round(DECIMALS)):
            return as_written
        return regular_grid(self.site, self.turbines, self.layout.mean(axis=0))

    @property
    def mean_turbulence(self) -> float:
        """Over the winds in which the turbine runs."""
        rose = self.rose()
        return float(rose.weight @ rose.turbulence / rose.weight.sum())

    @property
    def shortest_cable_km(self) -> float:
        return (self.turbines - 1) * self.site.min_spacing_m / 1000

    def __str__(self) -> str:
        """What was understood, in a few lines."""
        turbine, site = self.turbine, self.site
        hub = "" if turbine.hub_height_m is None else f", hub {turbine.hub_height_m:g} m"
        turbulence = (
            f"{self.turbulence:g}" if self.wind.turbulence is None else f"{self.mean_turbulence:.3f} on average"
        )
        if site.boundary is None:
            area = f"No boundary; the layout covers {measure(self.layout).area_km2:.2f} km2"
        else:
            area = f"Site area {site.region.area / 1e6:.2f} km2"
        limits = [f"spacing {site.min_spacing_m:g} m"]
        limits += [f"setback {site.setback_m:g} m"] * (site.setback_m > 0)
        limits += [] if site.max_area_km2 is None else [f"area {site.max_area_km2:.2f} km2"]
        limits += [] if site.max_length_km is None else [f"length {site.max_length_km:.2f} km"]
        return (
            f"{self.name}: {self.turbines} turbines of {turbine.rating_kw / 1000:.3g} MW (rotor "
            f"{turbine.diameter_m:g} m{hub}). Mean wind {self.wind.mean_speed_m_s:.2f} m/s, mainly from "
            f"{self.wind.main_direction_deg:.0f} degrees, in {len(self.rose().directions)} directions; "
            f"turbulence {turbulence}.\n{area}{f' ({site.crs})' if site.crs else ''}. Limits: {', '.join(limits)}."
            + " The baseline is a regular grid." * self.layout_is_grid
            + "".join(f"\n{line}" for line in (self.wind.source, " ".join(self.notes)) if line)
        )


def checked_case(case: Case) -> Case:
    if not isinstance(case, Case):
        raise InputError(f"Expected a case from wfo.load_case(), not {type(case).__name__}.")
    return case
