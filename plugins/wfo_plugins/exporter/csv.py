"""A layout as a table."""

from __future__ import annotations

from typing import Any

import numpy as np

from wfo.plugin import Design, Exporter, Network, csv_text, hookimpl


class Csv:
    """A row for each turbine, with its place and mean power. Further files have any cable network and receptors."""

    name = "csv"
    suffix = ".csv"

    def files(self, design: Design, name: str) -> dict[str, str]:
        columns = {"x": design.layout[:, 0], "y": design.layout[:, 1]}
        if design.case.site.crs is not None:
            columns |= dict(zip(("longitude", "latitude"), design.degrees(design.layout).T, strict=True))
        columns = {"turbine": np.arange(len(design.layout)), **columns, "power_kw": design.turbine_power_kw.round(3)}
        columns |= {key: np.array(values) for key, values in design.type_columns.items()}
        files = {name: csv_text(list(columns), zip(*(values.tolist() for values in columns.values()), strict=True))}
        if design.network is not None:
            files[f"{name.removesuffix('.csv')}-cables.csv"] = csv_text(*_cables(design, design.network))
        if receptors := design.receptors:
            files[f"{name.removesuffix('.csv')}-receptors.csv"] = csv_text(
                list(receptors), zip(*receptors.values(), strict=True)
            )
        return files


def _cables(design: Design, network: Network) -> tuple[list[str], list[list[Any]]]:
    """The network's table. If the turbines have names, each cable's ends are given by name too."""
    header, rows = network.table()
    if not (names := design.type_columns.get("name")):
        return header, rows
    ends = ([name, f"Substation {-to}" if to < 0 else names[to]] for name, to in zip(names, network.to, strict=True))
    return [*header, "from_name", "to_name"], [row + named for row, named in zip(rows, ends, strict=True)]


@hookimpl
def wfo_exporter() -> type[Exporter]:
    return Csv
