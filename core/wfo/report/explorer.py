"""The data for the report's interactive map and chart: every layout with its cables and costs, and the site."""

from __future__ import annotations

import base64
import io
from typing import Any

import numpy as np

from wfo.base.arrays import Array
from wfo.case.case import Case
from wfo.results.plots.plan import Underlay, forbidden_area, local_km, outlines, underlays
from wfo.results.plots.style import CABLE_COLOURS, RECEPTOR_STATES
from wfo.results.result import Result
from wfo.scoring.evaluator import Evaluator
from wfo.scoring.scores import HOURS_A_YEAR, Scores

# The front's chart first shows only the layouts whose cable length is within this fraction of the chosen layout's, but
# no fewer than this many.
NEAR_CABLE, LEAST_IN_VIEW = 0.25, 8


def explorer_data(result: Result) -> dict[str, Any]:
    """The object that the scripts in templates/ know as `data`. Positions are in km from its `origin`.

    `farms` lists the layouts of the front, then the baseline, then the chosen layout of each alternative. For an
    evaluation, it lists just the evaluated layouts.
    """
    case, front = result.case, result.front
    if result.is_evaluation:
        shown = result.alternatives or {"Layout": result}
        farms = [_farms(one, one.front, case)[0] | {"name": label} for label, one in shown.items()]
    else:
        farms = [
            farm | {"name": f"Solution {row}{' (chosen)' * (row == result.chosen)}"}
            for row, farm in enumerate(_farms(result, front, case))
        ]
        farms.append(_farms(result, result.baseline, case)[0] | {"name": case.baseline_label.capitalize()})
        farms += [
            _farms(one, one.front.take([one.chosen]), case)[0] | {"name": label}
            for label, one in result.alternatives.items()
        ]
    distance = np.abs(front.cable_km / max(front.cable_km[result.chosen], 1e-9) - 1)
    reach = max(NEAR_CABLE, np.sort(distance)[:LEAST_IN_VIEW].max())
    return {
        "farms": farms,
        "solutions": 0 if result.is_evaluation else len(front),
        "chosen": result.chosen,
        "baseline": 0 if result.is_evaluation else len(front),
        "near": np.flatnonzero(distance <= reach).tolist(),
    } | site_data(case, front.layouts)


def site_data(case: Case, layouts: Array) -> dict[str, Any]:
    """The part of `data` that is the same for every layout. Its pictures cover these `layouts`."""
    site = case.site
    return {
        "origin": case.layout.mean(axis=0).tolist(),
        "north": case.wind.orientation.turn_deg,
        **{
            name: _rings(shape, case)
            for name, shape in (
                ("boundary", site.boundary),
                ("exclusions", forbidden_area(site)),
                ("obstacles", site.obstacles),
            )
        },
        "neighbours": _places(site.neighbours, case),
        "receptors": {
            "names": site.receptors.names if site.receptors else [],
            "places": _places(site.receptors.points, case) if site.receptors else [],
            "states": [state._asdict() for state in RECEPTOR_STATES],
        },
        "fixed": len(site.fixed),
        "typeNames": case.type_names,
        "isOperated": case.operation is not None,
        "underlays": [picture(underlay, case) for underlay in underlays(case, layouts)],
        "cableColours": CABLE_COLOURS,
    }


def _farms(result: Result, scores: Scores, mapped: Case) -> list[dict[str, Any]]:
    """An entry of `farms` for each layout. All entries share one map, whose origin is that of the case `mapped`."""
    case, evaluator = scores.case, Evaluator(scores.case, result.recipe, blockage=result.blockage)
    by_day_kw = produced_kw = evaluator.turbine_power_kw(scores.layouts)
    if case.has_modes or case.operation:
        produced_kw = evaluator.produced_kw(scores.layouts, scores.night_modes)
    each = zip(result.costing.breakdowns(scores, result.baseline), by_day_kw, produced_kw, strict=True)
    return [farm_data(scores, row, *own, evaluator, mapped) for row, own in enumerate(each)]


def farm_data(
    scores: Scores,
    row: int,
    costs: dict[str, Any],
    by_day_kw: Array,
    produced_kw: Array,
    evaluator: Evaluator,
    mapped: Case,
) -> dict[str, Any]:
    """One layout's entry, from its costs and each turbine's power after the wakes, and after all other losses."""
    case, layout = scores.case, scores.layouts[row]
    gross_kw = case.lone_power_kw(layout[None])[0]
    types = np.take(case.type_names, case.own_types(len(layout))).tolist() if case.is_mixed else []
    names = case.names_in(layout)
    farm = {
        "power": scores.power_mw[row],
        "energy": scores.aep_gwh[row],
        "cable": scores.cable_km[row],
        "area": scores.area_km2[row],
        "length": scores.length_km[row],
        "loss": scores.wake_loss[row],
        "cost": costs["lcoe_eur_kwh"],
        "value": costs.get("npv_eur"),
        "costs": list(costs["costs_eur"].items()),
        "steps": list(costs["energy_gwh"].items()),
        "spacing": min(scores.min_spacing_m[row] / 1000, 1e3),
        "turbines": local_km(layout, mapped).round(7).tolist(),
        "names": names if any(name != f"T{number}" for number, name in enumerate(names)) else [],
        "types": types,
        "gwh": (produced_kw * HOURS_A_YEAR / 1e6).round(3).tolist(),
        "gross": (gross_kw * HOURS_A_YEAR / 1e6).round(3).tolist(),
        "modes": scores.mode_names(row),
        "isQuiet": [] if scores.night_modes is None else (scores.night_modes[row] > 0).tolist(),
        "ground": [] if case.site.terrain is None else case.site.ground_height_m(layout).round(1).tolist(),
        "receptors": {
            name: values for name, values in scores.receptor_columns(row).items() if name not in ("name", "x", "y")
        },
        # Any figure of a limit that has a value for each turbine, such as its turbulence ratio.
        "byTurbine": {
            name: values
            for margin in scores.margins[row]
            for name, values in margin.figures.items()
            if isinstance(values, list) and len(values) == len(layout) and all(map(np.isscalar, values))
        },
        "losses": (100 * (1 - by_day_kw / gross_kw)).round(2).tolist(),
        "depths": [] if case.site.depth is None else np.nan_to_num(case.site.depth.at(layout)).round(1).tolist(),
        "limits": [
            margin._replace(figures={}).to_json() | {"words": margin.in_words} for margin in scores.margins[row]
        ],
    }
    return farm | _cables(scores, row, evaluator, mapped)


def _cables(scores: Scores, row: int, evaluator: Evaluator, mapped: Case) -> dict[str, Any]:
    if not scores.networks:
        segments = _places(evaluator.route(scores.layouts[row]), mapped)
        return {"segments": segments, "substations": _places(scores.case.site.substations, mapped), "materials": []}
    network = scores.networks[row]
    return {
        "to": network.to.tolist(),
        "typeOf": network.type_of.tolist(),
        "loads": network.turbines.tolist(),
        "bends": {
            str(turbine): local_km(corners, mapped).round(6).tolist() for turbine, corners in network.bends.items()
        },
        "substations": local_km(network.substations, mapped).round(7).tolist(),
        "materials": network.materials(),
        "isGiven": network.is_given,
    }


def _places(points: Array, case: Case) -> list[Any]:
    return list(local_km(points, case).round(3).tolist())


def _rings(shape: Any, case: Case) -> list[Any]:
    return [ring.round(3).tolist() for ring in outlines(shape, case)]


def picture(underlay: Underlay, case: Case) -> dict[str, Any]:
    from matplotlib import colors, image

    scale = underlay.scale.norm
    image.imsave(png := io.BytesIO(), underlay.pixels, format="png", metadata={"Software": "wfo"})
    return {
        "label": underlay.label,
        "range": [float(scale.vmin), float(scale.vmax)],
        "colours": [colors.to_hex(underlay.colours(share)) for share in np.linspace(0, 1, 9)],
        "corners": _places(np.array([underlay.low, underlay.high]), case),
        "image": f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}",
    }
