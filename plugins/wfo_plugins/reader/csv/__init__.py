"""Reads tables, as text or in a workbook. The option that names a file decides what kind of table it is.

Start at `Csv.read`, which hands the file to `layout`, `polygons`, `turbine`, `wind`, `depths`, `prices`, `sound`,
`rules` or `power_prices`.
`wind` passes a series on to `time_series` and a wind rose to `roses`, with help from `directions` and `wind_metadata`.
`calendar`, `columns`, `coordinates` and `stated_crs` serve several kinds of table. Finding the header and parsing the
cells is left to `wfo.plugin.read_table`; a table's "preamble" is the lines above its header.
"""

from __future__ import annotations

from pathlib import Path

from wfo.plugin import Draft, Reader, account, fault, hookimpl, suffix_of

WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
ENDINGS = (".csv", ".tsv", ".txt", ".dat", ".sta", ".srw", ".xyz", "", *WORKBOOKS)


class Csv:
    """Text tables and workbooks: layouts, polygons, turbine curves, wind, depths, prices, receptors, sound or rules."""

    name = "csv"
    takes_picks = True

    def recognises(self, path: Path) -> bool:
        return suffix_of(path) in ENDINGS

    def read(self, path: Path, role: str, given: Draft) -> Draft:
        from wfo_plugins.reader.csv import depths, layout, polygons, power_prices, prices, rules, sound, turbine, wind

        if suffix_of(path) == ".xyz" and role != "depth":
            raise fault(path, f"is in none of the formats that wfo reads for --{role}: .xyz holds depths.")
        account().format = "workbook" if suffix_of(path) in WORKBOOKS else "text table"
        if role == "layout":
            return layout.read_layout(path, given)
        if role == "receptors":
            return Draft(receptors=layout.read_receptors(path, given))
        if role == "sound":
            return Draft(sound=(sound.read_sound(path, given),))
        if role in ("boundary", "exclude"):
            return polygons.read_polygons(path, role, given)
        if role == "curtail":
            return Draft(curtail=rules.read_rules(path, given))
        if role == "prices":
            return Draft(prices=power_prices.read_prices(path, given))
        if role == "cables":
            return Draft(cables=prices.read_cables(path, given))
        if role == "foundations":
            return Draft(foundations=prices.read_foundations(path, given))
        if role == "depth":
            return Draft(depth=depths.read_depths(path, given))
        if role == "turbine":
            return Draft(turbine=turbine.read_turbine(path, given))
        return wind.read_wind(path, given) if role == "wind" else Draft()


@hookimpl
def wfo_reader() -> type[Reader]:
    return Csv
