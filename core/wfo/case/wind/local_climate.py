"""How often each wind state occurs at each turbine, where the resource varies over the site.

In one state, the free wind has the same speed and direction everywhere. What differs from turbine to turbine is how
often the state occurs, and its turbulence: frequency and Weibull A and k are interpolated to where the turbine stands.
"""

from __future__ import annotations

import numpy as np

from wfo.base.arrays import Array
from wfo.case.turbine import Turbine
from wfo.case.wind.climate import Wind, directions_for, weibull_mass
from wfo.case.wind.resource import Resource
from wfo.case.wind.rose import Rose
from wfo.case.wind.sector_shares import shares
from wfo.geometry.survey import Blend

# A state that never occurs at the baseline's positions may occur elsewhere, so this weight keeps it in the rose.
LEAST_WEIGHT = 1e-15
POINTS_AT_ONCE = 4096


class LocalClimate:
    """The weight and turbulence of each wind state at any position on the site.

    There is a state for every combination of direction and speed. `rose` holds the states, with their weight and
    turbulence averaged over the positions of the `baseline` layout.
    """

    def __init__(
        self, wind: Wind, resource: Resource, turbine: Turbine, turbulence: float, count: int | None, baseline: Array
    ) -> None:
        self.resource, self._turbulence = resource, turbulence
        sectors, sector = wind.sector_layout, np.unique(resource.direction_deg % 360, return_inverse=True)[1]
        if count is None and not wind.is_spread:
            directions, share = resource.direction_deg, np.eye(len(sector))
        else:
            directions, share = shares(sectors, count or directions_for(sectors), wind.spreading)
            directions, share = directions[share.any(axis=0)], share[sector][:, share.any(axis=0)]
        is_weibull = resource.weibull_a is not None
        self._blends_a_and_k = is_weibull and wind.spreading == "linear"
        self._to_directions = share / (sectors.widths[sector] if self._blends_a_and_k else share.sum(axis=1))[:, None]
        self._mean_in_direction = share / share.sum(axis=0)
        speeds = wind.weibull_speeds(turbine) if is_weibull else resource.speed_m_s
        self._runs = (turbine.holds_ends and not wind.is_spread) | turbine.is_in_table(speeds)
        self._speeds, self._step = speeds[self._runs], wind.speed_step_m_s
        weight, ambient = self._states(resource.blend_at(baseline))
        self.rose = Rose(
            wind.orientation.on_grid(directions).repeat(len(self._speeds)),
            np.tile(self._speeds, len(directions)),
            np.maximum(weight.mean(axis=0), LEAST_WEIGHT),
            ambient.mean(axis=0),
        )

    def at(self, places: Array, own: int) -> tuple[Array, Array]:
        """The weight and the turbulence of each state at each position, both as (places, states).

        The first `own` positions are our turbines, and it is an error if the resource does not cover them. Any later
        position that it does not cover gets the values of `rose`.
        """
        self.resource.blend_at(places[:own])
        blend = self.resource.survey.at(places)
        weight, ambient = self._states(blend)
        covered = blend.covered[:, None]
        return np.where(covered, weight, self.rose.weight), np.where(covered, ambient, self.rose.turbulence)

    def lone_power_kw(self, places: Array, power_kw: Array) -> Array:
        """The mean wake-free power at each position, given the power in each state as (places, states)."""
        return np.asarray((self._states(self.resource.blend_at(places))[0] * power_kw).sum(axis=1))

    def rough_power_kw(self, places: Array, turbine: Turbine) -> Array:
        """An estimate of one turbine's mean wake-free power at each position, for maps.

        The sectors are not spread over directions, and a position outside the resource takes its nearest point.
        """
        parts = np.array_split(places, 1 + len(places) // POINTS_AT_ONCE)
        by_speed = np.concatenate([self._by_sector(self.resource.survey.at(part)).sum(axis=1) for part in parts])
        return np.asarray(by_speed @ turbine.power_at(self._speeds))

    def _by_sector(self, blend: Blend) -> Array:
        resource, frequency = self.resource, blend.of(self.resource.weight)
        if resource.weibull_a is None:
            return frequency[..., self._runs]
        a, k = blend.of(resource.weibull_a), blend.of(resource.weibull_k)
        return np.asarray(frequency[..., None] * weibull_mass(a, k, self._speeds, self._step))

    def _states(self, blend: Blend) -> tuple[Array, Array]:
        resource = self.resource
        if self._blends_a_and_k:
            by_sector = blend.of(resource.weight)
            frequency = by_sector @ self._to_directions
            frequency *= (by_sector.sum(axis=1) / frequency.sum(axis=1))[:, None]
            a, k = (blend.of(values) @ self._mean_in_direction for values in (resource.weibull_a, resource.weibull_k))
            weight = frequency[..., None] * weibull_mass(a, k, self._speeds, self._step)
        else:
            weight = self._to_directions.T @ self._by_sector(blend)
        ambient = np.full((1, 1, 1), self._turbulence)
        if resource.turbulence is not None:
            ambient = np.atleast_3d(blend.of(resource.turbulence))
            if ambient.shape[2] > 1:
                order = np.argsort(resource.speed_m_s)
                known = np.eye(len(order))[:, order]
                ambient = ambient @ np.array([np.interp(self._speeds, resource.speed_m_s[order], row) for row in known])
            ambient = self._mean_in_direction.T @ ambient
        return weight.reshape(len(weight), -1), np.broadcast_to(ambient, weight.shape).reshape(len(weight), -1)
