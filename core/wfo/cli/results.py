"""Printing the result of a run or a comparison, as tables or as JSON."""

from __future__ import annotations

import json
import sys
from typing import Any

from wfo.cli.columns import aligned
from wfo.cli.energy import exceedance_rows, operation_rows, revenue_rows
from wfo.cli.gains import gain_figures, gain_notes
from wfo.loading.baseline.grid import room_for
from wfo.report.page import PAGE
from wfo.results.alternatives import count_in_words, most_within_limits, table_of
from wfo.results.result import Result
from wfo.results.standings import Standings
from wfo.search.history import Yardstick

UNBOUNDED = (
    "Length is unbounded in this problem: with no boundary and no length limit, a longer farm always gives more "
    "power, so the front ends where the search did. Set --max-length or --boundary."
)


def show_result(result: Result, as_json: bool) -> None:
    summary = _summary(result)
    if as_json:
        for note in summary["notes"]:
            print(note, file=sys.stderr)
        print(json.dumps(summary, indent=1))
        return
    if result.standings is not None:
        print(f"\n{_standings_table(result, result.standings)}")
    if result.alternatives:
        print(f"\n{_alternatives_table(result, summary['alternatives'])}")
    print(f"\n{_layouts_table(result)}\n", *summary["notes"], sep="\n")
    picked = f", by {result.picked_search}" * bool(result.picked_search)
    page = result.folder and result.folder / PAGE
    found = f"{len(result.front)} on the front" if result.is_feasible else "none within the limits"
    print(f"{result.recipe.name}: {_effort(result)}{found}{picked}. Report: {page}")


def _effort(result: Result) -> str:
    ends = [run.history[-1] for run in result.alternatives.values() or [result] if run.history]
    if not ends:
        return ""
    runs = f"{len(ends)} runs, " * (len(ends) > 1)
    return f"{runs}{sum(end.generation for end in ends):,} generations in {sum(end.seconds for end in ends):.1f} s; "


def _summary(result: Result) -> dict[str, Any]:
    front = result.front
    summary: dict[str, Any] = {
        "folder": str(result.folder),
        "algorithm": result.recipe.name,
        **({"picked_search": result.picked_search} if result.picked_search else {}),
        "finished": result.finished,
        "feasible": result.is_feasible,
        "solutions": len(front),
        "best_power_mw": float(front.power_mw.max()),
        "shortest_cable_km": float(front.cable_km.min()),
        "baseline": result.baseline_figures,
        "chosen": result.chosen_figures,
        "length_is_unbounded": result.case.site.length_is_unbounded,
    }
    summary |= gain_figures(result)
    notes = gain_notes(result) + [UNBOUNDED] * result.case.site.length_is_unbounded
    margins = front.margins[result.chosen]
    if named := [f"{margin.limit}, {margin.in_words}" for margin in margins if not margin.in_ground]:
        notes.append(f"The {_title(result)} layout's limits: {'; '.join(named)}.")
    chosen = summary["chosen"]
    if quiet := 0 if front.night_modes is None else (front.night_modes[result.chosen] > 0).sum():
        cost = f"{chosen['energy_gwh']['night modes']:.2f} GWh a year"
        notes.append(f"By night, {quiet} of its turbines run in a quieter mode. That costs {cost}, which is counted.")
    if chosen.get("flicker_stop_gwh"):
        stops = f"{sum(chosen['flicker_stop_h']):,.0f} h a year, and cost {chosen['flicker_stop_gwh']:.2f} GWh"
        notes.append(f"Stops to keep the limits on flicker would take {stops}, which is not counted.")
    if rows := [*operation_rows(chosen), *revenue_rows(chosen), *exceedance_rows(chosen)]:
        notes.append(f"Its energy: {'; '.join(f'{name.strip()} {words}' for name, words in rows)}.")
    if costs := summary["chosen"]["costs_eur"]:
        parts = ", ".join(f"{name} {cost / 1e6:,.1f}" for name, cost in costs.items())
        value = (
            f" Net present value {summary['chosen']['npv_eur'] / 1e6:,.1f}." if "npv_eur" in summary["chosen"] else ""
        )
        notes += [
            f"The {_title(result)} layout's costs, in MEUR of present value: {parts}.{value}",
            *filter(None, [result.costing.note]),
        ]
    if result.alternatives:
        most = most_within_limits(result)
        summary |= {"alternatives": table_of(result), "most_turbines": most or room_for(result.case.site)}
        counts = [row["turbines"] for row in summary["alternatives"]]
        if most:
            notes.append(count_in_words(result))
        elif len(set(counts)) > 2 and result.case.turbines in (min(counts), max(counts)) and result.is_feasible:
            notes.append("The best count is at an end of the range, so one beyond it may be better still.")
    if result.history:
        last = result.history[-1]
        summary |= {
            "generations": last.generation,
            "evaluations": last.evaluations,
            "seconds": last.seconds,
            "hypervolume": last.hypervolume,
        }
    if result.standings is not None:
        summary["algorithms"] = result.standings.table()
        summary["failures"] = [
            {"algorithm": run.algorithm, "seed": run.seed, "error": run.error} for run in result.standings.failures
        ]
    if len(result.case.site.neighbours):
        notes.append(
            "The chosen layout loses {own_wake_loss:.2%} to its own wakes and {neighbour_wake_loss:.2%} to the "
            "neighbours', and costs them {cost_to_neighbours_gwh:.2f} GWh a year.".format(**summary["chosen"])
        )
    if len(front) > 1 and result.baseline.power_mw[0] > front.power_mw[-1] + 1e-6 and result.baseline.feasible[0]:
        notes.append(
            "No layout found has the baseline's power. More time may find one; anneal is the strongest search."
        )
    if not result.finished and result.standings is not None:
        notes.append(
            "The comparison is unfinished: its runs have not had equal budgets, so the shares rank nothing yet."
        )
    if not result.finished:
        notes.append(f"Stopped early; this is the front so far. Go on with: wfo resume {result.folder}")
    return summary | {"notes": notes}


def _title(result: Result) -> str:
    return "chosen" if result.is_feasible else "nearest"


def _change(value: float, reference: float) -> str:
    return f"{value / reference - 1:+.2%}" if reference else ""


def _utility(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1e5 else f"{value:.5g}"


def _layouts_table(result: Result) -> str:
    baseline, decision = result.baseline.row(0), result.decision

    def row(label: str, figures: dict[str, Any], utility: float) -> list[str]:
        power, cable = (
            _change(figures[name], baseline[name]) * (figures is not baseline) for name in ("power_mw", "cable_km")
        )
        return [
            label,
            f"{figures['power_mw']:.3f}",
            power,
            f"{figures['cable_km']:.2f}",
            cable,
            *([f"{figures['cable_eur'] / 1e6:.2f}"] if result.front.networks else []),
            f"{figures['length_km']:.2f}",
            _utility(utility),
        ]

    rows = [
        [
            "",
            "power MW",
            "",
            "cable km",
            "",
            *["cable MEUR"] * bool(result.front.networks),
            "length km",
            decision.column,
        ],
        row(result.case.baseline_label, baseline, decision.baseline_value),
    ]
    ends = {"least cable": 0, "most power": len(result.front) - 1} if len(result.front) > 1 else {}
    rows += [
        row(f"{label} (#{index})", result.front.row(index), decision.values[index])
        for label, index in {**ends, _title(result): result.chosen}.items()
    ]
    return aligned(rows)


def _alternatives_table(result: Result, table: list[dict[str, Any]]) -> str:
    column = result.decision.column
    rows = [["", "MW", "energy GWh", "wake loss", "cable km", column, ""]]
    for row in table:
        figures = f"{row['rating_mw']:g}", f"{row['aep_gwh']:.1f}", f"{row['wake_loss']:.2%}", f"{row['cable_km']:.2f}"
        verdict = "chosen" * row["chosen"] if row["feasible"] else "breaks a limit"
        rows.append([row["label"], *figures, _utility(row[column]), verdict])
    return aligned(rows)


def _standings_table(result: Result, standings: Standings) -> str:
    def spread(row: dict[str, Any], name: str, digits: int) -> str:
        return (
            "-"
            if not row["runs"]
            else "{:.{d}f} ({:.{d}f}-{:.{d}f})".format(*(row[name + end] for end in ("", "_min", "_max")), d=digits)
        )

    rows = [["algorithm", "runs", "share", "hypervolume", "p", "best power MW", "shortest cable km"]]
    for row in standings.table():
        p_value = "-" if row["p_value"] is None else f"{row['p_value']:.2g}"
        ends = spread(row, "best_power_mw", 2), spread(row, "shortest_cable_km", 2)
        rows.append(
            [row["algorithm"], str(row["runs"]), f"{row['share']:.1%}", spread(row, "hypervolume", 4), p_value, *ends]
        )
    yardstick = Yardstick.of(result.baseline)
    reference = f"{yardstick.reference_power_mw:.2f} MW, {yardstick.reference_cable_km:.2f} km"
    key = f"Median (range) over the seeds. The hypervolume's reference point is {reference}."
    return "\n".join(filter(None, (aligned(rows), key, standings.verdict())))
