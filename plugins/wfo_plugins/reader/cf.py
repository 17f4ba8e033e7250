"""What a NetCDF variable's attributes state, by the Climate and Forecast (CF) conventions."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from wfo.plugin import Array, Encoding, InputError, account, system_named

BAD_FLAGS = r"(?i)bad|invalid|fail|missing|suspect|questionable|erroneous|error|out_of_range|icing|reject"


def numbers(variable: Any, index: Any = ...) -> Array:
    """A variable's values as floats, with NaN for gaps. netCDF4 has already applied the mask, scale and offset."""
    return Encoding().decoded(variable[index])


def in_order(variable: Any, values: Array, dimensions: Sequence[str]) -> Array:
    """Reorder the axes of a variable's values so that `dimensions` come first, skipping any that it lacks."""
    places = [variable.dimensions.index(name) for name in dimensions if name in variable.dimensions]
    return np.moveaxis(values, places, range(len(places)))


def system_of(dataset: Any, variable: Any) -> str | None:
    mapping = dataset.variables.get(str(getattr(variable, "grid_mapping", "crs")).partition(":")[0])
    if mapping is not None:
        account().columns[mapping.name] = "the coordinate system"
    for holder in (mapping, variable, dataset):
        for name in ("crs_wkt", "spatial_ref", "epsg_code", "crs", "epsg", "proj4"):
            if holder is not None and name in holder.ncattrs():
                text = str(holder.getncattr(name))
                return f"EPSG:{text}" if text.isdigit() else text
    if mapping is None or "grid_mapping_name" not in mapping.ncattrs():
        return None
    import pyproj

    try:
        return str(pyproj.CRS.from_cf(vars(mapping)).to_wkt())
    except (pyproj.exceptions.CRSError, KeyError) as error:
        raise InputError(f"its grid mapping '{mapping.name}' is not complete ({error}).") from None


def bearing_of_y_axis(crs: str, longitude: float, latitude: float) -> float:
    """The direction of the coordinate system's y axis at this place, in degrees clockwise from true north."""
    import pyproj

    system = system_named(crs)
    # A weather model gives longitudes and latitudes on its own spherical Earth, so that is used instead of WGS 84.
    earth = system.source_crs or system
    to_grid = pyproj.Transformer.from_crs(earth, system, always_xy=True)
    x, y = to_grid.transform(longitude, latitude)
    ahead = to_grid.transform(x, y + (100 if system.is_projected else 0.001), direction="INVERSE")
    return float(earth.get_geod().inv(longitude, latitude, *ahead)[0])


def flagged_bad(flags: Any, values: Array) -> Array | None:
    """Where a variable of flags says that the data is bad; None if it does not say what its flags mean."""
    meanings = str(getattr(flags, "flag_meanings", "")).split()
    masks, codes = (np.atleast_1d(getattr(flags, name, ())).astype(int) for name in ("flag_masks", "flag_values"))
    if not meanings or len(meanings) not in (len(masks), len(codes)):
        return None
    written, bad = np.nan_to_num(values).astype(int), np.zeros(values.shape, bool)
    for place, meaning in enumerate(meanings):
        if re.search(BAD_FLAGS, meaning) and not re.match("(?i)not?_", meaning):
            bits = written & masks[place] if len(masks) else written
            bad |= bits == codes[place] if len(codes) else bits != 0
    return bad
