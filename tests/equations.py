"""The wake equations, stated plainly in float64, with no pruning and no shortcuts."""

import numpy as np


def overlap(y, radius, rotor=0.5):
    y = np.maximum(y, 1e-12)
    first = np.arccos(np.clip((y**2 + rotor**2 - radius**2) / (2 * y * rotor), -1, 1))
    second = np.arccos(np.clip((y**2 + radius**2 - rotor**2) / (2 * y * radius), -1, 1))
    lens = rotor**2 * (first - np.sin(2 * first) / 2) + radius**2 * (second - np.sin(2 * second) / 2)
    return lens / (np.pi * rotor**2)


def disc_mean(y, sigma):
    nodes, weights = np.polynomial.legendre.leggauss(10)
    radius = 0.5 * np.sqrt((nodes + 1) / 2)[:, None]
    angle = (np.arange(12) + 0.5) * np.pi / 12
    y, sigma = y[..., None, None], sigma[..., None, None]
    return np.exp(-(y**2 + radius**2 - 2 * y * radius * np.cos(angle)) / (2 * sigma**2)).mean(axis=-1) @ weights / 2


def turbine_power_kw(turbine, rose, layout, wake="gaussian", superposition="linear", rotor="centre"):
    east, north = ((layout - layout[0]) / turbine.diameter_m).T
    angle = np.radians(rose.direction_deg)[:, None]
    down, across = -east * np.sin(angle) - north * np.cos(angle), east * np.cos(angle) - north * np.sin(angle)
    free, ambient, states = rose.speed_m_s[:, None], rose.turbulence[:, None], np.arange(len(rose))
    merged, added, power = np.zeros((3, len(rose), len(layout)))
    for source in np.argsort(down, axis=1).T:
        on_source = merged[states, source][:, None]
        speed = {"linear": free - on_source, "squared": free * (1 - np.sqrt(on_source)), "max": free * (1 - on_source)}
        inflow = np.maximum(speed[superposition], 0)
        power[states, source] = turbine.power_at(inflow[:, 0])
        ct = np.interp(inflow, turbine.speed_m_s, turbine.ct, 0, 0)
        induction = (1 - np.sqrt(1 - np.minimum(ct, 1))) / 2
        x, y = down - down[states, source][:, None], np.abs(across - across[states, source][:, None])
        behind, x = x > 1e-9, np.maximum(x, 1e-9)
        if wake == "jensen":
            deficit = 2 * induction / (1 + 2 * 0.04 * x) ** 2 * overlap(y, 0.5 + 0.04 * x)
        else:
            if wake == "iea37":
                ct, sigma = 8 / 9, 0.0324555 * x + 1 / np.sqrt(8)
            else:
                root = np.sqrt(1 - np.minimum(ct, 0.899))
                turbulence = np.hypot(ambient, added[states, source][:, None])
                sigma = (0.3837 * turbulence + 0.003678) * x + 0.2 * np.sqrt((1 + root) / (2 * root))
                stirred = 0.73 * induction**0.8325 * ambient**0.0325 * x**-0.32 * overlap(y, 2 * sigma)
                added = np.maximum(added, stirred * behind)
            shape = np.exp(-(y**2) / (2 * sigma**2)) if rotor == "centre" else disc_mean(y, sigma)
            deficit = (1 - np.sqrt(np.maximum(0, 1 - ct / (8 * sigma**2)))) * shape
        deficit = deficit * behind
        merged = (
            np.maximum(merged, deficit)
            if superposition == "max"
            else merged + (inflow * deficit if superposition == "linear" else deficit**2)
        )
    return rose.weight @ power
