"""The checks of cases, readers and exporters."""

from __future__ import annotations

from pathlib import Path

from wfo.base import guard
from wfo.base.errors import InputError
from wfo.loading.draft.draft import Draft
from wfo.scoring.design import Design
from wfo.testing.trial import Trial


class FileTrial(Trial):
    def case(self) -> None:
        draft = self.twice(lambda _: guard.call(self.hook, self.plugin, "draft"))
        self.require(
            isinstance(draft, Draft) and draft.turbine and draft.wind, "return a Draft with a turbine and a wind"
        )
        self.require(draft.layout or draft.turbines, "give a layout or a number of turbines")

    def reader(self) -> None:
        if not isinstance(self.sample, (tuple, list)):
            raise InputError("To check a reader, give sample=(file, role).")
        path, role = Path(self.sample[0]), self.sample[1]
        self.require(guard.call(self.hook, self.plugin, "recognises", path), f"recognise {path}")
        self.require(
            not guard.call(self.hook, self.plugin, "recognises", Path(__file__)), "leave files of other formats alone"
        )
        draft = self.twice(lambda _: guard.call(self.hook, self.plugin, "read", path, role, Draft()))
        self.require(
            isinstance(draft, Draft) and (role == "case" or getattr(draft, role)), f"return a Draft with the {role}"
        )

    def exporter(self) -> None:
        design = Design.of(self.evaluator, self.evaluator.score(self.population.layouts), 0)
        name = f"farm{self.plugin.suffix}"
        files = self.twice(lambda _: guard.call(self.hook, self.plugin, "files", design, name), design)
        self.require(
            isinstance(files, dict)
            and name in files
            and all(isinstance(text, (str, bytes)) for text in files.values()),
            "return a dict from file name to text or bytes, with the name it was given",
        )
