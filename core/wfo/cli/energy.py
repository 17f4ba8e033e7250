"""The lines on energy in time: the output of `wfo simulate`, and the rows that other commands share."""

from __future__ import annotations

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from wfo.cli.columns import aligned
from wfo.report.page import PAGE
from wfo.results.exceedance import LEVELS
from wfo.scoring.scores import CAPTURED_PRICE, OPERATING_LOSSES, by_wake


def show_series(figures: dict[str, Any], folder: Path, as_json: bool) -> None:
    if as_json:
        print(json.dumps(figures | {"folder": str(folder)}, indent=1))
        return
    gross_gwh = figures["energy_gwh"]["gross"]
    rows = [("records", ", ".join(filter(None, [f"{figures['records']:,}", figures["times"]])))]
    rows += [("mean power", f"{figures['power_mw']:.4f} MW, {figures['capacity_factor']:.1%} of the rating")]
    for name, gwh in figures["energy_gwh"].items():
        is_loss = name not in ("gross", "produced")
        rows.append(
            (f"  {name}", f"{-gwh:z.3f} GWh ({gwh / gross_gwh:z.2%})") if is_loss else (name, f"{gwh:.3f} GWh a year")
        )
    print(aligned([list(row) for row in (*rows, *wake_rows(figures), *revenue_rows(figures))], text_columns=2))
    print(f"\nWrote {', '.join(sorted(path.name for path in folder.iterdir()))}. Report: {folder / PAGE}")


def wake_rows(figures: dict[str, Any]) -> Iterator[tuple[str, str]]:
    for wake, gwh in by_wake(figures).items():
        yield f"  under {wake}", f"{gwh:.3f} GWh"


def operation_rows(figures: dict[str, Any]) -> Iterator[tuple[str, str]]:
    for step, name in OPERATING_LOSSES.items():
        if name in figures and name != "mode_loss":
            yield f"lost to {step}", f"{figures['energy_gwh'][step]:z.3f} GWh"


def revenue_rows(figures: dict[str, Any]) -> Iterator[tuple[str, str]]:
    if CAPTURED_PRICE in figures:
        yield "captured price", f"{figures[CAPTURED_PRICE]:.2f} EUR/MWh"
        yield "revenue", f"{figures['revenue_eur_year'] / 1e6:,.3f} MEUR a year"


def exceedance_rows(figures: dict[str, Any]) -> Iterator[tuple[str, str]]:
    if levels := figures.get("exceedance"):
        for span, words in ((levels["one_year"], "one year"), (levels["life"], f"{levels['life']['years']} years")):
            energies = ", ".join(f"P{level} {span[f'p{level}_gwh']:.1f}" for level in LEVELS)
            yield f"over {words}", f"{energies} GWh a year (sigma {span['sigma']:.1%})"
        yield "  counting", ", ".join(f"{one['name']} {one['of_energy']:.1%}" for one in levels["uncertainties"])
