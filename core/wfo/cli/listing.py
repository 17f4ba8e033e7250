"""The output of `wfo list-plugins`."""

from __future__ import annotations

import json
import textwrap
from typing import Any

from wfo.base.errors import InputError, warn
from wfo.cli.columns import aligned
from wfo.registry.catalogue import Entry, registry
from wfo.registry.hooks import HOOKS
from wfo.registry.parameters import describe
from wfo.registry.recipe_options import SEARCH_HOOKS, parts_of

TABLE_HOOKS = ("search", *SEARCH_HOOKS[3:])


def show_plugins(as_json: bool) -> None:
    listing = {hook: [_described(hook, entry) for entry in registry().entries(hook)] for hook in HOOKS}
    if as_json:
        print(json.dumps(listing, indent=1, default=str))
        return
    for hook, plugins in listing.items():
        if hook == "algorithm":
            rows = [
                [plugin["name"], *(plugin["parts"].get(part, "-") for part in TABLE_HOOKS), _summary(plugin)]
                for plugin in plugins
            ]
            rows.insert(0, ["", *TABLE_HOOKS, ""])
        else:
            rows = [row for plugin in plugins for row in _rows(plugin)]
        print(f"{hook}\n{textwrap.indent(aligned(rows, text_columns=9), '  ')}\n")
    print("Choose with --HOOK NAME, and change a parameter with --set HOOK.PARAM=VALUE.")


def _described(hook: str, entry: Entry) -> dict[str, Any]:
    described: dict[str, Any] = {
        "name": entry.name,
        "summary": entry.summary,
        "package": entry.origin,
        "parameters": describe(entry.plugin),
    }
    if hook in ("algorithm", "breeding"):
        described |= {"parts": dict(entry.plugin.parts), "settings": dict(entry.plugin.settings)}
    if hook == "algorithm":
        try:
            described["parts"] = parts_of(entry.plugin)
        except InputError as error:
            warn(f"The algorithm '{entry.name}' cannot run: {error}")
    return described


def _summary(plugin: dict[str, Any]) -> str:
    settings = "".join(f", {key}={_value(value)}" for key, value in plugin.get("settings", {}).items())
    return f"{plugin['summary']}{settings}" + f" [{plugin['package']}]" * (plugin["package"] != "wfo")


def _rows(plugin: dict[str, Any]) -> list[list[str]]:
    rows = [[plugin["name"], _summary(plugin)]]
    for parameter in plugin["parameters"]:
        choices = f" ({' or '.join(parameter['choices'])})" if parameter["choices"] else ""
        rows.append(["", f"  {parameter['name']}={_value(parameter['default'])}: {parameter['help']}{choices}"])
    return rows


def _value(value: Any) -> str:
    return (
        f"{value:.10g}" if isinstance(value, float) else str(value).lower() if isinstance(value, bool) else str(value)
    )
