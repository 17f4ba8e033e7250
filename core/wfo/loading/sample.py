"""The sample cases that `wfo init` writes."""

from __future__ import annotations

from importlib import resources
from pathlib import Path

from wfo.files.text import fault
from wfo.files.writing import replace_files


def write_sample(folder: Path, onshore: bool = False) -> Path:
    sample = resources.files("wfo.loading") / ("sample_on_land" if onshore else "sample_files")
    files = {file.name: file.read_bytes() for file in sample.iterdir()}
    for name in files:
        if (folder / name).exists():
            raise fault(folder / name, "already exists; wfo does not overwrite it. Choose another folder.")
    replace_files(folder, files)
    return folder / "case.toml"
