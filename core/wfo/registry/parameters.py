"""A plugin's parameters: declared once as attrs fields, then described, parsed and checked."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from typing import Any

import attrs

from wfo.base.errors import InputError, suggest

_TRUTHS = {"true": True, "yes": True, "on": True, "1": True, "false": False, "no": False, "off": False, "0": False}


def parameter(
    default: Any,
    help: str,
    *,
    low: float | None = None,
    high: float | None = None,
    choices: tuple[str, ...] = (),
) -> Any:
    """Declare a plugin's parameter: an attrs field with a line of help, and optionally a closed range or choices."""

    def check(_: Any, field: Any, value: Any) -> None:
        if choices and value not in choices:
            raise InputError(f"{field.name} cannot be '{value}'. {suggest(str(value), choices)}")
        if low is not None and value is not None and value < low:
            raise InputError(f"{field.name} must be at least {low:g}, not {value:g}.")
        if high is not None and value is not None and value > high:
            raise InputError(f"{field.name} must be at most {high:g}, not {value:g}.")

    return attrs.field(default=default, validator=check, metadata={"help": help, "choices": choices})


def fields_of(plugin: Any) -> dict[str, Any]:
    if not (isinstance(plugin, type) and attrs.has(plugin)):
        return {}
    return {field.name: field for field in attrs.fields(plugin) if field.init}


def describe(plugin: Any) -> list[dict[str, Any]]:
    defaults = storable({name: field.default for name, field in fields_of(plugin).items()})
    return [
        {
            "name": name,
            "type": _kind(field),
            "default": defaults[name],
            "help": field.metadata.get("help", ""),
            "choices": list(field.metadata.get("choices", ())),
        }
        for name, field in fields_of(plugin).items()
    ]


def build(hook: str, plugin: Any, values: Mapping[str, Any]) -> Any:
    """An instance of a plugin, from values that may still be text."""
    fields = fields_of(plugin)
    label = f"{hook} '{plugin.name}'"
    for name in values:
        if name not in fields:
            raise InputError(f"The {label} has no parameter '{name}'. {suggest(name, fields)}")
    try:
        return plugin(**{name: _parse(fields[name], value) for name, value in values.items()})
    except (ValueError, TypeError) as error:
        raise InputError(f"In the {label}, {error.args[0] if error.args else error}") from error


def values_of(instance: Any) -> dict[str, Any]:
    return {name: getattr(instance, name) for name in fields_of(type(instance))}


def storable(values: Mapping[str, Any]) -> dict[str, Any]:
    """Parameter values in a form that JSON can hold.

    Any other value becomes text. `build` can turn such text back into the value only if that is the parameter's
    default.
    """

    def is_plain(value: Any) -> bool:
        return value is None or isinstance(value, (int, str)) or (isinstance(value, float) and math.isfinite(value))

    return {name: value if is_plain(value) else str(value) for name, value in values.items()}


def _kind(field: Any) -> str:
    declared = re.search(r"\b(bool|int|float|str)\b", str(field.type))
    return declared[1] if declared else type(field.default).__name__


def _parse(field: Any, value: Any) -> Any:
    kind, text = _kind(field), str(value).strip().lower()
    if str(value) == str(field.default):
        return field.default
    if text == "none" and (field.default is None or "None" in str(field.type)):
        return None
    if kind == "bool":
        if text not in _TRUTHS:
            raise InputError(f"{field.name} must be true or false, not '{value}'.")
        return _TRUTHS[text]
    if kind in ("int", "float"):
        try:
            number = float(text)
        except ValueError:
            number = math.nan
        if not math.isfinite(number) or (kind == "int" and not number.is_integer()):
            raise InputError(f"{field.name} must be a {'whole ' * (kind == 'int')}number, not '{value}'.")
        return int(number) if kind == "int" else number
    return text if field.metadata.get("choices") else value
