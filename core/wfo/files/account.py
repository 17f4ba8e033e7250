"""A file's account: the record of how each of its parts was understood, and what was left out and why.

Code that reads a file adds to `account()`. `wfo inspect` prints an account, and a case keeps the accounts of its files
for the report.
"""

from __future__ import annotations

import contextlib
import contextvars
from collections.abc import Iterator

import attrs

NOT_USED = "not used"


@attrs.define(eq=False)
class Account:
    """The record of how one file was read.

    `option` is the option through which the file was given, such as "wind". `facts` maps a topic to what was found, and
    `columns` maps a heading to how that column was used. A GIS file's fields and a NetCDF file's variables count as
    columns.
    """

    file: str = ""
    option: str = ""
    format: str = ""
    facts: dict[str, str] = attrs.field(factory=dict)
    columns: dict[str, str] = attrs.field(factory=dict)
    left_out: list[str] = attrs.field(factory=list)

    def offer(self, *headings: str) -> None:
        """List these columns as not used. Code that then uses one overwrites its entry."""
        for heading in headings:
            self.columns.setdefault(heading, NOT_USED)

    def pass_over(self, heading: str, why: str) -> None:
        """Record that a column is not used, and why."""
        self.columns[heading] = f"{NOT_USED}: {why}"

    def leave_out(self, count: int, noun: str, why: str) -> None:
        if count and (entry := f"{counted(count, noun)}: {why}") not in self.left_out:
            self.left_out.append(entry)

    def rows(self) -> list[tuple[str, str]]:
        """The whole account as (topic, text) pairs, for display."""
        rows = [("format", self.format), *self.facts.items()]
        rows += [(f"'{heading}'", use) for heading, use in self.columns.items()]
        return rows + [("left out", entry) for entry in self.left_out or ["nothing"]]

    @property
    def unused(self) -> list[str]:
        return [heading for heading, use in self.columns.items() if use.startswith(NOT_USED)]


_open: contextvars.ContextVar[Account | None] = contextvars.ContextVar("open account", default=None)
_book: contextvars.ContextVar[dict[tuple[str, str], Account] | None] = contextvars.ContextVar("accounts", default=None)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def account() -> Account:
    """The record of how the current file is being read, to which a reader adds what it used and left out.

    If no file is being read, whatever is added is discarded.
    """
    return _open.get() or Account()


@contextlib.contextmanager
def collected_accounts() -> Iterator[dict[tuple[str, str], Account]]:
    """Collect the accounts of all the files that are read inside the `with` block, keyed by (path, option)."""
    book: dict[tuple[str, str], Account] = {}
    token = _book.set(book)
    try:
        yield book
    finally:
        _book.reset(token)


def new_account(path: str, name: str, option: str) -> contextlib.AbstractContextManager[Account]:
    """Open an account for a file. If it is read twice for one option, the later account replaces the earlier."""
    opened = Account(name, option)
    if (book := _book.get()) is not None:
        book[path, option] = opened
    return _opened(opened)


def no_account() -> contextlib.AbstractContextManager[Account]:
    """Discard whatever is added to `account()` inside the `with` block."""
    return _opened(Account())


def reopened_account(option: str) -> contextlib.AbstractContextManager[Account]:
    """Reopen the latest account for this option, for a file whose reading is finished only once the site is known."""
    earlier = [one for one in (_book.get() or {}).values() if one.option == option]
    return _opened(earlier[-1] if earlier else Account())


@contextlib.contextmanager
def _opened(opened: Account) -> Iterator[Account]:
    token = _open.set(opened)
    try:
        yield opened
    finally:
        _open.reset(token)
