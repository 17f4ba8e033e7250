"""Drawing a front as a chart of power against cable length."""

from __future__ import annotations

from typing import Any

from wfo.results.plots.style import BLUE, CABLE, INK, ORANGE, POWER
from wfo.scoring.scores import Scores


def draw_front(axes: Any, front: Scores, chosen: int, baseline: Scores) -> None:
    axes.plot(front.cable_km, front.power_mw, "o", color=BLUE, markersize=3.5, label="front")
    axes.plot(front.cable_km[chosen], front.power_mw[chosen], "o", color=ORANGE, markersize=8, label="chosen")
    draw_baseline(axes, baseline)


def draw_baseline(axes: Any, baseline: Scores) -> None:
    axes.plot(baseline.cable_km, baseline.power_mw, "X", color=INK, markersize=8, label=baseline.case.baseline_label)
    axes.set(xlabel=CABLE, ylabel=POWER)
