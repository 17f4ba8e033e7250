"""The page of `wfo simulate`, with its charts."""

from __future__ import annotations

import functools
from typing import Any

import numpy as np

from wfo.registry.recipe import Recipe, flows_in_words
from wfo.report.page import page_from_template
from wfo.results.plots.plan import axis_names, draw_site, local_km, window
from wfo.results.plots.style import BLUE, INK, POWER, RULE, canvas
from wfo.results.series_sums import GWH_A_YEAR_PER_KW, SeriesSums

MOST_POINTS = 1500  # Along a chart's time axis. A longer series is drawn as means over several records.


def series_page(sums: SeriesSums, recipe: Recipe, spread_deg: float) -> str:
    charts = {"time": _in_time, "duration": _duration, "turbines": _by_turbine}
    charts |= {} if sums.times is None else {"months": _by_month, "hours": _by_hour}
    return page_from_template(
        "series.html",
        sums.case,
        {name: functools.partial(draw, sums) for name, draw in charts.items()},
        figures=sums.figures,
        months=None if sums.times is None else sums.by_month,
        irregularities=[] if sums.times is None else sums.times.irregularities,
        models=flows_in_words(recipe.flows),
        spread_deg=spread_deg,
    )


def _in_time(sums: SeriesSums) -> Any:
    figure, times = canvas(10, 2.8), sums.times
    steps = (
        np.arange(len(sums.farm_kw)) if times is None else (times.clock - times.clock.min()).astype(int) // times.step_s
    )
    size = 1 + steps.max() // MOST_POINTS
    counts = np.bincount(steps // size)
    starts = np.arange(len(counts)) * size
    means_mw = np.bincount(steps // size, sums.farm_kw) / np.where(counts > 0, counts, np.nan) / 1000
    axes = figure.subplots()
    moments = starts if times is None else times.clock.min() + starts * np.timedelta64(times.step_s, "s")
    axes.plot(moments, means_mw, color=BLUE, linewidth=0.7)
    axes.set(ylabel="Power (MW)" if size == 1 else f"Mean of {size} records (MW)", ylim=(0, None))
    axes.margins(x=0)
    return figure


def _duration(sums: SeriesSums) -> Any:
    figure, shares = canvas(5, 3.6), np.linspace(0, 1, 201)
    axes = figure.subplots()
    axes.fill_between(100 * shares, np.quantile(sums.gross_kw, 1 - shares) / 1000, color=RULE, label="gross")
    axes.plot(100 * shares, np.quantile(sums.farm_kw, 1 - shares) / 1000, color=BLUE, label="produced")
    axes.set(xlabel="Share of the records (%)", ylabel="Power exceeded (MW)", xlim=(0, 100), ylim=(0, None))
    axes.legend()
    return figure


def _by_turbine(sums: SeriesSums) -> Any:
    case, figure = sums.case, canvas(5, 3.6)
    axes, (low, high) = figure.subplots(), window(case.layout, case, 0.02)
    draw_site(axes, case, filled=False)
    look = {"s": min(60, 3000 / case.turbines), "edgecolors": INK, "linewidths": 0.4, "zorder": 3}
    dots = axes.scatter(*local_km(case.layout, case).T, c=sums.turbine_kw * GWH_A_YEAR_PER_KW, **look)
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    axes.set(xlabel=axis_names(case)[0], ylabel=axis_names(case)[1])
    axes.grid(False)
    figure.colorbar(dots, label="GWh a year", shrink=0.8)
    return figure


def _by_month(sums: SeriesSums) -> Any:
    table, figure = sums.by_month, canvas(5, 3.2)
    axes, places = figure.subplots(), np.arange(len(table["month"]))
    axes.bar(places, np.divide(table["gross_mwh"], 1000), color=RULE, label="gross")
    axes.bar(places, np.divide(table["energy_mwh"], 1000), color=BLUE, label="produced")
    every = 1 + (len(places) - 1) // 6
    axes.set_xticks(places[::every], table["month"][::every])
    axes.set(ylabel="Energy in the month (GWh)")
    axes.grid(False, axis="x")
    figure.legend(loc="outside upper right", ncols=2)
    return figure


def _by_hour(sums: SeriesSums) -> Any:
    table, figure = sums.by_hour, canvas(5, 3.2)
    axes, starts = figure.subplots(), np.array(table["hour"])
    axes.bar(starts + 0.5, np.divide(table["gross_mwh"], table["hours"]), color=RULE)
    axes.bar(starts + 0.5, table["mean_power_mw"], color=BLUE)
    axes.set(xlabel="Hour of the day", ylabel=POWER, xticks=range(0, 25, 3), xlim=(0, 24))
    axes.grid(False, axis="x")
    return figure
