"""Translates the flow models in a windIO system's `analysis` section into wfo's plugins and settings."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from wfo.plugin import Node, warn

WAKES = {
    "jensen": "jensen",
    "noj": "jensen",
    "bastankhah2014": "gaussian",
    "bastankhah": "gaussian",
    "turbopark": "turbopark",
    "supergaussian": "super-gaussian",
}
# For each wake model, windIO's names for its wake growth parameters, mapped to wfo's names.
GROWTH = {
    "jensen": {"k_a": "k", "k": "k"},
    "gaussian": {"k_a": "k_a", "k": "k_a", "k_b": "k_b"},
    "turbopark": {"k_a": "a", "k": "a"},
}
YAML_1_1_FLAGS = {"yes": "true", "on": "true", "no": "false", "off": "false"}
USUAL_TURBULENCE = 0.08
PLAUSIBLE_GROWTH = (0.01, 0.15)  # Fits to real wakes lie between 0.02 at sea and 0.1 on rough land.
SUPERPOSITIONS = ("linear", "squared", "max")
DEFICIT, EXPANSION = "wind_deficit_model", "wind_deficit_model.wake_expansion_coefficient"
# Settings that need no warning: these values are what wfo does anyway.
AS_IN_WFO = {
    "axial_induction_model": "1d",
    "superposition_model.ti_superposition": "max",
    "blockage_model.name": "none",
}
# Settings that are ignored, because they change nothing for turbines that face a uniform wind.
WITHOUT_EFFECT = (
    "deflection_model",
    "HPC_config",
    "run_type",
    "rotor_averaging.background",
    "rotor_averaging.n_",
    "rotor_averaging.grid",
)


def models(root: Node) -> dict[str, Any]:
    """The draft's `plugins` and `settings` that the file asks for. A warning names whatever wfo cannot use."""
    analysis = root.get("attributes", "analysis") or root.get("attributes", "analyses")
    if analysis is None:
        return {}
    said = {key.replace("wake_model.", f"{DEFICIT}."): node for key, node in _leaves(analysis, "")}
    said = {key: node for key, node in said.items() if not key.startswith(WITHOUT_EFFECT)}

    def take(key: str, *accepted: str) -> str | None:
        """If the file's value for `key` is one of `accepted`, mark the key as used and return the value."""
        word = str(said[key].value).lower() if key in said else None
        word = YAML_1_1_FLAGS.get(word or "", word) if {"true", "false"} & set(accepted) else word
        if word not in accepted:
            return None
        del said[key]
        return word

    plugins: dict[str, str] = {}
    settings: dict[str, Any] = {}
    for key, usual in AS_IN_WFO.items():
        take(key, usual)
    if name := take(f"{DEFICIT}.name", *WAKES):
        plugins["wake"] = wake = WAKES[name]
        if wake not in ("jensen", "gaussian"):
            take("rotor_averaging.wake_averaging", "grid" if wake == "turbopark" else "center")
        elif averaging := take("rotor_averaging.wake_averaging", "center", "grid"):
            settings["wake.rotor"] = "centre" if averaging == "center" else "average"
        take("turbulence_model.name", "crespohernandez" if wake.endswith("gaussian") else "none")
        take(f"{EXPANSION}.free_stream_ti", str(wake == "turbopark").lower())
        if wake in ("jensen", "gaussian"):
            _check_growth(root, *(said.get(f"{EXPANSION}.{key}") for key in ("k_a", "k_b")))
        for key, parameter in GROWTH.get(wake, {}).items():
            if node := said.pop(f"{EXPANSION}.{key}", None):
                settings[f"wake.{parameter}"] = node.number()
        if wake in ("jensen", "turbopark"):
            take(f"{EXPANSION}.k_b", "0", "0.0")
        elif settings.keys() & {"wake.k_a", "wake.k_b"}:
            settings = {"wake.k_a": 0.04, "wake.k_b": 0.0} | settings  # windIO's defaults.
        elif wake == "gaussian":
            warn(f"{root.path}: its {name} wake is wfo's gaussian, which widens with turbulence. Other tools' may not.")
        if wake in ("gaussian", "turbopark") and (node := said.pop(f"{DEFICIT}.ceps", None)):
            settings["wake.ceps"] = node.number()
        if rule := take("superposition_model.ws_superposition", *SUPERPOSITIONS):
            plugins["superposition"] = rule
        take(f"{DEFICIT}.use_effective_ws", str(rule == "linear" or (rule is None and wake != "turbopark")).lower())
    if said:
        unused = ", ".join(f"{key} = {node.value}" for key, node in said.items())
        warn(f"{root.path}: wfo does not have, and so does not use, this of its analysis: {unused}.")
    return {"plugins": plugins, "settings": settings}


def _check_growth(root: Node, k_a: Node | None, k_b: Node | None) -> None:
    """Warn if the wake growth is implausible, which suggests that k_a and k_b are swapped.

    windIO's growth is k_a + k_b * TI. PyWake and FLORIS have k_a * TI + k_b, and files in use mix the two up.
    """
    constant, by_turbulence = k_a.number() if k_a else 0.04, k_b.number() if k_b else 0.0
    growth, (low, high) = constant + by_turbulence * USUAL_TURBULENCE, PLAUSIBLE_GROWTH
    if not low <= growth <= high:
        warn(
            f"{root.path}: k_a = {constant:g} and k_b = {by_turbulence:g} give an implausible wake growth of "
            f"{growth:.2g} at a turbulence of {USUAL_TURBULENCE:g}; 0.02 to 0.1 is usual. Are they swapped? In windIO, "
            "k_b multiplies the turbulence. --set wake.k_a= and wake.k_b= overrule them."
        )


def _leaves(node: Node, key: str) -> Iterator[tuple[str, Node]]:
    if isinstance(node.value, dict):
        for name, child in zip(node.value, node, strict=True):
            yield from _leaves(child, f"{key}.{name}".lstrip("."))
    elif node.value is not None:
        yield key, node
