"""A Gaussian wake with the lidar fit of Carbajo Fuertes, Markfort & Porté-Agel (2018)."""

import math

import attrs

from wfo.plugin import Source, WakeFunctions, WakeModel, hookimpl, parameter


@attrs.frozen
class Fuertes:
    """Gaussian wake whose growth and first width follow the ambient turbulence."""

    name = "fuertes"
    growth: float = parameter(0.35, "growth rate per unit of turbulence intensity", low=0, high=0.8)

    def functions(self) -> WakeFunctions:
        growth = self.growth  # The kernel can use a plain number, but not `self`.

        def source(ct: float, turbulence: float, ambient: float) -> Source:
            rate = growth * turbulence
            return ct, rate, max(0.34 - 1.91 * rate, 0.1)

        def deficit(x: float, y: float, source: Source) -> float:
            ct, rate, first_sigma = source
            sigma = rate * x + first_sigma
            return (1 - math.sqrt(max(1 - ct / (8 * sigma**2), 0.0))) * math.exp(-(y**2) / (2 * sigma**2))

        def reach(source: Source) -> tuple[float, float]:
            _, rate, first_sigma = source
            return 4.5 * first_sigma, 4.5 * rate

        return WakeFunctions(source=source, deficit=deficit, reach=reach)


@hookimpl
def wfo_wake() -> type[WakeModel]:
    return Fuertes
