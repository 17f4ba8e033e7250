"""Random search, as a control: it shows what the genetic algorithms gain over merely drawing first layouts."""

from __future__ import annotations

from wfo.plugin import Algorithm, hookimpl


@hookimpl
def wfo_algorithm() -> Algorithm:
    parts = {"search": "random", "initializer": "outlines", "repair": "nearest"}
    return Algorithm("random-search", "The genetic algorithms' start, drawn again and again", parts)
