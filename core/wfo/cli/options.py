"""Options that several commands share, each declared once."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from wfo.base.errors import InputError
from wfo.loading.draft.draft import Draft

Group = dict[str, Any]


def _option(kind: Any, metavar: str, help: str, *names: str, complete: str | None = None) -> Any:
    completion = None if complete is None else _names_of(complete)
    return Annotated[
        kind | None, typer.Option(*names, metavar=metavar, help=help, show_default=False, autocompletion=completion)
    ]


def _names_of(hook: str) -> Callable[[str], list[str]]:
    def complete(incomplete: str) -> list[str]:
        from wfo.registry.catalogue import registry

        return [entry.name for entry in registry().entries(hook) if entry.name.startswith(incomplete)]

    return complete


# What each hook's plugin does, and its default. Help adds the names that are installed.
PLUGIN_HELP = {
    "wake": (
        "How a wake slows the wind. Several, as in gaussian,turbopark:2, give their weighted mean.",
        "gaussian, or the case's",
    ),
    "superposition": ("How wakes add up: one for all the wakes, or one each.", "the wake's own, else linear"),
    "cable": (
        "How the turbines are joined.",
        "network if the case has cable types, obstacles or several substations, else mst",
    ),
    "utility": ("How one layout is chosen.", "onshore with the options for land; project with foundations; else lcoe"),
    "algorithm": ("How to search.", "anneal"),
    "initializer": ("Where first layouts come from.", "shapes for anneal, else outlines"),
    "repair": ("How layouts are brought within the limits.", "varishape for anneal, else nearest"),
    "breeding": ("A crossover with its mutation. Any of these five makes the search genetic.", "cega"),
    "crossover": ("How two parents give a child.", "cega"),
    "mutation": ("How a child is varied.", "cega"),
    "selection": ("Which layouts live on.", "nsga2"),
    "structure": ("The order of breeding and selection.", "vcega"),
}


def _plugins(*hooks: str) -> Group:
    return {hook: _option(str, "NAME", PLUGIN_HELP[hook][0], complete=hook) for hook in hooks}


CaseName = Annotated[
    str | None,
    typer.Argument(
        metavar="[CASE]",
        help="A built-in case (default horns-rev), a case file, or a run's folder.",
        show_default=False,
    ),
]
RunFolder = Annotated[
    Path, typer.Argument(metavar="DIR", help="The folder of a run or a comparison.", show_default=False)
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
NoBrowser = Annotated[bool, typer.Option("--no-browser", help="Only print the address.")]
Blockage = Annotated[bool, typer.Option("--blockage", help="Also slow the wind ahead of each rotor.")]

SITE: Group = {name: _option(*option[:3]) for name, option in Draft.options().items()}
APPRAISAL: Group = {
    "layout": _option(list[Path], "FILE", "The turbines' positions. Repeat it to score layouts side by side."),
    "night_modes": _option(
        str, "best|MODE", "In place of the layout's night_mode: the best that keep the noise limits, or one for all."
    ),
    "out": _option(Path, "DIR", "A new folder for a report, with each turbine's energy and losses."),
}
INSPECTION: Group = {
    "read_as": _option(
        str, "OPTION", "The option to read it for, such as wind or exclude (default: what fits best).", "--as"
    ),
    **{
        name: SITE[name]
        for name in (
            "crs",
            "hub_height",
            "diameter",
            "air_density",
            "wind_columns",
            "seasons",
            "time_zone",
            "roughness",
        )
    },
}
FLOW = _plugins("wake", "superposition")
MODELS = FLOW | _plugins("cable")
UTILITY = _plugins("utility")
OPERATORS = _plugins(
    "algorithm", "breeding", "crossover", "mutation", "selection", "structure", "initializer", "repair"
)
SETTINGS: Group = {
    "settings": _option(
        list[str],
        "HOOK.PARAM=VALUE",
        "Set a plugin's parameter; wfo list-plugins lists them. May be repeated.",
        "--set",
    )
}
PLUGIN_FILES: Group = {"plugin": _option(list[Path], "FILE", "Load plugins from a Python file. May be repeated.")}
THREADS: Group = {"threads": _option(int, "N", "How many cores to use (default: all).")}
SCHEDULER: Group = {"scheduler": _option(str, "ADDRESS", "Send a comparison's runs to this dask scheduler.")}
SEARCH: Group = {
    "population": _option(int, "N", "Layouts in a generation (default 300), or anneal-shape's first layouts."),
    "generations": _option(int, "N", "Stop after this many generations, or steps of anneal. Repeats exactly."),
    "time": _option(str, "30s", "Stop after this much searching (default 30s): 90s, 10m, 2h."),
    "seed": _option(int, "N", "The random seed (default 1)."),
    "out": _option(Path, "DIR", "A new folder for the results (default: under ./wfo-runs)."),
}
OBJECTIVE: Group = {
    "objective": _option(
        str, "both|power|utility", "Trade power against cable (default), or seek power or the utility alone."
    )
}
STUDY: Group = {
    "algorithms": _option(
        str, "A,B", "The algorithms (default: the paper's 13). Swap an operator with hybrid5+mutation=NAME."
    ),
    "seeds": _option(int, "N", "Runs of each algorithm (default 3)."),
}
MORE: Group = {
    "generations": _option(int, "N", "Search for this many more generations."),
    "time": _option(str, "T", "Search for this much more time."),
}
CAPS: Group = {
    "max_length": _option(str, "KM|none", "Choose only among farms up to this long."),
    "max_cable": _option(str, "KM|none", "Choose only among farms with up to this much cable."),
    "allow_loss": _option(
        bool,
        "",
        "With several wakes, also choose among farms that lose to the baseline under one.",
        "--allow-loss/--no-loss",
    ),
}
EXPORT: Group = {
    "solution": _option(int, "N", "A solution of front.csv (default: the chosen one)."),
    "format": _option(
        str,
        "NAME",
        "csv, geojson, gpkg, shapefile, kml, windio or iea37 (default: by --out, else csv).",
        complete="exporter",
    ),
    "out": _option(Path, "FILE", "The file to write (default: in the run's folder)."),
}
SIMULATION: Group = {
    "direction_spread": _option(float, "DEG", "Average each record over a normal spread of direction (default 0)."),
    "format": _option(str, "csv|netcdf", "The series' format (default csv). NetCDF adds inflow and turbulence."),
    "night_modes": APPRAISAL["night_modes"],
    "out": SEARCH["out"],
}
EDITING: Group = {
    "solution": _option(int, "N", "In a search's folder, the solution to start from (default: the chosen one)."),
    "out": _option(Path, "DIR", "Where the work is kept, and found again (default: under ./wfo-runs)."),
    "port": _option(int, "N", "The port on 127.0.0.1 (default 0, for any that is free)."),
}
FIGURES: Group = {"format": _option(str, "png|svg|pdf", "The figures' format (default png).")}


def taking(*groups: Group) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """A decorator that adds these groups of options, and --plugin, to a command.

    The command receives as keywords only the options that the user gave.
    """

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        def run(**given: Any) -> None:
            options = {name: value for name, value in given.items() if value is not None and value != []}
            for path in options.pop("plugin", ()):
                from wfo.registry.catalogue import register

                register(path)
            if "settings" in options:
                options["settings"] = dict(map(_setting, options["settings"]))
            command(**options)

        own = [
            part
            for part in inspect.signature(command, eval_str=True).parameters.values()
            if part.kind is not part.VAR_KEYWORD
        ]
        shared = {name: kind for group in (*groups, PLUGIN_FILES) for name, kind in group.items()}
        added = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind)
            for name, kind in shared.items()
        ]
        run.__signature__ = inspect.Signature([*own, *added])  # type: ignore[attr-defined]
        run.__annotations__ = {part.name: part.annotation for part in (*own, *added)}
        run.__doc__, run.__name__ = command.__doc__, command.__name__
        return run

    return decorate


def _setting(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--set takes HOOK.PARAM=VALUE, such as wake.rotor=average, not '{text}'.")
    return key.strip(), value.strip()
