"""The report: one page that needs no network, and its figures as files."""

from __future__ import annotations

import base64
import io
import threading
import warnings
from collections.abc import Callable
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

from wfo.base.arrays import Array
from wfo.base.errors import InputError, suggest
from wfo.engine.history import Yardstick
from wfo.files.writing import replace_files
from wfo.report import charts, maps, robustness
from wfo.report.style import STYLE
from wfo.results.result import Result
from wfo.scoring.evaluator import Evaluator
from wfo.scoring.scores import Scores
from wfo.storage.folder import Place
from wfo.storage.result_files import stored_result

PAGE = "report.html"
FIGURE_FORMATS = ("png", "svg", "pdf")
_drawing = threading.Lock()  # matplotlib's style is global.


def write_report(folder: Place | Result, format: str = "png") -> list[Path]:
    """Write a folder's report.html again, and its figures as "png", "svg" or "pdf". Returns the paths."""
    format = format.lower().lstrip(".")
    if format not in FIGURE_FORMATS:
        raise InputError(f"Figures cannot be '{format}'. {suggest(format, FIGURE_FORMATS)}")
    stored, result = stored_result(folder)
    with stored.needing_plugins(stored.record()):
        write_page(result)
        figures = _rendered(
            {"front": lambda: charts.front(result), **_figures(result, Evaluator(result.case, result.recipe))}, format
        )
    files = {f"{name}.{format}": image for name, image in figures.items()}
    replace_files(stored.path / "figures", files)
    return [stored.path / PAGE, *(stored.path / "figures" / name for name in files)]


def write_page(result: Result) -> None:
    import jinja2

    if result.folder is None:
        return
    evaluator, costs = Evaluator(result.case, result.recipe), charts.cost_of(result)
    images = _rendered(_figures(result, evaluator), "svg")
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("wfo.report"), autoescape=True, undefined=jinja2.StrictUndefined
    )
    page = environment.get_template("page.html").render(
        result=result,
        case=result.case,
        chosen=result.front.row(result.chosen),
        baseline=result.baseline.row(0),
        costs=costs,
        checks=robustness.checks(result),
        yardstick=Yardstick.of(result.baseline),
        images={
            name: f"data:image/svg+xml;base64,{base64.b64encode(image).decode()}" for name, image in images.items()
        },
        explorer=_explorer_data(result, evaluator, costs.values, costs.baseline_value),
        version=metadata.version("wfo"),
    )
    replace_files(result.folder, {PAGE: page})


def _figures(result: Result, evaluator: Evaluator) -> dict[str, Callable[[], Any]]:
    figures = {
        "gallery": lambda: maps.gallery(result, evaluator),
        "wake-map": lambda: maps.wake_map(result, evaluator),
        "wind-rose": lambda: charts.wind_rose(result),
        "cost": lambda: charts.cost(result),
        "convergence": lambda: charts.convergence(result),
    }
    if standings := result.standings:
        figures |= {
            "fronts": lambda: charts.fronts_by_algorithm(result, standings),
            "shares": lambda: charts.shares(standings),
        }
    return figures


def _rendered(figures: dict[str, Callable[[], Any]], format: str) -> dict[str, bytes]:
    import matplotlib

    images = {}
    with _drawing, matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # Such as a name's letter that the font lacks.
        for name, draw in figures.items():
            image = io.BytesIO()
            draw().savefig(image, format=format, dpi=160, metadata={"Date": None} if format == "svg" else None)
            images[name] = image.getvalue()
    return images


def _explorer_data(result: Result, evaluator: Evaluator, costs: Array, baseline_cost: float) -> dict[str, Any]:
    import shapely

    case = result.case

    def rounded(points: Array) -> list[Any]:
        return list(maps.local_km(points, case).round(3).tolist())

    def entries(scores: Scores, costs: Any) -> list[dict[str, Any]]:
        losses = 100 * (1 - evaluator.turbine_power_kw(scores.layouts) / case.lone_power_kw(scores.layouts))
        columns = np.column_stack(
            [
                scores.power_mw,
                scores.aep_gwh,
                scores.cable_km,
                scores.area_km2,
                scores.length_km,
                scores.wake_loss,
                costs,
            ]
        )
        return [
            dict(zip(("power", "energy", "cable", "area", "length", "loss", "cost"), row, strict=True))
            | {
                "turbines": rounded(layout),
                "losses": loss.round(1).tolist(),
                "cables": rounded(evaluator.route(layout)),
                "hull": rounded(shapely.get_coordinates(shapely.convex_hull(shapely.multipoints(layout)))),
            }
            for layout, loss, row in zip(scores.layouts, losses, columns.tolist(), strict=True)
        ]

    return {
        "front": entries(result.front, costs),
        "baseline": entries(result.baseline, [baseline_cost])[0],
        "baselineLabel": case.baseline_label,
        "chosen": result.chosen,
        "ideal": {"power": case.ideal_power_mw(), "cable": case.shortest_cable_km},
        "boundary": [ring.round(3).tolist() for ring in maps.outlines(case.site.boundary, case)],
        "exclusions": [ring.round(3).tolist() for ring in maps.outlines(case.site.exclusions, case)],
        "neighbours": rounded(case.site.neighbours),
        "fixed": len(case.site.fixed),
        "types": [case.types[kind].name for kind in case.own_types(case.turbines)] * case.is_mixed,
        "substation": case.site.substation and rounded(np.array(case.site.substation)),
    }
