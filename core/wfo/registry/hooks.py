"""What a plugin of each hook must have. The docstrings are the contracts; `wfo.testing.check` tries them.

A plugin is a class. The first line of its docstring is its summary, and its attrs fields are its
parameters. Layouts are float64 arrays of shape (layouts, turbines, 2), in metres. An operator
leaves its inputs as they are, keeps no state, and takes all its randomness from `rng`.

A plugin need not inherit from these. If its hook function is annotated, as in
`def wfo_mutation() -> type[Mutation]`, a type checker holds it to them.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from wfo.base.arrays import Array
from wfo.case.case import Case
from wfo.case.site.site import Site
from wfo.scoring.design import Design
from wfo.scoring.flow.functions import SuperpositionFunctions, WakeFunctions
from wfo.scoring.routing.network import Network
from wfo.scoring.scores import Scores
from wfo.search.operators import Breed, Operators, Rng, Select
from wfo.search.parents import Parents
from wfo.search.population import Population
from wfo.search.problem import Problem

if TYPE_CHECKING:  # Loading calls the readers, so it is a higher layer.
    from wfo.loading.draft.draft import Draft


class Named(Protocol):
    @property
    def name(self) -> str:
        """A class attribute of letters, digits and hyphens."""


class WakeModel(Named, Protocol):
    """A plugin that models the wake of one turbine.

    An optional class attribute `superposition` names the superposition plugin to use with it, unless the user chooses
    another. `superposition_among_others` names one for when it is among several wakes, if that differs. With a true
    `is_for_benchmarks`, it does not count in the range of a run's gain, unless the run used it.
    """

    def functions(self) -> WakeFunctions: ...


class Superposition(Named, Protocol):
    """A plugin that combines the wakes of several turbines into one wind speed."""

    def functions(self) -> SuperpositionFunctions: ...


class CableModel(Named, Protocol):
    """A plugin that joins the turbines with cables and gives their length."""

    def length_km(self, layouts: Array, site: Site, /) -> Array:
        """The total cable length of each layout. It may be called from several threads."""

    def route(self, layout: Array, site: Site, /) -> Array:
        """One layout's cables as straight segments, (segments, 2, 2)."""


class NetworkModel(CableModel, Protocol):
    """A cable model that also has substations, loads and costs.

    Results then hold its networks, and `cable_eur`. If it has a method `router(site)` that returns a `Router`, searches
    use that for quick estimates of cost.
    """

    def network(self, layout: Array, site: Site, /) -> Network:
        """One layout's cable network, which must be the same whenever the layout is the same.

        It raises `InputError` if no network is possible, and may be called from several threads.
        """


class Utility(Named, Protocol):
    """A plugin that scores layouts, to choose one from a Pareto front or to serve as a search's objective.

    If a layout's score depends on the rest of the front, the plugin must have a true attribute `is_relative`, and
    cannot be an objective. For the output and the report, it may have these methods, each of which takes `Scores`:
    `cost_eur_kwh` and `value_eur`, which return an array, and `costs_eur` and `losses`, which return a dict of arrays.
    If `costs_eur` has a second parameter `baseline`, it gets the baseline's scores there. With a true
    `is_for_sea`, a user who keeps its default prices on land is warned.
    """

    @property
    def column(self) -> str:
        """The score's name in front.csv."""

    @property
    def maximise(self) -> bool:
        """Whether a higher score is better."""

    def score(self, front: Scores, baseline: Scores, /) -> Array:
        """One number for each layout of `front`."""


class Limit(Named, Protocol):
    """A plugin that sets a limit on layouts, which every search keeps. It is a `LoadsLimit`, an `ExcessLimit` or both.

    Its methods may be called from several threads. For what users read, it may also have:
    - `labels(case)`, a name for each column, such as a house's; or a true `per_turbine`, if each is a turbine.
    - `unit`, and `in_units(excess, case)`, which turns one layout's shares into that unit.
    - `breaches(excess, layout, case)`, a list of sentences on a layout that breaks it.
    - `figures(layout, case)`, a dict of its own figures for a layout, which `--json` prints with the others.
      Under the key "receptors" it may have a dict of lists, each with a value for each of the site's receptors. The
      report colours those by any list whose name ends in `_margin`, a share to spare.
    - `contours(layout, case)`, which returns `Contours` for the report to draw.
    - `is_shown_for(case)`. If that is true, its margin and figures are shown even where it is not held.
    - A false `has_margin`, if it can only be kept or broken.

    If it depends on the turbines' night modes, its `excess`, `breaches`, `figures` and `contours` take a last parameter
    `night_modes`, with an index into `case.sounds.modes` for each turbine. Its `loads` are then those of the quietest
    mode. For wfo to choose modes, it also needs `mode_loads(layout, case)`, which gives (turbines, modes, k).

    For the searches, it may have:
    - `move_test(case)`, which returns a `MoveTest`. That is much quicker than a call of `excess` for each move.
    - A true `loads_suffice`, if its `loads` are so like its `excess`, column for column, that no move needs a test.
    - `is_set_by(site)`. If that is true, the limit is held without `--limit`, and may read only `case.site`.
    - A true `in_ground`, if keeping to `Problem.ground` is enough to keep it.
    - A true `needs_own_search`, if no turbine can move alone. Only a search that lists it in `keeps` is then allowed.
    """


class LoadsLimit(Limit, Protocol):
    """A limit on budgets that turbines use up by where they stand. This is the quick form: a search maps it once."""

    def loads(self, points: Array, case: Case, /) -> Array:
        """(points, k): a turbine's share of k budgets at each point. A farm's sum of each must be at most 1."""


class ExcessLimit(Limit, Protocol):
    """A limit on anything about a layout. If it also has `loads`, those only guide the search."""

    def excess(self, layouts: Array, case: Case, /) -> Array:
        """(layouts, k): how far each layout is over k limits, as a share. Zero or less keeps them."""


class Initializer(Named, Protocol):
    """A plugin that creates the layouts from which a search starts."""

    def create(self, count: int, problem: Problem, rng: Rng, /) -> Array:
        """`count` layouts. They need not be feasible, since they are repaired afterwards."""


class Crossover(Named, Protocol):
    """A plugin that combines two parent layouts into a child, in a genetic algorithm."""

    def cross(self, parents: Parents, problem: Problem, rng: Rng, /) -> Array:
        """One child layout for each pair of parents."""


class Mutation(Named, Protocol):
    """A plugin that makes random changes to child layouts, in a genetic algorithm."""

    def mutate(self, layouts: Array, parents: Parents, problem: Problem, rng: Rng, /) -> Array:
        """The changed layouts, as a new array of the same shape."""


class Repair(Named, Protocol):
    """A plugin that moves turbines so that a layout keeps the site's limits."""

    def repair(self, layouts: Array, fallback: Array, problem: Problem, rng: Rng, /) -> Array:
        """The layouts, changed to keep every limit of `problem.ground`.

        `fallback` has a feasible layout for each, to return if it cannot be repaired. The first `problem.ground.fixed`
        turbines must not move. If they do, wfo puts them back, or takes the fallback.
        """


class Selection(Named, Protocol):
    """A plugin that chooses which layouts survive, in a genetic algorithm.

    If it has a true attribute `reinstate`, it is also offered the non-dominated layouts of earlier generations.
    """

    def select(self, costs: Array, ideal: Array, count: int, rng: Rng, /) -> Array:
        """The indices of `count` distinct rows of `costs`, whose two columns are to be minimised.

        `ideal` is the best conceivable value of each column.
        """


class Structure(Named, Protocol):
    """A plugin that sets the order of breeding and selection in one generation of a genetic algorithm."""

    def step(self, population: Population, breed: Breed, select: Select, rng: Rng, /) -> Population:
        """The next population, of the same size.

        `breed(first, second)` gives the scored children of two populations of parents, and
        `select(population, count)` applies the selection.
        """


class Search(Named, Protocol):
    """A plugin that is a whole search method. Its state is a dict of numpy arrays, which wfo saves in checkpoints.

    It may also have:
    - An attribute `keeps`, which names the limits beyond those of `problem.ground` that it keeps by its own means, such
      as "ellipse", "zones", "pattern" and "move". wfo keeps the others for it: see `Problem.limits`.
    - A method `warm_ups(problem, objective)`, which lists calls that compile its loops, for a second process to make.
    - A method `picked(state)`, if it hands its work to another search. This returns that search's name for the summary.
    - A method `power_with(problem, layout, turbine, points)`: quickly, the farm's kW with one turbine at each point, up
      to a constant. The editor's map of gains asks this of the default search.
    """

    @property
    def uses(self) -> Sequence[str]:
        """The hooks whose operators it needs."""

    @property
    def rose(self) -> str:
        """The rose on which it scores: "full" or "search"."""

    def start(self, problem: Problem, operators: Operators, rng: Rng, /) -> dict[str, Array]:
        """The first state."""

    def step(
        self, state: dict[str, Array], problem: Problem, operators: Operators, rng: Rng, span: tuple[float, float], /
    ) -> dict[str, Array]:
        """The next state.

        `span` has two shares of the budget: what was spent before this step, and what is expected to be spent by its
        end.
        """

    def front(self, state: dict[str, Array], /) -> Population:
        """The best layouts so far."""


class PluginChoice(Named, Protocol):
    """A named choice of plugins: an `Algorithm` record, not a class."""

    @property
    def parts(self) -> Mapping[str, str]: ...


class BuiltInCase(Named, Protocol):
    """A plugin that supplies a ready-made case, which the user asks for by name. Its `draft()` returns the parts."""

    def draft(self) -> Draft: ...


class Reader(Named, Protocol):
    """A plugin that reads one file format.

    `given.pick` holds what the user wrote after a `#` in the file's name. A reader that uses it must have a true
    attribute `takes_picks`.
    """

    def recognises(self, path: Path, /) -> bool:
        """Whether the file is of this format."""

    def read(self, path: Path, role: str, given: Draft, /) -> Draft:
        """The parts of a case that the file holds.

        `role` is what the user wants from the file: case, layout, wind, turbine, boundary, exclude, cables,
        foundations, receptors, sound, curtail, prices or depth, which serves for terrain too.

        `given` is the draft so far, with options such as air density.
        """


class Exporter(Named, Protocol):
    """A plugin that writes a design in one file format."""

    @property
    def suffix(self) -> str:
        """The usual ending of its main file."""

    def files(self, design: Design, name: str, /) -> Mapping[str, str | bytes]:
        """A dict from file name to content. The main file is called `name`."""


CONTRACTS: Mapping[str, type] = {
    "wake": WakeModel,
    "superposition": Superposition,
    "cable": CableModel,
    "utility": Utility,
    "limit": Limit,
    "initializer": Initializer,
    "crossover": Crossover,
    "mutation": Mutation,
    "repair": Repair,
    "selection": Selection,
    "structure": Structure,
    "search": Search,
    "algorithm": PluginChoice,
    "breeding": PluginChoice,
    "case": BuiltInCase,
    "reader": Reader,
    "exporter": Exporter,
}
HOOKS = tuple(CONTRACTS)


def missing_members(hook: str, plugin: object) -> list[str]:
    if hook == "limit":
        return [] if hasattr(plugin, "loads") or hasattr(plugin, "excess") else ["loads or excess"]
    return [name for name in vars(CONTRACTS[hook]) if not name.startswith("_") and not hasattr(plugin, name)]
