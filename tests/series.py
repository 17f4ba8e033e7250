"""Made-up time series and prices, and PyWake's answer for any wind states."""

import numpy as np
import pandas as pd

from peers import flow_model


def weather(records=8760, step="h", start="2021-01-01", seed=1):
    """A westerly climate whose wind is stronger, colder and denser in winter and by night."""
    rng, time = np.random.default_rng(seed), pd.date_range(start, periods=records, freq=step)
    winter, night = np.cos(2 * np.pi * time.day_of_year.to_numpy() / 365), np.cos(2 * np.pi * time.hour.to_numpy() / 24)
    speed = (9.5 + 1.5 * winter + 0.8 * night) * rng.weibull(2.2, records)
    columns = {
        "time": time,
        "speed": speed.round(2),
        "direction": (np.degrees(rng.vonmises(np.radians(250), 0.9, records)) % 360).round(1),
        "ti": (0.05 + 0.2 / (speed + 2) + 0.02 * rng.random(records)).round(3),
        "temperature": (9 - 9 * winter - 3 * night + rng.normal(0, 3, records)).round(1),
    }
    return pd.DataFrame(columns)


def prices_for(frame, seed=2):
    """Prices that fall when the wind blows, most of all from the west."""
    glut = frame.speed.clip(upper=14) * (5 + 4 * np.cos(np.radians(frame.direction - 260)))
    noise = np.random.default_rng(seed).normal(0, 12, len(frame))
    return pd.DataFrame({"time": frame.time, "price_eur_mwh": (120 - glut + noise).round(2)})


def saved(folder, name, frame):
    frame.to_csv(folder / name, index=False)
    return folder / name


def pywake_states(case, wake, direction, speed, turbulence):
    """A function that gives PyWake's power in kW, inflow and turbulence, as (states, turbines), neighbours last."""
    from py_wake.site import UniformSite

    model, (x, y) = flow_model(UniformSite(), case.types, wake), np.vstack([case.layout, case.site.neighbours]).T
    given = {"wd": direction, "ws": speed, "TI": turbulence, "time": True}

    def run():
        inflow, added, watts, *_ = model(
            x, y, type=0 if case.type_of is None else case.type_of, **given, return_simulationResult=False
        )
        return watts[..., 0].T / 1000, inflow[..., 0].T, added[..., 0].T

    return run
