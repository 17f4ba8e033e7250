"""A search's last layouts: holding them to the limits' exact test, routing them, and saying what any still miss."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from wfo.base.arrays import Array
from wfo.base.errors import InfeasibleError, InputError, warn
from wfo.case.site.site import DECIMALS
from wfo.compiling.cache import working_clock
from wfo.registry.catalogue import registry
from wfo.registry.recipe import Recipe
from wfo.results.result import Result
from wfo.scoring.evaluator import Evaluator
from wfo.scoring.limits import Limits
from wfo.scoring.routing.network import Network
from wfo.search.population import Population
from wfo.search.problem import Problem

# Routing a whole front in full can take longer than a short search. So after a timed search it gets this share of the
# search's time, but at least this many seconds and this many layouts.
ROUTING_SHARE, LEAST_ROUTING_S, LEAST_ROUTED = 0.07, 0.7, 12


def within_limits(layouts: Array, limits: Limits, problem: Problem, recipe: Recipe, rng: np.random.Generator) -> Array:
    """The layouts as they will be written, each mended if it must be. If none is then feasible, the nearest alone."""
    layouts, start = layouts.round(DECIMALS), problem.feasible_layout
    if not (broken := limits.breach(layouts) > 0).any():
        return layouts
    off_ground = limits.in_ground.breach(layouts) > 0
    if off_ground.any():
        hook = "repair" if "repair" in recipe.parts else "search"
        warn(
            f"The {hook} '{recipe.parts[hook].name}' let through a layout that breaks a limit "
            f"({limits.in_ground.violations(layouts[off_ground][0])[0]}), though it must keep those of problem.ground. "
            f"Such layouts are mended or left out: {off_ground.sum()} of {len(layouts)}."
        )
    if problem.limits.can_mend:
        layouts[broken & ~off_ground] = problem.limits.mended(layouts[broken & ~off_ground], start, rng)
        layouts[off_ground] = problem.limits.approached(layouts[off_ground], start)
    layouts = np.concatenate([layouts.round(DECIMALS), start[None]])
    breach = limits.breach(layouts)
    feasible = np.flatnonzero(breach[:-1] == 0)  # The last row is `start`, which serves only if no other does.
    return layouts[feasible] if len(feasible) else layouts[[breach.argmin()]]


def routed(layouts: Array, evaluator: Evaluator, search_s: float | None) -> tuple[Array, list[Network] | None]:
    """The rows of the layouts that get a network, and those networks, if the cable plugin builds any.

    Layouts that cannot be cabled are dropped, and it is an error if all are. After a search of `search_s` seconds, so
    are those for which no time is left.
    """
    if not evaluator.has_networks:
        return np.arange(len(layouts)), None
    allowed_s = math.inf if search_s is None else max(ROUTING_SHARE * search_s, LEAST_ROUTING_S)
    deadline, waiting = working_clock() + allowed_s, deque(_ends_then_middles(len(layouts)))
    networks, errors = dict[int, Network](), list[InputError]()

    def goes_on() -> bool:
        routed_or_under_way = len(layouts) - len(waiting) - len(errors)
        return routed_or_under_way < LEAST_ROUTED or working_clock() < deadline

    def work(_thread: int) -> None:
        while goes_on():
            try:
                row = waiting.popleft()
            except IndexError:
                return
            try:
                networks[row] = evaluator.network(layouts[row])
            except InputError as error:
                errors.append(error)

    evaluator.each(work, evaluator.threads)  # Each thread takes the next layout that waits.
    if not networks:
        raise errors[0]
    return np.array(sorted(networks)), [networks[row] for row in sorted(networks)]


def _ends_then_middles(count: int) -> list[int]:
    """`range(count)` in an order of which any first part is spread evenly."""
    order, gaps = list(dict.fromkeys([0, count - 1])), deque([(0, count - 1)])
    while gaps:
        low, high = gaps.popleft()
        if high - low > 1:
            order.append(middle := (low + high) // 2)
            gaps += [(middle, high), (low, middle)]
    return order


def night_modes_for(layouts: Array, found: Population | None, evaluator: Evaluator, objective: str) -> Array | None:
    """The night modes of the final layouts. One that is unchanged since the search starts from its modes in `found`.

    With a single objective, the first, which is the best, also gets the integer programme.
    """
    case = evaluator.case
    if not case.has_modes:
        return None
    if not (chooser := evaluator.mode_chooser):
        return case.loudest_modes(case.turbines)[None].repeat(len(layouts), axis=0)
    searched = [] if found is None or not found.night_modes.size else zip(found.layouts, found.night_modes, strict=True)
    known = {layout.round(DECIMALS).tobytes(): own for layout, own in searched}
    starts = [known.get(layout.tobytes()) for layout in layouts]
    if new := [row for row, start in enumerate(starts) if start is None]:
        for row, own in zip(new, chooser.quick(layouts[new]), strict=True):
            starts[row] = own
    modes = chooser.quick(layouts, np.array(starts)) if known else np.array(starts)
    if objective != "both":
        modes[0] = chooser.best(layouts[0], modes[0])
    return modes


def missed_limits(result: Result) -> str:
    return "; ".join(result.front.violations[result.chosen])


def feasible_or_raise(result: Result, study: Path | None = None) -> Result:
    """Return a run's result if it keeps the limits. Otherwise raise, with the result and with what might help.

    `study` is the folder of the comparison that the run belongs to, if any.
    """
    if result.is_feasible:
        return result
    folder = study or result.folder
    kept = f"It is saved in {result.folder}, with its report." if result.folder else "It is this error's `result`."
    options = "".join(f" --plugin {path}" for path in registry().files) + " --time 2m" * result.finished
    more_time = f"more time (wfo resume {folder}{options})" if folder else "more time"
    helps = [*_remedies(result), more_time] if result.finished else [more_time]
    raise InfeasibleError(
        f"{'Found no' if result.finished else 'The search was stopped before it found a'} layout that keeps every "
        f"limit. The nearest misses {missed_limits(result)}. {kept}\nWhat might help: {'; '.join(helps)}.",
        result,
    )


def _remedies(result: Result) -> Iterator[str]:
    case, site, fixed = result.case, result.case.site, len(result.case.site.fixed)
    missed = [margin for margin in result.front.margins[result.chosen] if margin.breaches]
    for margin in missed:
        if margin.turbines and max(margin.turbines) < fixed:
            yield f"a look at the fixed turbines, which press hardest on {margin.limit}"
        if parameters := next((one.parameters for one in result.recipe.limit_parts if one.name == margin.limit), None):
            yield f"a looser {margin.limit} (--set {' or '.join(f'{margin.limit}.{name}=...' for name in parameters)})"
        else:
            yield f"a looser {margin.limit}"
    if case.sounds is not None and not case.has_modes and any("db" in one.unit.lower() for one in missed):
        yield "quieter modes for the night, as further rows of --sound"
    least = min(other.case.turbines for other in result.alternatives.values() or [result])
    takes_a_range = site.max_move_m is None and not (site.zones.counts or case.is_mixed) and least > fixed + 2
    fewer = f" (--turbines {max(least // 2, fixed + 1)}..{least - 1} finds how many fit)"
    yield "fewer turbines" + fewer * takes_a_range
    yield "more room for the turbines" if site.max_move_m is None else "a greater --max-move"
