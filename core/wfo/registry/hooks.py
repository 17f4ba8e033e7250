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
    """A wake model.

    An optional class attribute `superposition` names the one to use with it unless the user says otherwise.
    """

    def functions(self) -> WakeFunctions: ...


class Superposition(Named, Protocol):
    """A rule for adding wakes."""

    def functions(self) -> SuperpositionFunctions: ...


class CableModel(Named, Protocol):
    """A way to join the turbines."""

    def length_km(self, layouts: Array, site: Site, /) -> Array:
        """One length a layout. It may be called from several threads."""

    def route(self, layout: Array, site: Site, /) -> Array:
        """One layout's cables as straight segments, (segments, 2, 2)."""


class NetworkModel(CableModel, Protocol):
    """A cable model with substations, loads and costs. Results then hold its networks, and `cable_eur`.

    If it also has `router(site)`, which gives a `Router`, searches use that for quick costs.
    """

    def network(self, layout: Array, site: Site, /) -> Network:
        """The same for the same layout. It raises `InputError` if there is none, and may be called from threads."""


class Utility(Named, Protocol):
    """A way to choose one layout from a front, and an objective for a search.

    If a layout's score depends on the rest of the front, it has a true attribute `is_relative`, and is no
    objective. For the output and the report, it may have methods that take `Scores`: `cost_eur_kwh`,
    `value_eur`, and `costs_eur` and `losses`, which give a dict of arrays.
    """

    @property
    def column(self) -> str:
        """The score's name in front.csv."""

    @property
    def maximise(self) -> bool:
        """Whether more is better."""

    def score(self, front: Scores, baseline: Scores, /) -> Array:
        """One number for each layout of `front`."""


class Initializer(Named, Protocol):
    """A source of first layouts."""

    def create(self, count: int, problem: Problem, rng: Rng, /) -> Array:
        """`count` layouts. They go through repair."""


class Crossover(Named, Protocol):
    def cross(self, parents: Parents, problem: Problem, rng: Rng, /) -> Array:
        """One child layout for each pair of parents."""


class Mutation(Named, Protocol):
    def mutate(self, layouts: Array, parents: Parents, problem: Problem, rng: Rng, /) -> Array:
        """New layouts of the same shape."""


class Repair(Named, Protocol):
    """A way to make layouts feasible."""

    def repair(self, layouts: Array, fallback: Array, problem: Problem, rng: Rng, /) -> Array:
        """Layouts that keep every limit of `problem.ground`. `fallback` has a feasible one for each, if all fails.

        The first `problem.ground.fixed` turbines must stay. If they move, wfo puts them back, or takes the fallback.
        """


class Selection(Named, Protocol):
    """If it has a true attribute `reinstate`, it is also offered the non-dominated layouts of earlier generations."""

    def select(self, costs: Array, ideal: Array, count: int, rng: Rng, /) -> Array:
        """`count` distinct rows of `costs`, whose two columns are to be minimised. `ideal` is the best conceivable."""


class Structure(Named, Protocol):
    """The order of a genetic algorithm's steps."""

    def step(self, population: Population, breed: Breed, select: Select, rng: Rng, /) -> Population:
        """The next population, of the same size.

        `breed(first, second)` gives the scored children of two populations of parents, and
        `select(population, count)` applies the selection.
        """


class Search(Named, Protocol):
    """A whole search method. Its state is a dict of numpy arrays, which the engine checkpoints.

    An optional attribute `keeps` lists the special limits that it holds beside those of `problem.ground`:
    "ellipse", "zones", "pattern" and "move". A case with any other is refused. An optional method
    `warm_ups(problem, objective)` lists calls that compile its loops, for a second process to make. A search that
    hands its work to another has a method `picked(state)`, which gives that one's name for the summary.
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
        """The next state. `span` is the share of the budget spent before this step and, as foreseen, after it."""

    def front(self, state: dict[str, Array], /) -> Population:
        """The best layouts so far."""


class PluginChoice(Named, Protocol):
    """A named choice of plugins: an `Algorithm` record, not a class."""

    @property
    def parts(self) -> Mapping[str, str]: ...


class BuiltInCase(Named, Protocol):
    def draft(self) -> Draft: ...


class Reader(Named, Protocol):
    """A file format to read. One that heeds `given.pick`, what follows a `#`, has a true attribute `takes_picks`."""

    def recognises(self, path: Path, /) -> bool:
        """Whether the file is of this format."""

    def read(self, path: Path, role: str, given: Draft, /) -> Draft:
        """What the file holds.

        `role` is what the user wants of it: case, layout, wind, turbine, boundary, exclude, cables,
        foundations or depth.
        `given` is the draft so far, with options such as air density.
        """


class Exporter(Named, Protocol):
    """A file format to write."""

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


def required_members(hook: str) -> list[str]:
    return [name for name in vars(CONTRACTS[hook]) if not name.startswith("_")]
