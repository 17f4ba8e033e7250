"""Judging layouts by limit plugins. This is the exact test, which has the last word over any search's shortcuts.

A limit's *excess* says how far a layout is over it, as a share; zero or less keeps it. A limit may have many *columns*
of excess, such as one for each house. A layout's *breach* is the sum of all its positive excesses.
"""

from __future__ import annotations

import functools
import inspect
import json
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from wfo.base import guard
from wfo.base.arrays import Array
from wfo.base.errors import PluginError
from wfo.case.case import Case
from wfo.case.site.site import Site
from wfo.scoring.contours import Contours
from wfo.scoring.margins import BINDING, Margin

# Plugins get points and layouts in batches of at most this many points, or pairs of turbines, to bound their memory.
MOST_POINTS, MOST_PAIRS = 8192, 1_000_000
# The report marks the turbine that loads a binding column most, and any other with at least this share of its load.
MARKED_LOAD = 0.5
ROUNDING = 1e-12  # Twenty loads of 0.05 fill a budget, though as floats they add up to a little more.
NEAR_M = 0.01  # A feasible turbine may be a little outside the region that a search uses.


class BareSite(NamedTuple):
    """Stands in for a case that is not complete yet. Limits that a site sets read nothing else."""

    site: Site


@functools.cache
def _takes_modes(kind: type, method: str) -> bool:
    return callable(own := getattr(kind, method, None)) and "night_modes" in inspect.signature(own).parameters


class Limits:
    """Some limit plugins, applied to one case. It is false if it has none.

    The limits in `shown` are not held: they give margins and figures, but no layout breaks them. Every layout is judged
    in the `night_modes` given, one for each turbine, or else in its quietest.
    """

    def __init__(
        self, plugins: Iterable[Any], case: Case | BareSite, shown: Iterable[Any] = (), night_modes: Array | None = None
    ) -> None:
        self.plugins, self.case, self.shown, self.night_modes = tuple(plugins), case, tuple(shown), night_modes

    def __bool__(self) -> bool:
        return bool(self.plugins)

    def only(self, is_wanted: Callable[[Any], object]) -> Limits:
        return Limits(filter(is_wanted, self.plugins), self.case, (), self.night_modes)

    def in_modes(self, night_modes: Array | None) -> Limits:
        return Limits(self.plugins, self.case, self.shown, night_modes)

    @property
    def with_shown_held(self) -> Limits:
        return Limits(self.plugins + self.shown, self.case, (), self.night_modes)

    @property
    def in_ground(self) -> Limits:
        """The limits that `Problem.ground` holds: spacing, area, length, and where turbines may stand."""
        return self.only(lambda limit: getattr(limit, "in_ground", False))

    @property
    def beyond_ground(self) -> Limits:
        return self.only(lambda limit: not getattr(limit, "in_ground", False))

    def loads(self, limit: Any, points: Array, may_be_unknown: bool = False) -> Array:
        """A limit's loads at points, as (points, columns).

        A limit may give NaN where no turbine may stand. That counts as 0, or stays NaN if `may_be_unknown`.
        """
        loads = self._in_batches(limit, "loads", points, MOST_POINTS)
        if may_be_unknown or np.isfinite(loads).all():
            return loads
        self.require_off_site(limit, points[~np.isfinite(loads).all(axis=1)])
        return np.where(np.isfinite(loads), loads, 0.0)

    def mode_loads(self, limit: Any, layout: Array) -> Array:
        """Each turbine's loads in each of its night modes, as (turbines, modes, columns)."""
        assert isinstance(self.case, Case) and self.case.sounds is not None
        shape = len(layout), self.case.sounds.most_modes, None
        return guard.numbers("limit", limit, "mode_loads", shape, layout.copy(), self.case)

    def _arguments(self, limit: Any, method: str, turbines: int) -> tuple[Any, ...]:
        """A method's last arguments: the case, and the night modes if it has a parameter for them."""
        if not (isinstance(self.case, Case) and _takes_modes(limit.__class__, method)):
            return (self.case,)
        return self.case, self.case.quietest_modes(turbines) if self.night_modes is None else self.night_modes.copy()

    def contours(self, layout: Array) -> dict[str, Contours]:
        """What each limit has to draw round a layout, by the limit's name."""
        found = {}
        for limit in (limit for limit in self.plugins + self.shown if hasattr(limit, "contours")):
            arguments = self._arguments(limit, "contours", len(layout))
            found[limit.name] = guard.call("limit", limit, "contours", layout.copy(), *arguments)
            if not isinstance(found[limit.name], Contours):
                raise PluginError(f"The limit '{limit.name}' must return a Contours from contours().")
        return found

    def require_off_site(self, limit: Any, points: Array) -> None:
        """Raise if a turbine may stand at any of these points, for which a limit has no loads."""
        import shapely

        site, places = self.case.site, shapely.points(points)
        on_site = np.full(len(points), True) if site.region is None else shapely.dwithin(site.region, places, NEAR_M)
        if (on_site := on_site | shapely.dwithin(shapely.multipoints(site.fixed), places, NEAR_M)).any():
            x, y = points[on_site][0]
            raise PluginError(
                f"The limit '{limit.name}' returned NaN or infinity at ({x:.0f}, {y:.0f}); loads() must return finite "
                "numbers wherever a turbine may stand."
            )

    def excess(self, limit: Any, layouts: Array) -> Array:
        """A limit's excess for layouts, as (layouts, columns). It is minus infinity where the limit does not apply."""
        if not hasattr(limit, "excess"):
            return self.load_excess(limit, layouts)
        excess = self._in_batches(limit, "excess", layouts, 1 + MOST_PAIRS // layouts.shape[1] ** 2)
        if not (excess < np.inf).all():
            raise PluginError(f"The limit '{limit.name}' returned NaN or plus infinity; excess() must not.")
        return excess

    def load_excess(self, limit: Any, layouts: Array) -> Array:
        """The excess that a limit's loads alone give."""
        count, turbines = layouts.shape[:2]
        parts = np.array_split(layouts, -(-count * turbines // MOST_POINTS))
        sums = [self.loads(limit, part.reshape(-1, 2)).reshape(len(part), turbines, -1).sum(axis=1) for part in parts]
        return self._joined(limit, "loads", sums) - (1 + ROUNDING)

    def breach(self, layouts: Array) -> Array:
        """For each layout, the sum of its positive excesses. It is zero just if the layout keeps all these limits."""
        breach = np.zeros(len(layouts))
        for limit in self.plugins if len(layouts) else ():
            breach += np.maximum(self.excess(limit, layouts), 0).sum(axis=1)
        return breach

    def require_repeatable(self, layout: Array) -> None:
        """Raise unless each limit gives a layout the same excess alone and among others, as searches rely on."""
        for limit in self.plugins:
            alone, twice = self.excess(limit, layout[None]), self.excess(limit, np.array([layout, layout]))
            if alone.shape[1] != twice.shape[1] or not np.allclose(alone, twice, 1e-4, 1e-6):
                raise PluginError(
                    f"The limit '{limit.name}' gave two answers for one layout. It must always return as many columns "
                    "and the same row for a point or a layout, whatever others are asked with it."
                )

    def margins(self, layout: Array) -> tuple[Margin, ...]:
        """How a layout stands against each limit that applies to it."""
        margins = []
        for limit in self.plugins + self.shown:
            excess, figures = self.excess(limit, layout[None])[0], self._figures(limit, layout)
            if np.isfinite(excess).any():
                margin = self._margin(limit, excess, layout)._replace(figures=figures)
                is_held = all(limit is not other for other in self.shown)
                margins.append(margin if is_held else margin.only_shown())
            elif figures:
                margins.append(Margin(limit.name, None, figures=figures))
        return tuple(margins)

    def violations(self, layout: Array) -> list[str]:
        """Each way in which a layout breaks a limit, in words."""
        found = ((limit, self.excess(limit, layout[None])[0]) for limit in self.plugins)
        broken = (self._margin(limit, excess, layout) for limit, excess in found if (excess > 0).any())
        return [words for margin in broken for words in margin.breaches]

    def _in_batches(self, limit: Any, method: str, given: Array, size: int) -> Array:
        given = given.view()
        given.flags.writeable = False
        batches = (given[start : start + size] for start in range(0, len(given), size))
        arguments = self._arguments(limit, method, given.shape[1]) if method == "excess" else (self.case,)
        parts = [
            guard.numbers("limit", limit, method, (len(batch), None), batch, *arguments, finite=False)
            for batch in batches
        ]
        return self._joined(limit, method, parts)

    @staticmethod
    def _joined(limit: Any, method: str, parts: list[Array]) -> Array:
        """What a limit returned for several batches, as one array."""
        if len({part.shape[1] for part in parts}) > 1:
            raise PluginError(f"The limit '{limit.name}' must always return as many columns from {method}().")
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    def _margin(self, limit: Any, excess: Array, layout: Array) -> Margin:
        worst, amount = int(excess.argmax()), None
        if hasattr(limit, "in_units"):
            over = guard.numbers("limit", limit, "in_units", excess.shape, excess.copy(), self.case, finite=False)
            amount = -float(over[worst]) if np.isfinite(over[worst]) else None
        margin = Margin(
            limit=limit.name,
            share=-float(excess[worst]) if getattr(limit, "has_margin", True) or excess[worst] > 0 else None,
            amount=amount,
            unit=getattr(limit, "unit", ""),
            where=self._label(limit, worst, len(excess), layout),
            turbines=self._turbines_over(-BINDING, limit, excess, layout),
            in_ground=getattr(limit, "in_ground", False),
        )
        if excess[worst] <= 0:
            return margin
        arguments = excess, layout, *self._arguments(limit, "breaches", len(layout))
        own = guard.call("limit", limit, "breaches", *arguments) if hasattr(limit, "breaches") else ()
        others = int((excess > 0).sum()) - 1
        words = f"{limit.name}: {margin.in_words}" + f", and over at {others} more" * bool(others)
        breaking = self._turbines_over(0.0, limit, excess, layout)
        return margin._replace(breaches=tuple(map(str, own)) or (words,), breaking=breaking)

    def _figures(self, limit: Any, layout: Array) -> dict[str, Any]:
        arguments = layout.copy(), *self._arguments(limit, "figures", len(layout))
        figures = guard.call("limit", limit, "figures", *arguments) if hasattr(limit, "figures") else {}
        try:
            return dict(json.loads(json.dumps(figures, allow_nan=False, default=lambda value: value.tolist())))
        except (TypeError, ValueError, AttributeError) as error:
            raise PluginError(
                f"The limit '{limit.name}' must return a dict that JSON can hold from figures(): {error}."
            ) from error

    def _label(self, limit: Any, column: int, columns: int, layout: Array) -> str:
        if getattr(limit, "per_turbine", False):
            if columns != len(layout):
                raise PluginError(f"The limit '{limit.name}' is per_turbine, so it must have a column for each.")
            return self.case.names_in(layout)[column] if isinstance(self.case, Case) else f"T{column}"
        if not hasattr(limit, "labels"):
            return f"column {column}" * (columns > 1)
        labels = guard.call("limit", limit, "labels", self.case)
        if isinstance(labels, str) or np.ndim(labels) != 1 or len(labels) != columns:
            raise PluginError(f"The limit '{limit.name}' must return a list of {columns} names from labels().")
        return str(list(labels)[column])

    def _turbines_over(self, level: float, limit: Any, excess: Array, layout: Array) -> tuple[int, ...]:
        """The turbines that cause an excess over this level, as far as the limit's form tells."""
        binding = np.flatnonzero(excess > level)
        if getattr(limit, "per_turbine", False):
            return tuple(binding.tolist())
        if not len(binding) or not hasattr(limit, "loads"):
            return ()
        loads = self.loads(limit, layout)
        if loads.shape[1] != len(excess):
            return ()
        loads = loads[:, binding] - np.minimum(loads[:, binding].min(axis=0), 0)
        return tuple(np.flatnonzero((loads >= MARKED_LOAD * loads.max(axis=0)).any(axis=1)).tolist())
