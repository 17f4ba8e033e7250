"""Rules of curtailment from a table, with a row for each rule and a column for each condition."""

from __future__ import annotations

import calendar
import re
from pathlib import Path

import numpy as np

from wfo.plugin import Column, Draft, Rule, Table, account, fault, read_table, units, warn

UNBOUNDED = 1e6
# Each condition's headings, and the least and the greatest number that it may name.
CONDITIONS = {
    "direction": ("direction directions winddirection wd sector", -360, 360),
    "speed": ("speed speeds windspeed ws", 0, 100),
    "temperature": ("temperature temperatures temp", -70, 60),
    "hour": ("hour hours time", 0, 24),
    "month": ("month months", 1, 12),
}
UNITS = {"direction": {"deg": 1.0, "degrees": 1.0}, "speed": {"ms": 1.0}, "temperature": {"c": 1.0, "degc": 1.0}}
ENDS = {"from": "from min start above", "to": "to max end below"}
STOPS = ("stop", "stopped", "off", "shutdown", "pause")
MONTHS = [name.lower() for name in calendar.month_name[1:]]
_VALUE = r"(-?\d{1,3}(?:[.,]\d{1,9})?|\d\d?:\d\d(?::00)?|[a-z]{3,9})"
_RANGE = re.compile(rf"{_VALUE} ?(?:-|\u2013|\.\.|to) ?{_VALUE}")
_BOUND = re.compile(rf"(<=?|≤|below|under|>=?|≥|above|over) ?{_VALUE}")


def _end_names(names: str, words: str) -> str:
    return " ".join(f"{name}{word} {word}{name}" for name in names.split() for word in words.split())


RULE_COLUMNS = (
    Column("name", "name rule reason", is_text=True, incidental=True),
    Column("turbines", "turbines turbine wtg", is_text=True, decisive=True),
    Column("action", "action mode", is_text=True, decisive=True),
    Column("note", "note notes comment comments remark remarks", is_text=True, incidental=True),
    *(
        Column(
            f"{key} {end}".strip(),
            _end_names(names, words) if end else names,
            units=UNITS.get(key, {}),
            is_text=True,
            decisive=True,
        )
        for key, (names, _, _) in CONDITIONS.items()
        for end, words in (("", ""), *ENDS.items())
    ),
)


def read_rules(path: Path, given: Draft) -> tuple[Rule, ...]:
    table = read_table(path, RULE_COLUMNS, pick=given.pick, about="curtail rule")
    if twice := [one for one in table.others if one in [heading.text for heading in table.headings.values()]]:
        raise fault(Path(table.source), f"has the column '{twice[0]}' twice. For a second range, add a row.")
    if table.others:  # A condition that was passed over would stop turbines far too often.
        raise fault(
            Path(table.source),
            f"its column '{table.others[0]}' means nothing to wfo. The columns are name, turbines, action, note, and "
            f"{', '.join(CONDITIONS)}, each alone or as in speed_from and speed_to.",
        )
    for key, heading in table.headings.items():
        account().columns[heading.text] = key
        if heading.unit not in ("", *UNITS.get(key.split()[0], {"h": 1})):
            raise fault(Path(table.source), f"'{heading.text}' must be in degrees, m/s, degrees Celsius or hours.")
    if "action" not in table:
        warn(f"{table.source} has no column 'action', so each of its rules stops its turbines.")
    return tuple(_rule(table, row) for row in range(len(table)))


def _cell(table: Table, row: int, key: str) -> str:
    """A cell's text, which is empty if it sets no condition."""
    cell = " ".join(table.text(key)[row].split()) if key in table else ""
    return "" if cell.lower() in ("all", "any", "*", "-") else cell


def _rule(table: Table, row: int) -> Rule:
    action = _cell(table, row, "action") if "action" in table else STOPS[0]
    if not action:
        raise table.fault(row, "action", "must be 'stop' or the name of a mode")
    rule = Rule(
        name=_cell(table, row, "name") or f"line {table.line(row)}",
        turbines=tuple(filter(None, map(str.strip, re.split("[,;]", _cell(table, row, "turbines"))))),
        mode="" if units.squeezed(action) in STOPS else action,
        direction_deg=_range(table, row, "direction"),
        speed_m_s=_range(table, row, "speed"),
        temperature_c=_range(table, row, "temperature"),
        hours=_range(table, row, "hour"),
        months=_months(table, row),
        place=f"{Path(table.source).name}, line {table.line(row)}",
    )
    if not (rule.turbines or rule.direction_deg or rule.speed_m_s or rule.needs):
        raise fault(Path(table.source), "has neither turbines nor a condition, so it always applies.", table.line(row))
    return rule


def _number(table: Table, row: int, key: str, text: str) -> float:
    kind = key.split()[0]
    _, low, high = CONDITIONS[kind]
    value = np.nan
    if kind == "month" and len(text) > 2 and text.isalpha():
        value = next((number for number, name in enumerate(MONTHS, 1) if name.startswith(text)), np.nan)
    elif kind == "hour" and (clock := re.fullmatch(r"(\d\d?):([0-5]\d)(?::00)?", text)):
        value = int(clock[1]) + int(clock[2]) / 60
    elif re.fullmatch(r"-?\d{1,3}(?:[.,]\d{1,9})?", text):
        value = float(text.replace(",", "."))
    if not low <= value <= high or (kind == "month" and value % 1):
        raise table.fault(row, key, f"is not made of {kind}s from {low} to {high}")
    return value


def _ends(table: Table, row: int, kind: str) -> tuple[float | None, float | None]:
    """A condition's ends from its two columns, such as speed_from and speed_to."""
    cells = {key: _cell(table, row, key).lower() for key in (f"{kind} from", f"{kind} to")}
    if _cell(table, row, kind) and any(cells.values()):
        raise table.fault(row, kind, f"is a second {kind} for this rule")
    low, high = (_number(table, row, key, cell) if cell else None for key, cell in cells.items())
    if kind in ("direction", "hour", "month") and (low is None) != (high is None):
        raise table.fault(row, f"{kind} {'to' if low is None else 'from'}", "needs the range's other end")
    return low, high


def _range(table: Table, row: int, kind: str) -> tuple[float, ...]:
    (low, high), wraps = _ends(table, row, kind), kind in ("direction", "hour")
    cell = re.sub(r" ?(?:m/s|°c?|deg|h)(?![a-z])", "", _cell(table, row, kind).lower())
    if both := _RANGE.fullmatch(cell):
        low, high = (_number(table, row, kind, end) for end in both.groups())
    elif (bound := _BOUND.fullmatch(cell)) and not wraps:
        value = _number(table, row, kind, bound[2])
        value += 1e-9 * (bound[1] in ("<=", "≤", ">", "above", "over"))  # A range holds its first end, not its second.
        low, high = (None, value) if bound[1][0] in "<≤bu" else (value, None)
    elif cell:
        example = {"direction": "250-290", "hour": "22-6"}.get(kind, "3-6, <6 or >10")
        as_date = ". If a spreadsheet made it a date, write 3..6" * bool(re.search(r"\d{4}-\d\d-|\d[./]\d+[./]", cell))
        raise table.fault(row, kind, f"is no range, such as {example}{as_date}")
    if low is None and high is None:
        return ()
    ends = -UNBOUNDED if low is None else low, UNBOUNDED if high is None else high
    if ends[0] == ends[1] or (ends[0] > ends[1] and not wraps):
        raise table.fault(row, kind if cell else f"{kind} to", "gives a range that holds nothing")
    return ends


def _months(table: Table, row: int) -> tuple[int, ...]:
    first, last = _ends(table, row, "month")
    spans = [] if first is None or last is None else [(first, last)]
    text = re.sub(r" ?(?:-|\u2013|\.\.|\bto\b) ?", "-", _cell(table, row, "month").lower())
    for piece in filter(None, re.split("[,; ]", text)):
        start, _, end = piece.partition("-")
        spans.append((_number(table, row, "month", start), _number(table, row, "month", end or start)))
    return tuple(int(start - 1 + step) % 12 + 1 for start, end in spans for step in range(int(end - start) % 12 + 1))
