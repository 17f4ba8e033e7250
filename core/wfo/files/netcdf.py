"""Opening a NetCDF file."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from wfo.base.errors import needs_extra
from wfo.files.text import fault


@contextlib.contextmanager
def open_netcdf(path: Path) -> Iterator[Any]:
    """Open a file as a `netCDF4.Dataset` for a `with` block. An error in reading it names the file."""
    try:
        import netCDF4
    except ImportError:
        raise fault(path, needs_extra("NetCDF", "netcdf")) from None
    try:
        with netCDF4.Dataset(path) as dataset:
            yield dataset
    except (OSError, RuntimeError) as error:
        raise fault(path, f"is not a readable NetCDF file ({error}).") from None
