"""The flow models that a windIO system asks for, as far as wfo has them."""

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
# For each wake, its parameters by windIO's names for them.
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
# What wfo does anyway, or what changes nothing for turbines that face a uniform wind.
AS_IN_WFO = {
    "axial_induction_model": "1d",
    "superposition_model.ti_superposition": "max",
    "blockage_model.name": "none",
}
WITHOUT_EFFECT = (
    "deflection_model",
    "HPC_config",
    "run_type",
    "rotor_averaging.background",
    "rotor_averaging.n_",
    "rotor_averaging.grid",
)


def models(root: Node) -> dict[str, Any]:
    """A draft's `plugins` and `settings`. Whatever is not used is named in a warning."""
    analysis = root.get("attributes", "analysis") or root.get("attributes", "analyses")
    if analysis is None:
        return {}
    said = {key.replace("wake_model.", f"{DEFICIT}."): node for key, node in _leaves(analysis, "")}
    said = {key: node for key, node in said.items() if not key.startswith(WITHOUT_EFFECT)}

    def take(key: str, *accepted: str) -> str | None:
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
    """windIO's growth is k_a + k_b TI. PyWake and FLORIS have k_a TI + k_b, and files in use mix the two up."""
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
