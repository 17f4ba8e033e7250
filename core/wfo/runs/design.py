"""One layout of a front, as an exporter gets it."""

from __future__ import annotations

from typing import Any

import attrs

from wfo.arrays import Array
from wfo.case.case import Case
from wfo.case.draft import LONGITUDE_LATITUDE
from wfo.case.projection import transformed
from wfo.evaluation import Evaluator
from wfo.scores import Scores


@attrs.frozen(eq=False, kw_only=True)
class Design:
    """Positions are in the case's metres; `cables` is (segments, 2, 2), and `figures` a row of front.csv."""

    case: Case
    solution: int
    layout: Array
    cables: Array
    turbine_power_kw: Array
    figures: dict[str, Any]

    @classmethod
    def of(cls, evaluator: Evaluator, front: Scores, solution: int) -> Design:
        layout = front.layouts[solution]
        return cls(
            case=front.case,
            solution=solution,
            layout=layout,
            cables=evaluator.route(layout),
            turbine_power_kw=evaluator.turbine_power_kw(layout[None])[0],
            figures=front.row(solution),
        )

    @property
    def title(self) -> str:
        return f"{self.case.name}, solution {self.solution}"

    def degrees(self, points: Array) -> Array:
        """Longitude and latitude of points, (n, 2), to a tenth of a millimetre. The site must have a `crs`."""
        return transformed(points, str(self.case.site.crs), LONGITUDE_LATITUDE).round(9)
