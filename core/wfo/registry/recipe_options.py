"""Making a recipe from the user's options, the case's preferences and the defaults."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from wfo.base.errors import InputError, suggest
from wfo.registry.catalogue import normal, registry
from wfo.registry.recipe import Algorithm, FlowChoice, Recipe, Settings
from wfo.registry.wake_choice import USUAL_SUPERPOSITION, superpositions_for, usual_superposition, weighted_wakes

DEFAULT_ALGORITHM = "anneal"
DEFAULT_GENETIC_ALGORITHM = "hybrid5"
DEFAULT_MODELS = {"wake": "gaussian", "superposition": USUAL_SUPERPOSITION, "cable": "mst", "utility": "lcoe"}
SEARCH_HOOKS = ("search", "initializer", "repair", "crossover", "mutation", "selection", "structure")

Choices = Mapping[str, Any]


def _layered(recipe: Recipe, choices: Choices, settings: Settings) -> Recipe:
    for hook, name in choices.items():
        recipe = recipe.choosing(hook, name)
    return recipe.setting(settings)


def model_recipe(preferred: Choices, preferred_settings: Settings, choices: Choices) -> Recipe:
    """The wake, superposition, cable and utility: the user's choice, else the case's, else the default."""
    recipe, stated = _layered(Recipe("", {}), DEFAULT_MODELS, {}), dict[str, str]()
    for layer, settings in ((preferred, preferred_settings), (choices, {})):
        weights = (
            weighted_wakes(layer["wake"]) if layer.get("wake") else {one.wake.name: one.weight for one in recipe.flows}
        )
        if layer.get("superposition"):
            stated |= superpositions_for(layer["superposition"], list(weights))
        recipe = _with_wakes(recipe, weights, stated)
        recipe = _layered(recipe, {hook: layer.get(hook) for hook in ("cable", "utility")}, settings)
    return recipe


def _with_wakes(recipe: Recipe, weights: Mapping[str, float], stated: Mapping[str, str]) -> Recipe:
    """The recipe with these wakes. Each has the superposition that the case or user `stated`, else its usual one."""
    before, flows = {flow.wake.name: flow for flow in recipe.flows}, []
    for wake, weight in weights.items():
        superposition = stated.get(wake) or usual_superposition(wake, is_among_others=len(weights) > 1)
        flows.append(_changed(before.get(wake, recipe.flows[0]), wake, superposition)._replace(weight=weight))
    return recipe.with_flows(flows)


def _changed(flow: FlowChoice, wake: str, superposition: str) -> FlowChoice:
    """The flow with these plugins. They keep any parameters that `Recipe.choosing` would."""
    if (wake, superposition) == (flow.wake.name, flow.superposition.name):
        return flow
    return _layered(Recipe("", {}).with_flows([flow]), {"wake": wake, "superposition": superposition}, {}).flows[0]


def usual_flow(wake: str) -> FlowChoice:
    """A wake model with its default parameters, as it would be among several."""
    choices = {"wake": wake, "superposition": usual_superposition(wake, is_among_others=True)}
    return _layered(Recipe("", {}), choices, {}).flows[0]


def search_recipe(models: Recipe, algorithm: str | None, choices: Choices, settings: Settings | None = None) -> Recipe:
    """Add an algorithm to a recipe of models. The user's operators and settings replace the algorithm's own."""
    chosen = {hook: name for hook in SEARCH_HOOKS if (name := choices.get(hook))}
    if breeding := choices.get("breeding"):
        chosen = {**registry().find("breeding", breeding).parts, **chosen}
    if algorithm is None:
        mentioned = {*chosen, *(key.partition(".")[0] for key in settings or ())} & set(SEARCH_HOOKS)
        usual = parts_of(registry().find("algorithm", DEFAULT_ALGORITHM))
        algorithm = DEFAULT_ALGORITHM if mentioned <= usual.keys() else DEFAULT_GENETIC_ALGORITHM
    row = registry().find("algorithm", algorithm)
    parts = parts_of(row)
    for hook in chosen.keys() - parts.keys():
        raise InputError(f"The algorithm '{row.name}' has no {hook}. Leave out --algorithm, or name a genetic one.")
    own = _layered(models, parts, row.settings)
    recipe = _layered(own, chosen, {})
    changes = {hook: part.name for hook, part in recipe.parts.items() if part.name != own.parts[hook].name}
    return attrs.evolve(recipe, name=_name_of(recipe, row.name, changes)).setting(settings)


def parts_of(row: Algorithm) -> dict[str, str]:
    """An algorithm's plugin for each hook that its search uses."""
    parts = {**registry().find("algorithm", DEFAULT_GENETIC_ALGORITHM).parts, **row.parts}
    for hook in parts.keys() - set(SEARCH_HOOKS):
        raise InputError(f"The algorithm '{row.name}' cannot choose a '{hook}'. {suggest(hook, SEARCH_HOOKS)}")
    return {hook: parts[hook] for hook in ("search", *registry().find("search", parts["search"]).uses)}


def _name_of(recipe: Recipe, base: str, changes: Mapping[str, str]) -> str:
    """The name of the study's algorithm that has exactly these plugins, or else `base` followed by the changes."""
    if not changes:
        return base
    names = {hook: part.name for hook, part in recipe.parts.items() if hook in SEARCH_HOOKS}
    for entry in registry().entries("algorithm"):
        if entry.plugin.in_study and not entry.plugin.settings and parts_of(entry.plugin) == names:
            return entry.name
    return base + "".join(f"+{hook}={name}" for hook, name in changes.items())


def listed_names(given: str | Sequence[str] | None) -> tuple[str, ...]:
    """The names of limits from an option, which may be one name, several with commas between, or a list."""
    items = given if isinstance(given, (list, tuple)) else [given] * (given is not None)
    if wrong := [item for item in items if not isinstance(item, str)]:
        raise InputError(f"A limit is given by its name, not as {wrong[0]!r}. Register a class with wfo.register.")
    return tuple(filter(None, (name.strip() for item in items for name in str(item).split(","))))


def held_names(names: Sequence[str]) -> tuple[str, ...]:
    """Each name once, but none from before a "none", which lifts them."""
    start = max((place + 1 for place, name in enumerate(names) if normal(name) == "none"), default=0)
    return tuple(dict.fromkeys(names[start:]))
