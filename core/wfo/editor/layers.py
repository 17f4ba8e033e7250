"""The pictures beneath the map that depend on the plan: wakes, what the limits draw, and one turbine's gains."""

from __future__ import annotations

import functools
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from wfo.base import guard
from wfo.base.arrays import Array
from wfo.base.errors import InputError
from wfo.case.wind.rose import Rose
from wfo.editor.figures import Figures
from wfo.editor.plan import Plan
from wfo.registry.recipe_options import search_recipe
from wfo.report.explorer import picture
from wfo.results.plots.flow import WAKE_COLOURS, WEAKEST_SHOWN, map_grid
from wfo.results.plots.plan import Underlay, pixel_centres, window
from wfo.scoring.evaluator import Evaluator
from wfo.scoring.scores import HOURS_A_YEAR
from wfo.search.limits.places import ALLOWED, BARRED
from wfo.search.problem import Problem

CONTOUR_PIXELS = 60_000
# A map of gains tries about this many places. Where the site has little room, it gets more pixels, up to this many.
GAIN_PLACES, MOST_GAIN_PIXELS = 5000, 40_000
ROUGH_PIXELS = 400  # A first, coarse map of this many shows what share of the area is open to the turbine.
SCORED_PLACES = 12  # This many are also scored with the full wake model, to correct the quick one.
FADED = 0.22  # The opacity of a place that the site allows, but some other limit does not.
WORST_SHOWN = 5  # Colours end at this percentile of the places, as a few just behind a turbine lose far more.


class Layers:
    def __init__(self, figures: Figures) -> None:
        self._figures, self._case = figures, figures.case

    def limits_with_maps(self, plan: Plan) -> list[str]:
        limits = self._figures.evaluator(plan).limits
        return [limit.name for limit in limits.plugins + limits.shown if hasattr(limit, "contours")]

    def wakes(self, plan: Plan, direction_deg: float, speed_m_s: float) -> dict[str, Any]:
        from matplotlib import colormaps

        case, layout = self._case, plan.layout
        east, north = map_grid(case, layout)
        points = np.stack(np.meshgrid(east, north[::-1]), axis=-1)
        state = Rose([case.wind.orientation.on_grid(direction_deg)], [speed_m_s], [1.0], [case.mean_turbulence])
        speeds = self._figures.evaluator(plan).plant.speeds_at(points.reshape(-1, 2), layout, state)
        low, high, span = points[-1, 0], points[0, -1], (WEAKEST_SHOWN * speed_m_s, speed_m_s)
        values = speeds.reshape(points.shape[:2])
        return picture(Underlay("Wind speed (m/s)", colormaps[WAKE_COLOURS], values, low, high, span=span), case)

    def contours(self, plan: Plan, name: str) -> dict[str, Any]:
        from matplotlib import colormaps, colors

        layout, limits = plan.layout, self._figures.evaluator(plan).limits.with_shown_held
        limits = limits.only(lambda limit: limit.name == name).in_modes(plan.night_modes_in(self._case))
        contours = limits.contours(layout)[name]
        low, high = layout.min(axis=0) - contours.reach_m, layout.max(axis=0) + contours.reach_m
        points, levels = _grid(low, high, CONTOUR_PIXELS), contours.levels
        bands = np.searchsorted(levels, contours.at(points.reshape(-1, 2)), "right").reshape(points.shape[:2])
        colours = colors.ListedColormap(colormaps["Purples"](np.linspace(0.15, 0.7, len(levels))))
        label = f"{contours.label}, in bands from {', '.join(f'{level:g}' for level in levels)}:"
        underlay = Underlay(label, colours, np.where(bands, bands, np.nan), low, high, span=(1, len(levels) + 1e-6))
        return picture(underlay, self._case) | {"range": [levels[0], levels[-1]]}

    def gains(self, plan: Plan, turbine: int) -> dict[str, Any]:
        """What the farm would gain with one turbine at each place, by the search's quick model of the wakes."""
        from matplotlib import colormaps, colors

        layout, keeper, case = plan.layout, self._figures.keeper(plan), self._case
        low, high = (1000 * corner + case.layout.mean(axis=0) for corner in window(layout, case, 0.0))
        rough = keeper.places_for(layout, turbine, _grid(low, high, ROUGH_PIXELS).reshape(-1, 2))
        places = keeper.affordable(GAIN_PLACES, 1, least=ROUGH_PIXELS)
        grid = _grid(low, high, round(places / max((rough != BARRED).mean(), GAIN_PLACES / MOST_GAIN_PIXELS)))
        verdicts = keeper.places_for(layout, turbine, grid.reshape(-1, 2)).reshape(grid.shape[:2])
        if not (is_open := verdicts != BARRED).any():
            raise InputError(f"There is no other room for {plan.names[turbine]} that a map could show.")
        gain_mwh = np.full(grid.shape[:2], np.nan)
        gain_mwh[is_open] = self.gain_kw(plan, turbine, grid[is_open]) * HOURS_A_YEAR / 1000
        # White is no change. In a good layout gains are far smaller than losses, so they get a scale of their own.
        best = max(np.nanmax(gain_mwh), 1.0)
        worst = min(np.nanpercentile(gain_mwh, WORST_SHOWN), -best)
        shades = np.interp(np.linspace(worst, best, 256), [worst, 0, best], [0.1, 0.5, 0.9])
        label = f"With {plan.names[turbine]} there, the farm gains about (MWh a year)"
        label += "; faint where a limit would break" * bool((verdicts[is_open] != ALLOWED).any())
        colours, opacity = colors.ListedColormap(colormaps["PiYG"](shades)), np.where(verdicts == ALLOWED, 1, FADED)
        return picture(Underlay(label, colours, gain_mwh, low, high, span=(worst, best), opacity=opacity), case)

    def gain_kw(self, plan: Plan, turbine: int, points: Array) -> Array:
        """The quick model's gain at each point, corrected by its error at a few nearby that are scored in full."""
        layout, places = plan.layout, np.vstack([plan.layout[turbine], points])
        arguments = self._problem, layout, turbine, places
        quick_kw = guard.numbers("search", self._search, "power_with", (len(places),), *arguments)
        # The turbine's own place, the best one, and others from all over the map.
        scored = np.unique([quick_kw.argmax(), *np.linspace(0, len(points), SCORED_PLACES).astype(int)])
        layouts = layout[None].repeat(len(scored), axis=0)
        layouts[:, turbine] = places[scored]
        errors_kw = self._figures.evaluator(plan).turbine_power_kw(layouts).sum(axis=1) - quick_kw[scored]
        nearness = 1 / (cdist(places, places[scored], "sqeuclidean") + 1e-6)
        power_kw = quick_kw + nearness @ errors_kw / nearness.sum(axis=1)
        return np.asarray(power_kw[1:] - power_kw[0])

    @functools.cached_property
    def _search(self) -> Any:
        return search_recipe(self._figures.recipe, None, {}).build("search")

    @functools.cached_property
    def _problem(self) -> Problem:
        return Problem(Evaluator(self._case, self._figures.recipe, self._figures.threads), power_only=True)


def _grid(low: Array, high: Array, pixels: int) -> Array:
    sides = high - low
    return pixel_centres(low, high, np.ceil(np.sqrt(pixels * sides / sides[::-1])).astype(int))
