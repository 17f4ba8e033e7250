"""Writing several files so that all of them change or none does; and the text of tables and records.

Each file is first written in full under a hidden name. Then a journal lists them, and they take their places one by
one. If one cannot, those before it are put back. If the process is killed meanwhile, the journal is still there, and
whoever next opens the folder finishes the job.
"""

from __future__ import annotations

import contextlib
import csv
import io
import json
import os
import re
import shutil
import time
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from wfo.files.text import FileError, fault

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
JOURNAL = ".saving"
# A virus scanner or a sync client lets go within a second or two. A spreadsheet does not.
RETRY_PAUSES_S = (0.05, 0.1, 0.2, 0.4, 0.8, 1.6)


class FileInUseError(FileError):
    """Another program holds a file open, which on Windows keeps it from being replaced."""


def replace_files(folder: Path, contents: Mapping[str, str | bytes | None]) -> None:
    """They take their places in the order given. A name may lead into a subfolder, and None removes the file."""
    finish_interrupted_save(folder)
    paths, replaced, path = [folder / name for name in contents], list[Path](), folder
    try:
        for path, content in zip(paths, contents.values(), strict=True):
            _prepare(path, content, keeps_old=len(paths) > 1)
        if len(paths) > 1:
            (folder / JOURNAL).write_text(json.dumps([name for name in contents if contents[name] is not None]))
        for path, content in zip(paths, contents.values(), strict=True):
            replaced.append(path)
            if content is None:
                _move(path, _hidden(path, "partial"))
            else:
                _move(_hidden(path, "partial"), path)
    except BaseException as error:
        for done in replaced if len(paths) > 1 else ():
            _put_back(done)
        if isinstance(error, PermissionError) and replaced and path.exists():
            raise _in_use(path) from None
        if isinstance(error, OSError):
            raise fault(path, f"cannot be written ({error.strerror}). What was saved before is intact.") from None
        raise
    finally:
        _tidy(folder, paths)


def finish_interrupted_save(folder: Path) -> None:
    try:
        paths = [folder / name for name in json.loads((folder / JOURNAL).read_text())]
    except (OSError, ValueError, TypeError):  # There is none, or it was cut off before any file was replaced.
        return
    paths = [path for path in paths if path.resolve().is_relative_to(folder.resolve())]
    for path in paths:
        try:
            _move(_hidden(path, "partial"), path)
        except PermissionError:
            raise _in_use(path) from None
    _tidy(folder, paths)


def _in_use(path: Path) -> FileInUseError:
    return FileInUseError(f"{path}: is open in another program, or is read-only, so nothing was changed. Close it.")


def _hidden(path: Path, ending: str) -> Path:
    return path.with_name(f".{path.name}.{ending}")


def _prepare(path: Path, content: str | bytes | None, keeps_old: bool) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    _hidden(path, "old").unlink(missing_ok=True)
    if keeps_old and path.is_file():
        try:
            _hidden(path, "old").hardlink_to(path)
        except OSError:  # Some network drives and memory sticks have no links.
            shutil.copyfile(path, _hidden(path, "old"))
    if content is not None:
        with _hidden(path, "partial").open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())


def _move(source: Path, target: Path) -> None:
    """If the source is gone, it has been moved already."""
    with contextlib.suppress(FileNotFoundError):
        for pause in RETRY_PAUSES_S:
            try:
                source.replace(target)
                return
            except PermissionError:
                time.sleep(pause)
        source.replace(target)


def _put_back(path: Path) -> None:
    with contextlib.suppress(OSError):
        if path.exists() and _hidden(path, "partial").exists():  # It was never replaced.
            return
        if _hidden(path, "old").exists():
            _move(_hidden(path, "old"), path)
        else:
            path.unlink()


def _tidy(folder: Path, paths: Iterable[Path]) -> None:
    for hidden in (folder / JOURNAL, *(_hidden(path, ending) for path in paths for ending in ("partial", "old"))):
        with contextlib.suppress(OSError):
            hidden.unlink()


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
    return re.sub(r"\[\n[-+.,\deE\s]*+\]", lambda match: "".join(match[0].split()), text) + "\n"
