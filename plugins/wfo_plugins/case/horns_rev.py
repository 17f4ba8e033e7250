"""Horns Rev I, as Kirchner-Bossi & Porté-Agel (2021) pose it.

The positions, the V80's curves and the wind climate are the figures published with PyWake
(copyright 2018 DTU Wind and Energy Systems, MIT licence).
"""

from __future__ import annotations

import numpy as np

from wfo.plugin import BuiltInCase, Draft, Shape, Turbine, Wind, hookimpl

EASTINGS = (
    423974, 424042, 424111, 424179, 424247, 424315, 424384, 424452,
    424534, 424602, 424671, 424739, 424807, 424875, 424944, 425012,
    425094, 425162, 425231, 425299, 425367, 425435, 425504, 425572,
    425654, 425722, 425791, 425859, 425927, 425995, 426064, 426132,
    426214, 426282, 426351, 426419, 426487, 426555, 426624, 426692,
    426774, 426842, 426911, 426979, 427047, 427115, 427184, 427252,
    427334, 427402, 427471, 427539, 427607, 427675, 427744, 427812,
    427894, 427962, 428031, 428099, 428167, 428235, 428304, 428372,
    428454, 428522, 428591, 428659, 428727, 428795, 428864, 428932,
    429014, 429082, 429151, 429219, 429287, 429355, 429424, 429492,
)  # fmt: skip
NORTHINGS = (6151447, 6150891, 6150335, 6149779, 6149224, 6148668, 6148112, 6147556)
POWER_KW = (
    0, 66.6, 154, 282, 460, 696, 996, 1341, 1661, 1866, 1958, 1988,
    1997, 1999, 2000, 2000, 2000, 2000, 2000, 2000, 2000, 2000, 2000,
)  # fmt: skip
CT = (
    0, 0.818, 0.806, 0.804, 0.805, 0.806, 0.807, 0.793, 0.739, 0.709, 0.409, 0.314,
    0.249, 0.202, 0.167, 0.14, 0.119, 0.102, 0.088, 0.077, 0.067, 0.06, 0.053,
)  # fmt: skip
# Sector frequency, Weibull A and Weibull k, every 30 degrees from north.
SECTORS = (
    (0.03597152036, 9.176929, 2.392578),
    (0.03948682039, 9.782334, 2.447266),
    (0.05167395052, 9.531809, 2.412109),
    (0.0700015407, 9.909545, 2.591797),
    (0.08364547084, 10.04269, 2.755859),
    (0.06434850064, 9.593921, 2.595703),
    (0.08643194086, 9.584007, 2.583984),
    (0.1177051012, 10.51499, 2.548828),
    (0.1515757015, 11.39895, 2.470703),
    (0.1473792015, 11.68746, 2.607422),
    (0.100120501, 11.63732, 2.626953),
    (0.05165975052, 10.08803, 2.326172),
)


class HornsRev:
    """80 Vestas V80 off Denmark, free in shape within the real farm's area and thrice its length."""

    name = "horns-rev"

    def draft(self) -> Draft:
        frequency, a, k = np.array(SECTORS).T
        return Draft(
            turbine=Turbine(
                name="Vestas V80",
                speed_m_s=np.arange(3, 26),
                power_kw=POWER_KW,
                ct=CT,
                diameter_m=80.0,
                hub_height_m=70.0,
            ),
            wind=Wind(
                direction_deg=np.arange(0, 360, 30), weight=frequency, weibull_a=a, weibull_k=k, spreading="clockwise"
            ),
            layout=Shape.of_points(np.column_stack([EASTINGS, NORTHINGS * 10]), "EPSG:32632", "the Horns Rev layout"),
            min_spacing="2.5D",
            max_area=19.612795,
            max_length=20.2557,
        )


@hookimpl
def wfo_case() -> type[BuiltInCase]:
    return HornsRev
