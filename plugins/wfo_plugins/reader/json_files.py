"""Reads JSON files with clear error messages, and tells a power curve's JSON from GeoJSON."""

from __future__ import annotations

import json
from pathlib import Path

from wfo.plugin import Node, fault, read_text, suffix_of


def read_json(path: Path) -> Node:
    try:
        return Node(json.loads(read_text(path)), path)
    except json.JSONDecodeError as error:
        raise fault(path, f"is not valid JSON ({error.msg}).", error.lineno) from None
    except RecursionError:
        raise fault(path, "is nested too deeply.") from None


def is_power_curve(path: Path) -> bool:
    return suffix_of(path) == ".json" and '"operating_modes"' in read_text(path)
