"""A layout as the user has it in the editor, and the case that scores it."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from wfo.base.arrays import Array, as_points
from wfo.base.errors import InputError, suggest
from wfo.case.case import Case
from wfo.case.names import distinct
from wfo.case.operation import Operation
from wfo.case.site.site import DECIMALS, Site
from wfo.case.sound import FREE
from wfo.loading.assembly.operation import modes_asked


@attrs.frozen(cache_hash=True)
class PlannedTurbine:
    """`type` and `mode` are names, so that saved work outlives a change to the case's files.

    `origin` is the turbine's row in the layout that was opened, and None for one that was added. By it, a turbine keeps
    its rules of curtailment and its limit on moves. That limit counts from `added_at` for an added one.
    """

    name: str
    x: float
    y: float
    type: str
    mode: str = ""
    is_locked: bool = False
    origin: int | None = None
    added_at: tuple[float, ...] = attrs.field(default=(), converter=tuple)

    def at(self, place: Iterable[float]) -> PlannedTurbine:
        x, y = (round(float(value), DECIMALS) for value in place)
        return attrs.evolve(self, x=x, y=y)


@attrs.frozen(cache_hash=True)
class Plan:
    """The case's fixed turbines come first. With no `substations`, the cable plugin places any that it needs."""

    turbines: tuple[PlannedTurbine, ...]
    substations: tuple[tuple[float, float], ...] = ()

    @classmethod
    def of(cls, case: Case, layout: Array, night_modes: Array | None, names: Sequence[str]) -> Plan:
        types, count = case.type_names, len(layout)
        modes = [""] * count if night_modes is None else case.mode_names(night_modes)
        each = zip(distinct(names), layout.tolist(), case.own_types(count), modes, strict=True)
        turbines = (
            PlannedTurbine(name, x, y, types[kind], mode, row < len(case.site.fixed), row)
            for row, (name, (x, y), kind, mode) in enumerate(each)
        )
        return cls(tuple(turbines), tuple((x, y) for x, y in case.site.substations.tolist()))

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Plan:
        turbines = tuple(PlannedTurbine(**turbine) for turbine in stored["turbines"])
        return cls(turbines, tuple((x, y) for x, y in stored["substations"]))

    def to_json(self) -> dict[str, Any]:
        return attrs.asdict(self)

    @property
    def layout(self) -> Array:
        return np.array([(turbine.x, turbine.y) for turbine in self.turbines])

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(turbine.name for turbine in self.turbines)

    def roster(self, opened: Case) -> tuple[Any, ...]:
        """Which turbines the plan has, whatever their places and modes. Plans with one roster can share limits."""
        turbines = ((one.name, one.type, one.origin, one.added_at) for one in self.turbines)
        return self._zone_counts(opened.site), *turbines

    @functools.cached_property
    def unlocked(self) -> Plan:
        """The plan with no locks, which do not change its figures."""
        locked = {row: one for row, one in enumerate(self.turbines) if one.is_locked}
        return self.with_turbines({row: attrs.evolve(one, is_locked=False) for row, one in locked.items()})

    def with_turbines(self, changed: Mapping[int, PlannedTurbine]) -> Plan:
        return attrs.evolve(self, turbines=tuple(changed.get(row, one) for row, one in enumerate(self.turbines)))

    def moved(self, rows: Sequence[int], offset: Array) -> Plan:
        return self.with_turbines(
            {row: (one := self.turbines[row]).at(offset + np.array([one.x, one.y])) for row in rows}
        )

    def types_in(self, case: Case) -> Array:
        names = case.type_names
        return np.array([_row_of(turbine.type, names, turbine.name, "type") for turbine in self.turbines])

    def night_modes_in(self, case: Case) -> Array | None:
        if not case.has_modes:
            return None
        each = zip(self.turbines, self.types_in(case), strict=True)
        return np.array(
            [_row_of(one.mode, mode_names(case, kind), one.name, "mode") if one.mode else 0 for one, kind in each]
        )

    def case(self, opened: Case) -> Case:
        """The case that was opened, with this plan as its baseline."""
        types = self.types_in(opened)
        case = attrs.evolve(
            opened,
            site=self._site(opened, types),
            layout=self.layout,
            layout_is_grid=False,
            turbine_names=self.names,
            keeps_names=True,
            type_of=np.append(types, opened.neighbour_types) if opened.other_types else None,
            night_modes=self.night_modes_in(opened),
            alternatives=(),
        )
        return attrs.evolve(case, operation=self._operation(case)) if opened.curtailment_rules else case

    def case_holding_locks(self, opened: Case) -> Case:
        """`case`, in which no locked turbine may take another night mode."""
        case = self.case(opened)
        if case.sounds is None or not case.has_modes:
            return case
        modes = [
            mode if one.is_locked else FREE for one, mode in zip(self.turbines, case.night_modes.tolist(), strict=True)
        ]
        # The case's own fixed turbines always count as locked, but it may leave their modes free.
        fixed = len(case.site.fixed)
        modes[:fixed] = [*case.sounds.fixed_modes, *[FREE] * fixed][:fixed]
        return attrs.evolve(case, sounds=attrs.evolve(case.sounds, fixed_modes=tuple(modes)))

    def _site(self, opened: Case, types: Array) -> Site:
        site, changes = opened.site, dict[str, Any]()
        ratings_mw = np.array([kind.nameplate_mw for kind in opened.types])[types]
        if (ratings := tuple((ratings_mw if np.ptp(ratings_mw) else ratings_mw[:1]).tolist())) != site.ratings_mw:
            changes["ratings_mw"] = ratings
        if not np.array_equal(as_points(self.substations), site.substations):
            first, *more = self.substations or [None]
            changes |= {"substation": first, "more_substations": more, "given_network": None}
        if site.max_move_m is not None:
            changes["anchors"] = [one.added_at or site.anchors[one.origin] for one in self.turbines]
        if (counts := self._zone_counts(site)) != site.zones.counts:
            changes["zones"] = attrs.evolve(site.zones, counts=counts)
        # An unchanged site keeps its maps and its router, which are slow to make.
        return attrs.evolve(site, **changes) if changes else site

    def _zone_counts(self, site: Site) -> tuple[int, ...]:
        """The site's counts; but a user who has added or deleted turbines has chosen others."""
        if not (counts := site.zones.counts) or sum(counts) == len(self.turbines):
            return counts
        return tuple(np.bincount(site.zones.of(self.layout), minlength=len(counts)).tolist())

    def _operation(self, case: Case) -> Operation:
        """The case's operation, with each rule that names turbines following them. One that has none left lapses."""
        operation, rules = case.operation or Operation(), []
        for rule, asked in zip(operation.rules, operation.rule_modes, strict=True):
            if not rule.turbines:
                rules.append(rule)
            elif names := tuple(one.name for one in self.turbines if one.origin is not None and asked[one.origin]):
                rules.append(attrs.evolve(rule, turbines=names))
        return attrs.evolve(operation, rules=tuple(rules), rule_modes=[modes_asked(rule, case) for rule in rules])


def mode_names(case: Case, kind: int) -> list[str]:
    return [mode.name for mode in case.sounds.modes[kind]] if case.sounds and case.has_modes else []


def choices_of_type(case: Case) -> dict[str, list[str]]:
    """The types that our turbines may have, each with its modes. With sound, a type needs a sound power."""
    usable = [kind for kind in range(len(case.types)) if case.sounds is None or case.sounds.modes[kind]]
    return {case.type_names[kind]: mode_names(case, kind) for kind in usable}


def with_candidates_as_types(case: Case) -> Case:
    """The case with the turbines of its `alternatives` as further types, so that each turbine can be any of them."""
    for other in case.alternatives:
        if other.turbine.name not in [kind.name for kind in case.types]:
            sounds = case.sounds and other.sounds
            case = attrs.evolve(
                case,
                other_types=(*case.other_types, other.turbine),
                type_of=np.append(case.own_types(case.turbines), case.neighbour_types),
                wind=attrs.evolve(case.wind, shear=other.wind.shear) if case.wind.shear is None else case.wind,
                sounds=case.sounds
                and sounds
                and attrs.evolve(case.sounds, modes=(*case.sounds.modes, sounds.modes[0])),
            )
    return attrs.evolve(case, alternatives=()) if case.alternatives else case


def _row_of(name: str, names: list[str], turbine: str, what: str) -> int:
    if name not in names:
        raise InputError(f"{turbine} has the {what} '{name}', which the case lacks. {suggest(name, names)}")
    return names.index(name)
