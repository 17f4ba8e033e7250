"""Charts of a front, of the wind and of the search."""

from __future__ import annotations

import itertools
from typing import Any

import attrs
import numpy as np

from wfo.case.case import Case
from wfo.geometry.coordinates import Orientation
from wfo.results.alternatives import table_of
from wfo.results.plots.front import draw_baseline, draw_front
from wfo.results.plots.plan import draw_plan
from wfo.results.plots.style import BLUE, CABLE, INK, ORANGE, POWER, canvas, series
from wfo.results.result import Result
from wfo.results.standings import MEASURES, Standings
from wfo.scoring.evaluator import Evaluator
from wfo.search.pareto import non_dominated

LEAST_CHANGE = 0.002  # A measure gets a convergence chart only if it changed by more than this fraction.
# The cost chart shows the layouts whose cost of energy is within this fraction of the lowest. Showing the whole front
# would flatten the part that matters.
DEARER_SHOWN = 0.03
MEASURE_LABELS = dict(zip(MEASURES, ("Hypervolume", "Best power (MW)", "Shortest cable (km)"), strict=True))
LONE_LABELS = dict(zip(MEASURES[1:], ("The best layout's power (MW)", "Its cable (km)"), strict=True))
ROSE_SECTORS = 36
SPEED_BANDS = (0, 6, 9, 12, 15, np.inf)


def front(result: Result) -> Any:
    figure = canvas(7, 4.2)
    axes = figure.subplots()
    draw_front(axes, result.front, result.chosen, result.baseline)
    axes.legend()
    return figure


def layout(result: Result, evaluator: Evaluator) -> Any:
    figure = canvas(8, 6.5)
    draw_plan(figure.subplots(), result.case, result.layout, result.network or evaluator.route(result.layout))
    return figure


def wind_rose(case: Case) -> Any:
    from matplotlib import colormaps

    count = len(case.rose().directions)
    wind = attrs.evolve(case.wind, orientation=Orientation())  # Directions as given, not turned to the map's grid.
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


def measures_that_changed(result: Result) -> list[str]:
    """The names of the measures that changed enough during the search to be worth a convergence chart."""
    histories = [run.history for run in result.standings.entrants] if result.standings else [result.history]
    rows = [row for history in histories for row in history]
    measures = MEASURES if len(result.front) > 1 else MEASURES[1:]
    values = {name: np.array([getattr(row, name) for row in rows]) for name in measures}
    return [
        name for name in measures if len(rows) > 2 and np.ptp(values[name]) > LEAST_CHANGE * np.abs(values[name]).max()
    ]


def convergence(result: Result) -> Any:
    standings, measures = result.standings, measures_that_changed(result)
    clock = standings.clock if standings else "generation"
    figure = canvas(10, 3.8 if standings else 2.9)
    for axes, measure in zip(figure.subplots(1, len(measures), squeeze=False)[0], measures, strict=True):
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
                    label=name if measure == measures[0] else None,
                )
                axes.fill_between(
                    moments, np.min(curves, axis=0), np.max(curves, axis=0), color=colour, alpha=0.1, linewidth=0
                )
        label = MEASURE_LABELS[measure] if len(result.front) > 1 else LONE_LABELS[measure]
        axes.set(xlabel=clock.capitalize(), ylabel=label)
        axes.locator_params("x", integer=clock == "generation")
    if standings:
        figure.legend(loc="outside lower center", ncols=7)
    return figure


def cost(result: Result) -> Any:
    costs, figure = 1000 * result.costing.cost_eur_kwh(result.front, result.baseline), canvas(10, 3.2)
    baseline_cost = 1000 * result.baseline_figures["lcoe_eur_kwh"]
    shown = costs <= max((1 + DEARER_SHOWN) * costs.min(), np.sort(costs)[:8].max(), costs[result.chosen])
    for axes, name, label in zip(
        figure.subplots(1, 2, sharey=True), ("power_mw", "cable_km"), (POWER, CABLE), strict=True
    ):
        values = getattr(result.front, name)
        axes.plot(values[shown], costs[shown], "o", color=BLUE, markersize=3.5, label="front")
        axes.plot(values[result.chosen], costs[result.chosen], "o", color=ORANGE, markersize=8, label="chosen")
        axes.plot(
            getattr(result.baseline, name),
            baseline_cost,
            "X",
            color=INK,
            markersize=8,
            label=result.case.baseline_label,
        )
        axes.set(xlabel=label)
    figure.axes[0].set_ylabel("Cost of energy (€/MWh)")
    figure.axes[0].legend()
    return figure


def alternatives(result: Result) -> Any:
    table, figure = table_of(result), canvas(10, 3.2)
    panels = {
        "lcoe_eur_kwh": ("Cost of energy (€/MWh)", 1e3),
        "npv_eur": ("Net present value (M€)", 1e-6),
        "aep_gwh": ("Annual energy (GWh)", 1),
    }
    panels = {key: panel for key, panel in panels.items() if key in table[0]}
    kinds = list(dict.fromkeys(row["turbine"] for row in table))
    for axes, (key, (label, factor)) in zip(figure.subplots(1, len(panels)), panels.items(), strict=True):
        for place, kind in enumerate(kinds):
            points = [(row["turbines"], factor * row[key]) for row in table if row["turbine"] == kind]
            axes.plot(*zip(*points, strict=True), markersize=4, label=kind, **series(place))
        for row in table:
            if row["chosen"] and not result.is_evaluation:
                axes.plot(row["turbines"], factor * row[key], "o", color=ORANGE, markersize=9, label="chosen")
        axes.set(xlabel="Turbines", ylabel=label)
        axes.locator_params("x", integer=True)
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
    draw_baseline(axes, result.baseline)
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
