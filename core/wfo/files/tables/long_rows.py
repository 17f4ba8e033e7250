"""The rows of a long table, left in the file's bytes until pandas reads the columns that are wanted.

Lines that are not plainly rows of data, and cells that are not plainly numbers, go through the
same code as those of a short table, so the results and the messages are the same.
"""

from __future__ import annotations

import functools
import io
import re
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from wfo.base.arrays import Array
from wfo.files.tables.header import split_line
from wfo.files.tables.numerals import GAPS
from wfo.files.tables.rows import SUMMARY_WORDS, CellReader, RowFilter

BLOCK_BYTES = 2**21
THREADS = 2
NEWLINE, QUOTE, SPACE = b'\n" '
GAP_SPELLINGS = sorted({spelling for gap in GAPS for spelling in (gap, gap.upper(), gap.title())} | {"NaN"})


class CellSpansLinesError(Exception):
    """A quoted cell runs over several lines, so the file cannot be read as one row to a line."""


class Block(NamedTuple):
    """A run of whole lines, from byte `start` to byte `end` of the file, that is parsed in one call."""

    start: int
    end: int
    left_out: Array  # The indices of the block's lines that are not rows of data.
    first_row: int


class LongRows:
    def __init__(self, data: bytes, after: int, row_filter: RowFilter) -> None:
        self._data, self._separator, self._width = data, row_filter.header.separator, len(row_filter.header.cells)
        words = "|".join([*SUMMARY_WORDS, *map(re.escape, filter(None, row_filter.header.cells[:1]))])
        self._wordy = re.compile(f"[^\\w\\n]*(?:{words})\\b|[#`]".encode(), re.IGNORECASE)
        self._split = functools.lru_cache(2**13)(lambda start: split_line(self._line(start), self._separator))
        start = 0
        for _ in range(after):
            start = data.find(b"\n", start) + 1 or len(data)
        edges = [start]
        while edges[-1] < len(data):
            edges.append(data.find(b"\n", edges[-1] + BLOCK_BYTES) + 1 or len(data))
        self._blocks: list[Block] = []
        starts, lines, line, rows = [], [], after + 1, 0
        with ThreadPoolExecutor(THREADS) as pool:
            for start, end, (begins, doubtful) in zip(
                edges, edges[1:], pool.map(self._survey, edges, edges[1:]), strict=False
            ):
                left_out = [
                    row for row in doubtful.tolist() if not self._passes(line + row, int(begins[row]), row_filter)
                ]
                kept = np.delete(np.arange(len(begins)), left_out) if left_out else slice(None)
                starts.append(begins[kept])
                lines.append(np.arange(line, line + len(begins), dtype=np.uint32)[kept])
                self._blocks.append(Block(start, end, np.array(left_out, int), rows))
                line, rows = line + len(begins), rows + len(lines[-1])
        row_filter.finish(rows)
        self._starts, self.lines = np.concatenate(starts), np.concatenate(lines)

    def cells(self, place: int, rows: Array) -> list[str]:
        split = map(self._split, self._starts[rows].tolist())
        return [row[place] if place < len(row) else "" for row in split]

    def numbers(self, readers: Mapping[int, CellReader]) -> dict[int, Array]:
        columns = {place: np.empty(len(self.lines)) for place in readers}
        mark = "," if self._separator != "," and {reader.decimal_mark for reader in readers.values()} == {","} else "."
        as_text = {place for place, reader in readers.items() if (reader.decimal_mark or ".") != mark}

        def read(block: Block) -> None:
            text = self._rows_of(block)
            frame = self._parsed(text, {place: object if place in as_text else float for place in readers}, mark)
            if frame is None:
                frame = self._parsed(text, dict.fromkeys(readers, object), mark)
            for place, (_, number) in readers.items():
                values = frame[place]
                if values.dtype == object:
                    codes, distinct = values.factorize()
                    values = np.array([*(number(cell.strip()) for cell in distinct), np.nan])[codes]
                columns[place][block.first_row : block.first_row + len(frame)] = values

        with ThreadPoolExecutor(THREADS) as pool:
            list(pool.map(read, self._blocks))
        return columns

    def _parsed(self, block: bytes, kinds: dict[int, Any], mark: str) -> Any:
        import pandas

        # pandas takes the width from the first line, and a row may be short.
        first = self._separator.join("0" * self._width).encode() + b"\n"
        try:
            return pandas.read_csv(
                io.BytesIO(first + block),
                sep=r"\s+" if self._separator == " " else self._separator,
                names=range(self._width),
                usecols=list(kinds),
                dtype=kinds,
                decimal=mark,
                index_col=False,
                na_values=GAP_SPELLINGS,
                keep_default_na=False,
                skipinitialspace=True,
                skip_blank_lines=False,
                low_memory=False,
            ).iloc[1:]
        except ValueError:
            if float in kinds.values():
                return None
            raise

    def _rows_of(self, block: Block) -> bytes:
        text = self._data[block.start : block.end]
        if not len(block.left_out):
            return text
        edges = np.concatenate([[0], np.flatnonzero(np.frombuffer(text, np.uint8) == NEWLINE) + 1, [len(text)]])
        stretches = zip([0, *edges[block.left_out + 1]], [*edges[block.left_out], len(text)], strict=True)
        return b"".join(text[begin:stop] for begin, stop in stretches)

    def _line(self, start: int) -> str:
        return self._data[start : self._data.find(b"\n", start) + 1 or len(self._data)].decode()

    def _passes(self, number: int, start: int, row_filter: RowFilter) -> bool:
        line = self._line(start)
        if row_filter.is_comment(line):
            return False
        if line.count('"') % 2:
            raise CellSpansLinesError
        return row_filter.passes(number, split_line(line, self._separator))

    def _survey(self, start: int, end: int) -> tuple[Array, Array]:
        """Where a block's lines begin, and which of them are not plainly rows of data."""
        text = np.frombuffer(self._data, np.uint8, end - start, start)
        ends = np.append(np.flatnonzero(text[:-1] == NEWLINE), len(text) - (text[-1] == NEWLINE))
        begins = np.append(0, ends[:-1] + 1)
        if self._separator == " ":
            marks = text > SPACE
            marks[1:] &= text[:-1] <= SPACE
        else:
            marks = text == ord(self._separator)
        doubtful = np.zeros(len(begins), bool)
        if self._data.find(b'"', start, end) >= 0:
            quoted = np.logical_xor.accumulate(text == QUOTE)
            marks &= ~quoted ^ (text == QUOTE) if self._separator == " " else ~quoted
            doubtful = quoted[np.maximum(ends - 1, 0)] | np.append(False, quoted[np.maximum(ends[:-1] - 1, 0)])
        places = np.append(np.flatnonzero(marks), len(text))
        # The index of each line's first separator, if every line has the right number of them.
        first = np.arange(len(begins)) * (self._width - 1)
        is_even = len(places) - 1 == len(begins) * (self._width - 1)
        if not (is_even and (places[first] >= begins).all() and (places[first + self._width - 2] < ends).all()):
            first = np.searchsorted(places, begins)
        counts = np.diff(first, append=len(places) - 1)
        if self._separator == " ":
            doubtful |= counts != self._width
        else:  # A line is doubtful if it has the wrong number of cells, or if all but its first are empty.
            doubtful |= (counts != self._width - 1) | (ends - places[first] == self._width - 1)
        opening = text[np.minimum(begins + (text[begins] == QUOTE), len(text) - 1)]
        for row in np.flatnonzero(((opening < ord("0")) | (opening > ord("9"))) & ~doubtful).tolist():
            doubtful[row] = self._wordy.match(self._data, start + begins[row]) is not None
        return (begins + start).astype(np.uint32), np.flatnonzero(doubtful)
