"""Text tables. Which kind a file holds follows from the option that names it."""

from __future__ import annotations

from pathlib import Path

from wfo.plugin import Draft, hookimpl, suffix_of
from wfo_plugins.reader.csv.places import read_layout, read_polygons
from wfo_plugins.reader.csv.turbine import read_turbine
from wfo_plugins.reader.csv.wind import read_wind


class Csv:
    """Tables of a layout, polygons, a turbine's curves, Weibull sectors, wind states or a time series."""

    name = "csv"

    def recognises(self, path: Path) -> bool:
        return suffix_of(path) in (".csv", ".tsv", ".txt", ".dat", "")

    def read(self, path: Path, role: str, given: Draft) -> Draft:
        if role == "layout":
            return Draft(layout=read_layout(path))
        if role in ("boundary", "exclude"):
            return Draft(boundary=read_polygons(path, with_holes=role == "boundary"))
        if role == "turbine":
            return Draft(turbine=read_turbine(path))
        return Draft(wind=read_wind(path)) if role == "wind" else Draft()


@hookimpl
def wfo_reader() -> type:
    return Csv
