"""The changes that a request can make to a plan. Each gives the new plan, and a label for undo."""

from __future__ import annotations

import itertools
import statistics
from collections.abc import Callable, Sequence

import attrs
import numpy as np

from wfo.base.arrays import Array
from wfo.base.errors import InputError, listed, warn
from wfo.case.case import MOST_TURBINES
from wfo.case.site.site import DECIMALS, OPEN_SEA_M
from wfo.editor.asked import Asked
from wfo.editor.figures import Figures, Recent
from wfo.editor.plan import Plan, PlannedTurbine, choices_of_type
from wfo.editor.snapping import SNAPS, Snapper, snapped_substation
from wfo.runs.given_modes import BEST, modes_for
from wfo.scoring.evaluator import Evaluator

Step = tuple[str, Plan]


class Edits:
    def __init__(self, figures: Figures) -> None:
        self._figures, self._case = figures, figures.case
        self._snappers = Recent(2)  # One serves all the moves of a drag.
        self.by_name: dict[str, Callable[[Plan, Asked], Step]] = {
            "move": self.move,
            "substation": self.move_substation,
            "add": self.add,
            "delete": self.delete,
            "lock": self.lock,
            "rename": self.rename,
            "type": self.set_type,
            "mode": self.set_mode,
            "best-modes": self.choose_modes,
        }

    def move(self, plan: Plan, asked: Asked) -> Step:
        """Move the `turbines` together, so that the first of them is at `x` and `y`, or as near as `snap` allows."""
        rows = self._unlocked(plan, asked)
        offset = self._place(asked) - plan.layout[rows[0]]
        snapper = self._snappers.get((plan, rows), lambda: Snapper(self._figures, plan, rows))
        return f"move {_named(plan, rows)}", plan.moved(rows, snapper.snapped(offset, _snap(asked)))

    def move_substation(self, plan: Plan, asked: Asked) -> Step:
        """Once one is moved, those that the cable plugin had placed all stay where they are."""
        network = None if plan.substations else self._figures.exact(plan).network
        places = [(x, y) for x, y in (plan.substations if network is None else network.substations.tolist())]
        if not places:
            raise InputError("There is no substation. Give the case one with --substation, or use --cable network.")
        row, wanted = asked.row("substation", len(places)), self._place(asked)
        if _snap(asked) != "off":
            wanted = snapped_substation(self._figures.evaluator(plan), plan, places[row], wanted)
        x, y = wanted.round(DECIMALS).tolist()
        places[row] = x, y
        return f"move substation {row + 1}", attrs.evolve(plan, substations=tuple(places))

    def add(self, plan: Plan, asked: Asked) -> Step:
        """The new turbine is of the commonest type. Its name is one that neither this plan nor the case has."""
        if (row := len(plan.turbines)) >= MOST_TURBINES:
            raise InputError(f"wfo takes at most {MOST_TURBINES:,} turbines.")
        taken = {name.casefold() for name in (*plan.names, *self._case.names_in(self._case.layout))}
        name = next(f"T{number}" for number in itertools.count(row) if f"t{number}" not in taken)
        kind = statistics.mode(turbine.type for turbine in plan.turbines)
        mode = next(iter(choices_of_type(self._case)[kind]), "")

        def with_one_at(place: Array) -> Plan:
            x, y = place.round(DECIMALS).tolist()
            return attrs.evolve(
                plan, turbines=(*plan.turbines, PlannedTurbine(name, x, y, kind, mode, added_at=(x, y)))
            )

        # A new turbine adds noise or turbulence wherever it stands, so it snaps only to the site and the spacing.
        wanted, snap = self._place(asked), "off" if _snap(asked) == "off" else "site"
        offset = Snapper(self._figures, with_one_at(wanted), [row], is_new=True).snapped(np.zeros(2), snap)
        return f"add {name}", with_one_at(wanted.round(DECIMALS) + offset)

    def delete(self, plan: Plan, asked: Asked) -> Step:
        rows = self._unlocked(plan, asked)
        if not (kept := tuple(one for row, one in enumerate(plan.turbines) if row not in rows)):
            raise InputError("A farm needs at least one turbine.")
        self._warn_of_rules(plan, rows, "It goes with the turbine, and no turbine that is added later takes it over.")
        return f"delete {_named(plan, rows)}", attrs.evolve(plan, turbines=kept)

    def lock(self, plan: Plan, asked: Asked) -> Step:
        rows, is_locked = asked.rows("turbines", len(plan.turbines)), asked.flag("locked")
        if not (rows := tuple(row for row in rows if row >= len(self._case.site.fixed))):
            raise InputError("These are the case's --fixed turbines, which are always locked.")
        changed = {row: attrs.evolve(plan.turbines[row], is_locked=is_locked) for row in rows}
        return f"{'lock' if is_locked else 'unlock'} {_named(plan, rows)}", plan.with_turbines(changed)

    def rename(self, plan: Plan, asked: Asked) -> Step:
        row, name = asked.row("turbine", len(plan.turbines)), asked.name("name")
        if any(other.casefold() == name.casefold() for at, other in enumerate(plan.names) if at != row):
            raise InputError(f"Another turbine is called {name}.")
        self._warn_of_rules(plan, [row], "It follows the turbine here, but its file still has the old name.")
        return f"rename {plan.names[row]}", plan.with_turbines({row: attrs.evolve(plan.turbines[row], name=name)})

    def set_type(self, plan: Plan, asked: Asked) -> Step:
        """A turbine keeps its mode if the new type has one of that name."""
        rows, types = self._unlocked(plan, asked), choices_of_type(self._case)
        modes, changed = types[kind := asked.choice("type", list(types))], {}
        for row in rows:
            mode = plan.turbines[row].mode if plan.turbines[row].mode in modes else next(iter(modes), "")
            changed[row] = attrs.evolve(plan.turbines[row], type=kind, mode=mode)
        return f"set the type of {_named(plan, rows)}", plan.with_turbines(changed)

    def set_mode(self, plan: Plan, asked: Asked) -> Step:
        rows, types, changed = self._unlocked(plan, asked), choices_of_type(self._case), {}
        for row in rows:
            changed[row] = attrs.evolve(plan.turbines[row], mode=asked.choice("mode", types[plan.turbines[row].type]))
        return f"set the mode of {_named(plan, rows)}", plan.with_turbines(changed)

    def choose_modes(self, plan: Plan, asked: Asked) -> Step:
        """Locked turbines keep theirs."""
        figures = self._figures
        case = plan.case_holding_locks(self._case)
        names = case.mode_names(modes_for(plan.layout[None], BEST, Evaluator(case, figures.recipe, figures.threads))[0])
        changed = {row: attrs.evolve(plan.turbines[row], mode=name) for row, name in enumerate(names)}
        return "choose the night modes", plan.with_turbines(changed)

    def _warn_of_rules(self, plan: Plan, rows: Sequence[int], outcome: str) -> None:
        for rule in self._figures.evaluator(plan).case.curtailment_rules:
            if named := [row for row in rows if plan.names[row] in rule.turbines]:
                warn(f"The rule '{rule.name}' of --curtail names {_named(plan, named)}. {outcome}")

    def _place(self, asked: Asked) -> Array:
        """A place in the site's metres. One far from the farm is a slip, such as degrees for metres."""
        middle = zip("xy", self._case.layout.mean(axis=0).round().tolist(), strict=True)
        return np.array([asked.number(axis, own - OPEN_SEA_M, own + OPEN_SEA_M) for axis, own in middle])

    @staticmethod
    def _unlocked(plan: Plan, asked: Asked) -> tuple[int, ...]:
        rows = asked.rows("turbines", len(plan.turbines))
        if locked := [row for row in rows if plan.turbines[row].is_locked]:
            raise InputError(f"{_named(plan, locked)} {'is' if len(locked) == 1 else 'are'} locked.")
        return rows


def _snap(asked: Asked) -> str:
    return asked.choice("snap", SNAPS) if "snap" in asked else "off"


def _named(plan: Plan, rows: Sequence[int]) -> str:
    return listed((plan.turbines[row].name for row in rows), 3)
