"""Writing one layout of a front for other tools."""

from __future__ import annotations

from pathlib import Path

from wfo.base import guard, quantities
from wfo.base.errors import warn
from wfo.files.text import fault
from wfo.files.writing import replace_files
from wfo.registry.catalogue import registry
from wfo.results.folder.folder import Place
from wfo.results.folder.result_files import stored_result
from wfo.results.result import Result
from wfo.scoring.design import Design
from wfo.scoring.evaluator import Evaluator


def export(
    folder: Place | Result, solution: int | None = None, format: str | None = None, out: Place | None = None
) -> list[Path]:
    """Write a solution (by default the chosen one) in the user's coordinates, and return the files' paths.

    The files go into the run's folder, unless `out` gives the path of the main file. With `out`, an existing file with
    other content is never overwritten. If `format` is not given, it follows from the extension of `out`, or else is
    CSV.
    """
    exporter = registry().find("exporter", format or _format_of(out))()
    (stored, result) = stored_result(folder)
    solution = result.chosen if solution is None else quantities.whole(solution, "--solution", 0, len(result.front) - 1)
    path = stored.path / f"solution-{solution}{exporter.suffix}" if out is None else Path(out)
    if path.is_dir():
        path /= f"solution-{solution}{exporter.suffix}"
    with stored.needing_plugins(stored.record()):
        files = guard.call(
            "exporter",
            exporter,
            "files",
            Design.of(Evaluator(result.case, result.recipe, blockage=result.blockage), result.front, solution),
            path.name,
        )
    files = {name: content.encode() if isinstance(content, str) else content for name, content in files.items()}
    for name, content in files.items() if out is not None else ():
        if (target := path.parent / name).exists() and target.read_bytes() != content:
            raise fault(target, "already exists; wfo does not overwrite it. Choose another name with --out.")
    if broken := result.front.take([solution]).violations[0]:
        warn(f"This layout breaks a limit ({'; '.join(broken)}).")
    replace_files(path.parent, files)
    return [path.parent / name for name in files]


def _format_of(out: Place | None) -> str:
    name = str(out).lower().removesuffix(".zip")
    return next((entry.name for entry in registry().entries("exporter") if name.endswith(entry.plugin.suffix)), "csv")
