"""Every plugin that is installed, loaded from a file or registered by hand."""

from __future__ import annotations

import functools
import hashlib
import re
import sys
import threading
import traceback
from importlib import metadata
from pathlib import Path
from types import ModuleType, SimpleNamespace
from typing import Any

import attrs
import pluggy

from wfo.base.errors import InputError, PluginError, suggest, warn
from wfo.files.text import read_text
from wfo.registry.hooks import HOOKS, missing_members
from wfo.registry.hookspecs import SPECS, hookimpl

BY_HAND = "registered from Python"


@functools.lru_cache(4096)
def normal(name: str) -> str:
    """A plugin's name in the form in which names are compared: lower case, with no hyphens, underscores or spaces."""
    return re.sub(r"[-_\s]", "", name.lower())


@attrs.frozen
class Entry:
    """A registered plugin. `origin` names the package or file that it came from."""

    plugin: Any
    origin: str

    @property
    def name(self) -> str:
        return str(self.plugin.name)

    @property
    def summary(self) -> str:
        text = getattr(self.plugin, "summary", None) or self.plugin.__doc__ or ""
        return text.strip().partition("\n")[0]

    @functools.cached_property
    def names(self) -> set[str]:
        return {normal(name) for name in (self.name, *getattr(self.plugin, "aliases", ()))}


class Registry:
    """The known plugins. A "holder" is a module or object whose hook functions, such as `wfo_wake`, offer them."""

    def __init__(self) -> None:
        self._manager = pluggy.PluginManager("wfo")
        self._manager.add_hookspecs(SPECS)
        self._provided: dict[str, list[tuple[str, Entry]]] = {}
        self._by_hook: dict[str, list[Entry]] = {}  # Each call of `wfo.evaluate` looks up many plugins.
        self._lock = threading.RLock()
        self.files: dict[str, str] = {}  # The source of each file loaded, for a cluster's workers.

    def load_installed(self) -> None:
        origins: dict[int, str] = {}  # Package names are cached, since reading one parses the package's whole README.
        points = metadata.entry_points(group="wfo")
        for point in points:
            if id(point.dist) not in origins:
                origins[id(point.dist)] = point.dist.name if point.dist else point.module
            origin = origins[id(point.dist)]
            try:
                self.add(point.load(), f"{origin}:{point.name}", origin)
            except Exception as error:
                warn(
                    f"The plugin '{point.name}' of the package {origin} failed to load and is left out "
                    f"({type(error).__name__}: {error}). Mend or uninstall that package."
                )

    def add(self, holder: object, key: str, origin: str) -> None:
        """Register the plugins that `holder` offers, replacing any that were registered under the same key."""
        with self._lock:
            self.remove(key)
            if self._manager.is_registered(holder):  # Two entry points may name one module.
                return
            try:
                self._manager.register(holder, key)
                self._provided[key] = self._offered(holder, origin)
                self._by_hook = {}
            except Exception:
                self.remove(key)
                raise

    def remove(self, key: str) -> None:
        if self._manager.has_plugin(key):
            self._manager.unregister(name=key)
        self._provided.pop(key, None)
        self.files.pop(key, None)
        self._by_hook = {}

    def _offered(self, holder: object, origin: str) -> list[tuple[str, Entry]]:
        offered = []
        for caller in self._manager.get_hookcallers(holder) or ():
            hook = caller.name.removeprefix("wfo_")
            if hook not in HOOKS:
                hooks = [f"wfo_{name}" for name in HOOKS]
                raise PluginError(f"There is no hook '{caller.name}' ({origin}). {suggest(caller.name, hooks)}")
            (given,) = (impl.function() for impl in caller.get_hookimpls() if impl.plugin is holder)
            for plugin in given if isinstance(given, (list, tuple)) else [given]:
                check_members(hook, plugin, origin)
                offered.append((hook, Entry(plugin, origin)))
        if not offered:
            raise PluginError(
                f"No plugin is offered by {origin}. Mark a function such as wfo_mutation() with @hookimpl."
            )
        return offered

    def add_by_hand(self, holder: object, key: str, origin: str) -> None:
        """Register as `add` does, but raise at once if a plugin's name is already taken."""
        self.add(holder, key, origin)
        try:
            for hook, _ in self._provided.get(key, ()):
                self.entries(hook)
        except PluginError:
            self.remove(key)
            raise

    def load_source(self, path: str, source: str) -> None:
        if self.files.get(path) == source:
            return
        module = ModuleType(f"wfo_file_{hashlib.sha256(path.encode()).hexdigest()[:12]}")
        module.__file__ = path
        sys.modules[module.__name__] = module
        try:
            # The source is executed, not imported: Python's bytecode cache can miss an edit made within the same
            # second.
            exec(compile(source, path, "exec", dont_inherit=True), vars(module))
            self.add_by_hand(module, path, Path(path).name)
        except PluginError:
            raise
        except Exception as error:
            lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == path]
            place = f"{path}, line {lines[-1]}" if lines else path
            raise PluginError(f"{place}: the plugin failed to load ({type(error).__name__}: {error}).") from error
        self.files[path] = source

    def entries(self, hook: str) -> list[Entry]:
        if hook not in (known := self._by_hook):
            known[hook] = self._distinct_entries(hook)
        return list(known[hook])

    def _distinct_entries(self, hook: str) -> list[Entry]:
        found = [entry for offered in list(self._provided.values()) for kind, entry in offered if kind == hook]
        owners: dict[str, Entry] = {}
        for entry in found:
            for name in entry.names:
                if owners.setdefault(name, entry) is not entry:
                    raise PluginError(
                        f"Two {hook} plugins are named '{entry.name}': one from {owners[name].origin} and "
                        f"one from {entry.origin}. Rename one of them, or uninstall it."
                    )
        return found

    def find(self, hook: str, name: str) -> Any:
        entries = self.entries(hook)
        for entry in entries:
            if normal(name) in entry.names:
                return entry.plugin
        raise InputError(f"There is no {hook} named '{name}'. {suggest(name, [entry.name for entry in entries])}")


def check_members(hook: str, plugin: Any, origin: str) -> None:
    """Raise `PluginError` unless the plugin has a valid name and every member that its hook requires."""
    label = f"The {hook} '{getattr(plugin, 'name', getattr(plugin, '__name__', plugin))}' ({origin})"
    if hook not in ("algorithm", "breeding") and not isinstance(plugin, type):
        raise PluginError(f"{label} is not a class. Return the class itself from wfo_{hook}().")
    if not re.fullmatch(r"\w[\w.-]*", name if isinstance(name := getattr(plugin, "name", None), str) else ""):
        raise PluginError(f"{label} needs a class attribute `name`, of letters, digits and hyphens.")
    if hook == "limit" and normal(plugin.name) == "none":
        raise PluginError(f"{label} needs another name, since --limit none lifts a case's limits.")
    if missing := missing_members(hook, plugin):
        raise PluginError(f"{label} lacks {', '.join(missing)}. Add what the hook wfo_{hook} asks for.")


_creation = threading.Lock()


@functools.cache
def _installed() -> Registry:
    created = Registry()
    created.load_installed()
    return created


def registry() -> Registry:
    with _creation:
        return _installed()


def register(plugin: Any, hook: str | None = None) -> None:
    """Add a plugin for the life of this process.

    Give a plugin class (or an `Algorithm`) and its hook; or, with no hook, the path of a Python
    file, or any object with hook implementations. Registering it again replaces it.
    """
    if hook is not None:
        if hook not in HOOKS:
            raise InputError(f"There is no hook '{hook}'. {suggest(hook, HOOKS)}")
        holder = SimpleNamespace(**{f"wfo_{hook}": hookimpl(lambda: plugin)})
        registry().add_by_hand(holder, f"{hook}:{getattr(plugin, 'name', '')}", BY_HAND)
    elif isinstance(plugin, (str, Path)):
        registry().load_source(str(Path(plugin).resolve()), read_text(Path(plugin)))
    else:
        registry().add_by_hand(plugin, getattr(plugin, "__name__", type(plugin).__name__), BY_HAND)
