"""YAML, loaded safely, with windIO's `!include` of YAML and NetCDF files."""

from __future__ import annotations

import functools
import io
import re
from pathlib import Path
from typing import Any

import numpy as np

from wfo.base.errors import warn
from wfo.files.netcdf import open_netcdf
from wfo.files.text import fault, read_text, suffix_of
from wfo.files.tree import Included, Node

LARGEST_YAML_BYTES = 50 * 2**20
DEEPEST_INCLUDE = 16
DEEPEST_NESTING = 64
MOST_VALUES = 20_000_000
# These keys may be repeated: wfo never reads them, and a published IEA37 file repeats them.
REMARKS = {"units", "description"}
_NUMBER = re.compile(r"^[-+]?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?$")
_NOT_FINITE = {".nan": np.nan, ".inf": np.inf, "+.inf": np.inf, "-.inf": -np.inf}


def yaml_keys(path: Path) -> set[str]:
    """The top-level keys of a YAML file, or of the first item if it is a list; none for another kind of file."""
    if suffix_of(path) not in (".yaml", ".yml"):
        return set()
    text = read_text(path, LARGEST_YAML_BYTES)
    keys = re.findall(r"""^( *+)["']?(\w++)["']? *+:""", text, re.MULTILINE)
    lines = (line.strip().removeprefix("---").strip() for line in io.StringIO(text))
    first = next((line for line in lines if line and line[0] not in "#%"), "")
    if not keys or first[:1] in ("-", "{", "["):
        value = read_yaml(path, partial=True).value
        value = value[0] if isinstance(value, list) and value else value
        return set(map(str, value)) if isinstance(value, dict) else set()
    return {key for indent, key in keys if indent == keys[0][0]}


def read_yaml(path: Path, *, partial: bool = False, version: str = "1.1") -> Node:
    """Read a YAML file safely into a `Node`, following windIO's `!include` of YAML and NetCDF files.

    With `partial`, a missing include gives a warning, and raises only when its data is used. Numbers are always read as
    in YAML 1.2. With `version="1.2"`, `yes`, `no`, `on` and `off` are also read as text, not as booleans.
    """
    value = _load(path, (), {}, partial, version)
    if _size(value, {}) > MOST_VALUES:
        raise fault(path, f"expands to over {MOST_VALUES:,} values, or refers to itself.")
    return Node(value, path).followed()


def _load(path: Path, including: tuple[Path, ...], loaded: dict[Path, Any], partial: bool, version: str) -> Any:
    import yaml

    real = path.resolve()
    if real in including:
        raise fault(path, f"is part of an include cycle: {' -> '.join(file.name for file in (*including, real))}.")
    if len(including) > DEEPEST_INCLUDE:
        raise fault(path, f"is included more than {DEEPEST_INCLUDE} files deep.")
    if real in loaded:
        return loaded[real]
    if suffix_of(path) in (".nc", ".nc4"):
        return loaded.setdefault(real, _netcdf(path))

    def include(_: Any, node: Any) -> Included:
        target = path.parent / str(node.value).replace("\\", "/")
        if not target.is_file():
            missing = fault(path, f"includes {target}, which is not there.", node.start_mark.line + 1)
            if not partial:
                raise missing
            warn(f"{missing} wfo does without it.")

            def fail() -> None:
                raise missing

            return Included(target, load=fail)
        load = functools.partial(_load, target, (*including, real), loaded, partial, version)
        # Other formats are loaded only when used, since they may be large or need an optional package.
        if suffix_of(target) not in (".yaml", ".yml", ".json", ""):
            return Included(target, load=functools.cache(load))
        return Included(target, load())

    loader = _loader(version)
    loader.add_constructor("!include", include)
    text = read_text(path, LARGEST_YAML_BYTES)
    try:
        depth = 0
        for event in yaml.parse(text, loader):  # Deep nesting would overflow the C parser's stack.
            depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
            if depth > DEEPEST_NESTING:
                raise fault(path, f"is nested more than {DEEPEST_NESTING} levels deep.")
        return loaded.setdefault(real, yaml.load(text, loader))
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        raise fault(
            path, f"is not valid, safe YAML ({getattr(error, 'problem', None) or error}).", mark and mark.line + 1
        ) from None


def _loader(version: str) -> Any:
    """A safe loader that reads numbers as YAML 1.2 does, and refuses a repeated key."""
    import yaml

    class Loader(getattr(yaml, "CSafeLoader", yaml.SafeLoader)):  # type: ignore[misc]
        def construct_mapping(self, node: Any, deep: bool = False) -> Any:
            seen: set[str] = set()
            for key, _ in node.value if isinstance(node, yaml.MappingNode) else ():
                if str(key.value) in seen and str(key.value) not in REMARKS:
                    raise yaml.MarkedYAMLError(
                        problem=f"the key '{key.value}' is repeated", problem_mark=key.start_mark
                    )
                seen.add(str(key.value))
            return super().construct_mapping(node, deep)

        def flatten_mapping(self, node: Any) -> None:
            super().flatten_mapping(node)
            # Keep each key once. Otherwise nested merge keys (<<) can double the mapping's size at every level.
            node.value = list({str(key.value): (key, value) for key, value in node.value}.values())

    def number(_: Any, node: Any) -> Any:
        text = str(node.value).replace("_", "")  # In YAML 1.1, 030 is octal and 1e7 is text.
        if re.fullmatch(r"[-+]?\d{1,18}", text):
            return int(text)
        if re.fullmatch("0o[0-7]{1,20}|0x[0-9a-fA-F]{1,15}", text):
            return int(text, 0)
        return float(text) if _NUMBER.match(text) else _NOT_FINITE.get(text.lower(), node.value)

    def flag(_: Any, node: Any) -> Any:
        return {"true": True, "false": False}.get(str(node.value).lower(), node.value)

    Loader.add_implicit_resolver("tag:yaml.org,2002:float", _NUMBER, list("-+0123456789."))
    Loader.add_implicit_resolver("tag:yaml.org,2002:int", re.compile("^0o[0-7]+$"), ["0"])
    for tag in ("int", "float", "timestamp"):
        Loader.add_constructor(f"tag:yaml.org,2002:{tag}", number)
    Loader.add_constructor("tag:yaml.org,2002:value", lambda _, node: node.value)  # A lone "=".
    if version == "1.2":
        Loader.add_constructor("tag:yaml.org,2002:bool", flag)
    return Loader


def _size(value: Any, known: dict[int, float]) -> float:
    """The number of values once aliases and includes are followed."""
    if isinstance(value, Included):
        return _size(value.value, known)
    if not isinstance(value, (dict, list)):
        return 1
    if id(value) not in known:
        known[id(value)] = np.inf  # A structure that contains itself meets this entry, and so counts as infinite.
        known[id(value)] = 1 + sum(
            _size(item, known) for item in (value.values() if isinstance(value, dict) else value)
        )
    return known[id(value)]


def _netcdf(path: Path) -> dict[str, Any]:
    """A NetCDF file in windIO's form: each coordinate as an array, and each other variable as "data" and "dims"."""
    with open_netcdf(path) as dataset:
        if sum(int(variable.size) for variable in dataset.variables.values()) > MOST_VALUES:
            raise fault(path, f"holds over {MOST_VALUES:,} values.")
        found: dict[str, Any] = {}
        for name, variable in dataset.variables.items():
            data = variable[...]
            if np.issubdtype(np.asarray(data).dtype, np.number):
                data = np.ma.filled(np.ma.asarray(data, float), np.nan)
            found[name] = data if variable.dimensions == (name,) else {"data": data, "dims": list(variable.dimensions)}
        return found
