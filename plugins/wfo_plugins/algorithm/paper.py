"""The 13 genetic algorithms of Kirchner-Bossi & Porté-Agel (2021, table 1).

They mix the operators of two algorithms, NSGA-II and V-CEGA. A *breeding* is a crossover together with a mutation.
"""

from __future__ import annotations

from wfo.plugin import Algorithm, hookimpl

COLUMNS = ("crossover", "mutation", "selection", "structure")
TABLE = {
    "nsga2":      ("sbx",  "pmut", "nsga2", "nsga2", "NSGA-II"),
    "nsga2-spx":  ("spx",  "pmut", "nsga2", "nsga2", "NSGA-II with single-point crossover"),
    "hybrid1":    ("sbx",  "pmut", "vcega", "nsga2", "NSGA-II with V-CEGA's selection"),
    "hybrid2":    ("cega", "cega", "nsga2", "nsga2", "NSGA-II with V-CEGA's breeding"),
    "hybrid3":    ("sbx",  "pmut", "nsga2", "vcega", "NSGA-II with V-CEGA's structure"),
    "hybrid4":    ("sbx",  "pmut", "vcega", "vcega", "V-CEGA with NSGA-II's breeding"),
    "hybrid5":    ("cega", "cega", "nsga2", "vcega", "V-CEGA with NSGA-II's selection"),
    "hybrid6":    ("cega", "cega", "vcega", "nsga2", "V-CEGA with NSGA-II's structure"),
    "vcega-pmut": ("cega", "pmut", "vcega", "vcega", "V-CEGA with polynomial mutation"),
    "vcega-sbx":  ("sbx",  "cega", "vcega", "vcega", "V-CEGA with simulated binary crossover"),
    "vcega-spx":  ("spx",  "cega", "vcega", "vcega", "V-CEGA with single-point crossover"),
    "vcega-nohf": ("cega", "cega", "vcega", "vcega", "V-CEGA with no archive"),
    "vcega":      ("cega", "cega", "vcega", "vcega", "V-CEGA"),
}  # fmt: skip
SHARED = {"search": "genetic", "initializer": "outlines", "repair": "nearest"}
SETTINGS = {"vcega-nohf": {"selection.reinstate": False}}
ALIASES = {"nsga2": ("nsga-ii",), "nsga2-spx": ("nsga-ii-spx",)}


@hookimpl
def wfo_algorithm() -> list[Algorithm]:
    return [
        Algorithm(
            name,
            summary,
            SHARED | dict(zip(COLUMNS, operators, strict=True)),
            settings=SETTINGS.get(name, {}),
            aliases=ALIASES.get(name, ()),
            in_study=True,
        )
        for name, (*operators, summary) in TABLE.items()
    ]


@hookimpl
def wfo_breeding() -> list[Algorithm]:
    return [
        Algorithm("cega", "V-CEGA's breeding", {"crossover": "cega", "mutation": "cega"}, aliases=("vcega",)),
        Algorithm("nsga2", "NSGA-II's breeding", {"crossover": "sbx", "mutation": "pmut"}, aliases=("nsga-ii",)),
    ]
