"""A case: everything that defines one design problem."""

from __future__ import annotations

import functools
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from wfo.base.arrays import Array, floats
from wfo.base.errors import InputError, suggest
from wfo.case import summary
from wfo.case.names import SAME_PLACE_M, distinct, least_move_order, numbered
from wfo.case.operation import Operation, Rule, Uncertainty
from wfo.case.site.site import Site
from wfo.case.sound import Sounds
from wfo.case.turbine import Turbine, mean_of
from wfo.case.wind.climate import Wind
from wfo.case.wind.local_climate import LocalClimate
from wfo.case.wind.rose import Rose
from wfo.case.wind.series import Records
from wfo.files.account import Account
from wfo.geometry.coordinates import LONGITUDE_LATITUDE, Orientation, orientation, transformed

MOST_TURBINES = 2000
USUAL_TURBULENCE = 0.076  # The ambient turbulence intensity when neither the user nor a file gives one.
FEW_DIRECTIONS = 72  # With fewer wind directions, a search can hide turbines from wakes in the gaps between them.


@attrs.frozen(eq=False, kw_only=True, slots=False)
class Case:
    """One design problem: turbine types, a wind climate, a site and a baseline layout. `load_case` makes it.

    `layout` is the baseline, the layout that results are compared with, as (turbines, 2) in metres. `layout_is_grid` is
    true if wfo drew it. The wind is at hub height. `turbulence` applies if the wind has none of its own, and
    `directions` overrides the number of directions in the full rose. `plugins` and `settings` are the models and
    parameters that the case prefers. `notes` say how the wind and the turbine's curves were adjusted to the site.

    `turbine` is the main type, and the wind is brought to its hub height. If there are `other_types`, `type_of` has an
    index into `types` for each of our turbines, followed by one for each turbine of the neighbouring farms.

    `alternatives` are the cases among which a run chooses, this one included. They differ in the number or the type of
    turbines. `warnings` were given while the case was loaded. `turbine_names` are the names in the baseline's file, if
    it has any; `names_in` says when a turbine keeps its own. `accounts` say how each input file was read.

    `limits` names the limit plugins to hold beyond those that the site sets, and `limit_settings` has their parameters.

    `sounds` has the turbines' sound power and operating modes. If any of our types has several modes, `night_modes` has
    the baseline's. `land_hint` says why a case seems to be on land, if it does.

    `operation` has any curtailment, export cap and prices. `losses` are the further shares of energy that the user
    names, and `uncertainties` what a P90 counts.

    A search scores each layout in the rose turned by `rose_turns` even parts of a step. Reported figures do not.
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
    other_types: tuple[Turbine, ...] = ()
    type_of: Any = attrs.field(default=None, converter=attrs.converters.optional(np.array))
    alternatives: tuple[Case, ...] = ()
    warnings: tuple[str, ...] = ()
    turbine_names: tuple[str, ...] = ()
    accounts: tuple[Account, ...] = ()
    limits: tuple[str, ...] = ()
    limit_settings: Mapping[str, Any] = attrs.field(factory=dict)
    sounds: Sounds | None = None
    night_modes: Any = attrs.field(default=None, converter=attrs.converters.optional(np.array))
    land_hint: str = ""
    operation: Operation | None = None
    losses: Mapping[str, float] = attrs.field(factory=dict)
    uncertainties: tuple[Uncertainty, ...] = ()
    rose_turns: int = 1
    keeps_names: bool = False
    names_follow_turbines: bool = attrs.field(default=False, metadata={"is_stored": False})

    @property
    def turbines(self) -> int:
        return len(self.layout)

    @property
    def baseline_label(self) -> str:
        return "baseline (regular grid)" if self.layout_is_grid else "baseline"

    @property
    def types(self) -> tuple[Turbine, ...]:
        return self.turbine, *self.other_types

    @property
    def type_names(self) -> list[str]:
        """A name for each of the `types`. Two that differ only in hub height are told apart by a number."""
        return distinct([kind.name for kind in self.types])

    @property
    def curtailment_rules(self) -> tuple[Rule, ...]:
        return () if self.operation is None else self.operation.rules

    @property
    def is_mixed(self) -> bool:
        """Whether any of our own turbines is of a type other than the main one."""
        return self.type_of is not None and bool(self.type_of[: self.turbines].any())

    def own_types(self, turbines: int) -> Array:
        """The index into `types` of each of our turbines, in a layout of this many."""
        if not self.is_mixed:
            return np.zeros(turbines, int)
        if turbines != self.turbines:
            raise InputError(f"The case has types for {self.turbines} turbines, so a layout cannot have {turbines}.")
        return np.asarray(self.type_of[:turbines])

    @property
    def has_rules_by_name(self) -> bool:
        return any(rule.turbines for rule in self.curtailment_rules)

    @property
    def tells_turbines_apart(self) -> bool:
        """Whether it matters which turbine is which: each has its own limit on moves, or a rule names some."""
        return self.site.max_move_m is not None or self.has_rules_by_name

    def baseline_rows(self, layout: Array) -> Array:
        """For each turbine of a layout, the baseline's turbine that it is best taken for.

        A search may swap turbines that are alike, so these are matched by place.
        """
        if self.tells_turbines_apart:
            return np.arange(self.turbines)
        return least_move_order(self.layout, layout, self.own_types(self.turbines))

    def names_in(self, layout: Array) -> list[str]:
        """A name for each turbine of a layout.

        A turbine keeps its name from the baseline's file if it is within 1 m of its baseline position, or within the
        limit on moves if there is one. Any other is named by its number, as in "T12". But if a rule of
        curtailment names turbines, all keep their names, as the rule follows them wherever they go.

        The editor has two other ways. A case that it saved `keeps_names`: all are handed on, by `baseline_rows`. And
        while the user drags, `names_follow_turbines`: each row keeps its name, even if it passes another turbine.
        """
        names = self.turbine_names
        if len(names) != len(layout):
            return numbered([""] * len(layout))
        if self.names_follow_turbines or self.has_rules_by_name:
            return numbered(names)
        if self.keeps_names:
            return numbered([names[row] for row in self.baseline_rows(layout)])
        stays = np.hypot(*(layout - self.layout).T) <= SAME_PLACE_M + (self.site.max_move_m or 0)
        return numbered([name if kept else "" for name, kept in zip(names, stays, strict=True)])

    @property
    def has_modes(self) -> bool:
        return self.sounds is not None and self.sounds.most_modes > 1

    def mode_names(self, night_modes: Array) -> list[str]:
        """The name of each turbine's night mode, in one layout."""
        assert self.sounds is not None
        return self.sounds.names(self.own_types(len(night_modes)), night_modes)

    def mode_choices(self, turbines: int) -> Array:
        """Which night modes each turbine may take, in a layout of this many, as (turbines, modes)."""
        return np.ones((turbines, 1), bool) if self.sounds is None else self.sounds.choices(self.own_types(turbines))

    def loudest_modes(self, turbines: int) -> Array:
        return np.asarray(self.mode_choices(turbines).argmax(axis=1))

    def quietest_modes(self, turbines: int) -> Array:
        choices = self.mode_choices(turbines)
        return np.asarray(choices.shape[1] - 1 - choices[:, ::-1].argmax(axis=1))

    @functools.cached_property
    def place_on_earth(self) -> tuple[float, float, Orientation] | None:
        """The longitude and latitude of the farm's middle, and how true bearings lie on the grid; None if not known."""
        if (crs := self.site.crs) is None:
            return None
        middle = self.layout.mean(axis=0) if self.site.boundary is None else self.site.boundary.centroid.coords[0]
        longitude, latitude = transformed(np.array([middle]), crs, LONGITUDE_LATITUDE)[0].tolist()
        return longitude, latitude, orientation(crs, longitude, latitude)

    def ratings_mw(self, turbines: int) -> Array:
        """The rated power of each of our turbines, in a layout of this many."""
        return np.array([kind.nameplate_mw for kind in self.types])[self.own_types(turbines)]

    @property
    def neighbour_types(self) -> Array:
        return np.zeros(len(self.site.neighbours), int) if self.type_of is None else self.type_of[self.turbines :]

    @property
    def speed_factors(self) -> list[float]:
        """For each type, the wind speed at its hub divided by the wind speed at the main type's hub."""
        main, shear = self.turbine.hub_height_m, self.wind.shear or 0.0
        return [(kind.hub_height_m / main) ** shear if kind.hub_height_m and main else 1.0 for kind in self.types]

    @functools.cached_property
    def mean_turbine(self) -> Turbine:
        """The mean power curve of our turbines, against the wind speed at the main type's hub."""
        if not self.is_mixed:
            return self.turbine
        return mean_of(
            self.types, self.speed_factors, np.bincount(self.own_types(self.turbines), None, len(self.types))
        )

    @functools.cached_property
    def local_climate(self) -> LocalClimate | None:
        """The wind climate at any position, or None if the wind is the same all over the site."""
        if (resource := self.wind.resource) is None:
            return None
        return LocalClimate(self.wind, resource, self.mean_turbine, self.turbulence, self.directions, self.layout)

    @functools.cached_property
    def _roses(self) -> dict[str, Rose]:
        arguments = self.mean_turbine, self.turbulence, self.directions
        roses = {"full": self.wind.full_rose(*arguments), "search": self.wind.search_rose(*arguments)}
        roses = {name: rose.within(self.mean_turbine) for name, rose in roses.items()}
        return roses | ({"full": self.local_climate.rose} if self.local_climate else {})

    def rose(self, name: str = "full") -> Rose:
        """The "full" rose, on which every reported figure rests, or the quicker "search" rose."""
        if name not in self._roses:
            raise InputError(f"There is no rose named '{name}'. {suggest(name, self._roses)}")
        return self._roses[name]

    def records(self, operation: Operation | None) -> Records:
        """The records of the wind's series, with a turbulence, and with whatever this operation asks about them."""
        series, operation = self.wind.series, operation or Operation()
        assert series is not None
        records, timed = (
            series.records,
            [f"the rule '{one.name}'" for one in operation.rules if one.hours or one.months],
        )
        if records.turbulence is None:
            records = attrs.evolve(records, turbulence=np.broadcast_to(self.turbulence, len(records)))
        if timed or operation.night:
            times = series.dated(f"which {[*timed, '--night-hours'][0]} needs")
            records = attrs.evolve(records, hour=times.hour, month=times.month)
        for rule in [rule for rule in operation.rules if rule.temperature_c][:1]:
            if series.temperature_c.value is None:
                raise InputError(
                    f"{rule.place}: the rule '{rule.name}' needs a temperature, but {series.name} has none that wfo "
                    "recognises. Name its column, as in FILE#temperature=COLUMN."
                )
            records = attrs.evolve(records, temperature_c=series.temperature_c.value)
        return records

    def lone_power_kw(self, layouts: Array, rose: str = "full") -> Array:
        """The mean power that each turbine of each layout would give with no wakes, as (layouts, turbines)."""
        own, states = self.own_types(layouts.shape[1]), self.rose(rose)
        return np.asarray((self._power_by_type(states) @ states.weight)[own] * self.local_gain(layouts))

    def local_gain(self, layouts: Array) -> Array:
        """Each turbine's wake-free power where it stands, divided by its wake-free power in the case's mean wind."""
        if (climate := self.local_climate) is None:
            return np.ones(layouts.shape[:2])
        in_states = self._power_by_type(climate.rose)[self.own_types(layouts.shape[1])]
        local = np.reshape([climate.lone_power_kw(layout, in_states) for layout in layouts], layouts.shape[:2])
        return np.asarray(local / (in_states @ climate.rose.weight))

    def _power_by_type(self, rose: Rose) -> Array:
        return np.array(
            [kind.power_at(rose.speed_m_s * by) for kind, by in zip(self.types, self.speed_factors, strict=True)]
        )

    def wake_free_power_mw(self, rose: str = "full") -> float:
        """The mean power that the baseline would give with no wakes."""
        if self.is_mixed or self.local_climate:
            return float(self.lone_power_kw(self.layout[None], rose).sum()) / 1000
        return self.turbines * self.rose(rose).lone_power_kw(self.turbine) / 1000

    def ideal_power_mw(self, rose: str = "full") -> float:
        """The farm's mean power if there were no wakes and every turbine stood at the resource's best point."""
        return self.wake_free_power_mw(rose) * self._best_wind_gain

    @functools.cached_property
    def _best_wind_gain(self) -> float:
        if (climate := self.local_climate) is None:
            return 1.0
        best = climate.rough_power_kw(climate.resource.points, self.mean_turbine).max()
        return float(best / climate.rough_power_kw(self.layout, self.mean_turbine).mean())

    @functools.cached_property
    def feasible_layout(self) -> Array:
        """A layout that keeps the site's own limits: the baseline if it does, else a grid. Raises if none is found.

        Where turbines may move only a limited distance, the baseline is mended instead of replaced by a grid.
        """
        # `loading` is a higher layer, so it is imported late. Plugins reach the function through this property.
        from wfo.loading.baseline.feasible import feasible_layout

        return feasible_layout(self)

    @property
    def mean_turbulence(self) -> float:
        """The mean turbulence intensity over the wind states in which the turbine runs."""
        rose = self.rose()
        return float(rose.weight @ rose.turbulence / rose.weight.sum())

    @property
    def usual_speed_m_s(self) -> float:
        """The wind speed at which a lone turbine gives its mean power."""
        return float(self.turbine.speed_for(np.array([self.rose().lone_power_kw(self.turbine)]))[0])

    @property
    def shortest_cable_km(self) -> float:
        """A lower bound on cable length: a chain of turbines at the minimum spacing."""
        return (self.turbines - 1) * self.site.min_spacing_m / 1000

    def in_words(self, type_of: Array) -> str:
        """A phrase that says how many turbines there are of each type."""
        return summary.turbines_in_words(self, type_of)

    def __str__(self) -> str:
        return summary.case_in_words(self)


def checked_case(case: Case) -> Case:
    if not isinstance(case, Case):
        raise InputError(f"Expected a case from wfo.load_case(), not {type(case).__name__}.")
    return case
