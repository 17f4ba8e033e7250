"""What the figures have in common."""

from __future__ import annotations

from typing import Any

INK, MUTED, RULE, BLUE, ORANGE, SEA = "#1c2733", "#5d6b79", "#dde3e9", "#1f6fb2", "#d9480f", "#eef5fa"
SERIES = (
    "#1f6fb2", "#e8710a", "#2b8a3e", "#c92a2a", "#7048e8", "#8d5524", "#d6336c",
    "#495057", "#a6a400", "#0ca5b0", "#74b3e8", "#f4b266", "#7fcf8f", "#111111",
)  # fmt: skip
MARKERS = "os^Dv"
STYLE: dict[Any, Any] = {
    "font.size": 9.5,
    "text.color": INK,
    "text.parse_math": False,  # A name from a user's file is text, dollar signs and all.
    "axes.labelcolor": INK,
    "axes.edgecolor": MUTED,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": RULE,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "svg.hashsalt": "wfo",
}
POWER, CABLE = "Mean power (MW)", "Cable length (km)"


def canvas(width: float, height: float) -> Any:
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), layout="constrained")


def series(place: int) -> dict[str, Any]:
    return {"color": SERIES[place % len(SERIES)], "marker": MARKERS[place % len(MARKERS)]}
