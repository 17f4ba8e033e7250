"""Writing a simulated series as CSV or NetCDF, a part at a time, so that its length does not matter."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np

from wfo.base.arrays import Array
from wfo.base.errors import InputError, needs_extra
from wfo.case.wind.series import Records
from wfo.case.wind.times import Times
from wfo.files.writing import csv_text
from wfo.results.simulation import UNITS, WIND_UNITS, Simulation, wind_columns

# A function that writes the simulation of a slice of the records.
Writer = Callable[[slice, Simulation], None]
FILES = {"csv": "series.csv", "netcdf": "series.nc"}


@contextlib.contextmanager
def csv_writer(path: Path, records: Records, times: Times | None, names: Sequence[str], _: Array) -> Iterator[Writer]:
    """A row for each record: its time and wind, the farm's power, and each turbine's to a tenth of a kW."""
    header = ["record" if times is None else "time", *wind_columns(records), "farm_kw", *(f"{one}_kw" for one in names)]

    def write(part: slice, simulation: Simulation) -> None:
        stamps = np.arange(len(records))[part].astype(str) if times is None else times.take(part).in_iso_8601()
        columns = [
            values.round(3).tolist()
            for values in (*wind_columns(simulation.records).values(), simulation.power_kw.sum(axis=1))
        ]
        starts = np.array([",".join(map(str, row)) for row in zip(stamps.tolist(), *columns, strict=True)], bytes)
        # Formatting millions of numbers one by one would take minutes, so each is looked up, padded with zero bytes.
        tenths = np.rint(10 * simulation.power_kw).astype(int).clip(0)
        cells = _cells_in_tenths(int(tenths.max()).bit_length())[tenths]
        text = np.hstack(
            [one.view(np.uint8).reshape(len(starts), -1) for one in (starts, cells, np.full(len(starts), b"\n"))]
        )
        file.write(text[text != 0].tobytes())

    with path.open("wb") as file:
        file.write(csv_text(header, []).encode())
        yield write


@functools.lru_cache(2)
def _cells_in_tenths(bits: int) -> Array:
    return np.array([f",{tenths / 10:.7g}" for tenths in range(2**bits)], bytes)


@contextlib.contextmanager
def netcdf_writer(
    path: Path, records: Records, times: Times | None, names: Sequence[str], layout: Array
) -> Iterator[Writer]:
    """The variables of `Simulation.to_xarray`."""
    try:
        import netCDF4
    except ImportError:
        raise InputError(needs_extra("NetCDF", "netcdf")) from None

    def write(part: slice, simulation: Simulation) -> None:
        for name in UNITS:
            dataset[name][part] = getattr(simulation, name)

    def add(name: str, kind: object, axes: tuple[str, ...], unit: str, values: Array | None = None) -> None:
        variable = dataset.createVariable(name, kind, axes, fill_value=False)  # type: ignore[call-overload]
        variable.setncatts({"units": unit} if unit else {})
        if values is not None:
            variable[:] = values

    with netCDF4.Dataset(path, "w") as dataset:
        axis = "state" if times is None else "time"
        dataset.createDimension(axis, len(records))
        dataset.createDimension("turbine", len(names))
        if times is not None:
            add("time", "i8", (axis,), "seconds since 1970-01-01", times.moments.astype(np.int64))
            dataset["time"].comment = "as written in the wind's file, in no stated zone" if times.utc is None else "UTC"
        add("turbine", str, ("turbine",), "", np.array(names, object))
        for name, values in zip("xy", layout.T, strict=True):
            add(name, "f8", ("turbine",), "m", values)
        for name, values in wind_columns(records).items():
            add(name, "f4", (axis,), WIND_UNITS[name], values)
        for name, unit in UNITS.items():
            add(name, "f4", (axis, "turbine"), unit)
            dataset[name].coordinates = "x y"
        yield write
