"""A map of the wind's speed around a layout."""

from __future__ import annotations

from typing import Any

import numpy as np

from wfo.base.arrays import Array
from wfo.case.case import Case
from wfo.results.plots.plan import axis_names, draw_site, local_km, window
from wfo.results.plots.style import ORANGE, canvas

MAP_POINTS = 160_000  # Pixels of the wake map. Beyond 100 turbines, it gets fewer in proportion.
MARGIN = 0.1
WAKE_COLOURS, WEAKEST_SHOWN = "Blues_r", 0.65  # The colours end at this share of the free wind.


def map_grid(case: Case, layout: Array) -> tuple[Array, Array]:
    """The x and the y of a grid around the layout, in the site's metres. A large farm gets fewer points."""
    low, high = (1000 * corner + case.layout.mean(axis=0) for corner in window(layout, case, MARGIN))
    points = MAP_POINTS / max((len(layout) + len(case.site.neighbours)) / 100, 1)
    east, north = map(np.linspace, low, high, np.sqrt(points * (high - low) / (high - low)[::-1]).astype(int))
    return east, north


def flow_figure(case: Case, layout: Array, speeds: Array, free_m_s: float, direction_deg: float) -> Any:
    """Draw the speeds on `map_grid`, whose rows run from south to north."""
    low, high = window(layout, case, MARGIN)
    figure = canvas(5.6, float(np.clip(4.2 * speeds.shape[0] / speeds.shape[1] + 0.9, 3, 6)))
    axes, extent = figure.subplots(), (low[0], high[0], low[1], high[1])
    image = axes.imshow(
        speeds,
        origin="lower",
        extent=extent,
        interpolation="none",
        cmap=WAKE_COLOURS,
        vmin=WEAKEST_SHOWN * free_m_s,
        vmax=free_m_s,
    )
    draw_site(axes, case, filled=False)
    axes.plot(*local_km(layout, case).T, "o", color=ORANGE, markersize=min(1.8, 20 / len(layout) ** 0.5))
    axes.set(xlabel=axis_names(case)[0], ylabel=axis_names(case)[1], xlim=extent[:2], ylim=extent[2:])
    axes.set_title(f"{free_m_s:.1f} m/s from {direction_deg:.0f}°", fontsize=9.5)
    axes.grid(False)
    figure.colorbar(image, label="Wind speed (m/s)", extend="min", shrink=0.7)
    return figure
