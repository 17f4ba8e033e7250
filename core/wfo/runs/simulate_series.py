"""`wfo simulate`: a case's whole series, written to a folder with its sums and a page of charts."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from wfo.base import quantities
from wfo.base.arrays import Array
from wfo.base.errors import InputError, warn
from wfo.case.case import Case
from wfo.case.wind.series import Records
from wfo.case.wind.times import Times
from wfo.files.text import fault
from wfo.files.writing import columns_text, json_text, replace_files
from wfo.report.page import PAGE
from wfo.report.series_page import series_page
from wfo.results.folder import series_files
from wfo.results.folder.folder import Place, require_empty
from wfo.results.series_sums import SeriesSums
from wfo.runs.simulate import Setup, series_records, set_up
from wfo.scoring.operating import density_factor

NUMBERS_AT_ONCE = 2_000_000  # Records times turbines.


def simulate_to_folder(
    case: Case, out: Place | Callable[[str], Place], format: str = "csv", **options: Any
) -> tuple[SeriesSums, Path]:
    """Simulate the case's own layout. `options` are those of `simulate`."""
    format = quantities.choice({"nc": "netcdf"}.get(format, format), "--format", list(series_files.FILES))
    if case.alternatives:
        raise InputError("simulate takes one farm. Give one --turbine and one number of --turbines, or a --layout.")
    setup = set_up(case, **options)
    records = series_records(setup)
    assert case.wind.series is not None
    if (times := case.wind.series.times.value) is None:
        warn(f"{case.wind.series.name} has no dates that wfo recognises, so there are no sums by month or by hour.")
    folder = Path(out(f"{case.name}-series") if callable(out) else out)
    require_empty(folder)
    opener = series_files.csv_writer if format == "csv" else series_files.netcdf_writer
    unfinished = folder / f".{series_files.FILES[format]}.partial"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with opener(unfinished, records, times, case.names_in(setup.layout), setup.layout) as write:
            sums = _summed(setup, records, times, write)
        tables = {} if times is None else {"months.csv": sums.by_month, "hours.csv": sums.by_hour}
        files = {name: columns_text(table) for name, table in tables.items()}
        page = series_page(sums, setup.recipe, setup.spread_deg)
        replace_files(folder, {**files, "summary.json": json_text(sums.figures), PAGE: page})
        unfinished.replace(folder / series_files.FILES[format])
    except OSError as error:
        raise fault(folder, f"cannot be written ({error.strerror or error}). Choose a folder with --out.") from None
    finally:
        if unfinished.exists():
            unfinished.unlink()
    return sums, folder


def _summed(setup: Setup, records: Records, times: Times | None, write: series_files.Writer) -> SeriesSums:
    case, shares, lost_kw = setup.plant.case, records.shares, dict[str, float]()
    power_mw_by_wake = dict[str, float]()
    farm_kw, turbine_kw = np.empty(len(records)), np.zeros(len(setup.layout))
    size = max(NUMBERS_AT_ONCE // len(setup.layout), 1)
    for start in range(0, len(records), size):
        part = slice(start, start + size)
        simulation = setup.run(records.take(part), shares[part], is_series=False)
        write(part, simulation)
        farm_kw[part] = simulation.power_kw.sum(axis=1)
        turbine_kw += shares[part] @ simulation.power_kw
        lost_kw = {name: lost_kw.get(name, 0.0) + float(kw.sum()) for name, kw in simulation.lost_kw.items()}
        for wake, power_mw in simulation.mean_power_mw_by_wake.items():
            power_mw_by_wake[wake] = power_mw_by_wake.get(wake, 0.0) + power_mw
    return SeriesSums(
        case=case,
        records=records,
        times=times,
        farm_kw=farm_kw,
        gross_kw=_gross_kw(case, records),
        turbine_kw=turbine_kw,
        lost_kw=lost_kw,
        power_mw_by_wake=power_mw_by_wake,
    )


def _gross_kw(case: Case, records: Records) -> Array:
    speed, counts = records.speed_m_s * density_factor(case, records), np.bincount(case.own_types(case.turbines))
    each = zip(case.types, case.speed_factors, counts, strict=False)
    return np.asarray(sum(count * kind.power_at(speed * factor) for kind, factor, count in each))
