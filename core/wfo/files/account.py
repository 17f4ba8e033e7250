"""The account of a file: what each of its parts was taken for, and what was left out and why.

Whoever reads writes to `account()`. `wfo inspect` prints an account, and a case keeps its files' for the report.
"""

from __future__ import annotations

import contextlib
import contextvars
from collections.abc import Iterator

import attrs

NOT_USED = "not used"


@attrs.define(eq=False)
class Account:
    """`option` is what the file was given as, such as "wind". `facts` are by topic, and `columns` by heading.

    A map's fields and a NetCDF file's variables count as columns.
    """

    file: str = ""
    option: str = ""
    format: str = ""
    facts: dict[str, str] = attrs.field(factory=dict)
    columns: dict[str, str] = attrs.field(factory=dict)
    left_out: list[str] = attrs.field(factory=list)

    def offer(self, *headings: str) -> None:
        """List columns as not used, until something takes them."""
        for heading in headings:
            self.columns.setdefault(heading, NOT_USED)

    def pass_over(self, heading: str, why: str) -> None:
        self.columns[heading] = f"{NOT_USED}: {why}"

    def leave_out(self, count: int, noun: str, why: str) -> None:
        if count and (entry := f"{counted(count, noun)}: {why}") not in self.left_out:
            self.left_out.append(entry)

    def rows(self) -> list[tuple[str, str]]:
        """All of it, as pairs of a topic and words."""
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
    """The account of the file that is being read. If none is, what is written to it is dropped."""
    return _open.get() or Account()


@contextlib.contextmanager
def collected_accounts() -> Iterator[dict[tuple[str, str], Account]]:
    """Those of all the files that are read meanwhile, by path and option."""
    book: dict[tuple[str, str], Account] = {}
    token = _book.set(book)
    try:
        yield book
    finally:
        _book.reset(token)


def new_account(path: str, name: str, option: str) -> contextlib.AbstractContextManager[Account]:
    """Of a file that is read twice, the later account counts."""
    opened = Account(name, option)
    if (book := _book.get()) is not None:
        book[path, option] = opened
    return _opened(opened)


def no_account() -> contextlib.AbstractContextManager[Account]:
    return _opened(Account())


def reopened_account(option: str) -> contextlib.AbstractContextManager[Account]:
    """For a file that is read on once the site is known."""
    earlier = [one for one in (_book.get() or {}).values() if one.option == option]
    return _opened(earlier[-1] if earlier else Account())


@contextlib.contextmanager
def _opened(opened: Account) -> Iterator[Account]:
    token = _open.set(opened)
    try:
        yield opened
    finally:
        _open.reset(token)
