"""Maps of what the limits judge at the receptors, such as noise and flicker, for the chosen layout."""

from __future__ import annotations

from typing import Any

import numpy as np

from wfo.base.errors import InputError, warn
from wfo.results.plots.plan import axis_names, draw_site, local_km
from wfo.results.plots.style import INK, MUTED, RECEPTOR_STATES, canvas
from wfo.results.result import Result
from wfo.scoring.contours import Contours
from wfo.scoring.evaluator import Evaluator

MAP_POINTS = 90_000
MOST_LABELS = 60  # With more turbines, the names of their modes would hide the map.


def contours_of(result: Result, evaluator: Evaluator) -> dict[str, Contours]:
    """What the limits draw for the chosen layout. A stored run's report does without a plugin that is missing."""
    if all(margin.in_ground for margin in result.front.margins[result.chosen]):
        return {}
    try:
        limits = evaluator.limits
    except InputError as error:
        warn(f"The report leaves out any maps of the limits: {error}")
        return {}
    return limits.in_modes(result.front.modes_of(result.chosen)).contours(result.layout)


def contour_map(result: Result, limit: str, contours: Contours) -> Any:
    from matplotlib import colormaps

    case, layout = result.case, result.layout
    low, high = layout.min(axis=0) - contours.reach_m, layout.max(axis=0) + contours.reach_m
    counts = np.sqrt(MAP_POINTS * (high - low) / (high - low)[::-1]).astype(int) + 2
    grid = np.stack(np.meshgrid(*map(np.linspace, low, high, counts)), axis=-1)
    values, (east, north) = contours.at(grid.reshape(-1, 2)).reshape(grid.shape[:2]), local_km(grid, case).T
    figure = canvas(7.4, float(np.clip(5.8 * counts[1] / counts[0] + 1.1, 3.5, 9)))
    axes = figure.subplots()
    colours = colormaps["Purples"](np.linspace(0.12, 0.55, len(contours.levels)))
    bands = axes.contourf(east, north, values.T, contours.levels, colors=colours, extend="max")
    lines = axes.contour(east, north, values.T, contours.levels, colors=MUTED, linewidths=0.35)
    for drawn in (bands, lines):  # A shadow's outline has very many corners.
        drawn.set_rasterized(True)
    figure.colorbar(bands, ax=axes, label=contours.label, shrink=0.7)
    draw_site(axes, case, filled=False, with_exclusions=False)
    _draw_receptors(axes, result, limit)
    _draw_turbines(axes, result)
    axes.set(xlim=east[[0, -1], 0], ylim=north[0, [0, -1]], xlabel=axis_names(case)[0], ylabel=axis_names(case)[1])
    axes.set_aspect("equal")
    axes.grid(False)
    figure.legend(loc="outside lower center", ncols=5, fontsize=8, columnspacing=1, handletextpad=0.1)
    return figure


def _draw_receptors(axes: Any, result: Result, limit: str) -> None:
    columns, receptors = result.front.receptor_columns(result.chosen), result.case.site.receptors
    if receptors is None or (key := f"{limit.replace('-', '_')}_margin") not in columns:
        return
    states = np.searchsorted([state.least_margin for state in RECEPTOR_STATES], columns[key], "right") - 1
    places, size = local_km(receptors.points, result.case), float(np.clip(45 / len(receptors) ** 0.5, 2, 5))
    for number, state in reversed(list(enumerate(RECEPTOR_STATES))):
        if len(own := places[states == number]):
            look = {"color": state.colour, "markersize": size, "markeredgecolor": "white", "markeredgewidth": size / 10}
            axes.plot(*own.T, "s", **look, label=f"{len(own):,} {state.label}", zorder=3)


def _draw_turbines(axes: Any, result: Result) -> None:
    places, modes = local_km(result.layout, result.case), result.front.modes_of(result.chosen)
    is_quiet = np.zeros(len(places), bool) if modes is None else modes > 0
    for rows, face, label in ((~is_quiet, "white", "turbine"), (is_quiet, INK, "in a quieter mode by night")):
        if rows.any():
            axes.plot(*places[rows].T, "o", color=face, markeredgecolor=INK, markersize=5, label=label, zorder=4)
    for turbine in np.flatnonzero(is_quiet).tolist() if len(places) <= MOST_LABELS else ():
        name = result.night_modes[turbine]
        axes.annotate(name, places[turbine], (0, 4), textcoords="offset points", ha="center", fontsize=7, zorder=5)
