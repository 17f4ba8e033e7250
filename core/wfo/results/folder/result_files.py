"""Writing a result as the files of its folder, and reading it back."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import attrs
import numpy as np

from wfo.base.errors import InputError
from wfo.files.text import fault
from wfo.files.writing import columns_text, csv_text, json_text
from wfo.registry.recipe import Recipe
from wfo.results.alternatives import table_of
from wfo.results.decision import Caps, Decision
from wfo.results.folder.case_json import case_from_json, case_to_json
from wfo.results.folder.folder import RECORD, Folder, Place
from wfo.results.result import Result
from wfo.results.standings import Standings
from wfo.scoring.evaluator import Evaluator
from wfo.scoring.margins import Margin
from wfo.scoring.routing.network import Network
from wfo.scoring.scores import HOURS_A_YEAR, Scores
from wfo.search.history import Snapshot, Yardstick

HISTORY_COLUMNS = Snapshot._fields[:-1]


def save_result(result: Result, folder: Folder, record: Mapping[str, Any]) -> None:
    folder.replace(files_of(result, record))


def files_of(result: Result, record: Mapping[str, Any]) -> dict[str, str]:
    """The text of each of a result's files, by name, with the record last.

    The CSV tables are for people and their tools. wfo itself reads back only the record.
    """
    front, decision, standings = result.front, result.decision, result.standings
    outcome: dict[str, Any] = {
        "status": "finished" if result.finished else "stopped",
        "baseline": result.baseline_figures,
        "chosen": result.chosen_figures,
        "caps": attrs.asdict(decision.caps),
        "length_is_unbounded": result.case.site.length_is_unbounded,
        "hypervolume": attrs.asdict(Yardstick.of(result.baseline)),
        "algorithm": result.recipe.to_json(),
        "front": {
            "power_mw": front.power_mw.tolist(),
            "cable_km": front.cable_km.tolist(),
            "extras": {name: values.tolist() for name, values in front.extras.items()},
            "networks": [network.to_json() for network in front.networks],
            "baseline_networks": [network.to_json() for network in result.baseline.networks],
            "margins": [[margin.to_json() for margin in margins] for margins in front.margins],
            "baseline_margins": [[margin.to_json() for margin in result.baseline.margins[0]]],
            "column": decision.column,
            "utility": decision.values.tolist(),
            "layouts": front.layouts.reshape(len(front), -1).tolist(),
            "night_modes": None if front.night_modes is None else front.night_modes.tolist(),
        },
        "history": [row.to_json() for row in result.history],
        "standings": standings and standings.to_json(),
        "blockage": result.blockage,
        "picked_search": result.picked_search,
    }
    if result.alternatives:
        outcome |= {"alternatives": list(result.alternatives), "case": case_to_json(result.case)}
    files = {"front.csv": _front_table(result), "layouts.csv": _layouts_table(front)}
    if receptors := front.receptor_columns(result.chosen):
        files["receptors.csv"] = columns_text(receptors)
    if front.networks:
        files["cables.csv"] = _cables_table(front)
    if result.history:
        files["history.csv"] = csv_text(HISTORY_COLUMNS, map(_history_row, result.history))
    if standings is not None:
        files |= _comparison_tables(standings)
    if result.alternatives:
        table = table_of(result)
        names = [name for name in table[0] if name != "solution" and not isinstance(table[0][name], (dict, list))]
        files["alternatives.csv"] = csv_text(names, ([row.get(name, "") for name in names] for row in table))
    if result.is_evaluation:
        files["turbines.csv"] = _turbines_table(result)
    return files | {RECORD: json_text({**record, **outcome})}


def _front_table(result: Result) -> str:
    front = result.front
    columns: dict[str, Any] = {"solution": range(len(front))}
    columns |= {name: values.round(6).tolist() for name, values in front.columns().items()}
    columns.setdefault(result.decision.column, [float(f"{value:.9g}") for value in result.decision.values])
    if result.standings is not None:
        finders = [result.standings.entrants[owner] for owner in result.standings.owners]
        columns |= {"algorithm": [run.algorithm for run in finders], "seed": [run.seed for run in finders]}
    columns |= {
        name: ["" if cell is None else cell for cell in cells] for name, cells in front.margin_columns().items()
    }
    return columns_text(columns)


def _layouts_table(front: Scores) -> str:
    rows = []
    for solution, layout in enumerate(front.layouts):
        columns = {"x": layout[:, 0].tolist(), "y": layout[:, 1].tolist()}
        if front.night_modes is not None:
            columns["night_mode"] = front.mode_names(solution)
        if front.case.keeps_names:  # Each layout gives the names to other rows, so a row's number does not tell.
            columns["name"] = front.case.names_in(layout)
        rows += [(solution, turbine, *cells) for turbine, cells in enumerate(zip(*columns.values(), strict=True))]
    return csv_text(("solution", "turbine", *columns), rows)


def _turbines_table(result: Result) -> str:
    case, layouts = result.case, result.front.layouts
    evaluator = Evaluator(case, result.recipe, blockage=result.blockage)
    by_day_kw, power_kw = (
        evaluator.turbine_power_kw(layouts)[0],
        evaluator.produced_kw(layouts, result.front.night_modes)[0],
    )
    gross_kw = case.lone_power_kw(layouts)[0]
    columns = {
        "turbine": np.arange(case.turbines),
        "name": np.array(case.names_in(layouts[0])),
        "x": layouts[0, :, 0],
        "y": layouts[0, :, 1],
    }
    figures = {
        "gross_gwh": gross_kw * HOURS_A_YEAR / 1e6,
        "aep_gwh": power_kw * HOURS_A_YEAR / 1e6,
        "wake_loss": 1 - by_day_kw / gross_kw,
    }
    columns |= {name: values.round(6) for name, values in figures.items()}
    columns |= {"night_mode": np.array(result.night_modes)} if result.night_modes else {}
    return columns_text(columns)


def _cables_table(front: Scores) -> str:
    tables = [network.table() for network in front.networks]
    return csv_text(
        ["solution", *tables[0][0]], ([solution, *row] for solution, (_, rows) in enumerate(tables) for row in rows)
    )


def _history_row(row: Snapshot) -> list[Any]:
    return [round(getattr(row, name), 6) for name in HISTORY_COLUMNS]


def _comparison_tables(standings: Standings) -> dict[str, str]:
    table = standings.table()
    history = ([run.algorithm, run.seed, *_history_row(row)] for run in standings.entrants for row in run.history)
    shares = np.column_stack(standings.shares_over_time()).round(6).tolist()
    summary = ([round(cell, 6) if isinstance(cell, float) else cell for cell in row.values()] for row in table)
    return {
        "history.csv": csv_text(("algorithm", "seed", *HISTORY_COLUMNS), history),
        "summary.csv": csv_text(list(table[0]), summary),
        "shares.csv": csv_text((standings.clock, *standings.algorithms), shares),
    }


def load_result(folder: Place) -> Result:
    """The result that a run or a comparison left in its folder."""
    stored = Folder(folder)
    record = stored.record()
    if "front" not in record:
        raise fault(stored.path, f"has no result yet. Finish the run with: wfo resume {stored.path}")
    with stored.reading(RECORD):
        case, front, baseline = case_from_json(record["case"]), record["front"], record["baseline"]
        layouts = np.reshape(front["layouts"], (len(front["power_mw"]), case.turbines, 2))
        column, extras = front["column"], {name: np.array(values) for name, values in front.get("extras", {}).items()}
        found = Scores(
            case,
            layouts,
            np.array(front["power_mw"]),
            np.array(front["cable_km"]),
            extras=extras,
            networks=tuple(map(Network.from_json, front.get("networks", ()), layouts)),
            night_modes=np.array(front["night_modes"]) if case.has_modes else None,
        )
        own = Scores(
            case,
            case.layout[None],
            np.array([baseline["power_mw"]]),
            np.array([baseline["cable_km"]]),
            extras={name: np.array([baseline[name]]) for name in extras},
            networks=tuple(Network.from_json(one, case.layout) for one in front.get("baseline_networks", ())),
            night_modes=None if case.night_modes is None else case.night_modes[None],
        )
        return Result(
            front=_with_margins(found, front.get("margins", ())),
            baseline=_with_margins(own, front.get("baseline_margins", ())),
            recipe=Recipe.from_json(record["algorithm"]),
            decision=Decision(
                column,
                np.array(front["utility"]),
                baseline[column],
                record["chosen"]["solution"],
                Caps(**record["caps"]),
            ),
            finished=record["status"] == "finished",
            history=tuple(map(Snapshot.from_json, record["history"])),
            standings=record["standings"] and Standings.from_json(record["standings"]),
            folder=stored.path,
            alternatives={label: load_result(stored.member(label).path) for label in record.get("alternatives", ())},
            blockage=record.get("blockage", False),
            picked_search=record.get("picked_search", ""),
        )


def _with_margins(scores: Scores, stored: Iterable[Any]) -> Scores:
    """Folders before format 3 have none, and only limits that the site sets, so those are worked out again."""
    known = {scores.key(row): tuple(map(Margin.from_json, margins)) for row, margins in enumerate(stored)}
    return attrs.evolve(scores, known_margins=known)


def stored_result(source: Place | Result) -> tuple[Folder, Result]:
    """A run's folder and its result, given either the folder's path or the result."""
    if not isinstance(source, Result):
        return Folder(source), load_result(source)
    if source.folder is None:
        raise InputError("This result has no folder. Give the run one with out=.")
    return Folder(source.folder), source
