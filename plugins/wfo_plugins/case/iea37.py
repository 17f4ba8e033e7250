"""Case study 1 of IEA Wind Task 37 (Baker et al. 2019): 16, 36 or 64 turbines in a circle.

The turbine and the wind rose are the case study's figures, which PyWake also distributes
(copyright 2018 DTU Wind and Energy Systems, MIT licence).
"""

from __future__ import annotations

import attrs
import numpy as np

from wfo.plugin import BuiltInCase, Draft, Shape, Turbine, Wind, hookimpl

RADIUS_M = {16: 1300.0, 36: 2000.0, 64: 3000.0}
RINGS = {16: (5, 10), 36: (5, 12, 18), 64: (5, 12, 18, 28)}
FREQUENCY = (
    0.025, 0.024, 0.029, 0.036, 0.063, 0.065, 0.1, 0.122, 0.063, 0.038, 0.039, 0.083, 0.213, 0.046, 0.032, 0.022,
)  # fmt: skip
RULES = Draft(min_spacing="2D", plugins={"wake": "iea37", "superposition": "squared"})


def benchmark_turbine(
    name: str, rating_kw: float, speeds: tuple[float, float, float], diameter_m: float, hub_height_m: float
) -> Turbine:
    """`speeds` are cut-in, rated and cut-out. The benchmarks hold Ct at 8/9."""
    ct = np.array(speeds), np.full(3, 8 / 9)
    return Turbine.from_rating(rating_kw, *speeds, ct, name=name, diameter_m=diameter_m, hub_height_m=hub_height_m)


def circle_for(turbines: int) -> Shape:
    return Shape.of_circle(0, 0, RADIUS_M[turbines], source="the IEA37 circle")


class _CaseStudy1:
    turbines: int

    def draft(self) -> Draft:
        rings = RINGS[self.turbines]
        around = [
            np.exp(2j * np.pi * np.arange(count) / count) * RADIUS_M[self.turbines] * ring / len(rings)
            for ring, count in enumerate(rings, 1)
        ]
        layout = np.concatenate([[0], *around]).round(4)
        return attrs.evolve(
            RULES,
            turbine=benchmark_turbine("IEA37 3.35 MW", 3350, (4, 9.8, 25), 130.0, 110.0),
            wind=Wind(
                direction_deg=np.arange(16) * 22.5, speed_m_s=[9.8] * 16, weight=FREQUENCY, turbulence=[0.075] * 16
            ),
            layout=Shape.of_points(np.column_stack([layout.real, layout.imag]), source="the IEA37 layout"),
            boundary=circle_for(self.turbines),
        )


@hookimpl
def wfo_case() -> list[type[BuiltInCase]]:
    return [
        type(
            f"Iea37With{count}",
            (_CaseStudy1,),
            {
                "name": f"iea37-{count}",
                "turbines": count,
                "__doc__": f"IEA Task 37 case study 1: {count} turbines in a circle of radius {radius:g} m.",
            },
        )
        for count, radius in RADIUS_M.items()
    ]
