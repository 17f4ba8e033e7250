"""An algorithm is data: the plugins in which it differs from hybrid5."""

from wfo.plugin import Algorithm, hookimpl


@hookimpl
def wfo_algorithm() -> Algorithm:
    return Algorithm("stretcher", "hybrid5 with the stretch mutation", {"mutation": "stretch"})
