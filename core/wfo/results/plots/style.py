"""The colours, fonts and helpers that all figures share."""

from __future__ import annotations

import contextlib
import functools
import io
import threading
import warnings
from collections.abc import Iterator
from typing import Any, NamedTuple

INK, MUTED, RULE, BLUE, ORANGE, SEA = "#1c2733", "#5d6b79", "#dde3e9", "#1f6fb2", "#d9480f", "#eef5fa"
SERIES = (
    "#1f6fb2", "#e8710a", "#2b8a3e", "#c92a2a", "#7048e8", "#8d5524", "#d6336c",
    "#495057", "#a6a400", "#0ca5b0", "#74b3e8", "#f4b266", "#7fcf8f", "#111111",
)  # fmt: skip


class ReceptorState(NamedTuple):
    """How receptors are drawn whose margin, as a share, is at least `least_margin`."""

    least_margin: float
    label: str
    colour: str


# A fifth of a noise budget is about 1 dB.
RECEPTOR_STATES = (
    ReceptorState(-1e30, "over a limit", "#d7191c"),
    ReceptorState(0.0, "near it", "#f29e1f"),
    ReceptorState(0.2, "well within", "#1a8c4e"),
)
CABLE_COLOURS = ("#495057", "#7048e8", "#c2255c", "#0b7285", "#8d5524", "#2b8a3e")
MARKERS = "os^Dv"
STYLE: dict[Any, Any] = {
    "font.size": 9.5,
    "text.color": INK,
    "text.parse_math": False,  # Dollar signs in a name from a user's file must not start a formula.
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


_drawing = threading.RLock()  # matplotlib's style is global, so only one thread may draw at a time.


@contextlib.contextmanager
def styled() -> Iterator[None]:
    import matplotlib

    with _drawing, matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # matplotlib warns if, say, the font lacks a letter of a name.
        yield


def canvas(width: float, height: float) -> Any:
    """A matplotlib figure that shows in a notebook with no help from pyplot."""
    from matplotlib.figure import Figure

    figure: Any = Figure(figsize=(width, height), layout="constrained")
    figure._repr_png_ = functools.partial(rendered, figure, "png", 110)
    return figure


def rendered(figure: Any, format: str, dpi: int = 160) -> bytes:
    with styled():
        # Left to itself, savefig would lay the figure out in a whole dry run of drawing it.
        if (layout := figure.get_layout_engine()) is not None:
            layout.execute(figure)
        figure.set_layout_engine(None)
        try:
            metadata = {"Date": None} if format == "svg" else None
            figure.savefig(image := io.BytesIO(), format=format, dpi=dpi, metadata=metadata)
        finally:
            figure.set_layout_engine(layout)
    return image.getvalue()


def series(place: int) -> dict[str, Any]:
    return {"color": SERIES[place % len(SERIES)], "marker": MARKERS[place % len(MARKERS)]}
