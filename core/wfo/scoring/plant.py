"""The power of a case's turbines, allowing for mixed types, neighbouring farms and wind that varies over the site.

*Own* turbines are those of the layout being scored, and *neighbours* are those of other farms. A *probe* is an
imaginary turbine that feels wakes but casts none.
"""

from __future__ import annotations

import functools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from wfo.base.arrays import Array
from wfo.base.threads import in_slices
from wfo.case.case import Case
from wfo.case.operation import STOPPED
from wfo.case.turbine import Turbine
from wfo.case.wind.rose import Rose
from wfo.scoring.flow.farm import Farm
from wfo.scoring.flow.field import speeds_at
from wfo.scoring.flow.fleet import Fleet
from wfo.scoring.flow.model import FlowModel
from wfo.scoring.flow.states import Flow, flow_in_states

PROBES_AT_ONCE = 512


@functools.lru_cache(maxsize=16)
def _farm(turbine: Turbine, rose: Rose, model: FlowModel, others: tuple[tuple[Turbine, float], ...] = ()) -> Farm:
    return Farm(turbine, rose, model, others)


@functools.lru_cache(maxsize=16)
def _fleet(turbine: Turbine, others: tuple[tuple[Turbine, float], ...]) -> Fleet:
    return Fleet.of([turbine, *(kind for kind, _ in others)], [1.0, *(factor for _, factor in others)])


class Plant:
    """Computes turbine power for one case, as the mean over one or more flow models.

    `weights` has each model's share of that mean. With several `rose_turns`, power on a rose is also the mean over the
    rose turned by that many even parts of the step between its directions.

    A `rose` argument is either the name of one of the case's roses, or a `Rose` that holds all over the site.
    `night_modes` has an index into its type's modes for each turbine of each layout; by default all run in their first.
    """

    def __init__(
        self, case: Case, weights: Mapping[FlowModel, float], threads: int, blockage: bool = False, rose_turns: int = 1
    ) -> None:
        self.case, self.weights, self.threads, self.rose_turns = case, weights, threads, rose_turns
        self._blockage = blockage
        # To the kernels, a quieter mode is one more type. `_second_mode` has that index for each type's second mode.
        quieter = [case.sounds.quieter_curves(kind) if case.sounds else [] for kind in range(len(case.types))]
        self._others = tuple(zip(case.other_types, case.speed_factors[1:], strict=True)) + tuple(
            (curves, factor) for modes, factor in zip(quieter, case.speed_factors, strict=True) for curves in modes
        )
        self._second_mode = len(case.types) + np.cumsum([0, *map(len, quieter)])

    @functools.cached_property
    def by_wake(self) -> dict[str, Plant]:
        """This plant under each of its models alone, by the wake's name."""
        others = self.threads, self._blockage, self.rose_turns
        return {model.name: Plant(self.case, {model: 1.0}, *others) for model in self.weights}

    def mean_of(self, each: Sequence[Any]) -> Any:
        """The weighted mean of figures that are given for each model."""
        if len(each) == 1:
            return each[0]
        return sum(weight * one for weight, one in zip(self.weights.values(), each, strict=True))

    def own_kw(
        self, layouts: Array, rose: str | Rose, with_neighbours: bool = True, night_modes: Array | None = None
    ) -> Array:
        """The mean power of each turbine of each layout."""
        return self._day_and_night_kw(layouts, night_modes, rose, with_neighbours, count_neighbours=False)

    def with_neighbours_kw(self, layouts: Array, rose: str, night_modes: Array | None = None) -> tuple[Array, Array]:
        """The mean power of each turbine of each layout, and the neighbours' total power beside each layout."""
        power, turbines = self._day_and_night_kw(layouts, night_modes, rose, True, True), layouts.shape[1]
        return power[:, :turbines], power[:, turbines:].sum(axis=1)

    def neighbours_alone_kw(self, rose: str) -> float:
        """The neighbours' total mean power if this farm were not built."""
        return float(self.with_neighbours_kw(np.zeros((1, 0, 2)), rose)[1][0])

    def main_type_kw(self, layouts: Array, rose: Rose) -> Array:
        """Each turbine's mean power if all were of the case's main type and there were no neighbours."""
        return self._on_rose_kw(layouts, rose, np.zeros(layouts.shape[1], int))

    def share_left_by_neighbours(self, points: Array, rose: Rose) -> Array:
        """The share of its power that a lone turbine of the main type keeps in the neighbours' wakes, at each point."""
        case, neighbours = self.case, self.case.site.neighbours
        probes = np.resize(points, (-(-len(points) // PROBES_AT_ONCE), PROBES_AT_ONCE, 2))
        farms = np.concatenate([np.broadcast_to(neighbours, (len(probes), *neighbours.shape)), probes], axis=1)
        type_of = np.append(case.neighbour_types, np.zeros(PROBES_AT_ONCE, int))
        power = self._on_rose_kw(farms, rose, type_of, casting=len(neighbours))
        return np.asarray(power[:, len(neighbours) :].ravel()[: len(points)] / rose.lone_power_kw(case.turbine))

    def speeds_at(self, points: Array, layout: Array, state: Rose) -> Array:
        """The wind speed that a rotor of the main type would meet at each point, in one wind state."""
        case, together = self.case, np.vstack([layout, self.case.site.neighbours])
        others = self._others[: len(case.other_types)]
        each = [
            speeds_at(points, together, case.turbine, state, model, self.threads, others, case.type_of)
            for model in self.weights
        ]
        return np.asarray(self.mean_of(each))

    def in_states(self, layout: Array, states: Rose, modes: Array, probes: Array | None = None) -> Flow:
        """The flow at each of our turbines in each state, or else at the `probes`, which are of the main type.

        `modes` has each turbine's mode. One that is STOPPED makes no power and casts no wake, but still meets the wind.
        """
        case, runs, turbines = self.case, modes != STOPPED, len(layout)
        points = np.vstack([layout, case.site.neighbours, np.zeros((0, 2)) if probes is None else probes])
        type_of, casts = np.zeros(len(points), np.int64), np.zeros(len(points), bool)
        farms = slice(turbines + len(case.site.neighbours))
        type_of[farms] = np.append(self._types_in(modes, case.own_types(turbines)), case.neighbour_types)
        casts[farms], casts[:turbines] = True, runs
        wanted = np.arange(turbines) if probes is None else np.arange(farms.stop, len(points))
        order = np.argsort(~casts, kind="stable")  # The kernel takes the turbines that cast wakes first.
        columns = np.argsort(order)[wanted]
        fleet = _fleet(case.turbine, self._others if type_of.any() else ())
        fleet = fleet._replace(type_of=type_of[order], casting=int(casts.sum()), counted=int(columns.max()) + 1)
        local = ((points[order] - points[0]) / case.turbine.diameter_m).astype(np.float32)
        for model in self.weights:
            model.check_hubs(case.types)
        each = [flow_in_states(local, states, fleet, model, self.threads) for model in self.weights]
        flow = Flow(*map(self.mean_of, zip(*each, strict=True)))
        if probes is not None or not runs.all():
            flow = Flow(*(values[:, columns] for values in flow))
        if probes is None and not runs.all():
            flow.power_kw[:, ~runs] = 0
        return flow

    def _types_in(self, modes: Array, types: Array) -> Array:
        """The type that the kernels know each turbine by, when it runs in this mode."""
        return np.where(modes > 0, self._second_mode[types] + modes - 1, types)

    def _on_rose_kw(self, layouts: Array, rose: Rose, type_of: Array, **options: Any) -> Array:
        """`Farm.turbine_power_kw` with these `options`, as the mean over the models and the rose's turns."""
        others, turns_deg = self._others if type_of.any() else (), self._turns_deg(rose)

        def under(model: FlowModel) -> Array:
            power_kw = _farm(self.case.turbine, rose, model, others).turbine_power_kw
            each = [power_kw(layouts, self.threads, type_of=type_of, turn_deg=turn, **options) for turn in turns_deg]
            return each[0] if len(each) == 1 else np.mean(each, axis=0)

        return np.asarray(self.mean_of([under(model) for model in self.weights]))

    def _turns_deg(self, rose: Rose) -> list[float]:
        if self.rose_turns == 1:
            return [0.0]
        # A search probes the wake with wind from one direction, which stands for any of the full rose's.
        step_deg = (rose if len(rose.directions) > 1 else self.case.rose()).step_deg
        return [step_deg * ((turn + 0.5) / self.rose_turns - 0.5) for turn in range(self.rose_turns)]

    def _day_and_night_kw(
        self, layouts: Array, night_modes: Array | None, rose: str | Rose, with_neighbours: bool, count_neighbours: bool
    ) -> Array:
        """The mean of the power by day, in the first modes, and by night, in the same wind."""
        case, turbines = self.case, layouts.shape[1]
        types = case.own_types(turbines) if turbines else np.zeros(0, int)
        power = self._power_kw(layouts, types, rose, with_neighbours, count_neighbours)
        if night_modes is None or case.sounds is None:
            return power
        rows, share = np.flatnonzero(night_modes.any(axis=1)), case.sounds.night_share

        def add_night(part: slice) -> None:
            for row in rows[part]:
                by_night = self._types_in(night_modes[row], types)
                night = self._power_kw(layouts[[row]], by_night, rose, with_neighbours, count_neighbours)[0]
                power[row] += share * (night - power[row])

        if len(rows):
            in_slices(add_night, len(rows), self.threads)
        return power

    def _power_kw(
        self, layouts: Array, type_of: Array, rose: str | Rose, with_neighbours: bool, count_neighbours: bool
    ) -> Array:
        case, turbines, together = self.case, layouts.shape[1], layouts
        if with_neighbours and len(neighbours := case.site.neighbours):
            together = np.concatenate([layouts, np.broadcast_to(neighbours, (len(layouts), *neighbours.shape))], axis=1)
            type_of = np.append(type_of, case.neighbour_types)
        states, climate = case.rose(rose) if isinstance(rose, str) else rose, case.local_climate
        power = self._on_rose_kw(
            together,
            states,
            type_of,
            counted=None if count_neighbours else turbines,
            resource=functools.partial(climate.at, own=turbines) if climate and rose == "full" else None,
            blockage=self._blockage,
        )
        # The search rose holds the site's mean wind, so each turbine's power is scaled to its local wind.
        if climate and rose == "search" and turbines:
            power[:, :turbines] *= case.local_gain(layouts)
        return power
