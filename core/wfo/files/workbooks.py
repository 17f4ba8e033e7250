"""A spreadsheet's sheets as text, so that one reader serves every table."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from wfo.files.picks import Pick
from wfo.files.text import fault

WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")


def sheets_of(path: Path, pick: Pick) -> Iterator[tuple[str, bytes]]:
    """Each wanted sheet's name and its rows, a line each, with tabs between the cells."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with CalamineWorkbook.from_path(str(path)) as book:
            for name in pick.among(book.sheet_names, "sheet"):
                rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
                yield name, "\n".join("\t".join(map(_text, row)) for row in rows).encode()
    except (CalamineError, OSError) as error:
        raise fault(path, f"is not a readable workbook ({error}).") from None


def _text(cell: object) -> str:
    if not isinstance(cell, float):
        return re.sub(r'[\s"]+', " ", str(cell))
    text = repr(cell).removesuffix(".0")
    return f"{text}0" if re.search(r"\.\d{3}$", text) else text  # 1.866 could pass for a thousand and more.
