"""Which plugin serves each hook in a run, and with what parameters."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import attrs

from wfo.base.errors import InputError, suggest
from wfo.case.case import Case
from wfo.registry import parameters
from wfo.registry.catalogue import Entry, normal, registry
from wfo.registry.site_limits import is_set_by, limits_shown_for
from wfo.registry.wake_choice import USUAL_SUPERPOSITION, superpositions_for, usual_superposition, weighted_wakes
from wfo.scoring.flow.model import FlowModel
from wfo.scoring.limits import Limits

DEFAULT_ALGORITHM = "anneal"
DEFAULT_GENETIC_ALGORITHM = "hybrid5"
DEFAULT_MODELS = {"wake": "gaussian", "superposition": USUAL_SUPERPOSITION, "cable": "mst", "utility": "lcoe"}
SEARCH_HOOKS = ("search", "initializer", "repair", "crossover", "mutation", "selection", "structure")

FLOW_HOOKS = ("wake", "superposition")

Choices = Mapping[str, Any]
Settings = Mapping[str, Any]


@attrs.frozen
class Algorithm:
    """A named combination of plugins and settings, which a user chooses with `--algorithm`.

    `parts` maps a hook to a plugin's name. Hooks that are left out take the plugins of hybrid5, the default genetic
    algorithm. `settings` maps "hook.parameter" to a value. `in_study` puts the algorithm among those that `wfo compare`
    runs by default.
    """

    name: str
    summary: str
    parts: Mapping[str, str]
    settings: Settings = attrs.field(factory=dict, kw_only=True)
    aliases: tuple[str, ...] = attrs.field(default=(), kw_only=True)
    in_study: bool = attrs.field(default=False, kw_only=True)


@attrs.frozen
class Part:
    """One plugin of a recipe: its name and the values of its parameters. A wake among several also has a `weight`."""

    name: str
    parameters: Settings = attrs.field(factory=dict)
    weight: float = 1.0

    def build(self, key: str) -> Any:
        hook = _hook_of(key)
        return parameters.build(hook, registry().find(hook, self.name), self.parameters)


class FlowChoice(NamedTuple):
    """One of a run's wake models with its superposition, and its share of the mean energy."""

    wake: Part
    superposition: Part
    weight: float = 1.0

    def model(self) -> FlowModel:
        return FlowModel.of(self.wake.build("wake"), self.superposition.build("superposition"))


def flows_in_words(flows: Sequence[FlowChoice]) -> str:
    if len(flows) == 1:
        return f"{flows[0].wake.name} wake, {flows[0].superposition.name} superposition"
    is_even = len({flow.weight for flow in flows}) == 1
    each = [f"{wake.name} ({rule.name}{'' if is_even else f', weight {weight:.3g}'})" for wake, rule, weight in flows]
    return f"mean of {', '.join(each[:-1])} and {each[-1]}"


@attrs.frozen
class Recipe:
    """The plugin for each hook of a run, by name and with every parameter spelled out, so that it can be stored.

    The key of a part is its hook. A run can hold several limits, so their keys are like "limit:noise". Any wakes
    after the first have keys like "wake:jensen", and their superpositions like "superposition:jensen".
    """

    name: str
    parts: Mapping[str, Part]

    def build(self, hook: str) -> Any:
        return self.parts[hook].build(hook)

    @property
    def flows(self) -> tuple[FlowChoice, ...]:
        wakes = {key: part for key, part in self.parts.items() if _hook_of(key) == "wake"}
        return tuple(
            FlowChoice(wake, self.parts[key.replace("wake", "superposition", 1)], wake.weight)
            for key, wake in wakes.items()
        )

    def flow_models(self) -> dict[FlowModel, float]:
        return {flow.model(): flow.weight for flow in self.flows}

    def with_flows(self, flows: Sequence[FlowChoice]) -> Recipe:
        parts = dict[str, Part]()
        for flow in flows:
            ending = f":{normal(flow.wake.name)}" * bool(parts)
            parts["wake" + ending] = attrs.evolve(flow.wake, weight=flow.weight)
            parts["superposition" + ending] = flow.superposition
        others = {key: part for key, part in self.parts.items() if _hook_of(key) not in FLOW_HOOKS}
        return attrs.evolve(self, parts=parts | others)

    @property
    def limit_parts(self) -> list[Part]:
        return [part for key, part in self.parts.items() if _hook_of(key) == "limit"]

    def limits(self, case: Case) -> Limits:
        """The limits that the case's site sets, and then those of this recipe, some of which may only be shown."""
        named = [part.build("limit") for part in self.limit_parts]
        for limit in named:
            if hasattr(limit, "is_set_by") and not is_set_by(limit, case.site):
                summary = Entry(limit, "").summary
                raise InputError(f"--limit cannot switch on '{limit.name}', which this case does not set. {summary}")
        unnamed = case.site.limits.only(lambda limit: all(limit.name != other.name for other in named))
        held = {registry().find("limit", name).name for name in case.limits}
        shown = [limit for limit in named if hasattr(limit, "is_shown_for") and limit.name not in held]
        return Limits(
            [*unnamed.plugins, *(one for one in named if all(one is not other for other in shown))], case, shown
        )

    def holding(self, case: Case) -> Recipe:
        """The recipe with the limits that the case names or has the data to show, and the case's settings for them."""
        parts = dict(self.parts)
        for plugin in [*(registry().find("limit", name) for name in case.limits), *limits_shown_for(case)]:
            parts[f"limit:{normal(plugin.name)}"] = Part(
                plugin.name, parameters.values_of(parameters.build("limit", plugin, {}))
            )
        recipe, settings = attrs.evolve(self, parts=parts), case.limit_settings.items()
        return recipe.setting({key: value for key, value in settings if recipe._hooks_called(key.partition(".")[0])})

    def to_json(self) -> dict[str, Any]:
        stored = {
            hook: {"name": part.name, "parameters": parameters.storable(part.parameters)}
            | ({} if part.weight == 1 else {"weight": part.weight})
            for hook, part in self.parts.items()
        }
        return {"name": self.name, **stored}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Recipe:
        return cls(stored["name"], {hook: Part(**part) for hook, part in stored.items() if hook != "name"})

    def choosing(self, hook: str, name: str | None) -> Recipe:
        """The recipe with the named plugin for this hook.

        Parameters that were set are kept if the new plugin is the current one, or if either is a subclass of the other.
        """
        if name is None:
            return self
        plugin = registry().find(hook, name)
        if hook in self.parts and self.parts[hook].name == plugin.name:
            return self
        kept, known = {}, parameters.fields_of(plugin)
        if self.is_akin(hook, plugin):
            old, values = (
                parameters.fields_of(registry().find(hook, self.parts[hook].name)),
                self.parts[hook].parameters,
            )
            kept = {name: value for name, value in values.items() if name in known and value != old[name].default}
        values = parameters.values_of(parameters.build(hook, plugin, kept))
        return attrs.evolve(self, parts={**self.parts, hook: Part(plugin.name, values)})

    def is_akin(self, hook: str, plugin: Any) -> bool:
        """Whether either of `plugin` and the hook's current plugin is a subclass of the other.

        For example, the utility `npv` is derived from `project`.
        """
        name = self.parts[hook].name if hook in self.parts else None
        own = next((entry.plugin for entry in registry().entries(hook) if entry.name == name), None)
        return own is not None and (issubclass(plugin, own) or issubclass(own, plugin))

    def takes(self, key: str) -> bool:
        """Whether a key such as "wake.rotor" names a parameter of one of the recipe's plugins."""
        prefix, _, name = key.partition(".")
        return any(_parameter(name) in self.parts[hook].parameters for hook in self._hooks_called(prefix))

    def setting(self, settings: Settings | None) -> Recipe:
        """The recipe with these parameters changed. A key is "hook.parameter" or "plugin.parameter"."""
        changes: dict[str, dict[str, Any]] = {}
        for key, value in (settings or {}).items():
            prefix, dot, name = key.partition(".")
            if not dot:
                raise InputError(f"A setting is HOOK.PARAMETER=VALUE, such as wake.rotor=average; '{key}' has no hook.")
            hooks = self._hooks_called(prefix)
            if not hooks:
                in_use = dict.fromkeys(
                    name for own, part in self.parts.items() for name in (_hook_of(own), part.name) if name != "limit"
                )
                is_limit = any(normal(prefix) in entry.names for entry in registry().entries("limit"))
                advice = f"Add --limit {prefix}." if is_limit else suggest(prefix, in_use)
                raise InputError(f"Cannot set {key}: no '{prefix}' is in use here. {advice}")
            owners = [hook for hook in hooks if _parameter(name) in self.parts[hook].parameters] or hooks[:1]
            if len({(_hook_of(own), self.parts[own].name) for own in owners}) > 1:
                is_one_hook = len(set(map(_hook_of, owners))) == 1
                meant = [f"{self.parts[own].name if is_one_hook else _hook_of(own)}.{name}" for own in owners]
                raise InputError(f"{key} could mean {' or '.join(meant)}. Say which.")
            for owner in owners:
                changes.setdefault(owner, {})[_parameter(name)] = value
        parts = dict(self.parts)
        for hook, values in changes.items():
            changed = Part(parts[hook].name, {**parts[hook].parameters, **values})
            parts[hook] = attrs.evolve(parts[hook], parameters=parameters.values_of(changed.build(hook)))
        return attrs.evolve(self, parts=parts)

    def check_settings(self, settings: Settings) -> None:
        """Raise, with the nearest valid names, if any of these cannot be set."""
        self.setting(settings)

    def _hooks_called(self, prefix: str) -> list[str]:
        """The keys of the parts that a setting's prefix can mean: a hook, or a plugin's name."""
        prefix = normal(prefix)
        return [key for key, part in self.parts.items() if prefix in (key, _hook_of(key), normal(part.name))]


def _hook_of(key: str) -> str:
    return key.partition(":")[0]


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


def _parameter(name: str) -> str:
    return name.strip().lower().replace("-", "_")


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
