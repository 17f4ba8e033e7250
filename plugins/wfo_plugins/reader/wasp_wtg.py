"""A turbine in XML: WAsP's .wtg, and WindFarmer's .trbx, which has the same names as elements instead of attributes."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import numpy as np

from wfo.plugin import Draft, InputError, Reader, fault, hookimpl, read_text, suffix_of
from wfo_plugins.reader.modes import Curves, between, sound_of, turbine_of
from wfo_plugins.reader.xml import LARGEST_BYTES, parse_xml

# A table's <Comments> also holds densities and document numbers, so only these words in it are taken to name a mode.
_MODE = re.compile(r"(?i)\b(?:[a-z]{1,12} )?(?:mode|level)(?: ?[a-z]{0,3}\d\w{0,5})?\b|\b(?:standard|normal)\b(?! air)")


class WaspWtg:
    """WAsP .wtg and WindFarmer .trbx: curves by operating mode and air density."""

    name = "wasp-wtg"
    takes_picks = True

    def recognises(self, path: Path) -> bool:
        return suffix_of(path) in (".wtg", ".trbx")

    def read(self, path: Path, role: str, given: Draft) -> Draft:
        root = parse_xml(read_text(path, LARGEST_BYTES), path)
        if not (tables := root.findall(".//{*}PerformanceTable")):
            raise fault(path, "has no PerformanceTable, so it is not a turbine file of WAsP or WindFarmer.")
        if role == "sound":
            return Draft(sound=(sound_of(list(map(_curves, tables)), path),))
        hub = next((name for name in ("SelectedHeight", "Height") if _text(root, name) is not None), None)
        turbine = turbine_of(
            list(map(_curves, tables)),
            given,
            path,
            name=root.get("Description") or root.findtext("{*}Name") or path.name,
            diameter_m=_number(root, "RotorDiameter"),
            hub_height_m=hub and _number(root, hub),
        )
        return Draft(turbine=turbine)


def _text(element: Any, name: str) -> str | None:
    return element.get(name) or element.findtext(f".//{{*}}{name}") or None


def _number(element: Any, name: str) -> float:
    text = _text(element, name)
    try:
        return float(text or "")
    except ValueError:
        found = "missing" if text is None else repr(text)
        raise InputError(f"{name} of <{element.tag}> is {found}; it must be a number.") from None


def _curves(table: Any) -> Curves:
    names = ("WindSpeed", "PowerOutput", "ThrustCoEfficient")
    rows = np.array(sorted([_number(point, name) for name in names] for point in table.findall(".//{*}DataPoint")))
    if len(rows) < 2 or not (np.diff(rows[:, 0]) > 0).all():
        raise InputError("A PerformanceTable needs at least two DataPoints, each at its own wind speed.")
    if (strategy := table.find(".//{*}StartStopStrategy")) is not None:
        rows = between(rows, _number(strategy, "LowSpeedCutIn"), _number(strategy, "HighSpeedCutOut"))
    if not (density := _number(table, "AirDensity")) > 0:
        raise InputError(f"A PerformanceTable has an AirDensity of {density:g}.")
    sound = re.fullmatch(r"\d{2,3}(?:\.\d*+)?", table.get("MaximumNoiseLevel") or "")
    is_default = (_text(table, "IsDefault") or "").lower() == "true"
    return Curves(_mode(table), density, rows, is_default, float(sound[0]) if sound else 0.0)


def _mode(table: Any) -> str:
    if named := _text(table, "NoiseMode"):
        return named.strip()
    words = _MODE.search(_text(table, "Comments") or "")
    noise = (table.get("MaximumNoiseLevel") or "0").removesuffix(".0")
    return ", ".join(filter(None, [words and words[0], f"{noise} dB" * (noise != "0")]))


@hookimpl
def wfo_reader() -> type[Reader]:
    return WaspWtg
