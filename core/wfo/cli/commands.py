"""The commands of `wfo`. Their docstrings are the help text, and each imports what it needs only when it runs."""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

import wfo
from wfo.cli import options as shared
from wfo.cli.help import GroupedCommand
from wfo.cli.options import AsJson, CaseName, RunFolder, taking

# Plain help: drawing it with rich takes longer than all the rest of start-up.
app = typer.Typer(
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    no_args_is_help=True,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"wfo {wfo.__version__}")
        raise typer.Exit


@app.callback()
def _wfo(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Design wind farms: trade power against cable length, then choose by cost of energy."""


@app.command(cls=GroupedCommand)
@taking(
    shared.OPERATORS,
    shared.MODELS,
    shared.UTILITY,
    shared.SETTINGS,
    shared.OBJECTIVE,
    shared.SEARCH,
    shared.THREADS,
    shared.SITE,
)
def run(case: CaseName = None, as_json: AsJson = False, **options: Any) -> None:
    """Search for the best layouts, and report on them.

    \b
      wfo run my-site/case.toml --time 2m
      wfo run --boundary lease.geojson --wind mast.tab --turbine v112.wtg --turbines 60 --cable network

    Writes a folder with the front and report.html. Ctrl-C ends early and keeps the front so far.
    """
    from wfo.results.folder.folder import unused_folder

    with _searching(as_json) as progress:
        result = wfo.optimize(_loaded(case, options), **{"out": unused_folder, **options}, progress=progress)
    _show(result, as_json)


@app.command(cls=GroupedCommand)
@taking(shared.MODELS, shared.UTILITY, shared.SETTINGS, shared.THREADS, shared.SITE, shared.APPRAISAL)
def evaluate(case: CaseName = None, as_json: AsJson = False, blockage: shared.Blockage = False, **options: Any) -> None:
    """Score layouts: energy, cables, limits and cost.

    \b
      wfo evaluate my-site/case.toml --out check
      wfo evaluate my-site/case.toml --layout ours.csv --layout theirs.csv
      wfo evaluate on-land/case.toml --night-modes best
    """
    from wfo.case.names import distinct
    from wfo.cli.evaluation import show_appraisal
    from wfo.results.alternatives import labels_of
    from wfo.runs.evaluate import appraise

    with _only_results_on_stdout():
        paths = options.pop("layout", [None])
        site = {name: options.pop(name) for name in shared.SITE if name in options}
        labels, cases = list[str](), list[wfo.Case]()
        for path in paths:
            loaded = wfo.load_case(case, **site, layout=path)
            each = loaded.alternatives or (loaded,)
            # The top level of --json is for the last layout given, with the case's own type and number of turbines.
            top = len(cases) + [(one.turbine, one.turbines) for one in each].index((loaded.turbine, loaded.turbines))
            cases += each
            names = labels_of(each) if loaded.alternatives else [""]
            labels += [", ".join(filter(None, [path.name if len(paths) > 1 else "", name])) for name in names]
        _say(cases[0])
        result = appraise(dict(zip(distinct(labels), cases, strict=True)), blockage=blockage, **options)
    show_appraisal(result, as_json, top, shows_modes="night_modes" in options and len(cases) == 1)


@app.command(cls=GroupedCommand)
@taking(shared.FLOW, shared.SETTINGS, shared.THREADS, shared.SITE, shared.SIMULATION)
def simulate(case: CaseName = None, as_json: AsJson = False, **options: Any) -> None:
    """Write each turbine's power in each record of a time series.

    \b
      wfo simulate my-site/case.toml --wind mast.csv --out year
      wfo simulate my-site/case.toml --wind era5.nc --curtail bats.csv --prices spot.csv --format netcdf

    Writes a folder with the series, its sums by month and by hour of the day, and report.html.
    """
    from wfo.cli.energy import show_series
    from wfo.results.folder.folder import unused_folder
    from wfo.runs.simulate_series import simulate_to_folder

    with _only_results_on_stdout():
        sums, folder = simulate_to_folder(_loaded(case, options), **{"out": unused_folder, **options})
    show_series(sums.figures, folder, as_json)


@app.command(cls=GroupedCommand)
@taking(
    shared.STUDY,
    shared.MODELS,
    shared.UTILITY,
    shared.SETTINGS,
    shared.SEARCH,
    shared.THREADS,
    shared.SCHEDULER,
    shared.SITE,
)
def compare(case: CaseName = None, as_json: AsJson = False, **options: Any) -> None:
    """Race algorithms over several seeds, on equal budgets."""
    from wfo.results.folder.folder import unused_folder

    with _searching(as_json) as progress:
        result = wfo.compare(_loaded(case, options), **{"out": unused_folder, **options}, progress=progress)
    _show(result, as_json)


@app.command(cls=GroupedCommand)
@taking(shared.MORE, shared.THREADS, shared.SCHEDULER)
def resume(folder: RunFolder, as_json: AsJson = False, **options: Any) -> None:
    """Finish or extend a run or a comparison."""
    with _searching(as_json) as progress:
        result = wfo.resume(folder, **options, progress=progress)
    _say(result.case)
    _show(result, as_json)


@app.command(cls=GroupedCommand)
@taking(shared.UTILITY, shared.SETTINGS, shared.CAPS)
def decide(folder: RunFolder, as_json: AsJson = False, **options: Any) -> None:
    """Choose again from a front, with other prices or caps. No search is run."""
    with _only_results_on_stdout():
        result = wfo.decide(folder, **options)
    _say(result.case)
    _show(result, as_json)


@app.command(cls=GroupedCommand)
@taking(shared.MODELS, shared.UTILITY, shared.SETTINGS, shared.THREADS, shared.SITE, shared.EDITING)
def edit(case: CaseName = None, no_browser: shared.NoBrowser = False, **options: Any) -> None:
    """Move turbines by hand in the browser, and see every figure follow.

    \b
      wfo edit my-site/case.toml
      wfo edit wfo-runs/my-site-anneal-1

    Work is saved as it goes, and the same command finds it again. Ctrl-C ends the editor.
    """
    from wfo.cli.editing import serve
    from wfo.editor.opening import open_editor
    from wfo.editor.server import listening

    with listening(options.pop("port", 0)) as listener:
        with _only_results_on_stdout():
            editor = open_editor(_loaded(case, options), case, **options)
        serve(editor, listener, opens_browser=not no_browser)


@app.command(cls=GroupedCommand)
@taking(shared.FIGURES)
def report(folder: RunFolder, **options: Any) -> None:
    """Write report.html again, and its figures as files."""
    result = wfo.load_result(folder)
    _say(result.case)
    print(*wfo.write_report(result, **options), sep="\n")


@app.command(cls=GroupedCommand)
@taking(shared.EXPORT)
def export(folder: RunFolder, **options: Any) -> None:
    """Write one layout for other tools."""
    result = wfo.load_result(folder)
    _say(result.case)
    print(*wfo.export(result, **options), sep="\n")


@app.command(cls=GroupedCommand)
@taking(shared.INSPECTION)
def inspect(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Any input, with any #picks.", show_default=False)],
    as_json: AsJson = False,
    **options: Any,
) -> None:
    """Show what wfo makes of a file: its columns, units, place and period, and what is left out.

    \b
      wfo inspect mast.csv --hub-height 120
      wfo inspect "zones.gpkg#houses" --as exclude
    """
    from wfo.cli.accounts import show_accounts
    from wfo.loading.inspection import inspect_file

    with _only_results_on_stdout():
        inspection = inspect_file(file, options.pop("read_as", None), options)
    show_accounts(inspection, as_json)


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to put it.")],
    onshore: Annotated[bool, typer.Option("--onshore", help="A site on land, with houses and noise modes.")] = False,
) -> None:
    """Write a sample case to edit into your own site."""
    from wfo.loading.sample import write_sample

    case_file = write_sample(folder, onshore)
    _say(wfo.load_case(case_file))
    print(f"Wrote {case_file} and its sample data. Try it with: wfo run {case_file}")


@app.command("list-plugins")
@taking()
def list_plugins(as_json: AsJson = False) -> None:
    """List the plugins, their parameters and the algorithms."""
    from wfo.cli.listing import show_plugins

    show_plugins(as_json)


def _loaded(case: str | None, options: dict[str, Any]) -> wfo.Case:
    """Load the case and print its summary. The options that describe the case are removed from `options`."""
    loaded = wfo.load_case(case, **{name: options.pop(name) for name in shared.SITE if name in options})
    _say(loaded)
    return loaded


def _say(case: wfo.Case) -> None:
    print(case, file=sys.stderr)
    if len({other.turbines for other in case.alternatives}) > 1:
        from wfo.loading.baseline.grid import room_for

        counts, room = [other.turbines for other in case.alternatives], room_for(case.site)
        fit = "" if room is None else f" At this spacing, about {max(room, *counts)} fit at most."
        print(f"Counts from {min(counts)} to {max(counts)} are compared.{fit}", file=sys.stderr)


def _show(result: wfo.Result, as_json: bool) -> None:
    from wfo.cli.results import show_result

    show_result(result, as_json)


@contextlib.contextmanager
def _searching(as_json: bool) -> Iterator[Any]:
    """Yield a listener that shows a search's progress. If it finds nothing feasible, show the nearest layout."""
    from wfo.cli.progress import progress_display

    try:
        with _only_results_on_stdout(), progress_display() as progress:
            yield progress
    except wfo.InfeasibleError as error:
        _show(error.result, as_json)
        raise


@contextlib.contextmanager
def _only_results_on_stdout() -> Iterator[None]:
    """Send all printing to standard error meanwhile, so that a plugin's prints cannot corrupt the output of --json."""
    with contextlib.redirect_stdout(sys.stderr):
        yield
