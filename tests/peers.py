"""A wfo case as a PyWake model: the oracle of the tests and the rival of the benchmarks."""

import warnings

import numpy as np


def pywake_power(case, rose="full", wake="gaussian"):
    """A function from a layout to its mean power in MW, by PyWake."""
    model, states = pywake_model(case, rose, wake)
    return lambda layout: float(model.aep(layout[:, 0], layout[:, 1], **states)) * 1000 / 8760


def pywake_model(case, rose="full", wake="gaussian"):
    import xarray
    from py_wake.deficit_models import NOJDeficit
    from py_wake.deficit_models.gaussian import IEA37SimpleBastankhahGaussianDeficit
    from py_wake.deficit_models.utils import ct2a_mom1d
    from py_wake.literature.gaussian_models import Niayifar_PorteAgel_2016
    from py_wake.rotor_avg_models import RotorCenter
    from py_wake.site import XRSite
    from py_wake.superposition_models import LinearSum, SquaredSum
    from py_wake.wind_farm_models import PropagateDownwind

    rose = case.rose(rose)
    directions, row = np.unique(rose.direction_deg, return_inverse=True)
    if len(rose) == len(directions):  # One speed a direction, which PyWake takes as a speed-up.
        order, speeds = np.argsort(row), np.array([1.0])
        variables = {"P": ("wd", rose.weight[order]), "Speedup": ("wd", rose.speed_m_s[order])}
        coordinates = {"wd": directions}
    else:
        speeds, column = np.unique(rose.speed_m_s, return_inverse=True)
        weight = np.zeros((len(directions), len(speeds)))
        np.add.at(weight, (row, column), rose.weight)
        variables, coordinates = {"P": (("wd", "ws"), weight)}, {"wd": directions, "ws": speeds}
    site = XRSite(xarray.Dataset(variables | {"TI": float(rose.turbulence[0])}, coordinates), interp_method="nearest")
    turbine = _turbine(case.turbine)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if wake == "gaussian":
            model = Niayifar_PorteAgel_2016(site, turbine, rotorAvgModel=RotorCenter())
        elif wake == "jensen":
            deficit = NOJDeficit(ct2a=ct2a_mom1d, k=0.04)
            deficit.WS_key = "WS_eff_ilk"
            model = PropagateDownwind(site, turbine, deficit, superpositionModel=LinearSum())
        else:
            model = PropagateDownwind(
                site,
                _turbine(case.turbine, ct=8 / 9),
                IEA37SimpleBastankhahGaussianDeficit(),
                superpositionModel=SquaredSum(),
            )
    return model, {"wd": directions, "ws": speeds}


def _turbine(turbine, ct=None):
    from py_wake.wind_turbines import WindTurbine
    from py_wake.wind_turbines.power_ct_functions import CubePowerSimpleCt, PowerCtTabular

    speeds = turbine.speed_m_s
    if turbine.cubic:
        rated = speeds[turbine.power_kw.argmax()]
        curves = CubePowerSimpleCt(speeds[0], speeds[-1], rated, turbine.rating_kw, "kW", ct=8 / 9, ct_idle=None)
    else:
        thrust = turbine.ct if ct is None else np.full(len(speeds), ct)
        # PyWake holds a table's first row below it, unless told that the turbine stands still there.
        curves = PowerCtTabular(speeds, turbine.power_kw, "kW", thrust, ws_cutin=speeds[0], ct_idle=ct or 0)
    return WindTurbine(turbine.name, turbine.diameter_m, turbine.hub_height_m, curves)
