"""Choosing each turbine's night mode, so that a layout keeps its limits and loses the least power.

That is a knapsack problem with many budgets. Searches solve it greedily, for every layout that they score. A single
result is worth an integer programme.
"""

from __future__ import annotations

import functools

import numpy as np

from wfo.base.arrays import Array
from wfo.compiling.cache import compiled
from wfo.scoring.limits import Limits
from wfo.scoring.plant import Plant

FULL = 1 - 1e-9  # A budget is filled to this share at most, since the limit's own test rounds differently.
SOLVER_SLACK = 2e-6  # The solver may break a constraint by half of this.
# The integer programme stops within GAP of the least loss, or after NODES_TIMES_SIZE / loads.size nodes of its branch
# and bound. Nodes are counted and not seconds, so that a seed repeats a run.
GAP, NODES_TIMES_SIZE = 1e-3, 20_000_000
# To cost each turbine's modes on the true model takes one evaluation for each. If those have more pairs of
# turbines times wind states than this, which is a second or two, the mean costs serve.
MOST_WORK = 2e9


class ModeChooser:
    """Chooses night modes for the limits that have `mode_loads`. It is false if there is nothing to choose."""

    def __init__(self, plant: Plant, limits: Limits) -> None:
        self._plant, self._case = plant, plant.case
        self._limits = limits.only(lambda limit: hasattr(limit, "mode_loads"))

    def __bool__(self) -> bool:
        return bool(self._limits) and self._case.has_modes

    @functools.cached_property
    def _type_costs_kw(self) -> Array:
        """The mean power that each mode costs a turbine of each type, as (types, modes).

        A turbine in a farm loses less than a lone one, because it often meets a slower wind and its own wake gets
        weaker. So the lone turbine's loss is scaled to what the baseline loses with all its turbines in that mode.
        """
        case, sounds, rose = self._case, self._case.sounds, self._case.rose()
        assert sounds is not None
        costs, types = np.zeros((len(case.types), sounds.most_modes)), case.own_types(case.turbines)
        for kind, (modes, factor) in enumerate(zip(sounds.modes, case.speed_factors, strict=True)):
            curves = [case.types[kind], *sounds.quieter_curves(kind)][: len(modes)]
            lone_kw = np.array([one.power_at(rose.speed_m_s * factor) @ rose.weight for one in curves])
            costs[kind, : len(modes)] = sounds.night_share * (lone_kw[:1] - lone_kw)
        each = np.minimum(np.arange(sounds.most_modes)[:, None], [len(sounds.modes[kind]) - 1 for kind in types])
        power_kw = self._plant.own_kw(case.layout[None].repeat(len(each), axis=0), "full", night_modes=each).sum(axis=1)
        expected_kw = costs[types, each].sum(axis=1)
        scale = np.divide(power_kw[0] - power_kw, expected_kw, out=np.ones(len(each)), where=expected_kw > 0)
        return np.asarray(costs * scale.clip(0.2, 2.0))

    def costs_kw(self, turbines: int) -> Array:
        """Roughly the mean power that each mode costs each turbine. It is infinite if the mode is not allowed."""
        return np.where(self._case.mode_choices(turbines), self._type_costs_kw[self._case.own_types(turbines)], np.inf)

    def quick(self, layouts: Array, starts: Array | None = None) -> Array:
        """Good modes for each layout, found from the modes in `starts` or else from the loudest.

        They keep the limits if any modes do. Otherwise they come as near to that as modes can.
        """
        costs, loudest = self.costs_kw(layouts.shape[1]), self._case.loudest_modes(layouts.shape[1])
        modes = np.array(np.broadcast_to(loudest, layouts.shape[:2]) if starts is None else starts, np.int64, order="C")
        modes = np.where(np.isfinite(costs[np.arange(len(costs)), modes]), modes, loudest)  # A fixed mode stays.
        for layout, own in zip(layouts, modes, strict=True):
            loads = self._binding_loads(layout, costs)
            _choose(loads, costs, own, np.empty(loads.shape[2]), np.empty(loads.shape[2], np.int64))
        return modes

    def best(self, layout: Array, start: Array | None = None) -> Array:
        """The best modes that an integer programme finds, if by the true model they beat the quick choice."""
        modes = self.quick(layout[None], None if start is None else start[None])[0]
        loads = self._binding_loads(layout, self.costs_kw(len(layout)))
        if not loads.size or (solved := _solved(loads, self._true_costs_kw(layout, modes))) is None:
            return modes
        both = np.stack([modes, self.quick(layout[None], solved[None])[0]])
        return np.asarray(both[self._plant.own_kw(np.stack([layout] * 2), "full", night_modes=both).sum(1).argmax()])

    def _binding_loads(self, layout: Array, costs: Array) -> Array:
        """The loads, as (turbines, modes, columns), on those budgets that some modes would overfill."""
        found = []
        for limit in self._limits.plugins:
            loads = self._limits.mode_loads(limit, layout)
            most = loads.max(axis=1, where=np.isfinite(costs)[..., None], initial=-np.inf).sum(axis=0)
            found.append(loads[..., most > FULL])
        return np.ascontiguousarray(np.concatenate(found, axis=2))

    def _true_costs_kw(self, layout: Array, modes: Array) -> Array:
        """What the farm loses as each turbine in turn takes each mode, while the others keep theirs."""
        costs = self.costs_kw(len(layout))
        turbines, choices = np.nonzero(np.isfinite(costs))
        if len(turbines) * (len(layout) + len(self._case.site.neighbours)) ** 2 * len(self._case.rose()) <= MOST_WORK:
            trials = np.where(np.arange(len(layout)) == turbines[:, None], choices[:, None], modes)
            layouts = layout[None].repeat(len(trials), axis=0)
            costs[turbines, choices] = -self._plant.own_kw(layouts, "full", night_modes=trials).sum(axis=1)
        return np.asarray(costs - costs.min(axis=1, keepdims=True))


def _solved(loads: Array, costs: Array) -> Array | None:
    """The integer programme's modes, or None if it found none that keep the budgets."""
    from scipy.optimize import LinearConstraint, milp

    turbines, choices = np.nonzero(np.isfinite(costs))
    one_mode_each = LinearConstraint(turbines == np.arange(len(costs))[:, None], 1, 1)
    budgets = LinearConstraint(loads[turbines, choices].T, ub=1 - SOLVER_SLACK)
    options = {"mip_rel_gap": GAP, "node_limit": max(NODES_TIMES_SIZE // loads.size, 1)}
    found = milp(
        costs[turbines, choices], integrality=1, bounds=(0, 1), constraints=[one_mode_each, budgets], options=options
    )
    return None if found.x is None else np.asarray(choices[found.x > 0.5])


@compiled("the choice of night modes")
def _choose(loads: Array, costs: Array, modes: Array, excess: Array, overfull: Array) -> None:
    """Make turbines quieter until the budgets are kept, and then as loud again as they allow."""
    for column in range(len(excess)):
        excess[column] = -FULL
        for turbine in range(len(modes)):
            excess[column] += loads[turbine, modes[turbine], column]
    for quieter in (True, False):
        while True:
            if quieter:
                turbine, mode = _best_relief(loads, costs, modes, excess, overfull)
            else:
                turbine, mode = _best_saving(loads, costs, modes, excess)
            if turbine < 0:
                break
            for column in range(len(excess)):
                excess[column] += loads[turbine, mode, column] - loads[turbine, modes[turbine], column]
            modes[turbine] = mode


def _best_relief(loads: Array, costs: Array, modes: Array, excess: Array, overfull: Array) -> tuple[int, int]:
    """The turbine and the quieter mode that take away the most excess for each kW, or -1 if none takes any."""
    count, best, choice = 0, 0.0, (-1, -1)
    for column in range(len(excess)):
        overfull[count] = column
        count += excess[column] > 0
    for turbine in range(len(modes)):
        for mode in range(modes[turbine] + 1, costs.shape[1]):
            relief = 0.0
            for place in range(count):
                column = overfull[place]
                relief += min(excess[column], loads[turbine, modes[turbine], column] - loads[turbine, mode, column])
            worth = relief / max(costs[turbine, mode] - costs[turbine, modes[turbine]], 1e-9)
            if worth > best:
                best, choice = worth, (turbine, mode)
    return choice


def _best_saving(loads: Array, costs: Array, modes: Array, excess: Array) -> tuple[int, int]:
    """The turbine and the louder mode that save the most power and overfill no budget, or -1 if there is none."""
    best, choice = -1e-12, (-1, -1)
    for turbine in range(len(modes)):
        for mode in range(modes[turbine]):
            saving, column = costs[turbine, modes[turbine]] - costs[turbine, mode], 0
            if saving > best:
                while column < len(excess) and (
                    loads[turbine, mode, column] - loads[turbine, modes[turbine], column] <= max(-excess[column], 0.0)
                ):
                    column += 1
                if column == len(excess):
                    best, choice = saving, (turbine, mode)
    return choice
