"""Cable types, and foundations by depth, from tables."""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np

from wfo.plugin import CableType, Column, Draft, Foundations, Table, account, fault, read_table, units, warn

# For each unit of a cable's price, the factor to euros per metre.
_A_METRE = {"eurm": 1.0, "eurperm": 1.0, "m": 1.0, "perm": 1.0, "eurkm": 1e-3, "eurperkm": 1e-3, "km": 1e-3}
_A_METRE |= {"perkm": 1e-3, "keurkm": 1.0, "meurkm": 1e3}
CABLE_COLUMNS = (
    Column("turbines", "turbines maxturbines turbinessupplied nturbines numberofturbines"),
    Column("capacity", "capacity", units={"turbines": 1.0, "mw": 1.0, "mva": 1.0, "a": 1.0}),
    Column("power", "mw mva power rating ratedpower maxpower", units={"mw": 1, "mva": 1, "kw": 1e-3}),
    Column("current", "current currentcapacity ampacity ratedcurrent", units={"a": 1.0, "ka": 1e3}),
    Column("cost", "cost price unitcost", units=_A_METRE),
    Column("resistance", "resistance acresistance", "r", {"ohmkm": 1.0, "ohmperkm": 1.0, "km": 1.0, "ohmm": 1e3}),
    Column("voltage", "voltage kv ratedvoltage", "u", {"kv": 1.0, "v": 1e-3}),
    Column("cross section", "crosssection section size", "area", {"mm2": 1.0}, incidental=True),
    Column("name", "name type cable cabletype", is_text=True, incidental=True),
)
FOUNDATION_COLUMNS = (
    Column("depth", "depth waterdepth", units=units.LENGTHS),
    Column("cost", "cost price foundationcost", units={"eur": 1.0, "keur": 1e3, "meur": 1e6}),
)
# A `capacity` with no unit is a number of turbines up to this. A greater one could be MW or amperes, and is refused.
MOST_TURBINES_A_CABLE = 20
USUAL_EUR_M = (10.0, 20_000.0)
LEAST_USUAL_EUR = 10_000.0


def read_cables(path: Path, given: Draft) -> tuple[CableType, ...]:
    table = read_table(path, CABLE_COLUMNS, pick=given.pick, about="cable")
    if "capacity" in table:
        meant = {"": "turbines", "turbines": "turbines", "a": "current"}.get(table.unit("capacity"), "power")
        if not table.unit("capacity") and (doubtful := table.numbers("capacity") > MOST_TURBINES_A_CABLE).any():
            raise table.fault(
                int(doubtful.argmax()),
                "capacity",
                "could be turbines, MW or amperes. Name the column 'turbines' or 'mw'",
            )
        table = table.with_column(meant, CABLE_COLUMNS[1], table.headings["capacity"])
    if not any(key in table for key in ("power", "current")):
        table.require("turbines")
    if "current" in table and not ("turbines" in table or "power" in table):
        table.require("voltage")
    turbines, power, current = (_optional(table, key, 1e-3) for key in ("turbines", "power", "current"))
    cost, resistance, size = (_optional(table, key, 0) for key in ("cost", "resistance", "cross section"))
    voltage = _optional(table, "voltage", 0.1, 600)
    types, names = [], table.text("name") if "name" in table else [""] * len(table)
    if "name" in table:
        account().columns[table.headings["name"].text] = "name"
    for row in range(len(table)):
        if (count := turbines[row]) is not None and count % 1:
            raise table.fault(row, "turbines", "is not a whole number of turbines. For power, name the column 'mw'")
        by_current = math.sqrt(3) * (current[row] or 0) * (voltage[row] or 0) / 1000
        types.append(
            CableType(
                name=names[row],
                turbines=None if count is None else int(count),
                power_mw=power[row] or by_current or None,
                cost_eur_m=cost[row],
                resistance_ohm_km=resistance[row],
                voltage_kv=voltage[row],
                cross_section_mm2=size[row],
            )
        )
    if table.others:
        warn(
            f"{table.source}: its column{'s' * (len(table.others) > 1)} {', '.join(table.others)} mean nothing to wfo."
        )
    if "resistance" in table and "voltage" not in table:
        warn(f"{table.source} gives a resistance but no voltage. For the electrical loss, set cable.voltage_kv.")
    if odd := [price for price in cost if price is not None and not USUAL_EUR_M[0] <= price <= USUAL_EUR_M[1]]:
        warn(f"{table.source}: {odd[0]:g} EUR a metre is an unlikely price. Check the column's unit.")
    return tuple(types)


def _optional(table: Table, key: str, low: float, high: float = math.inf) -> list[float | None]:
    return table.numbers(key, low, high).tolist() if key in table else [None] * len(table)


def read_foundations(path: Path, given: Draft) -> Foundations:
    table = read_table(path, FOUNDATION_COLUMNS, pick=given.pick, about="foundation")
    depth, cost = table.numbers("depth"), table.numbers("cost", low=0)
    if depth.min() < 0 < depth.max():
        raise fault(path, "has depths of both signs.")
    order = np.argsort(depth := np.abs(depth), kind="stable")
    if len(twice := np.flatnonzero(np.diff(depth[order]) == 0)):
        raise table.fault(int(order[twice[0] + 1]), "depth", "is there twice. For a step, use two close depths")
    if 0 < cost.max() < LEAST_USUAL_EUR:
        warn(
            f"{table.source}: {cost.max():g} EUR is an unlikely price for a foundation. For millions, write cost_meur."
        )
    return Foundations(depth[order], cost[order], str(path))
