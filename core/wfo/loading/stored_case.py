"""A run's folder as a case: its site and models, with its chosen layout as the baseline."""

from __future__ import annotations

from pathlib import Path

import attrs

from wfo.base.errors import InputError
from wfo.case.case import Case
from wfo.loading.assembly.case import directions_and_turns, largest_size
from wfo.loading.assembly.site import with_anchors
from wfo.loading.draft.draft import Draft
from wfo.registry.parameters import storable
from wfo.registry.recipe import FLOW_HOOKS, Recipe
from wfo.registry.recipe_options import DEFAULT_MODELS, held_names, listed_names, model_recipe
from wfo.registry.wake_choice import usual_superposition
from wfo.results.folder.folder import RECORD, Folder, Place

# The folder holds the site as it was built, not its files. These are the options that need no files read again.
OPTIONS = ("limit", "max_move", "directions", "rose_turns")


def is_run_folder(path: Place) -> bool:
    return (Path(path) / RECORD).is_file() and not (Path(path) / "case.toml").is_file()


def stored_case(folder: Place, given: Draft) -> Case:
    from wfo.results.folder.result_files import load_result

    if refused := [name for name in Draft.options() if getattr(given, name) is not None and name not in OPTIONS]:
        flags = ", ".join(f"--{name.replace('_', '-')}" for name in OPTIONS)
        raise InputError(
            f"--{refused[0].replace('_', '-')} cannot change the site that {folder} has stored; only {flags} can. "
            f"Write its layout with wfo export {folder}, and give that to the case's own files with --layout, "
            "and any substation that was moved with --substation."
        )
    result, stored = load_result(folder), Folder(folder)
    with stored.needing_plugins(stored.record()):
        case, layout = with_models_of(result.case, result.recipe), result.layout
        model_recipe(case.plugins, case.settings, {}).holding(case)
    site = case.site if given.max_move is None else attrs.evolve(case.site, anchors=(), max_move_m=None)
    return attrs.evolve(
        case,
        site=with_anchors(site, given, layout, largest_size(list(case.types))),
        layout=layout,
        layout_is_grid=case.layout_is_grid and result.is_evaluation,
        turbine_names=tuple(case.names_in(layout)),
        night_modes=result.front.modes_of(result.chosen),
        alternatives=(),
        limits=held_names(case.limits + listed_names(given.limit)),
        **directions_and_turns(given),
    )


def with_models_of(case: Case, recipe: Recipe) -> Case:
    """The case with a recipe's models and their parameters as its own, so that it is scored alike with no options."""
    flows, parts = recipe.flows, recipe.parts
    plugins = {
        "wake": ",".join(flow.wake.name + f":{flow.weight!r}" * (len(flows) > 1) for flow in flows),
        **{hook: parts[hook].name for hook in ("cable", "utility")},
    }
    # A usual superposition is left unsaid, so that other wakes given later get theirs as they would from the files.
    if any(flow.superposition.name != usual_superposition(flow.wake.name, len(flows) > 1) for flow in flows):
        plugins["superposition"] = ",".join(flow.superposition.name for flow in flows)
    by_prefix = {hook: parts[hook] for hook in DEFAULT_MODELS if len(flows) == 1 or hook not in FLOW_HOOKS}
    if len(flows) > 1:
        by_prefix |= {part.name: part for flow in flows for part in (flow.wake, flow.superposition)}
    settings, limit_settings = (
        {f"{prefix}.{name}": value for prefix, part in own.items() for name, value in storable(part.parameters).items()}
        for own in (by_prefix, {part.name: part for part in recipe.limit_parts})
    )
    return attrs.evolve(case, plugins=plugins, settings=settings, limit_settings=limit_settings)
