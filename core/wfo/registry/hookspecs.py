"""The hooks as pluggy knows them: `wfo_wake`, `wfo_mutation` and so on.

Each takes no argument and returns one plugin, or a list of them. Hooks are called once, to
assemble a run.
"""

from __future__ import annotations

from collections.abc import Callable
from types import ModuleType

import pluggy

from wfo.registry.hooks import CONTRACTS

hookspec = pluggy.HookspecMarker("wfo")
hookimpl = pluggy.HookimplMarker("wfo")
"""The decorator that marks a function such as `wfo_wake` as offering plugins."""


def _spec(contract: type) -> Callable[[], object]:
    def offer() -> object: ...

    offer.__doc__ = contract.__doc__
    return hookspec(offer)


SPECS = ModuleType("wfo_hooks")
vars(SPECS).update({f"wfo_{hook}": _spec(contract) for hook, contract in CONTRACTS.items()})
