"""How a command meets its user: help with options grouped by task, and a warning for one that is given twice."""

from __future__ import annotations

from collections import Counter
from typing import Any

from typer.core import TyperCommand

from wfo.base.errors import warn
from wfo.cli.options import PLUGIN_HELP

GROUPS = {
    "The site": "boundary exclude obstacle setback depth min_depth max_depth neighbours neighbour_turbine crs",
    "The turbines": "turbines layout fixed turbine diameter hub_height curve_ends air_density",
    "The wind": "wind wind_columns seasons wind_height shear turbulence roughness north sectors directions",
    "Limits on the layout": "min_spacing pattern bearing lane_width max_move max_area max_length limit",
    "On land": "receptors sound night_modes night_hours terrain max_slope blades_within",
    "Operation and worth": "curtail export_cap prices min_price time_zone loss uncertainty",
    "Cables and costs": "cable cables substation foundations utility",
    "The flow": "wake superposition blockage direction_spread",
    "The search": "objective time generations seed algorithm algorithms seeds population initializer repair rose_turns",
    "Genetic operators": "breeding crossover mutation selection structure",
    "Plugins": "settings plugin",
}
LAST_GROUP = "Running and output"
FOR_SEVERAL = {
    "curtail": "Put all the rules in one file.",
    "wake": "For several, write --wake gaussian,turbopark.",
}
FEW_OPTIONS = 12  # A command with no more parameters than this lists its options in one group.


class GroupedCommand(TyperCommand):
    def parse_args(self, context: Any, arguments: list[str]) -> list[str]:
        values, _, given = self.make_parser(context).parse_args(list(arguments))
        for option, times in Counter(given).items():
            if (
                times > 1
                and not option.multiple
                and isinstance(values[option.name], str)
                and not context.resilient_parsing
            ):
                lost = f"{option.opts[0]} is given {times} times, and only the last is used: {values[option.name]}."
                warn(f"{lost} {FOR_SEVERAL.get(option.name, '')}".strip())
        return list(super().parse_args(context, arguments))

    def format_options(self, context: Any, formatter: Any) -> None:
        parameters: dict[Any, Any] = {one.name: one for one in self.get_params(context) if one.get_help_record(context)}
        if len(parameters) <= FEW_OPTIONS:
            groups = {"Options": [name for name, one in parameters.items() if one.param_type_name == "option"]}
        else:
            groups = {title: names.split() for title, names in GROUPS.items()}
            listed = {name for names in groups.values() for name in names}
            groups[LAST_GROUP] = [
                name for name, one in parameters.items() if name not in listed and one.param_type_name == "option"
            ]
        arguments = [name for name, one in parameters.items() if one.param_type_name == "argument"]
        for title, names in {"Arguments": arguments, **groups}.items():
            records = [(name, *parameters[name].get_help_record(context)) for name in names if name in parameters]
            if records:
                with formatter.section(title):
                    formatter.write_dl([(flag, f"{text} {_choices(name)}".strip()) for name, flag, text in records])


def _choices(hook: str | None) -> str:
    """The help's sentence on a hook's installed plugins and its default; empty if the option is not a hook.

    The plugins are looked up here, and not where the option is declared, so that only showing help pays for it.
    """
    if hook not in PLUGIN_HELP:
        return ""
    from wfo.registry.catalogue import registry

    return f"One of: {', '.join(entry.name for entry in registry().entries(hook))}. Default: {PLUGIN_HELP[hook][1]}."
