"""The period that a time series covers, and whether it represents all seasons evenly."""

from __future__ import annotations

import calendar as month_names
from pathlib import Path

import numpy as np

from wfo.plugin import Array, InputError, account, fault, listed, warn
from wfo_plugins.reader.dates import Calendar

DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])  # Energy is for a year of 8,760 hours.
SAMPLE_RECORDS = 20_000
# A warning is given if more than this share of the records would have to move to other months to cover the year evenly.
# For a series of a year and one month, the share is 0.07.
MOST_UNEVEN = 0.05


def sample_of(rows: Array) -> Array:
    """At most `SAMPLE_RECORDS` of the rows, evenly spread and including the first and the last."""
    return np.asarray(rows[np.linspace(0, len(rows) - 1, min(len(rows), SAMPLE_RECORDS)).round().astype(int)])


def period_and_weights(
    calendar: Calendar | None, kept: Array, seasons: str | None, path: Path
) -> tuple[str, Array | None]:
    """The period of the records that are `kept`, in words, and their weights (None without --seasons balanced)."""
    if (seasons := (seasons or "recorded").lower()) not in ("recorded", "balanced"):
        raise InputError(f"--seasons cannot be '{seasons}'. Choose from: recorded, balanced.")
    rows = np.flatnonzero(kept)
    days = None if calendar is None else calendar.days(rows if seasons == "balanced" else sample_of(rows))
    if calendar is None or days is None or np.isnat(days).all():
        if seasons == "balanced":
            raise fault(path, "has no dates that wfo recognises, which --seasons balanced needs.")
        account().facts["period"] = "not known: it has no dates that wfo recognises"
        return "", None
    known = days[~np.isnat(days)]
    period = f"{known.min()} to {known.max()}"
    doubt = f" (its {calendar.doubt}; '#dates=dmy' or '#dates=mdy' overrules that)" * bool(calendar.doubt)
    account().facts["period"] = period + doubt
    months = known.astype("datetime64[M]").astype(int) % 12
    counts = np.bincount(months, minlength=12)
    lacking = listed((month_names.month_abbr[month + 1] for month in np.flatnonzero(counts == 0).tolist()), 12)
    if seasons == "balanced":
        if lacking or len(known) < len(days):
            cause = f"has no record in {lacking}" if lacking else f"has {len(days) - len(known):,} records with no date"
            raise fault(path, f"{cause}{doubt}, so --seasons balanced cannot weight its months.")
        return f"{period}, each month weighted by its days{doubt}", (DAYS / counts)[months]
    weight = counts / counts.sum() / (DAYS / DAYS.sum())
    if np.abs(weight - 1) @ DAYS / DAYS.sum() / 2 > MOST_UNEVEN:
        most, least = (month_names.month_name[month + 1] for month in (weight.argmax(), weight.argmin()))
        how = (
            f"It has no record in {lacking}, so the energy is that of the other months' wind."
            if lacking
            else f"{most} counts {weight.max() / weight.min():.1f} times as much as {least}. --seasons balanced "
            "weights each month by its days."
        )
        warn(f"{path}: its period, {period}{doubt}, does not cover the seasons evenly. {how}")
    return period, None
