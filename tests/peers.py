"""A wfo case as a PyWake model: the oracle of the tests and the rival of the benchmarks."""

import warnings

import numpy as np

# Those of the two IEA plants' published energies; the models are the 740 MW plant's.
REFERENCE_OPTIONS = {"sectors": "linear", "directions": 360, "curve_ends": "hold"}
REFERENCE_MODELS = {"wake": "jensen", "superposition": "squared", "settings": {"wake.k": 0.05, "wake.rotor": "centre"}}


def pywake_power(case, rose="full", wake="gaussian", **options):
    """A function from a layout to its mean power in MW, by PyWake."""
    model, states = pywake_model(case, rose, wake, **options)
    return lambda layout: float(model.aep(layout[:, 0], layout[:, 1], **states)) * 1000 / 8760


def pywake_model(case, rose="full", wake="gaussian", **options):
    import xarray
    from py_wake.site import XRSite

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
        if np.ptp(rose.turbulence) > 1e-9:
            variables["TI"] = ("wd", "ws"), np.full(weight.shape, 0.1)
            variables["TI"][1][row, column] = rose.turbulence
    site = XRSite(xarray.Dataset({"TI": float(rose.turbulence[0])} | variables, coordinates), interp_method="nearest")
    return flow_model(site, [case.turbine], wake, **options), {"wd": directions, "ws": speeds}


def flow_model(site, types, wake, blockage=False):
    """`wake` is one of wfo's names, or "reference" for the Jensen of the 740 MW plant's published energies."""
    from py_wake.deficit_models import NOJDeficit, SelfSimilarityDeficit2020
    from py_wake.deficit_models.gaussian import IEA37SimpleBastankhahGaussianDeficit
    from py_wake.deficit_models.utils import ct2a_mom1d
    from py_wake.literature.gaussian_models import Blondel_Cathelain_2020, Niayifar_PorteAgel_2016
    from py_wake.literature.noj import Jensen_1983
    from py_wake.literature.turbopark import Nygaard_2022
    from py_wake.rotor_avg_models import RotorCenter
    from py_wake.superposition_models import LinearSum, SquaredSum
    from py_wake.turbulence_models import CrespoHernandez
    from py_wake.wind_farm_models import All2AllIterative, PropagateDownwind
    from py_wake.wind_turbines import WindTurbines

    turbines = [_turbine(kind, ct=8 / 9 if wake == "iea37" else None) for kind in types]
    turbines = WindTurbines.from_WindTurbine_lst(turbines) if len(types) > 1 else turbines[0]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if wake == "gaussian":
            model = Niayifar_PorteAgel_2016(site, turbines, rotorAvgModel=RotorCenter())
        elif wake == "jensen":
            deficit = NOJDeficit(ct2a=ct2a_mom1d, k=0.04)
            deficit.WS_key = "WS_eff_ilk"
            model = PropagateDownwind(site, turbines, deficit, superpositionModel=LinearSum())
        elif wake == "reference":
            model = Jensen_1983(site, turbines, k=0.05, rotorAvgModel=RotorCenter(), ct2a=ct2a_mom1d)
        elif wake == "reference-disc":  # The same over the rotor's disc, which gives it a slope across the wake.
            model = Jensen_1983(site, turbines, k=0.05, ct2a=ct2a_mom1d)
        elif wake == "turbopark":
            model = Nygaard_2022(site, turbines)
        elif wake == "super-gaussian":
            model = Blondel_Cathelain_2020(site, turbines, turbulenceModel=CrespoHernandez())
        else:
            deficit = IEA37SimpleBastankhahGaussianDeficit()
            model = PropagateDownwind(site, turbines, deficit, superpositionModel=SquaredSum())
        if not blockage:
            return model
        parts = {"superpositionModel": model.superpositionModel, "turbulenceModel": model.turbulenceModel}
        induction = SelfSimilarityDeficit2020(superpositionModel=LinearSum())
        return All2AllIterative(site, turbines, model.wake_deficitModel, blockage_deficitModel=induction, **parts)


def _turbine(turbine, ct=None):
    from py_wake.wind_turbines import WindTurbine
    from py_wake.wind_turbines.power_ct_functions import CubePowerSimpleCt, PowerCtTabular

    speeds = turbine.speed_m_s
    thrust = turbine.ct if ct is None else np.full(len(speeds), ct)
    if turbine.cubic:
        rated = speeds[turbine.power_kw.argmax()]
        curves = CubePowerSimpleCt(speeds[0], speeds[-1], rated, turbine.rating_kw, "kW", ct=8 / 9, ct_idle=None)
    elif turbine.holds_ends:
        curves = PowerCtTabular(speeds, turbine.power_kw, "kW", thrust)
    else:
        # PyWake holds a table's first row below it, unless told that the turbine stands still there.
        curves = PowerCtTabular(
            speeds, turbine.power_kw, "kW", thrust, ws_cutin=speeds[0], ws_cutout=speeds[-1], ct_idle=ct or 0
        )
    return WindTurbine(turbine.name, turbine.diameter_m, turbine.hub_height_m, curves)
