"""The output of `wfo evaluate`."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterator
from typing import Any

from wfo.cli.columns import aligned
from wfo.cli.energy import exceedance_rows, operation_rows, revenue_rows, wake_rows
from wfo.registry.recipe import flows_in_words
from wfo.report.page import PAGE
from wfo.results.result import Result
from wfo.scoring.margins import Margin


def show_appraisal(result: Result, as_json: bool, main: int, shows_modes: bool = False) -> None:
    """Print an evaluation as a table with a column for each layout, or as JSON.

    The JSON has the figures of layout number `main` at its top level. If there are several layouts, it also lists them
    all under "layouts".
    """
    each = {label: _figures(one) for label, one in result.alternatives.items()} or {"": _figures(result)}
    first, flow = next(iter(each.values())), flows_in_words(result.recipe.flows)
    if as_json:
        listed = {"layouts": [{"label": label, **figures} for label, figures in each.items()]} if len(each) > 1 else {}
        print(
            json.dumps(
                list(each.values())[main] | listed | ({"folder": str(result.folder)} if result.folder else {}), indent=1
            )
        )
        return
    columns = [dict(_rows(figures, flow if len(each) == 1 else "")) for figures in each.values()]
    names = list(dict.fromkeys(name for column in sorted(columns, key=len, reverse=True) for name in column))
    rows = [[name.rstrip("#"), *(column.get(name, "-") for column in columns)] for name in names]
    print(aligned([["", *each]] * (len(each) > 1) + rows, text_columns=1 + len(each)))
    for label, figures in each.items():
        for broken in figures["violations"]:
            print(f"  {label} breaks".ljust(8) if label else "  breaks", broken)
    notes = [f"{flow}, {first['cable']} cable."] * (len(each) > 1)
    notes += [result.costing.note, f"Report: {result.folder / PAGE}" if result.folder else ""]
    if shows_modes:
        notes.insert(0, f"Night modes, in the layout's order: {', '.join(first['night_modes'])}.")
    if notes := [note for note in notes if note]:
        print("", *notes, sep="\n")


def _figures(result: Result) -> dict[str, Any]:
    case, figures, flows = result.case, result.chosen_figures, result.recipe.flows
    del figures["solution"]
    figures = {
        "case": case.name,
        "turbines": case.turbines,
        **figures,
        "mean_wind_speed_m_s": case.wind.mean_speed_m_s,
        "blockage": result.blockage,
        "layout_is_grid": case.layout_is_grid,
        "wake": ",".join(flow.wake.name for flow in flows),
        "superposition": ",".join(flow.superposition.name for flow in flows),
        **({"wake_weights": {flow.wake.name: flow.weight for flow in flows}} if len(flows) > 1 else {}),
        **{hook: result.recipe.parts[hook].name for hook in ("cable", "utility")},
    }
    if (network := result.network) is not None:
        figures |= {"network_is_given": network.is_given, "substations": network.substations.tolist()}
        figures |= ({} if network.gap is None else {"cable_gap": network.gap}) | {"materials": network.materials()}
        figures["cables"] = network.links()
    return figures


def _rows(figures: dict[str, Any], flow: str) -> Iterator[tuple[str, str]]:
    """The label and text of each row for one layout. If it is shown alone, `flow` names its wake models.

    Labels serve as keys, so those of cost parts and limits end in "#", which is not printed, to keep them apart.
    """
    spacing, energy = figures["min_spacing_m"], figures["energy_gwh"]
    is_alone, models = bool(flow), flow + ", blockage" * figures["blockage"]
    yield "turbines", f"{figures['turbines']}"
    yield "mean power", f"{figures['power_mw']:.4f} MW"
    yield "annual energy", f"{figures['aep_gwh']:.3f} GWh"
    yield from wake_rows(figures)
    yield "wake loss", f"{figures['wake_loss']:z.2%}" + f" ({models})" * is_alone
    if "neighbour_wake_loss" in figures:
        yield "  our own", f"{figures['own_wake_loss']:.2%}"
        yield "  the neighbours'", f"{figures['neighbour_wake_loss']:.2%}"
        yield "we cost them", f"{figures['cost_to_neighbours_gwh']:.3f} GWh a year"
    if "night_modes" in figures:
        counts = ", ".join(f"{count} in {name}" for name, count in Counter(figures["night_modes"]).most_common())
        yield "night modes cost", f"{energy['night modes']:.3f} GWh" + f" ({counts})" * is_alone
    yield from operation_rows(figures)
    if energy["net"] < figures["aep_gwh"]:
        yield "after other losses", f"{energy['net']:.3f} GWh"
    yield from exceedance_rows(figures)
    how = "the case's own network" if figures.get("network_is_given") else figures["cable"] * is_alone
    yield "cable", f"{figures['cable_km']:.3f} km" + f" ({how})" * bool(how)
    for part in figures.get("materials", ()):
        if count := part["cables"]:
            amount = f"{part['length_km']:.3f} km in {count} cable{'s' * (count > 1)}"
            yield f"  {part['type']}", f"{amount}, {part['cost_eur'] / 1e6:.2f} MEUR"
    if "cable_gap" in figures:
        yield "  proven within", f"{figures['cable_gap']:.2%} of the shortest"
    if "electrical_loss" in figures:
        yield "  electrical loss", f"{figures['electrical_loss']:.2%}"
    yield "area", f"{figures['area_km2']:.3f} km2"
    yield "length", f"{figures['length_km']:.3f} km"
    yield "least spacing", "-" if spacing is None else f"{spacing:.1f} m"
    yield "cost of energy", f"{figures['lcoe_eur_kwh']:.5f} EUR/kWh" + f" ({figures['utility']})" * is_alone
    for name, cost in figures["costs_eur"].items():
        yield f"  {name}#", f"{cost / 1e6:,.2f} MEUR" + " in present value" * (name == "upkeep" and is_alone)
    yield from revenue_rows(figures)
    if "npv_eur" in figures:
        yield "net present value", f"{figures['npv_eur'] / 1e6:,.2f} MEUR"
    yield "feasible", "yes" if figures["feasible"] else "no"
    for margin in map(Margin.from_json, figures["margins"]):
        yield f"  {margin.limit}##", margin.in_words
    if figures.get("flicker_stop_gwh"):
        stops = f"{sum(figures['flicker_stop_h']):,.0f} h a year, {figures['flicker_stop_gwh']:.3f} GWh"
        yield "stops for flicker", stops + ", not counted above" * is_alone
