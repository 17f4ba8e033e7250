"""The editor's work on disk: every step for undo, and the variants. Each change is one SQLite transaction."""

from __future__ import annotations

import contextlib
import functools
import json
import sqlite3
from collections.abc import Callable, Iterator
from pathlib import Path

from wfo.base.errors import InputError
from wfo.editor.plan import Plan
from wfo.files.text import fault
from wfo.results.folder.folder import require_empty

FILE, FORMAT = "work.sqlite", 1
MOST_STEPS, MOST_VARIANTS = 500, 50
TABLES = (
    "CREATE TABLE steps (number INTEGER PRIMARY KEY, label TEXT, plan TEXT)",
    "CREATE TABLE variants (name TEXT PRIMARY KEY, plan TEXT)",
    "CREATE TABLE now (step INTEGER, revision INTEGER)",
    f"PRAGMA user_version = {FORMAT}",
)


class Work:
    """The steps that lead to the present `plan` and any that were undone. One thread at a time may use it.

    `revision` rises with every change, so that a page can tell whether it is up to date. `is_resumed` says that the
    folder already held work.
    """

    def __init__(self, folder: Path, first: Plan) -> None:
        self.folder, self._path = folder, folder / FILE
        if not self._path.exists():
            require_empty(folder)
        with self._faults():
            folder.mkdir(parents=True, exist_ok=True)
            self._database = sqlite3.connect(self._path, timeout=0, check_same_thread=False, isolation_level=None)
            self._database.execute("PRAGMA locking_mode = EXCLUSIVE")  # No second editor can open it meanwhile.
        with self._transaction() as run:
            if (version := run("PRAGMA user_version").fetchone()[0]) > FORMAT:
                raise fault(self._path, f"has format {version}; this wfo reads up to {FORMAT}. Upgrade wfo.")
            if not version:
                for statement in TABLES:
                    run(statement)
                run("INSERT INTO steps VALUES (0, '', ?)", [_text(first)])
                run("INSERT INTO now VALUES (0, 0)")
        self.is_resumed = self.revision > 0

    def close(self) -> None:
        self._database.close()

    def add_step(self, label: str, plan: Plan) -> None:
        """Go on to this plan. Steps that were undone are dropped, as in any editor."""
        with self._transaction() as run:
            run("DELETE FROM steps WHERE number > ? OR number <= ?", [self._step, self._step - MOST_STEPS])
            run("INSERT INTO steps VALUES (?, ?, ?)", [self._step + 1, label, _text(plan)])
            run("UPDATE now SET step = step + 1, revision = revision + 1")

    def undo(self) -> None:
        self._go(-1, self.undo_label, "undo")

    def redo(self) -> None:
        self._go(1, self.redo_label, "redo")

    def keep_variant(self, name: str) -> None:
        if name in self.variants:
            raise InputError(f"There is already a variant '{name}'. Choose another name, or remove that one first.")
        if len(self.variants) >= MOST_VARIANTS:
            raise InputError(f"There are {MOST_VARIANTS} variants already. Remove one first.")
        with self._transaction() as run:
            run("INSERT INTO variants VALUES (?, ?)", [name, _text(self.plan)])
            run("UPDATE now SET revision = revision + 1")

    def remove_variant(self, name: str) -> None:
        with self._transaction() as run:
            run("DELETE FROM variants WHERE name = ?", [name])
            run("UPDATE now SET revision = revision + 1")

    def _go(self, steps: int, label: str | None, verb: str) -> None:
        if not label:
            raise InputError(f"There is nothing to {verb}.")
        with self._transaction() as run:
            run("UPDATE now SET step = step + ?, revision = revision + 1", [steps])

    @contextlib.contextmanager
    def _transaction(self) -> Iterator[Callable[..., sqlite3.Cursor]]:
        """Yield the function that runs a statement. The attributes change only once all is safely on disk."""
        with self._faults():
            with self._database:
                self._database.execute("BEGIN EXCLUSIVE")
                yield self._database.execute
            self._read()

    def _read(self) -> None:
        run = self._database.execute
        self._step, self.revision = run("SELECT step, revision FROM now").fetchone()
        labels = dict(run("SELECT number, label FROM steps"))
        self.undo_label = labels[self._step] if self._step - 1 in labels else None
        self.redo_label = labels.get(self._step + 1)
        self.plan = _plan(run("SELECT plan FROM steps WHERE number = ?", [self._step]).fetchone()[0])
        self.variants = {name: _plan(text) for name, text in run("SELECT name, plan FROM variants ORDER BY rowid")}

    @contextlib.contextmanager
    def _faults(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.OperationalError, OSError) as error:
            if "locked" in str(error):
                raise fault(self.folder, "is open in another wfo edit. Use that one, or stop it first.") from None
            raise fault(self._path, f"cannot be used ({error}). The work so far is intact.") from None
        except (sqlite3.DatabaseError, LookupError, TypeError, json.JSONDecodeError) as error:
            raise fault(self._path, f"is damaged ({error}). It is left as it is; choose another --out.") from None


def _text(plan: Plan) -> str:
    return json.dumps(plan.to_json(), separators=(",", ":"))


@functools.lru_cache(maxsize=2 * MOST_VARIANTS)
def _plan(text: str) -> Plan:
    return Plan.from_json(json.loads(text))
