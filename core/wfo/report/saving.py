"""Saving a result: its tables, record and report, and those of any runs within it, change together or not at all."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable

from wfo.files.writing import FileInUseError
from wfo.report.page import PAGE, page_of
from wfo.results.folder.folder import Folder
from wfo.results.folder.result_files import files_of, save_result
from wfo.results.result import Result


def save_with_page(result: Result, members: Iterable[Result] = ()) -> None:
    """Save a result and its report in the result's folder, if it has one.

    `members` are the runs of a sweep or a comparison, or the layouts of an evaluation. Each is saved in its own
    subfolder, without a report.
    """
    if result.folder is None:
        return
    folder, files = Folder(result.folder), dict[str, str | None]({PAGE: None})
    for one in (*members, result):
        assert one.folder is not None
        within = one.folder.relative_to(folder.path)
        files[(within / PAGE).as_posix()] = None  # Remove any old report, which would show the old result.
        files |= {(within / name).as_posix(): text for name, text in files_of(one, Folder(one.folder).record()).items()}
    try:
        files[PAGE] = page_of(result)
    finally:  # The result is saved even if a plugin fails while the report is made, or Ctrl-C interrupts it.
        folder.replace(files)


def save_first_result(member: Result) -> None:
    """Save one run of a sweep or a comparison as soon as it ends, so that it can be looked at while others go on.

    A run that already has a saved result keeps that until the whole sweep or comparison is saved, so that its files
    agree with those of the parent folder.
    """
    if member.folder is not None and "front" not in (record := (folder := Folder(member.folder)).record()):
        with contextlib.suppress(FileInUseError):
            save_result(member, folder, record)
