"""Rendering report.html, and writing its figures as separate files."""

from __future__ import annotations

import base64
import functools
import re
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from importlib import metadata
from pathlib import Path
from typing import Any

from wfo.base.errors import InputError, held_warnings, suggest
from wfo.case.case import Case
from wfo.compiling.cache import Compiled
from wfo.files.writing import replace_files
from wfo.registry.recipe import Recipe, flows_in_words
from wfo.report import charts, maps, receptors
from wfo.report.explorer import explorer_data
from wfo.results.alternatives import count_in_words, table_of
from wfo.results.folder.folder import Place
from wfo.results.folder.result_files import stored_result
from wfo.results.gains import all_trials
from wfo.results.plots.style import rendered, styled
from wfo.results.result import Result
from wfo.scoring.contours import Contours
from wfo.scoring.evaluator import Evaluator
from wfo.search.history import Yardstick

PAGE = "report.html"
FIGURE_FORMATS = ("png", "svg", "pdf")
# Matches the folders of an absolute path. They are cut from warnings, since a report's readers need not see them.
FOLDERS = re.compile(r"(?<![^\s'(])(?:/|[A-Za-z]:\\)(?:[^\s/\\]{1,255}+[/\\])++")


def write_report(folder: Place | Result, format: str = "png") -> list[Path]:
    """Write a folder's report.html again, and its figures as "png", "svg" or "pdf". Returns the paths."""
    format = format.lower().lstrip(".")
    if format not in FIGURE_FORMATS:
        raise InputError(f"Figures cannot be '{format}'. {suggest(format, FIGURE_FORMATS)}")
    stored, result = stored_result(folder)
    with stored.needing_plugins(stored.record()):
        write_page(result)
        evaluator = Evaluator(result.case, result.recipe)
        own = {"layout": lambda: charts.layout(result, evaluator)} | (
            {} if result.is_evaluation else {"front": lambda: charts.front(result)}
        )
        own["wind-rose"] = lambda: charts.wind_rose(result.case)
        figures = _rendered(own | _figures(result, evaluator, receptors.contours_of(result, evaluator)), format)
    files = {f"{name}.{format}": image for name, image in figures.items()}
    replace_files(stored.path / "figures", files)
    return [stored.path / PAGE, *(stored.path / "figures" / name for name in files)]


def write_page(result: Result) -> None:
    if result.folder is not None:
        replace_files(result.folder, {PAGE: page_of(result)})


def page_of(result: Result) -> str:
    evaluator, front = Evaluator(result.case, result.recipe), result.front
    contours, admitted = receptors.contours_of(result, evaluator), result.decision.caps.admit(front, result.baseline)
    price_cases = result.costing.price_cases(front, result.baseline, admitted) if len(front) > 1 else []
    values = {"chosen": result.chosen_figures, "baseline": result.baseline_figures, "explorer": explorer_data(result)}
    with ThreadPoolExecutor(1) as pool:  # The checks' kernels run on another core while Python draws the charts.
        return page_from_template(
            "page.html",
            result.case,
            _figures(result, evaluator, contours),
            result=result,
            wind_rose=_as_address(_wind_rose(result.case)),
            alternatives=table_of(result),
            count_in_words=count_in_words(result),
            price_cases=price_cases,
            contours=contours,
            flow=flows_in_words(result.recipe.flows),
            wait_for_checks=pool.submit(lambda: result.checks).result,
            yardstick=Yardstick.of(result.baseline),
            **values,
        )


def page_from_template(template: str, case: Case, charts: dict[str, Callable[[], Any]], **values: Any) -> str:
    """A page that stands alone: a template with the case, its warnings, these charts as `images`, and the `values`."""
    return _template(template).render(
        case=case,
        warnings=[FOLDERS.sub("", warning) for warning in case.warnings],
        images={name: _as_address(image) for name, image in _rendered(charts, "svg").items()},
        version=metadata.version("wfo"),
        **values,
    )


def prepare_page(case: Case, recipe: Recipe) -> None:
    """Do the part of a page's work that needs no result. A run calls this while its search leaves Python idle."""
    _template("page.html")
    _wind_rose(case)
    if not Compiled.has_missed:  # On a first run, a helper process is compiling these kernels.
        with held_warnings():
            # Two turbines are enough to load a kernel, unless the case has a type or a rule for each.
            layout = case.layout if case.is_mixed or case.operation else case.layout[:2]
            for trial in all_trials(case, recipe):
                trial.power_mw(layout[None])


@functools.lru_cache(maxsize=2)
def _wind_rose(case: Case) -> bytes:
    return _rendered({"": lambda: charts.wind_rose(case)}, "svg")[""]


@functools.cache
def _template(name: str) -> Any:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("wfo.report"), autoescape=True, undefined=jinja2.StrictUndefined
    )
    environment.policies["json.dumps_kwargs"] = {}  # Tables keep their columns' order.
    return environment.get_template(name)


def _as_address(svg: bytes) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"


def _figures(result: Result, evaluator: Evaluator, by_limit: dict[str, Contours]) -> dict[str, Callable[[], Any]]:
    figures = {"wake-map": lambda: maps.wake_map(result, evaluator)}
    for limit, contours in by_limit.items():
        figures[limit] = functools.partial(receptors.contour_map, result, limit, contours)
    if len(result.front) > 1:
        figures |= {"gallery": lambda: maps.gallery(result, evaluator), "cost": lambda: charts.cost(result)}
    if charts.measures_that_changed(result):
        figures["convergence"] = lambda: charts.convergence(result)
    if len({other.case.turbines for other in result.alternatives.values()}) > 1:
        figures["alternatives"] = lambda: charts.alternatives(result)
    if standings := result.standings:
        figures |= {
            "fronts": lambda: charts.fronts_by_algorithm(result, standings),
            "shares": lambda: charts.shares(standings),
        }
    return figures


def _rendered(figures: dict[str, Callable[[], Any]], format: str) -> dict[str, bytes]:
    with styled():
        return {name: rendered(draw(), format) for name, draw in figures.items()}
