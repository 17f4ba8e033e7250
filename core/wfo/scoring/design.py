"""One layout of a Pareto front, in the form that an exporter plugin receives."""

from __future__ import annotations

from typing import Any

import attrs

from wfo.base.arrays import Array
from wfo.base.errors import InputError
from wfo.case.case import Case
from wfo.case.names import are_row_numbers
from wfo.case.wind.rose import Rose
from wfo.geometry.coordinates import LONGITUDE_LATITUDE, transformed
from wfo.scoring.evaluator import Evaluator
from wfo.scoring.routing.network import Network
from wfo.scoring.scores import Scores


@attrs.frozen(eq=False, kw_only=True)
class Design:
    """One layout of a front with its cables and figures, as an exporter receives it.

    Positions are in metres, in the case's coordinates. `cables` has the shape (segments, 2, 2), and `figures` is the
    layout's row of front.csv. `network` is None unless the cable plugin builds networks. `night_modes` is None unless
    the case has modes, and `receptors` has the columns of a table of any receptors with their figures.
    """

    case: Case
    solution: int
    layout: Array
    cables: Array
    turbine_power_kw: Array
    figures: dict[str, Any]
    network: Network | None = None
    night_modes: Array | None = None
    receptors: dict[str, list[Any]] = attrs.field(factory=dict)
    _evaluator: Evaluator | None = None

    @classmethod
    def of(cls, evaluator: Evaluator, front: Scores, solution: int) -> Design:
        layout, network = front.layouts[solution], front.networks[solution] if front.networks else None
        return cls(
            case=front.case,
            solution=solution,
            layout=layout,
            cables=evaluator.route(layout) if network is None else network.segments,
            network=network,
            turbine_power_kw=evaluator.produced_kw(layout[None], front.take([solution]).night_modes)[0],
            night_modes=front.modes_of(solution),
            receptors=front.receptor_columns(solution),
            figures=front.row(solution),
            evaluator=evaluator,
        )

    @property
    def substations(self) -> Array:
        return self.case.site.substations if self.network is None else self.network.substations

    @property
    def title(self) -> str:
        return f"{self.case.name}, solution {self.solution}"

    @property
    def type_columns(self) -> dict[str, list[Any]]:
        """Further columns for the turbines: `name`, type and size, `fixed`, `night_mode`, `ground_m`, as needed."""
        case, columns = self.case, dict[str, list[Any]]()
        names = case.names_in(self.layout)
        if not are_row_numbers(names):
            columns["name"] = names
        if case.is_mixed:
            kinds = [case.types[kind] for kind in case.own_types(len(self.layout))]
            columns |= {"type": [kind.name for kind in kinds], "diameter": [float(kind.diameter_m) for kind in kinds]}
            columns |= {"hub_height": [float(kind.hub_height_m or 0) for kind in kinds]}
        if fixed := len(case.site.fixed):
            columns["fixed"] = [int(turbine < fixed) for turbine in range(len(self.layout))]
        if self.night_modes is not None:
            columns["night_mode"] = case.mode_names(self.night_modes)
        if case.site.terrain is not None:
            columns["ground_m"] = case.site.ground_height_m(self.layout).round(2).tolist()
        return columns

    def power_mw_under(self, rose: Rose) -> float:
        """The layout's mean power under any wind rose, by the run's wake model and superposition."""
        if self._evaluator is None:
            raise InputError("This design was not made by Design.of(), so it has no models to score with.")
        return float(self._evaluator.turbine_power_kw(self.layout[None], rose).sum()) / 1000 if len(rose) else 0.0

    def degrees(self, points: Array) -> Array:
        """Longitude and latitude of points, (n, 2), to a tenth of a millimetre. The site must have a `crs`."""
        return transformed(points, str(self.case.site.crs), LONGITUDE_LATITUDE).round(9)
