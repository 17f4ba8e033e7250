"""The columns of a table that was read, as checked numbers in standard units."""

from __future__ import annotations

from pathlib import Path

import attrs
import numpy as np

from wfo.arrays import Array
from wfo.errors import InputError
from wfo.files.columns import Column, Heading, squeezed
from wfo.files.numerals import GAPS, decimal_marks, split_cell, to_number
from wfo.files.text import fault

NO_UNIT = {"", "1", "frac", "fraction", "dimensionless"}


@attrs.frozen(eq=False)
class Table:
    """The columns that were found, by key. `others` are the headings that were not recognised."""

    path: Path
    headings: dict[str, Heading]
    others: list[str]
    _columns: dict[str, Column]
    _cells: dict[str, list[str]]
    _lines: list[int]
    _separator: str

    def __len__(self) -> int:
        return len(self._lines)

    def __contains__(self, key: str) -> bool:
        return key in self.headings

    def fault(self, row: int, key: str, cause: str) -> InputError:
        """An error that names the file, the line, the column and the cell."""
        return fault(
            self.path,
            f"'{self._cells[key][row][:40]}' in the column '{self.headings[key].text}' {cause}.",
            self._lines[row],
        )

    def require(self, *keys: str) -> None:
        for key in keys:
            if key not in self:
                found = ", ".join(
                    f"'{text}'" for text in (*(heading.text for heading in self.headings.values()), *self.others)
                )
                raise fault(
                    self.path,
                    f"has no column for {key}, such as "
                    f"{' or '.join(self._columns[key].names.split()[:2])}. Its columns are {found}.",
                )

    def text(self, key: str) -> list[str]:
        self.require(key)
        return self._cells[key]

    def unit(self, key: str) -> str:
        """The unit that the heading or the first cell states, or ""."""
        first = next((parts[1] for cell in self.text(key)[:100] if (parts := split_cell(cell))), "")
        unit = self.headings[key].unit or squeezed(first)
        return "" if unit in NO_UNIT else unit

    def numbers(self, key: str, low: float = -np.inf, high: float = np.inf, gaps: bool = False) -> Array:
        """A column in its standard unit, checked against a range. With `gaps`, a missing value is NaN."""
        column, unit = self._columns[key], self.unit(key)
        if unit and unit not in column.units:
            known = f"Use one of: {', '.join(column.units)}." if column.units else "It takes none."
            raise fault(
                self.path,
                f"the column '{self.headings[key].text}' has the unit '{unit}', which wfo does not know. {known}",
            )
        values = self._parsed(key, unit) * column.units.get(unit, 1.0)
        for bad, cause in (
            (np.isnan(values) & (not gaps), "is not a number"),
            (np.isinf(values), "is not finite"),
            ((values < low) | (values > high), f"is not between {low:g} and {high:g}"),
        ):
            if bad.any():
                raise self.fault(int(bad.argmax()), key, cause)
        return values

    def _parsed(self, key: str, unit: str) -> Array:
        cells, mark = self._cells[key], self._decimal_mark(key)
        values = np.empty(len(cells))
        for row, cell in enumerate(cells):
            try:
                values[row] = float(cell if mark == "." and "_" not in cell else "")
            except ValueError:
                values[row] = self._unusual(row, key, unit, mark)
        return values

    def _unusual(self, row: int, key: str, unit: str, mark: str | None) -> float:
        cell, column = self._cells[key][row], self._columns[key]
        if cell.lower() in GAPS:
            return np.nan
        if cell.lower() in column.words:
            return column.words[cell.lower()] / column.units.get(unit, 1.0)
        parts = split_cell(cell)
        if parts is None or (parts[1] and column.units.get(squeezed(parts[1])) != column.units.get(unit, 1.0)):
            raise self.fault(row, key, "is not a number" if parts is None else "is not a number in the column's unit")
        # With no other evidence, a point is a decimal mark, and so is a comma between semicolons.
        usual = "." if "," not in parts[0] else "," if self._separator == ";" else None
        try:
            return to_number(parts[0], mark or usual)
        except ValueError as error:
            raise self.fault(row, key, str(error)) from None

    def _decimal_mark(self, key: str) -> str | None:
        numeric = [name for name in self._cells if not self._columns[name].is_text]
        for keys in ([key], numeric):
            if marks := decimal_marks(cell for name in keys for cell in self._cells[name][:5000]):
                return marks.pop() if len(marks) == 1 else None
        return None
