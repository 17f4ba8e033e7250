"""The output of `wfo evaluate`."""

from __future__ import annotations

import json
from typing import Any

from wfo.cli.columns import aligned


def show_appraisal(figures: dict[str, Any], as_json: bool) -> None:
    if as_json:
        print(json.dumps(figures, indent=1))
        return
    spacing = figures["min_spacing_m"]
    models = f"{figures['wake']} wake, {figures['superposition']} superposition{', blockage' * figures['blockage']}"
    rows = [
        ("turbines", f"{figures['turbines']}"),
        ("mean power", f"{figures['power_mw']:.4f} MW"),
        ("annual energy", f"{figures['aep_gwh']:.3f} GWh"),
        ("wake loss", f"{figures['wake_loss']:.2%} ({models})"),
        *_neighbour_rows(figures),
        ("cable", f"{figures['cable_km']:.3f} km ({figures['cable']})"),
        ("area", f"{figures['area_km2']:.3f} km2"),
        ("length", f"{figures['length_km']:.3f} km"),
        ("least spacing", "-" if spacing is None else f"{spacing:.1f} m"),
        ("cost of energy", f"{figures['lcoe_eur_kwh']:.5f} EUR/kWh"),
        ("feasible", "yes" if figures["feasible"] else "no"),
        *(("  breaks", broken) for broken in figures["violations"]),
    ]
    print(aligned(rows, text_columns=2))


def _neighbour_rows(figures: dict[str, Any]) -> list[tuple[str, str]]:
    if "neighbour_wake_loss" not in figures:
        return []
    return [
        ("  our own", f"{figures['own_wake_loss']:.2%}"),
        ("  the neighbours'", f"{figures['neighbour_wake_loss']:.2%}"),
        ("we cost them", f"{figures['cost_to_neighbours_gwh']:.3f} GWh a year"),
    ]
