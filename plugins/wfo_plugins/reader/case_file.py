"""wfo's own case file. Its keys are the command line's options."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from wfo.plugin import Draft, InputError, Reader, Shape, fault, hookimpl, read_text, suffix_of, suggest

OPTIONS = Draft.options()
MODELS = ("wake", "superposition", "cable", "utility")
KEYS = ("name", *OPTIONS, *MODELS, "settings")


class CaseFile:
    """A case file in TOML, as `wfo init` writes it."""

    name = "toml"

    def recognises(self, path: Path) -> bool:
        return suffix_of(path) == ".toml"

    def read(self, path: Path, role: str, given: Draft) -> Draft:
        if role != "case":
            raise fault(path, f"is a whole case. Give it as the command's argument, not with --{role}.")
        text = read_text(path)
        try:
            entries = tomllib.loads(text)
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            hint = " Write paths with forward slashes." if "\\" in text else ""
            raise fault(path, f"is not valid TOML: {error}.{hint}") from None
        found: dict[str, Any] = {"plugins": {}}
        for written, value in entries.items():
            key = written.lower().replace("-", "_")
            try:
                if key in found or key in found["plugins"]:
                    raise InputError(f"the key '{key}' is there twice.")
                (found["plugins"] if key in MODELS else found)[key] = _value(key, value, path.parent)
            except InputError as error:
                place = re.search(rf"^[ \t\[]*+{re.escape(written)}\b", text, re.MULTILINE)
                raise fault(path, str(error), text.count("\n", 0, place.start()) + 1 if place else None) from None
        return Draft.of_options(**found)


def _value(key: str, value: Any, folder: Path) -> Any:
    def expect(kinds: Any, wanted: str, item: Any = value) -> Any:
        if isinstance(item, bool) or not isinstance(item, kinds):
            raise InputError(f"{key} must be {wanted}, not {item!r}.")
        return item

    def file(item: Any) -> Path:
        return folder / Path(expect(str, "a file's path in quotes", item).replace("\\", "/")).expanduser()

    if key not in KEYS:
        raise InputError(f"there is no key '{key}'. {suggest(key, KEYS)}")
    if key == "substation":
        return Shape.of_substation(value)
    if key == "turbines":
        is_counts = not isinstance(value, str) or re.fullmatch(r"[\d ,.:]+", value)
        return expect(
            (int, str, list) if is_counts else int, 'a whole number, a list of them, or a range such as "60..80"'
        )
    if key == "settings":
        return dict(_settings(expect(dict, "a table")))
    if key in ("wake", "superposition") and isinstance(value, (list, dict)):
        items = [f"{name}:{weight}" for name, weight in value.items()] if isinstance(value, dict) else value
        return ",".join(expect(str, "a name in quotes, or a list of them", one) for one in items)
    kind = OPTIONS[key].kind if key in OPTIONS else str
    if kind is Path:
        return file(value)
    if kind == list[Path]:
        return tuple(map(file, _listed(value)))
    if kind == list[str]:
        return tuple(expect(str, "a name in quotes, or a list of them", one) for one in _listed(value))
    if kind is int:
        return expect(int, "a whole number")
    if kind is float:
        return expect((int, float), "a number")
    if key == "north" and value is True:
        return "true"
    return str(expect((int, float, str), "a number or text in quotes"))


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _settings(table: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    for hook, values in table.items():
        if isinstance(values, dict):
            yield from ((f"{hook}.{name}", value) for name, value in values.items())
        elif "." in hook:
            yield hook, values
        else:
            raise InputError(
                f"'{hook}' stands under [settings], whose keys are like wake.rotor. Move it above that line."
            )


@hookimpl
def wfo_reader() -> type[Reader]:
    return CaseFile
