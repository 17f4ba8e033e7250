"""Writing several files so that all of them change or none does; and the text of tables and records.

Each file is first written in full under a hidden name. Then a journal lists the moves, and the files take their places
one by one. If one cannot, the journal is changed to list the moves that put the others back. If the process is killed
at any point, the journal is still there, and whoever next opens the folder carries it out.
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
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from wfo.base.locks import file_lock
from wfo.files.text import FileError, fault

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
JOURNAL, LOCK = ".saving", ".saving.lock"
NEW, OLD = "partial", "old"  # The endings of a file's two hidden copies: its new content and its backup.
# For each file, the ending of the hidden copy that is to replace it. None removes the file.
Moves = Mapping[str, str | None]
LONGEST_SAVE_S = 30
# The pauses between attempts to replace a file that is in use. A virus scanner or a sync client releases a file within
# a second or two; a spreadsheet program does not.
RETRY_PAUSES_S = (0.05, 0.1, 0.2, 0.4, 0.8, 1.6)


class FileInUseError(FileError):
    """Another program holds a file open, which on Windows keeps it from being replaced."""


def replace_files(folder: Path, contents: Mapping[str, str | bytes | None]) -> None:
    """Write files into a folder so that all of them change or none does.

    `contents` maps each name to its content, or to None to remove the file. A name may lead into a subfolder. The files
    are replaced in the order given.
    """
    finish_interrupted_save(folder)
    path = folder
    try:
        for name, content in contents.items():
            _prepare(path := folder / name, content, keeps_old=len(contents) > 1)
        moves = {name: None if content is None else NEW for name, content in contents.items()}
        if len(moves) > 1:
            with _locked(path := folder):
                _move_all_or_none(folder, moves)
        else:
            for name, copy in moves.items():
                _move(folder / name, copy)
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        if not (folder / JOURNAL).exists():
            _tidy(folder, contents)


def finish_interrupted_save(folder: Path) -> None:
    if not (folder / JOURNAL).exists():
        return
    with _locked(folder):  # The journal may belong to a save that is still going on.
        try:
            moves = dict(json.loads((folder / JOURNAL).read_text()))
        except (OSError, ValueError, TypeError):
            return
        within = folder.resolve()
        moves = {name: copy for name, copy in moves.items() if (folder / name).resolve().is_relative_to(within)}
        _carry_out(folder, moves)
        _tidy(folder, moves)


def _move_all_or_none(folder: Path, moves: Moves) -> None:
    before = {name: OLD if (folder / name).exists() else None for name in moves}
    _write_journal(folder, moves)
    try:
        for name, copy in moves.items():
            _move(folder / name, copy)
    except BaseException:
        undo = {name: before[name] for name, copy in moves.items() if not _waits(folder / name, copy)}
        _write_journal(folder, undo)
        _carry_out(folder, undo)
        raise
    (folder / JOURNAL).unlink()


def _carry_out(folder: Path, moves: Moves) -> None:
    """Make the journal's moves that have not been made yet, and then remove the journal."""
    for name, copy in moves.items():
        try:
            if _waits(folder / name, copy):
                _move(folder / name, copy)
        except FileError:
            raise FileInUseError(
                f"{folder / name}: cannot be replaced, so the folder is saved only in part. Close the file, and wfo "
                "mends the folder when it next opens it."
            ) from None
    (folder / JOURNAL).unlink()


def _waits(path: Path, copy: str | None) -> bool:
    """Whether this move has yet to be made."""
    return (path if copy is None else _hidden(path, copy)).exists()


def _write_journal(folder: Path, moves: Moves) -> None:
    _prepare(folder / JOURNAL, json.dumps(moves), keeps_old=False)
    _move(folder / JOURNAL, NEW)


@contextlib.contextmanager
def _locked(folder: Path) -> Iterator[None]:
    with file_lock(folder / LOCK, LONGEST_SAVE_S) as is_free:
        if not is_free:
            raise fault(folder, "is being saved by another wfo. Try again when that has finished.")
        try:
            yield
        finally:
            # Windows cannot delete the lock file while it is open. There, filelock removes it afterwards.
            with contextlib.suppress(OSError):
                (folder / LOCK).unlink()


def _unwritable(path: Path, error: OSError) -> FileError:
    return fault(path, f"cannot be written ({error.strerror}). What was saved before is intact.")


def _hidden(path: Path, copy: str) -> Path:
    return path.with_name(f".{path.name}.{copy}")


def _prepare(path: Path, content: str | bytes | None, keeps_old: bool) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    _hidden(path, OLD).unlink(missing_ok=True)
    if keeps_old and path.is_file():
        try:
            _hidden(path, OLD).hardlink_to(path)
        except OSError:  # Some network drives and memory sticks have no links.
            shutil.copyfile(path, _hidden(path, OLD))
    if content is not None:
        with _hidden(path, NEW).open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())


def _move(path: Path, copy: str | None) -> None:
    for pause in (*RETRY_PAUSES_S, None):
        try:
            if copy is None:
                path.unlink(missing_ok=True)
            else:
                _hidden(path, copy).replace(path)
            return
        except OSError as error:
            if not (isinstance(error, PermissionError) and path.exists()):
                raise _unwritable(path, error) from None
            if pause is not None:
                time.sleep(pause)
    raise FileInUseError(f"{path}: is open in another program, or is read-only, so nothing was changed. Close it.")


def _tidy(folder: Path, names: Iterable[str]) -> None:
    for name in (*names, JOURNAL):
        for copy in (NEW, OLD):
            with contextlib.suppress(OSError):
                _hidden(folder / name, copy).unlink()


def csv_text(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """A header and rows as CSV text, with any text that a spreadsheet would run as a formula escaped."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in (header, *rows):
        writer.writerow(
            [f"'{cell}" if isinstance(cell, str) and cell.startswith(FORMULA_STARTS) else cell for cell in row]
        )
    return text.getvalue()


def columns_text(columns: Mapping[str, Iterable[Any]]) -> str:
    """`csv_text` for a dict of columns, which may be arrays."""
    lists = (values.tolist() if hasattr(values, "tolist") else values for values in columns.values())
    return csv_text(list(columns), zip(*lists, strict=True))


def json_text(value: Any) -> str:
    """Indented JSON, with each list of numbers on one line."""
    text = json.dumps(value, indent=1, allow_nan=False)
    return re.sub(r"\[\n[-+.,\deE\s]*+\]", lambda match: "".join(match[0].split()), text) + "\n"
