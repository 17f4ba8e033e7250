"""The default algorithm, `anneal`, and the two annealing algorithms between which it chooses for each case."""

from __future__ import annotations

from wfo.plugin import Algorithm, hookimpl


@hookimpl
def wfo_algorithm() -> list[Algorithm]:
    summaries = {
        "anneal": "Simulated annealing: whichever of the next two suits the case (the default)",
        "anneal-shape": "Simulated annealing from families of shapes",
        "anneal-plant": "Simulated annealing of a plant's turbines together with their cables",
    }
    operators = {"initializer": "shapes", "repair": "varishape"}
    return [Algorithm(name, summary, {"search": name, **operators}) for name, summary in summaries.items()]
