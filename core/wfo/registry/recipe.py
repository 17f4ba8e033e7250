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
from wfo.scoring.flow.model import FlowModel
from wfo.scoring.limits import Limits

FLOW_HOOKS = ("wake", "superposition")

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


def have_equal_weights(flows: Sequence[FlowChoice]) -> bool:
    return len({flow.weight for flow in flows}) == 1


def flows_in_words(flows: Sequence[FlowChoice]) -> str:
    if len(flows) == 1:
        return f"{flows[0].wake.name} wake, {flows[0].superposition.name} superposition"
    is_even = have_equal_weights(flows)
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


def _parameter(name: str) -> str:
    return name.strip().lower().replace("-", "_")
