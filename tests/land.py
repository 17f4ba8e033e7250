"""Sites on land, and plain versions of their equations, for the tests and the benchmarks."""

import numpy as np
import pandas as pd

import wfo
from support import ROOT, table, write

HEATH = ROOT / "core" / "wfo" / "loading" / "sample_on_land"
CRS, MIDDLE = "EPSG:25832", np.array([700_000.0, 5_800_000.0])
IIB = {"turbulence.iec_class": "IIB"}
BANDS = "lwa_63,lwa_125,lwa_250,lwa_500,lwa_1000,lwa_2000,lwa_4000,lwa_8000"
SPECTRUM = np.array([85.7, 94.1, 98.3, 100.5, 100.0, 98.0, 94.0, 83.1])


def on_land(**options):
    """Heath's turbine, modes and wind, on no particular site."""
    own = {"turbine": HEATH / "turbine.csv", "diameter": 140, "hub_height": 120, "sound": HEATH / "sound.csv"}
    return wfo.load_case(**own | {"wind": HEATH / "wind.csv", "north": "grid", "crs": CRS} | options)


def heath(**options):
    """The sample site, on flat ground."""
    exclude = [HEATH / name for name in ("woods.geojson", "roads.geojson#setback=1tip", "houses.csv#setback=2tip")]
    own = {"boundary": HEATH / "lease.geojson", "exclude": exclude, "receptors": HEATH / "houses.csv"}
    return on_land(**own | ({} if "turbines" in options else {"layout": HEATH / "layout.csv"}) | options)


def at_receptors(case, *layouts, **options):
    return pd.DataFrame(wfo.evaluate(case, *layouts, **options).row(0)["receptors"])


def sound_file(folder, name, **modes):
    return write(folder, name, table(f"mode,{BANDS}", [(mode, *bands) for mode, bands in modes.items()]))


def terrain_file(folder, height, reach=3000, step=50):
    """`height(east, north)` is of metres from MIDDLE."""
    axis = np.arange(-reach, reach + 1, step)
    rows = "".join(" ".join(f"{one:.4f}" for one in height(axis, north) + 0 * axis) + "\n" for north in axis[::-1])
    west, south = MIDDLE - reach
    head = f"ncols {len(axis)}\nnrows {len(axis)}\nxllcenter {west}\nyllcenter {south}\ncellsize {step}\n"
    return write(folder, "terrain.asc", head + rows)


def plain_noise_db(case, layout, modes):
    """The night's level at each receptor, for high hubs and receptors at 4 m, on flat ground with G = 0.5."""
    air = np.array([0.1217, 0.4110, 1.0434, 1.9279, 3.6577, 9.6639, 32.770, 116.88]) / 1000
    level = np.linalg.norm(layout[:, None] - case.site.receptors.points, axis=2)[..., None]
    slant, hub = np.hypot(level, case.turbine.hub_height_m - 4), case.turbine.hub_height_m
    near, far = 1 - np.exp(-level / 50), 1 - np.exp(-2.8e-6 * level**2)
    ground = np.array([-3.0, *[-1.5] * 7]) * (1 + np.maximum(1 - 30 * (hub + 4) / level, 0))
    ground += 0.5 * near * np.array([0, 3 * np.exp(-0.12), 8.6 * np.exp(-1.44), 14 * np.exp(-7.36), 0, 0, 0, 0])
    ground += 0.5 * far * np.array([0, 5.7 * np.exp(-1.44), 0, 0, 0, 0, 0, 0])
    bands = np.array([case.sounds.modes[0][mode].bands_db for mode in modes])[:, None]
    return 10 * np.log10((10 ** ((bands - 20 * np.log10(slant) - 11 - air * slant - ground) / 10)).sum(axis=(0, 2)))


def pywake_noise_db(case, layout, ground=0.5, celsius=10, humidity=70):
    from py_wake.noise_models.iso import ISONoiseModel

    bands = np.tile(case.sounds.modes[0][0].bands_db, (len(layout), 1))[:, None, None]
    hertz, points = 1000 * 10 ** (0.3 * np.arange(-4, 4)), case.site.receptors.points
    hertz[0], hertz[-1] = hertz[0] + 1e-9, hertz[-1] - 1e-9
    model = ISONoiseModel(*layout.T, case.turbine.hub_height_m, hertz, bands)
    levels = model(*points.T, np.full(len(points), 4.0), patm=101325, Temp=celsius, RHum=humidity, ground_type=ground)
    return levels[0].ravel()


def pywake_gwh(case, layout, modes):
    """Two thirds of the time in the first mode, and a third in these, by PyWake's Gaussian."""
    from peers import flow_model, pywake_model

    day, states = pywake_model(case)
    night = flow_model(day.site, [case.turbine, *case.sounds.quieter_curves(0)], "gaussian")
    return float(2 * day.aep(*layout.T, **states) + night.aep(*layout.T, type=np.array(modes), **states)) / 3


def pvlib_sun(longitude, latitude):
    import pvlib

    minutes = pd.date_range("2025-01-01", periods=525_600, freq="min", tz="UTC")
    return pvlib.solarposition.get_solarposition(minutes, latitude, longitude)


def scattered_site(folder, turbines=100, receptors=2000, seed=0):
    """A square of 13 km with hamlets in and round it."""
    rng = np.random.default_rng(seed)
    hamlets = rng.uniform(-8500, 8500, (receptors // 25, 2))
    houses = MIDDLE + hamlets.repeat(25, axis=0) + rng.normal(0, 110, (receptors, 2))
    rows = [(f"H{number}", x, y, 55, 40) for number, (x, y) in enumerate(houses.round(1))]
    file = write(folder, "houses.csv", table("name,x,y,day_limit_db,night_limit_db", rows))
    lease = write(folder, "lease.csv", table("x,y", MIDDLE + 6500 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])))
    return on_land(boundary=lease, exclude=f"{file}#setback=2tip", receptors=file, turbines=turbines)
