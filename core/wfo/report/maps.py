"""Figures of layouts, to scale, in kilometres from the baseline's centre."""

from __future__ import annotations

from typing import Any

import numpy as np

from wfo.case.wind.rose import Rose
from wfo.results.plots.flow import flow_figure, map_grid
from wfo.results.plots.plan import axis_names, draw_network, draw_site, local_km, window
from wfo.results.plots.style import BLUE, INK, MUTED, ORANGE, RULE, canvas
from wfo.results.result import Result
from wfo.scoring.evaluator import Evaluator
from wfo.search.pareto import evenly_spread

GALLERY_LAYOUTS = 5


def gallery(result: Result, evaluator: Evaluator) -> Any:
    """Small maps of the baseline and of a few layouts spread along the front, including the chosen one."""
    from matplotlib.collections import LineCollection

    case, front, baseline = result.case, result.front, result.baseline
    picks = evenly_spread(np.column_stack([-front.power_mw, front.cable_km]), GALLERY_LAYOUTS)
    if result.chosen not in picks:
        picks[1 + np.abs(picks[1:-1] - result.chosen).argmin() if len(picks) > 2 else 0] = result.chosen
    panels = [
        (baseline, 0, case.baseline_label[:1].upper() + case.baseline_label[1:]),
        *((front, pick, f"Solution {pick}{' (chosen)' * (pick == result.chosen)}") for pick in sorted(picks.tolist())),
    ]
    low, high = window(np.array([scores.layouts[row] for scores, row, _ in panels]), case, 0.02)
    aspect = float(np.clip((high - low)[1] / (high - low)[0], 0.4, 2.2))
    columns = len(panels) if aspect > 1.3 or len(panels) < 4 else 3
    rows = -(-len(panels) // columns)
    figure = canvas(10, rows * (min(9.4 / columns * aspect, 4.5) + 0.6) + 0.4)
    grid = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).ravel()
    for axes, (scores, row, title) in zip(grid, panels, strict=False):
        colour = INK if scores is baseline else ORANGE if row == result.chosen else BLUE
        draw_site(axes, case, filled=True)
        if scores.networks:
            draw_network(axes, scores.networks[row], case, 0.4)
        else:
            segments = list(local_km(evaluator.route(scores.layouts[row]), case))
            axes.add_collection(LineCollection(segments, colors=MUTED, linewidths=0.5, zorder=2))
        axes.plot(
            *local_km(scores.layouts[row], case).T,
            "o",
            color=colour,
            markersize=min(2.2, 25 / case.turbines**0.5),
            zorder=3,
        )
        gain = scores.power_mw[row] / baseline.power_mw[0] - 1
        power = f"{scores.power_mw[row]:.1f} MW" if scores is baseline else f"{gain:+.2%} power"
        axes.set_title(f"{title}\n{power}, {scores.cable_km[row]:.1f} km", fontsize=8.5)
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
        axes.grid(False)
        axes.locator_params(nbins=4)
        axes.spines[:].set(visible=True, color=RULE)
    for spare in grid[len(panels) :]:
        spare.set_visible(False)
    figure.supxlabel(axis_names(case)[0], fontsize=9.5)
    figure.supylabel(axis_names(case)[1], fontsize=9.5)
    return figure


def wake_map(result: Result, evaluator: Evaluator) -> Any:
    """The wind speed around the chosen layout, in the main wind direction.

    The free wind has the speed at which a lone turbine gives its mean power.
    """
    case, rose = result.case, result.case.rose("search")
    direction = case.wind.orientation.on_grid(case.wind.main_direction_deg)
    nearest = np.abs((rose.direction_deg - direction + 180) % 360 - 180).argmin()
    speed = case.usual_speed_m_s
    grid = np.stack(np.meshgrid(*map_grid(case, result.layout)), axis=-1)
    state = Rose([direction], [speed], [1.0], rose.turbulence[[nearest]])
    speeds = evaluator.plant.speeds_at(grid.reshape(-1, 2), result.layout, state).reshape(grid.shape[:2])
    return flow_figure(case, result.layout, speeds, speed, case.wind.main_direction_deg)
