"""The columns of a table that was read, as checked numbers in standard units."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable, Mapping
from pathlib import Path

import attrs
import numpy as np

from wfo.base.arrays import Array
from wfo.base.errors import InputError
from wfo.base.units import spelled
from wfo.files.encoding import Encoding
from wfo.files.evidence import Evidence, settle
from wfo.files.tables.column_units import ColumnUnits
from wfo.files.tables.columns import Column, Heading
from wfo.files.tables.header import Found, Header
from wfo.files.tables.numerals import GAPS, UNCALCULATED, decimal_marks, split_cell, to_number
from wfo.files.tables.preamble import Preamble
from wfo.files.tables.rows import CellReader, Rows
from wfo.files.tables.workbooks import WITHOUT_FORMATS
from wfo.files.text import fault, suffix_of

SAMPLE_ROWS = 5000
DOUBTFUL = "?"  # Stands for the decimal mark of a column in which a point may be a thousands mark.


@attrs.frozen(eq=False, slots=False)
class Table:
    """A table that `read_table` has read, which gives each column by its key as text or as checked numbers.

    `source` names the file, and the sheet if it has several. `preamble` is what the lines above the header state, and
    `said` is what the user stated after the file's name, as in `#unit=ft`.
    """

    path: Path
    source: str
    _header: Header
    _wanted: dict[str, Column]
    _found: dict[str, Found]
    _rows: Rows
    preamble: Preamble
    said: Mapping[str, str]
    _units: ColumnUnits
    _kept: Array | None = None
    _parsed: dict[tuple[int, Column], Array] = attrs.field(factory=dict)

    def __len__(self) -> int:
        return len(self._rows.lines if self._kept is None else self._kept)

    def __contains__(self, key: str) -> bool:
        return key in self._found

    @functools.cached_property
    def headings(self) -> dict[str, Heading]:
        return {key: found.heading for key, found in self._found.items()}

    @property
    def others(self) -> list[str]:
        """The headings that were not recognised."""
        taken = {found.place for found in self._found.values()}
        return [name for place, name in enumerate(self._header.cells) if name and place not in taken]

    def is_named(self, key: str) -> bool:
        """Whether the user named this column."""
        return key in self and self._found[key].column.named is not None

    def next_to(self, key: str) -> tuple[str, list[str]]:
        """The heading and the cells of the column to the right of this one. Both are empty if there is none."""
        place = self._found[key].place + 1
        if place == len(self._header.cells):
            return "", []
        return self._header.cells[place], self._rows.cells(place, self._in_file(np.arange(len(self))))

    def without(self, *keys: str) -> Table:
        return attrs.evolve(self, found={key: found for key, found in self._found.items() if key not in keys})

    def keys_of(self, key: str) -> list[str]:
        """The keys of every occurrence of a column that `repeats`, such as "speed" and "speed 2"."""
        return [name for name, found in self._found.items() if found.column.key == key]

    def take(self, rows: Array | list[int]) -> Table:
        return attrs.evolve(self, kept=self._in_file(np.arange(len(self))[rows]))

    def with_column(self, key: str, column: Column, heading: Heading | str | None = None) -> Table:
        """A copy of the table in which `key` is read as `column` describes.

        With a `heading`, the key refers to the column under that heading. Otherwise it keeps its present column.
        """
        if isinstance(heading, str):
            heading = Heading(heading, False, "", None)
        if heading is None:
            found = self._found[key]._replace(column=column)
        else:
            found = Found(self._header.cells.index(heading.text), heading, column)
        return attrs.evolve(self, found={**self._found, key: found})

    def line(self, row: int) -> int:
        return int(self._rows.lines[self._in_file(np.array(row))])

    def fault(self, row: int, key: str, cause: str) -> InputError:
        """An error that names the file, the line, the column and the cell."""
        cell = self._cell(row, key)[:40]
        cell = f"the formula of {cell.removeprefix(UNCALCULATED)}" if cell.startswith(UNCALCULATED) else f"'{cell}'"
        return fault(Path(self.source), f"{cell} in the column '{self.headings[key].text}' {cause}.", self.line(row))

    def require(self, *keys: str) -> None:
        for key in keys:
            if key not in self:
                usual = " or ".join(self._wanted[key].names.split()[:2])
                found = ", ".join(f"'{text}'" for text in self._header.cells if text)
                mend = f"Name it, as in FILE#{self._wanted[key].keyword}=COLUMN. Its columns are {found}."
                raise fault(Path(self.source), f"has no column for {key}, such as {usual}. {mend}")

    def text(self, key: str, most: int | None = None) -> list[str]:
        """A column's cells, or the first `most` of them."""
        self.require(key)
        return self._rows.cells(self._found[key].place, self._in_file(np.arange(min(len(self), most or len(self)))))

    def fields(self, most: int | None = None) -> dict[str, list[str]]:
        """The cells of every column, recognised or not, by heading."""
        rows = self._in_file(np.arange(min(len(self), most or len(self))))
        return {name: self._rows.cells(place, rows) for place, name in enumerate(self._header.cells) if name}

    def cells(self, heading: str, rows: Array) -> list[str]:
        """The cells in these rows of the column with this heading, whether or not it was recognised."""
        return self._rows.cells(self._header.cells.index(heading), self._in_file(rows))

    def unit(self, key: str) -> str:
        """The unit that the user, the heading, the first cell, a column of units or the preamble states; or ""."""
        self.require(key)
        return self._units.of(self._found[key], self._unit_of_cells(key))

    def nodata(self) -> tuple[float, ...]:
        """The codes for a missing value that the user or the preamble states."""
        said = self.said.get("nodata")
        if said is None:
            return tuple(self.preamble.nodata())
        try:
            return () if said.lower() == "none" else (float(said), *self.preamble.nodata())
        except ValueError:
            raise fault(Path(self.source), "'#nodata=' takes a number, or none.") from None

    def prepare(self, keys: Iterable[str]) -> None:
        """Read these columns in one pass, which in a long table is quicker than one by one."""
        waiting = {self._identity(key): key for key in keys if self._identity(key) not in self._parsed}
        while waiting:
            batch = {place: key for (place, _), key in waiting.items()}
            numbers = self._rows.numbers({place: self._reader(key) for place, key in batch.items()})
            for place, key in batch.items():
                self._parsed[self._identity(key)] = numbers[place]
                del waiting[self._identity(key)]

    def numbers(self, key: str, low: float = -np.inf, high: float = np.inf, gaps: bool = False) -> Array:
        """A column in its standard unit, checked against a range. With `gaps`, a missing value is NaN."""
        unit, found = self.unit(key), self._found[key]
        self._units.account_for(found, self._unit_of_cells(key))
        self.prepare([key])
        values = self._parsed[self._identity(key)][slice(None) if self._kept is None else self._kept]
        # In a column that may have no missing values, 0 is a value even if it is declared as a code.
        codes = tuple(code for code in self.nodata() if gaps or code)
        values = Encoding(nodata=codes, unit=found.column.units.get(unit, 1.0)).decoded(values)
        self._refuse_bare_among_percent(key)
        if unit == "pct" and self._may_show_fractions_as_percent(key, values):
            guess = Evidence.guess("a fraction", "all are under 1, and its format hides how its cells are shown")
            settle(self.source, f"'{found.heading.text}'", guess, overrule=f"FILE#{found.column.keyword}_unit=%")
            values *= 100
        least, most = np.fmin.reduce(values, initial=0.0), np.fmax.reduce(values, initial=0.0)
        if math.isinf(least) or math.isinf(most):
            row = int(np.isinf(values).argmax())
            try:
                self._number(self._cell(row, key), key, unit, self._decimal_mark(key))
            except ValueError as error:
                raise self.fault(row, key, str(error)) from None
            raise self.fault(row, key, "is not finite")
        if not gaps and (missing := np.isnan(values)).any():
            row = int(missing.argmax())
            is_code = codes and split_cell(self._cell(row, key))
            raise self.fault(row, key, "is the code for a gap" if is_code else "is not a number")
        if (least < low or most > high) and (outside := (values < low) | (values > high)).any():
            raise self.fault(int(outside.argmax()), key, f"is not between {low:g} and {high:g}")
        return np.asarray(values)

    def _refuse_bare_among_percent(self, key: str) -> None:
        """Raise if a column's first cell has a % sign and a later one has none.

        Other units may be written in the first cell alone. But 0.08 among cells of "8 %" may well mean 8 % too.
        """
        if self._unit_of_cells(key) == "pct" and not self.headings[key].unit:
            for row, cell in enumerate(self.text(key, SAMPLE_ROWS)):
                if (parts := split_cell(cell)) and not parts[1] and parts[0].strip("0.,"):
                    raise self.fault(row, key, "has no % sign, as the cells above it have. Write all alike")

    def _may_show_fractions_as_percent(self, key: str, values: Array) -> bool:
        """Whether a column headed as percent seems to store fractions, in a workbook whose formats wfo cannot see.

        Frequencies that add up to 100 really are in percent, however small each is.
        """
        if suffix_of(self.path) not in WITHOUT_FORMATS or any(name.endswith("unit") for name in self.said):
            return False
        return bool(np.nanmax(values, initial=0) <= 0.01 and not (key == "frequency" and np.nansum(values) > 0.5))

    def _unit_of_cells(self, key: str) -> str:
        parse = self._found[key].column.parse
        plain = (cell for cell in self.text(key, 100) if not parse or parse(cell) is None)
        return spelled(next((parts[1] for cell in plain if (parts := split_cell(cell))), ""))

    def _in_file(self, rows: Array) -> Array:
        return rows if self._kept is None else np.asarray(self._kept[rows])

    def _cell(self, row: int, key: str) -> str:
        return self._rows.cells(self._found[key].place, self._in_file(np.array([row])))[0]

    def _identity(self, key: str) -> tuple[int, Column]:
        return self._found[key].place, self._found[key].column

    def _reader(self, key: str) -> CellReader:
        unit, mark = self.unit(key), self._decimal_mark(key)

        def number(cell: str) -> float:
            try:
                return self._number(cell, key, unit, mark)
            except ValueError:
                return math.inf

        return CellReader(mark, number)

    def _number(self, cell: str, key: str, unit: str, mark: str | None) -> float:
        """One cell as a number in the column's stated unit. Raises ValueError, with the reason, if it is not one."""
        if mark == "." and "_" not in cell:
            try:
                return float(cell)
            except ValueError:
                pass
        column = self._found[key].column
        factor = column.units.get(unit, 1.0)
        if cell.lower() in GAPS:
            return math.nan
        if cell.lower() in column.words:
            return column.words[cell.lower()] / factor
        if column.parse and (value := column.parse(cell)) is not None:
            return value / factor
        if cell.startswith(UNCALCULATED):
            raise ValueError("has no stored value. Open the workbook in a spreadsheet program, and save it again")
        parts = split_cell(cell)
        if parts is None or (parts[1] and column.units.get(spelled(parts[1])) != factor):
            raise ValueError("is not a number" if parts is None else "is not a number in the column's unit")
        # With no other evidence, a point is a decimal mark, and so is a comma in a file separated by semicolons.
        usual = "." if "," not in parts[0] else "," if self._header.separator == ";" else None
        return to_number(parts[0], None if mark == DOUBTFUL else mark or usual)

    def _decimal_mark(self, key: str) -> str | None:
        numeric = [name for name, found in self._found.items() if not found.column.is_text]
        for keys in ([key], numeric):
            if marks := decimal_marks({cell for name in keys for cell in self.text(name, SAMPLE_ROWS)}):
                return marks.pop() if len(marks) == 1 else None
        # In a file separated by semicolons, a column with both 673 and 1.069 may well be German, and mean 1069.
        has_hundreds = any(cell.isdecimal() and len(cell) == 3 for cell in self.text(key, SAMPLE_ROWS))
        return DOUBTFUL if self._header.separator == ";" and has_hundreds else None
