"""The hooks. Their docstrings are the contracts; `wfo.testing.check` tries them.

A hook returns one plugin class, or a list of them. The class has a `name`; the first line of its
docstring is its summary; its attrs fields are its parameters. Hooks are called once, to assemble
a run. Layouts are float64 arrays of shape (layouts, turbines, 2), in metres. An operator leaves
its inputs as they are, keeps no state, and takes all its randomness from `rng`.
"""

from __future__ import annotations

from typing import Any

import pluggy

hookspec = pluggy.HookspecMarker("wfo")
hookimpl = pluggy.HookimplMarker("wfo")


@hookspec
def wfo_wake() -> Any:
    """A wake model.

    `functions() -> WakeFunctions`. An optional class attribute `superposition` names the
    superposition to use with it unless the user says otherwise.
    """


@hookspec
def wfo_superposition() -> Any:
    """A rule for adding wakes.

    `functions() -> SuperpositionFunctions`.
    """


@hookspec
def wfo_cable() -> Any:
    """A cable model.

    `length_km(layouts, site)` gives one length a layout; it may be called from several threads.
    `route(layout, site)` gives one layout's cables as straight segments, (segments, 2, 2).
    """


@hookspec
def wfo_utility() -> Any:
    """A way to choose one layout from a front.

    `score(front, baseline)` takes two `Scores` and gives one number for each layout of the
    first. The class attribute `column` names that number in front.csv, and `maximise` says
    whether more is better.
    """


@hookspec
def wfo_initializer() -> Any:
    """A source of first layouts.

    `create(count, problem, rng)` gives `count` layouts. They go through repair.
    """


@hookspec
def wfo_crossover() -> Any:
    """A crossover.

    `cross(parents, problem, rng)` gives one child layout for each pair in `Parents`.
    """


@hookspec
def wfo_mutation() -> Any:
    """A mutation.

    `mutate(layouts, parents, problem, rng)` gives new layouts of the same shape.
    """


@hookspec
def wfo_repair() -> Any:
    """A way to make layouts feasible.

    `repair(layouts, fallback, problem, rng)` gives layouts that keep every limit of
    `problem.ground`. `fallback` has a feasible layout for each, for use if all else fails.
    """


@hookspec
def wfo_selection() -> Any:
    """A selection.

    `select(costs, ideal, count, rng)` gives `count` distinct row numbers of `costs`, whose two
    columns are both to be minimised; `ideal` is the best conceivable pair. If it has a true
    attribute `reinstate`, it is also offered the non-dominated layouts of earlier generations.
    """


@hookspec
def wfo_structure() -> Any:
    """The order of a genetic algorithm's steps.

    `step(population, breed, select, rng)` gives the next `Population`, of the same size.
    `breed(first, second)` gives the scored children of two populations of parents, and
    `select(population, count)` applies the selection.
    """


@hookspec
def wfo_search() -> Any:
    """A whole search method.

    The class attribute `uses` lists the hooks whose operators it needs, and `rose` names the
    rose on which it scores. Its state is a dict of numpy arrays, which the engine checkpoints.
    `start(problem, operators, rng)` gives the first state.
    `step(state, problem, operators, rng, span)` gives the next one; `span` is the share of the
    budget that is spent before this step and, as far as can be told, after it.
    `front(state)` gives the best `Population` so far.
    """


@hookspec
def wfo_algorithm() -> Any:
    """A named choice of search and operators: an `Algorithm` record, not a class."""


@hookspec
def wfo_breeding() -> Any:
    """A named choice of crossover and mutation: an `Algorithm` record, not a class."""


@hookspec
def wfo_case() -> Any:
    """A built-in case.

    `draft() -> Draft`.
    """


@hookspec
def wfo_reader() -> Any:
    """A file format to read.

    `recognises(path)` says whether the file is of this format. `read(path, role, given)` gives
    a `Draft` of what it holds. `role` is what the user wants of the file: case, layout, wind,
    turbine, boundary or exclude. `given` is the `Draft` so far, with options such as air density.
    A reader that heeds `given.pick`, the layer or rows named after a `#`, has a true `takes_picks`.
    """


@hookspec
def wfo_exporter() -> Any:
    """A file format to write.

    `files(design, name)` gives a dict from file name to text or bytes for one `Design`; the main
    file is called `name`. The class attribute `suffix` is its usual ending.
    """


HOOKS = tuple(name.removeprefix("wfo_") for name in list(globals()) if name.startswith("wfo_"))
METHODS = {
    "wake": ("functions",),
    "superposition": ("functions",),
    "cable": ("length_km", "route"),
    "utility": ("score", "column", "maximise"),
    "initializer": ("create",),
    "crossover": ("cross",),
    "mutation": ("mutate",),
    "repair": ("repair",),
    "selection": ("select",),
    "structure": ("step",),
    "search": ("uses", "rose", "start", "step", "front"),
    "algorithm": ("parts",),
    "breeding": ("parts",),
    "case": ("draft",),
    "reader": ("recognises", "read"),
    "exporter": ("files", "suffix"),
}
