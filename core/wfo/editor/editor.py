"""The answers to the page's requests. Each takes an `Asked`, and returns what JSON can hold.

A request that depends on the plan names the `revision` that its page shows. If the work has gone on since, as in
another tab, the request is refused, so that no page can overwrite what it has not seen.
"""

from __future__ import annotations

import contextlib
import itertools
import threading
from collections.abc import Callable, Iterator
from typing import Any

from wfo.base.errors import InputError, held_warnings
from wfo.case.names import distinct
from wfo.case.wind.climate import FASTEST_M_S
from wfo.editor.asked import Asked
from wfo.editor.edits import Edits
from wfo.editor.figures import Figures
from wfo.editor.improving import Improvement
from wfo.editor.layers import Layers
from wfo.editor.plan import Plan
from wfo.editor.work import Work
from wfo.results.folder.folder import unused_folder
from wfo.runs.evaluate import appraise
from wfo.runs.job import Job

Answer = dict[str, Any]
SAVED = "saved"  # The subfolder of the work's folder in which layouts are saved.
LONGEST_IMPROVING_S = 3600
NOTHING_BETTER = "Improve found nothing better. Try a longer time, or a greater move."


class OutOfDateError(InputError):
    """A request was made for a plan that is no longer the present one."""


class Editor:
    """`given` has the plans that the case or the run brought, by name, with the baseline first."""

    def __init__(self, figures: Figures, given: dict[str, Plan], work: Work) -> None:
        self.figures, self.given, self.work = figures, given, work
        self.layers, self._edits = Layers(figures), Edits(figures)
        self._lock = threading.RLock()  # Held while the work is read or changed, but not while a plan is scored.
        self._stop = threading.Event()
        self._improved_share: float | None = None
        self._outcome = ""
        self.answers: dict[str, Callable[[Asked], Answer]] = {
            "state": self.state,
            "figures": self.exact_figures,
            "preview": self.preview,
            "edit": self.edit,
            "layer": self.layer,
            "variants": self.compare_variants,
            "improve": self.improve,
            "stop": self.stop_improving,
            "save": self.save,
        }

    def state(self, asked: Asked | None = None) -> Answer:
        """The plan and what can be done with it. The plan is left out if the page says that it has that revision."""
        with self._lock:
            work = self.work
            is_known = asked is not None and "revision" in asked and asked.number("revision", -1, 1e15) == work.revision
            return {
                "revision": work.revision,
                "plan": None if is_known else work.plan.to_json(),
                "undo": work.undo_label,
                "redo": work.redo_label,
                "improving": self._improved_share,
                "outcome": self._outcome,
            }

    def exact_figures(self, asked: Asked) -> Answer:
        return {"farm": self.figures.exact(self._plan_for(asked)).farm}

    def preview(self, asked: Asked) -> Answer:
        """The figures that a move would give. Nothing is changed."""
        start = self._plan_for(asked)
        _, plan = self._edits.by_name[asked.choice("edit", ("move", "substation"))](start, asked)
        return {"farm": self.figures.quick(plan, start).farm}

    def edit(self, asked: Asked) -> Answer:
        on_work = {
            "undo": self.work.undo,
            "redo": self.work.redo,
            "keep": lambda: self.work.keep_variant(self._new_name(asked)),
            "remove": lambda: self.work.remove_variant(asked.choice("name", list(self.work.variants))),
            "open": lambda: self._open_variant(asked),
        }
        if (name := asked.choice("edit", [*self._edits.by_name, *on_work])) in on_work:
            with self._changing(asked):
                on_work[name]()
                return self.state()
        label, plan = self._edits.by_name[name](self._plan_for(asked), asked)
        self.figures.require_scorable(plan)
        with self._changing(asked):
            if plan != self.work.plan:
                self.work.add_step(label, plan)
            return self.state()

    def layer(self, asked: Asked) -> Answer:
        plan = self._plan_for(asked)
        kind = asked.choice(
            "layer", ["gains", "wakes", *(f"limit:{one}" for one in self.layers.limits_with_maps(plan))]
        )
        if kind == "gains":
            return self.layers.gains(plan, asked.row("turbine", len(plan.turbines)))
        if kind == "wakes":
            return self.layers.wakes(plan, asked.number("direction", -360, 720), asked.number("speed", 1, FASTEST_M_S))
        return self.layers.contours(plan, kind.removeprefix("limit:"))

    def compare_variants(self, asked: Asked) -> Answer:
        def summary(name: str, plan: Plan) -> Answer:
            farm = self.figures.exact(plan).farm
            shown = ("energy", "loss", "cable", "cost", "value", "turbines")
            broken = [limit["limit"] for limit in farm["limits"] if limit["breaches"]]
            if "cableFault" in farm:
                broken.append("cables")
            return {"name": name, "isGiven": name in self.given, "broken": broken} | {key: farm[key] for key in shown}

        return {"variants": list(itertools.starmap(summary, self._variants().items()))}

    def improve(self, asked: Asked) -> Answer:
        improvement = Improvement(
            plan=self._plan_for(asked),
            seconds=asked.number("seconds", 0.1, LONGEST_IMPROVING_S),
            objective=asked.choice("objective", ("utility", "power")),
            max_move_m=asked.number("max_move", 0.1, 1e5) if "max_move" in asked else None,
            seed=self.work.revision,
        )
        job = improvement.job(self.figures)
        with self._changing(asked):
            self._stop.clear()
            self._improved_share, self._outcome = 0.0, ""
            threading.Thread(target=self._improve, args=(improvement, job), daemon=True).start()
            return self.state()

    def stop_improving(self, asked: Asked | None = None) -> Answer:
        self._stop.set()
        return self.state(asked)

    def save(self, asked: Asked) -> Answer:
        """Write the plan as an evaluation, in a new folder. With `with_variants`, its report sets them side by side."""
        name, plan = asked.name("name"), self._plan_for(asked)
        others = self._variants() if asked.flag("with_variants") else {}
        others = {label: other for label, other in others.items() if (label, other.unlocked) != (name, plan.unlocked)}
        plans = dict(zip(distinct([name, *others]), [plan, *others.values()], strict=True))
        cases = {label: one.case(self.figures.case) for label, one in plans.items()}
        folder = unused_folder(name, self.work.folder / SAVED)
        try:
            appraise(cases, threads=self.figures.threads, out=folder)
        except InputError:
            with contextlib.suppress(OSError):
                folder.rmdir()
            raise
        return {"folder": str(folder.resolve())}

    def _plan_for(self, asked: Asked) -> Plan:
        with self._lock:
            if asked.number("revision", -1, 1e15) != self.work.revision:
                raise OutOfDateError("The layout was changed in another tab, so this change was not made.")
            return self.work.plan

    @contextlib.contextmanager
    def _changing(self, asked: Asked) -> Iterator[None]:
        with self._lock:
            self._plan_for(asked)
            if self._improved_share is not None:
                raise OutOfDateError("Improve is at work on this layout. Wait for it, or stop it.")
            yield

    def _variants(self) -> dict[str, Plan]:
        with self._lock:
            return self.given | self.work.variants

    def _new_name(self, asked: Asked) -> str:
        if (name := asked.name("name")) in self.given:
            raise InputError(f"'{name}' is the name of a layout that was opened. Choose another.")
        return name

    def _open_variant(self, asked: Asked) -> None:
        name = asked.choice("name", list(variants := self._variants()))
        self.work.add_step(f"open {name}", variants[name])

    def _improve(self, improvement: Improvement, job: Job) -> None:
        def tell(share: float) -> None:
            self._improved_share = share

        outcome = "Improve failed. The terminal has the cause."
        try:
            with held_warnings():  # Those of a search are about options that the page does not have.
                found = improvement.search(job, self.figures, self._stop, tell)
            outcome = "Improve was stopped before it found anything better." if self._stop.is_set() else NOTHING_BETTER
            if found is not None:
                with self._lock:
                    self.work.add_step("improve", found)
                outcome = "Improved. Undo takes it back."
        except InputError as error:
            outcome = f"Improve failed: {error}"
        finally:
            with self._lock:
                self._improved_share, self._outcome = None, outcome
