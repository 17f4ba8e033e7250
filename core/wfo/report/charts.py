"""Charts of a front, of the wind and of the search."""

from __future__ import annotations

import itertools
from typing import Any

import attrs
import numpy as np

from wfo.case.earth import Orientation
from wfo.registry.recipe import DEFAULT_MODELS
from wfo.report.style import BLUE, CABLE, INK, MUTED, ORANGE, POWER, canvas, series
from wfo.results.decision import Caps, Decision, utility_recipe
from wfo.results.result import Result
from wfo.results.standings import MEASURES, Standings
from wfo.search.pareto import non_dominated

ROSE_SECTORS = 36
SPEED_BANDS = (0, 6, 9, 12, 15, np.inf)


def front(result: Result) -> Any:
    figure = canvas(7, 4.2)
    axes = figure.subplots()
    axes.plot(result.front.cable_km, result.front.power_mw, "o", color=BLUE, markersize=3.5, label="front")
    axes.plot(
        result.front.cable_km[result.chosen],
        result.front.power_mw[result.chosen],
        "o",
        color=ORANGE,
        markersize=8,
        label="chosen",
    )
    axes.plot(
        result.case.shortest_cable_km, result.case.ideal_power_mw(), "*", color=MUTED, markersize=11, label="ideal"
    )
    _finish_front(axes, result)
    axes.legend()
    return figure


def _finish_front(axes: Any, result: Result) -> None:
    axes.plot(
        result.baseline.cable_km,
        result.baseline.power_mw,
        "X",
        color=INK,
        markersize=8,
        label=result.case.baseline_label,
    )
    axes.set(xlabel=CABLE, ylabel=POWER)


def wind_rose(result: Result) -> Any:
    from matplotlib import colormaps

    case = result.case
    count = len(case.rose().directions)
    wind = attrs.evolve(case.wind, orientation=Orientation())  # As it was given.
    rose = wind.full_rose(case.mean_turbine, case.turbulence, ROSE_SECTORS if count > ROSE_SECTORS else case.directions)
    directions, sector = np.unique(rose.direction_deg, return_inverse=True)
    width = np.diff(directions, append=directions[0] + 360).min(initial=30)
    figure = canvas(5, 4.2)
    axes = figure.add_subplot(projection="polar", theta_offset=np.pi / 2, theta_direction=-1)
    below = np.zeros(len(directions))
    for band, (low, high) in enumerate(itertools.pairwise(SPEED_BANDS)):
        share = 100 * np.bincount(sector, rose.weight * ((rose.speed_m_s >= low) & (rose.speed_m_s < high)))
        label = f"{low} to {high} m/s" if np.isfinite(high) else f"{low} m/s and more"
        if share.any():
            axes.bar(
                np.radians(directions),
                share,
                np.radians(width) * 0.9,
                below,
                color=colormaps["Blues"](0.3 + 0.17 * band),
                label=label,
            )
        below = below + share
    axes.set_xticks(np.radians([0, 90, 180, 270]), list("NESW"))
    axes.yaxis.set_major_formatter("{x:g}%")
    axes.yaxis.get_major_locator().base.set_params(nbins=4)
    figure.legend(loc="outside lower center", ncols=3)
    return figure


def convergence(result: Result) -> Any:
    standings = result.standings
    clock = standings.clock if standings else "generation"
    figure = canvas(10, 3.8 if standings else 2.9)
    for axes, measure, label in zip(
        figure.subplots(1, 3), MEASURES, ("Hypervolume", "Best power (MW)", "Shortest cable (km)"), strict=True
    ):
        runs = (
            {name: [run.history for run in standings.runs_of(name)] for name in standings.algorithms}
            if standings
            else {"": [result.history]}
        )
        for place, (name, histories) in enumerate(runs.items()):
            if histories:
                moments = np.unique([getattr(row, clock) for history in histories for row in history])
                curves = [
                    np.interp(moments, *np.array([(getattr(row, clock), getattr(row, measure)) for row in history]).T)
                    for history in histories
                ]
                colour = series(place)["color"]
                axes.plot(
                    moments,
                    np.median(curves, axis=0),
                    color=colour,
                    marker="." if len(moments) < 3 else "",
                    label=name if measure == MEASURES[0] else None,
                )
                axes.fill_between(
                    moments, np.min(curves, axis=0), np.max(curves, axis=0), color=colour, alpha=0.1, linewidth=0
                )
        axes.set(xlabel=clock.capitalize(), ylabel=label)
    if standings:
        figure.legend(loc="outside lower center", ncols=7)
    return figure


def cost_of(result: Result) -> Decision:
    """The cost of energy along the front: at the run's prices if it chose by them, else at the case's."""
    return Decision.of(
        utility_recipe(result.recipe, result.case, DEFAULT_MODELS["utility"]), result.front, result.baseline, Caps()
    )


def cost(result: Result) -> Any:
    costs, figure = cost_of(result), canvas(10, 3.2)
    for axes, name, label in zip(
        figure.subplots(1, 2, sharey=True), ("power_mw", "cable_km"), (POWER, CABLE), strict=True
    ):
        values = getattr(result.front, name)
        axes.plot(values, 1000 * costs.values, "o", color=BLUE, markersize=3.5, label="front")
        axes.plot(
            values[result.chosen], 1000 * costs.values[result.chosen], "o", color=ORANGE, markersize=8, label="chosen"
        )
        axes.plot(
            getattr(result.baseline, name),
            1000 * costs.baseline_value,
            "X",
            color=INK,
            markersize=8,
            label=result.case.baseline_label,
        )
        axes.set(xlabel=label)
    figure.axes[0].set_ylabel("Cost of energy (€/MWh)")
    figure.axes[0].legend()
    return figure


def fronts_by_algorithm(result: Result, standings: Standings) -> Any:
    figure = canvas(10, 4.8)
    axes = figure.subplots()
    axes.plot(result.front.cable_km, result.front.power_mw, color=INK, linewidth=0.8, label="merged front")
    for place, name in enumerate(standings.algorithms):
        if runs := standings.runs_of(name):
            points = np.vstack([run.history[-1].points for run in runs])
            power, cable = points[non_dominated(points * [-1, 1])].T
            axes.plot(cable, power, linestyle="", markersize=3.5, alpha=0.8, label=name, **series(place))
    _finish_front(axes, result)
    figure.legend(loc="outside right upper")
    return figure


def shares(standings: Standings) -> Any:
    moments, values = standings.shares_over_time()
    figure = canvas(10, 3.8)
    axes = figure.subplots()
    axes.stackplot(
        moments,
        100 * values.T,
        labels=standings.algorithms,
        colors=[series(place)["color"] for place in range(values.shape[1])],
    )
    axes.set(xlabel=standings.clock.capitalize(), ylabel="Share of the merged front (%)", ylim=(0, 100))
    axes.margins(x=0)
    figure.legend(loc="outside right upper")
    return figure
