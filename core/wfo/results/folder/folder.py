"""Making and opening a run's folder, and saving its record and checkpoint. No run overwrites another's folder."""

from __future__ import annotations

import contextlib
import itertools
import json
import os
import platform
import re
import zlib
from collections.abc import Iterator, Mapping
from importlib import metadata
from pathlib import Path
from typing import Any

from wfo.base.errors import InputError, warn
from wfo.files.text import FileError, fault, read_bytes, read_text
from wfo.files.writing import FileInUseError, finish_interrupted_save, json_text, replace_files
from wfo.registry.catalogue import registry
from wfo.search.checkpoint import Checkpoint

FORMAT = 5
RECORD = "run.json"
CHECKPOINT = "checkpoint.npz"
EARLIER_CHECKPOINT = "checkpoint-earlier.npz"
CHECKPOINT_SECONDS = 2.0
MEMBERS = "runs"  # The subfolder that holds a folder for each run of a comparison, or for each alternative.
DEFAULT_PARENT = Path("wfo-runs")
Place = str | os.PathLike[str]


def safe_name(name: str) -> str:
    return re.sub(r"[^\w.+-]+", "-", name, flags=re.ASCII).strip("-.")[:80] or "run"


def unused_folder(name: str, parent: Path = DEFAULT_PARENT) -> Path:
    """Make and return a new numbered folder."""
    for number in itertools.count(1):
        path = parent / f"{safe_name(name)}-{number}"
        try:
            path.mkdir(parents=True)
        except OSError as error:
            if isinstance(error, FileExistsError) and parent.is_dir():
                continue
            raise fault(path, f"cannot be made ({error.strerror}). Choose a folder with --out.") from None
        break
    return path


def require_empty(path: Path) -> None:
    if path.exists() and (not path.is_dir() or any(not entry.name.endswith(".partial") for entry in path.iterdir())):
        resume = f", or go on with: wfo resume {path}" if (path / RECORD).exists() else ""
        raise fault(path, f"already exists and is not empty; wfo never overwrites it. Choose another folder{resume}.")


class Folder:
    def __init__(self, path: Place) -> None:
        self.path = Path(path)

    def member(self, label: str) -> Folder:
        """The subfolder of one alternative. Its name gains a checksum if another label could give the same name."""
        plain = safe_name(label)
        is_told_apart = re.fullmatch(r"[\w.+-]+( [\w.+]+)*", label, re.ASCII) and len(label) < 80 and "-" not in label
        return Folder(self.path / MEMBERS / (plain if is_told_apart else f"{plain}-{zlib.crc32(label.encode()):08x}"))

    def create(self, kind: str, plan: Mapping[str, Any]) -> None:
        require_empty(self.path)
        versions = {name: metadata.version(name) for name in ("wfo", "numpy", "numba")}
        header = {
            "format": FORMAT,
            "kind": kind,
            "status": "running",
            "versions": {**versions, "python": platform.python_version()},
            "plugin_files": list(registry().files),
        }
        self.save({**header, **plan})

    def remove_if_unstarted(self) -> None:
        """Remove the folder if the only files in it are records, which means that no search has saved anything."""
        entries = sorted(self.path.rglob("*"), reverse=True)
        if all(entry.name == RECORD or entry.is_dir() for entry in entries):
            with contextlib.suppress(OSError):
                for entry in (*entries, self.path):
                    entry.rmdir() if entry.is_dir() else entry.unlink()

    def save(self, record: Mapping[str, Any]) -> None:
        self.replace({RECORD: json_text(record)})

    def replace(self, files: Mapping[str, str | None]) -> None:
        """Write these files, either all of them or none. A file whose content is None is removed."""
        try:
            replace_files(self.path, files)
        except FileInUseError as error:
            is_running = (self.path / RECORD).exists() and self.record()["status"] == "running"
            then = f"The search is kept; save it with: wfo resume {self.path}" if is_running else "Then try again."
            raise FileInUseError(f"{error} {then}") from None

    def record(self) -> dict[str, Any]:
        finish_interrupted_save(self.path)
        if not (self.path / RECORD).is_file():
            raise fault(self.path, f"is not the folder of a run: it has no {RECORD}.")
        with self.reading(RECORD):
            record: dict[str, Any] = json.loads(read_text(self.path / RECORD))
            if record["format"] > FORMAT:
                raise fault(
                    self.path / RECORD, f"has format {record['format']}; this wfo reads up to {FORMAT}. Upgrade wfo."
                )
            if record["kind"] not in ("run", "comparison", "sweep", "evaluation"):
                raise ValueError("its kind is unknown")
        return record

    @contextlib.contextmanager
    def reading(self, name: str) -> Iterator[None]:
        """Turn whatever goes wrong in making sense of a stored file into an error that names it."""
        try:
            yield
        except FileError:
            raise
        except (LookupError, TypeError, ValueError, AttributeError) as error:
            cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)
            raise fault(self.path / name, f"is damaged ({cause}).") from error

    @contextlib.contextmanager
    def needing_plugins(self, record: Mapping[str, Any]) -> Iterator[None]:
        """If a plugin is not found, add to the error which of the run's plugin files to load with --plugin.

        They are not loaded automatically, because opening a folder must never run code that the folder names.
        """
        try:
            yield
        except InputError as error:
            missing = [path for path in record.get("plugin_files", ()) if path not in registry().files]
            if missing and str(error).startswith("There is no"):
                raise InputError(
                    f"{error} This run had a plugin file: add --plugin {' --plugin '.join(missing)}"
                ) from error
            raise

    def save_checkpoint(self, data: bytes) -> None:
        """Save a checkpoint, and keep the previous one in case the new one is damaged.

        If another program, such as a backup, holds the file open, this only warns, so that the search goes on.
        """
        latest = self.path / CHECKPOINT
        try:
            earlier = {EARLIER_CHECKPOINT: latest.read_bytes()} if latest.exists() else {}
            replace_files(self.path, {**earlier, CHECKPOINT: data})
        except (FileInUseError, PermissionError):
            warn(f"{latest} is open in another program, so the search goes on without saving it. Close it.")

    def checkpoint(self) -> Checkpoint | None:
        paths = [path for name in (CHECKPOINT, EARLIER_CHECKPOINT) if (path := self.path / name).exists()]
        if not paths:
            return None
        data = read_bytes(paths[0], 2**40)
        try:
            return Checkpoint.from_bytes(data)
        except Exception as error:  # zipfile and numpy raise many kinds of error on damaged bytes.
            then = f"goes on from {paths[1].name}" if len(paths) > 1 else "starts again from the same seed"
            raise fault(
                paths[0],
                f"the checkpoint is damaged ({type(error).__name__}). Nothing was changed. Delete it, and "
                f"wfo resume {then}.",
            ) from error
