"""Numbers as spreadsheets in any country write them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

GAPS = {"", "-", "--", "?", "na", "n/a", "#n/a", "nan", "-nan", "null", "none", "nil", "missing"}
UNCALCULATED = "formula@"  # A workbook's formula with no stored value is read as this prefix and the cell's address.
_CELL = re.compile(r"(?P<number>[-+]?[.,]?\d[\d.,' \u2019]*+(?:e[-+]?\d++)?)\s*+(?P<unit>[^\d\s.,+-].*)?")
_AMBIGUOUS_MARK = re.compile(
    r"[-+]?[1-9]\d{0,2}[.,]\d{3}"
)  # In 1,234 or 1.234, the mark may be a decimal or a thousands mark.
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?P<mark>\D)\d{3}(?:(?P=mark)\d{3})*")


def split_cell(cell: str) -> tuple[str, str] | None:
    """A cell's number, as text, and whatever unit follows it; None if the cell is not of that form."""
    match = _CELL.fullmatch(unicodedata.normalize("NFKC", cell).lower().replace("\u2212", "-").lstrip("'"))
    return (match["number"].strip(), match["unit"] or "") if match else None


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove to be in use."""
    marks = set()
    for cell in cells:
        if (
            (parts := split_cell(cell))
            and not _AMBIGUOUS_MARK.fullmatch(parts[0])
            and (used := re.findall("[.,]", parts[0]))
        ):
            marks.add(used[-1] if used.count(used[-1]) == 1 else ".,".replace(used[-1], ""))
    return marks


def to_number(digits: str, decimal_mark: str | None) -> float:
    """Convert digits to a number. Raises ValueError, with the reason, if they are malformed or ambiguous."""
    if not _AMBIGUOUS_MARK.fullmatch(digits):
        decimal_mark = next(iter(decimal_marks([digits])), ".")
    elif decimal_mark is None:
        raise ValueError(
            "could have a decimal or a thousands mark; write it without thousands marks, with a decimal point"
        )
    whole, mark, fraction = digits.partition(decimal_mark)
    if grouped := _GROUPED.fullmatch(whole):
        whole = whole.replace(grouped["mark"], "")
    try:
        return float(f"{whole}{'.' * len(mark)}{fraction}")
    except ValueError:
        raise ValueError("is not a number") from None
