"""The wake equations, stated plainly in float64, with no pruning and no shortcuts."""

import numpy as np
from scipy.special import gamma


def overlap(y, radius, rotor=0.5):
    y = np.maximum(y, 1e-12)
    first = np.arccos(np.clip((y**2 + rotor**2 - radius**2) / (2 * y * rotor), -1, 1))
    second = np.arccos(np.clip((y**2 + radius**2 - rotor**2) / (2 * y * radius), -1, 1))
    lens = rotor**2 * (first - np.sin(2 * first) / 2) + radius**2 * (second - np.sin(2 * second) / 2)
    return lens / (np.pi * rotor**2)


def disc_mean(y, sigma, rotor=0.5):
    nodes, weights = np.polynomial.legendre.leggauss(10)
    radius = np.asarray(rotor)[..., None, None] * np.sqrt((nodes + 1) / 2)[:, None]
    angle = (np.arange(12) + 0.5) * np.pi / 12
    y, sigma = y[..., None, None], sigma[..., None, None]
    return np.exp(-(y**2 + radius**2 - 2 * y * radius * np.cos(angle)) / (2 * sigma**2)).mean(axis=-1) @ weights / 2


def first_sigma(ct, most_ct):
    root = np.sqrt(1 - np.minimum(ct, most_ct))
    return np.sqrt((1 + root) / (2 * root))


def on_axis(ct, sigma):
    return 1 - np.sqrt(np.maximum(0, 1 - ct / (8 * sigma**2)))


def wake_of(wake, rotor, x, y, to_image, radius, ct, turbulence, ambient):
    """The deficit and the added turbulence. Lengths are in the diameters of the rotor that casts them."""
    induction = (1 - np.sqrt(1 - np.minimum(ct, 1))) / 2
    if wake == "jensen":
        return 2 * induction / (1 + 2 * 0.04 * x) ** 2 * overlap(y, 0.5 + 0.04 * x, radius), 0
    if wake == "iea37":
        sigma = 0.0324555 * x + 1 / np.sqrt(8)
        return on_axis(8 / 9, sigma) * np.exp(-(y**2) / (2 * sigma**2)), 0
    if wake == "turbopark":
        alpha, beta = 1.5 * ambient, 0.8 * ambient / np.sqrt(np.maximum(ct, 1e-20))
        far, near = np.hypot(alpha + beta * x, 1), np.hypot(alpha, 1)
        integral = far - near - np.log((far + 1) * alpha / ((near + 1) * (alpha + beta * x)))
        sigma = 0.25 * first_sigma(ct, 0.96) + 0.04 * ambient / beta * integral
        return on_axis(ct, sigma) * np.hypot(disc_mean(y, sigma, radius), disc_mean(to_image, sigma, radius)), 0
    if wake == "super-gaussian":
        sigma, n = (0.17 * turbulence + 0.005) * x + 0.2 * first_sigma(ct, 0.999), 3.11 * np.exp(-0.68 * x) + 2.41
        inner = 2 ** (4 / n - 2) - n * ct / (16 * gamma(2 / n) * sigma ** (4 / n))
        deficit = (2 ** (2 / n - 1) - np.sqrt(np.maximum(inner, 0))) * np.exp(-(y**n) / (2 * sigma**2))
        induction, exponent = 0.246 * ct + 0.0586 * ct**2 + 0.0883 * ct**3, -0.0325
    else:
        sigma, exponent = (0.3837 * turbulence + 0.003678) * x + 0.2 * first_sigma(ct, 0.899), 0.0325
        shape = np.exp(-(y**2) / (2 * sigma**2)) if rotor == "centre" else disc_mean(y, sigma, radius)
        deficit = on_axis(ct, sigma) * shape
    return deficit, 0.73 * induction**0.8325 * ambient**exponent * x**-0.32 * overlap(y, 2 * sigma, radius)


def turbine_power_kw(
    turbine, rose, layout, wake="gaussian", superposition="linear", rotor="centre", each=None, shear=0
):
    """The rose is for the hub of `turbine`; `each` has every turbine's own type, if they differ."""
    each = each or [turbine] * len(layout)
    diameter, hub = np.array([(kind.diameter_m, kind.hub_height_m or 100) for kind in each]).T
    east, north = (layout - layout[0]).T
    angle = np.radians(rose.direction_deg)[:, None]
    down, across = -east * np.sin(angle) - north * np.cos(angle), east * np.cos(angle) - north * np.sin(angle)
    free = rose.speed_m_s[:, None] * (hub / (turbine.hub_height_m or 100)) ** shear
    ambient, states = rose.turbulence[:, None], np.arange(len(rose))
    merged, added, power = np.zeros((3, len(rose), len(layout)))
    for source in np.argsort(down, axis=1).T:
        lost, ct = merged[states, source], np.zeros(len(rose))
        inflow = np.maximum(free[states, source] - (np.sqrt(lost) if superposition == "squared" else lost), 0)
        for kind in set(each):
            own, outside = np.array([other is kind for other in each])[source], None if kind.holds_ends else 0
            power[own, source[own]] = kind.power_at(inflow[own])
            ct[own] = np.interp(inflow[own], kind.speed_m_s, kind.ct, outside, outside)
        size, height = diameter[source, None], hub[source, None]
        x, side = (down - down[states, source, None]) / size, across - across[states, source, None]
        behind, turbulence = x > 1e-9, np.hypot(ambient, added[states, source, None])
        y, to_image = np.hypot(side, hub - height) / size, np.hypot(side, hub + height) / size
        deficit, stirred = wake_of(
            wake, rotor, np.maximum(x, 1e-9), y, to_image, diameter / size / 2, ct[:, None], turbulence, ambient
        )
        wind = (
            inflow[:, None]
            if superposition == "linear"
            else free
            if wake == "turbopark"
            else free[states, source, None]
        )
        added, lost = np.maximum(added, stirred * behind), deficit * behind * wind
        merged = (
            np.maximum(merged, lost) if superposition == "max" else merged + lost ** (1 + (superposition == "squared"))
        )
    return rose.weight @ power
