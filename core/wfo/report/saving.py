"""Saving a result: its tables, its record, its page and those of its runs change together or not at all."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable

from wfo.files.writing import FileInUseError
from wfo.report.page import PAGE, page_of
from wfo.results.folder.folder import Folder
from wfo.results.folder.result_files import files_of, save_result
from wfo.results.result import Result


def save_with_page(result: Result, members: Iterable[Result] = ()) -> None:
    """Into its folder, if it has one. `members` are the runs of a sweep or a comparison, in folders within that."""
    if result.folder is None:
        return
    folder, files = Folder(result.folder), dict[str, str | None]({PAGE: None})
    for one in (*members, result):
        assert one.folder is not None
        within = one.folder.relative_to(folder.path)
        files[(within / PAGE).as_posix()] = None  # A page that was asked for earlier would show the earlier result.
        files |= {(within / name).as_posix(): text for name, text in files_of(one, Folder(one.folder).record()).items()}
    try:
        files[PAGE] = page_of(result)
    finally:  # A plugin that fails in the report, or Ctrl-C, must not cost the result.
        folder.replace(files)


def save_first_result(member: Result) -> None:
    """So that a run within a sweep or a comparison can be looked at as soon as it ends.

    If the run has an earlier result, that stays until the whole sweep is saved, so that the two agree.
    """
    if member.folder is not None and "front" not in (record := (folder := Folder(member.folder)).record()):
        with contextlib.suppress(FileInUseError):
            save_result(member, folder, record)
