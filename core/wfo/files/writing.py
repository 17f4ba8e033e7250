"""Writing files so that a crash or a full disk never leaves half of one."""

from __future__ import annotations

import contextlib
import csv
import io
import json
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from wfo.files.text import fault

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def replace_files(folder: Path, contents: Mapping[str, str | bytes]) -> None:
    """Write all the files in full before any takes its place, which they do in the order given."""
    drafts = {folder / name: folder / f".{name}.partial" for name in contents}
    path = folder
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in contents.items():
            path = folder / name
            with drafts[path].open("wb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise fault(path, f"cannot be written ({error.strerror}). What was saved before is intact.") from None
    finally:
        for draft in drafts.values():
            with contextlib.suppress(OSError):
                draft.unlink()


def csv_text(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """CSV in which no name can act as a spreadsheet formula."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in (header, *rows):
        writer.writerow(
            [f"'{cell}" if isinstance(cell, str) and cell.startswith(FORMULA_STARTS) else cell for cell in row]
        )
    return text.getvalue()


def json_text(value: Any) -> str:
    """Indented JSON, with each list of numbers on one line."""
    text = json.dumps(value, indent=1, allow_nan=False)
    return re.sub(r"\[\n[-+.,\deE\s]*\]", lambda match: "".join(match[0].split()), text) + "\n"
