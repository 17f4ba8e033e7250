"""The limits that need no `--limit`, because a site's own options set them or a case has the data to show them."""

from __future__ import annotations

from typing import Any

from wfo.base import guard
from wfo.base.errors import InputError
from wfo.case.case import Case
from wfo.case.site.site import Site
from wfo.registry import parameters
from wfo.registry.catalogue import registry
from wfo.scoring.limits import BareSite, Limits


def limits_set_by(site: Site) -> Limits:
    plugins = [entry.plugin for entry in registry().entries("limit") if hasattr(entry.plugin, "is_set_by")]
    if not plugins:  # Every layout would pass as feasible.
        raise InputError("wfo's own limits are not installed. After an update of its source, install wfo again.")
    limits = (parameters.build("limit", plugin, {}) for plugin in plugins)
    return Limits((limit for limit in limits if is_set_by(limit, site)), BareSite(site))


def limits_shown_for(case: Case) -> list[Any]:
    plugins = [entry.plugin for entry in registry().entries("limit") if hasattr(entry.plugin, "is_shown_for")]
    return [one for one in plugins if guard.call("limit", parameters.build("limit", one, {}), "is_shown_for", case)]


def is_set_by(limit: Any, site: Site) -> bool:
    return bool(guard.call("limit", limit, "is_set_by", site))
