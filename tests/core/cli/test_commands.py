import json
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import wfo
from support import ROOT, SLOW_PLUGIN, SMALL, SMALL_SITE, WFO, cli, cli_json, rows_of, table, wait_for, write

pytestmark = pytest.mark.slow


def test_evaluate_prints_one_object_and_says_what_it_understood():
    done = cli("evaluate", "--json", "--max-length", 5)
    figures = json.loads(done.stdout)
    assert figures.keys() >= {
        "turbines",
        "power_mw",
        "aep_gwh",
        "wake_loss",
        "cable_km",
        "area_km2",
        "length_km",
        "min_spacing_m",
    }
    assert figures["lcoe_eur_kwh"] == pytest.approx(0.0748277, abs=1e-7)
    assert (figures["feasible"], figures["violations"][0][:10]) == (False, "max length")
    for fact in ("80 turbines of 2 MW", "9.38 m/s", "from 240 degrees", "19.61 km2"):
        assert fact in done.stderr


def test_evaluate_scores_layouts_side_by_side_and_writes_a_report(tmp_path, small):
    layouts = {"wide.csv": small.layout, "tight.csv": 0.7 * small.layout}
    given = [("--layout", write(tmp_path, name, table("x,y", points))) for name, points in layouts.items()]
    done = cli("evaluate", *given[0], *given[1], "--out", tmp_path / "check")
    scores = wfo.evaluate(small, list(layouts.values()))
    assert done.stdout.split()[:2] == list(layouts)
    assert re.search(r"mean power +{:.4f} MW +{:.4f} MW".format(*scores.power_mw), done.stdout)
    assert [row["label"] for row in rows_of(tmp_path / "check" / "alternatives.csv")] == list(layouts)
    turbines = rows_of(tmp_path / "check" / "turbines.csv")
    assert sum(float(row["aep_gwh"]) for row in turbines) == pytest.approx(scores.aep_gwh[0], abs=1e-4)
    assert "tight.csv" in (tmp_path / "check" / "report.html").read_text(encoding="utf-8")
    assert "evaluation" in cli("resume", tmp_path / "check", status=2).stderr


def test_help_starts_with_examples_groups_the_options_and_names_the_choices():
    text = " ".join(cli("run", "--help").stdout.split())
    marks = [
        "wfo run my-site",
        "wfo run --boundary",
        "The site:",
        "--depth FILE",
        "The wind:",
        "The flow:",
        "--wake NAME",
    ]
    assert sorted(marks, key=text.index) == marks
    assert "One of: gaussian, iea37, jensen, super-gaussian, turbopark. Default: gaussian" in text
    assert text.count("One of:") == 12


def test_list_plugins():
    listing = cli_json("list-plugins")
    assert {plugin["name"] for plugin in listing["crossover"]} >= {"cega", "sbx", "spx"}
    assert all(plugin["summary"] for plugins in listing.values() for plugin in plugins)
    assert "rotor=centre" in cli("list-plugins").stdout


@pytest.mark.parametrize("command", ["--help", "list-plugins"])
def test_quick_commands_import_nothing_heavy(command):
    imported = {line.split("|")[-1].strip() for line in cli(command, PYTHONPROFILEIMPORTTIME="1").stderr.splitlines()}
    assert "wfo.base.errors" in imported
    assert not imported & {"numba", "shapely", "matplotlib", "pyproj", "yaml", "moocore", "rich.console"}


def test_version_and_completion():
    assert cli("--version").stdout == f"wfo {wfo.__version__}\n"
    assert cli(_WFO_COMPLETE="complete_bash", COMP_WORDS="wfo run --wake ga", COMP_CWORD="3").stdout.split() == [
        "gaussian"
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("run", "--max-length", 1), "80 turbines cannot stand 200 m apart"),
        (("run", "--max-area", 0.5, "--max-length", 3), "cannot stand"),
        (("run", "--set", "wake"), "HOOK.PARAM=VALUE"),
        (("run", "horns-reef"), "Did you mean horns-rev"),
        (("evaluate", "--wind", "gone.csv"), "gone.csv: cannot be read"),
        (("evaluate", "--plugin", "gone.py"), "gone.py: cannot be read"),
        (("resume", "."), "has no run.json"),
    ],
)
def test_a_fault_in_the_input_exits_2_and_leaves_nothing(tmp_path, arguments, message):
    done = cli(*arguments, status=2, cwd=tmp_path)
    assert message in done.stderr
    assert not done.stdout
    assert not list(tmp_path.iterdir())


def test_a_users_site_from_files_to_report_and_with_the_files_gone(tmp_path):
    site = shutil.copytree(SMALL_SITE, tmp_path / "site")
    files = (
        "--boundary",
        "lease.geojson",
        "--exclude",
        "shipping.geojson",
        "--wind",
        "mast.tab",
        "--turbine",
        "turbine.wtg",
    )
    done = cli("run", *files, "--turbines", 12, "--generations", 3, "--out", tmp_path / "run", cwd=site)
    assert "baseline (regular grid)" in done.stdout
    assert "--shear" in done.stderr
    shutil.rmtree(site)
    assert cli_json("resume", tmp_path / "run", "--generations", 1)["generations"] == 4
    assert cli_json("decide", tmp_path / "run", "--utility", "min-cable")["chosen"]["solution"] == 0
    assert len(cli("report", tmp_path / "run").stdout.splitlines()) == 8
    assert (tmp_path / "run" / "figures" / "front.png").read_bytes().startswith(b"\x89PNG")
    assert len(rows_of(Path(cli("export", tmp_path / "run").stdout.strip()))) == 12


def test_a_sweep_reports_the_effort_of_all_its_runs(tmp_path):
    shutil.copytree(ROOT / "tests" / "formats" / "sweep-2", tmp_path / "sweep")
    ends = [run.history[-1] for run in wfo.load_result(tmp_path / "sweep").alternatives.values()]
    effort = (
        f"2 runs, {ends[0].generation + ends[1].generation} generations in {ends[0].seconds + ends[1].seconds:.1f} s"
    )
    assert effort in cli("decide", tmp_path / "sweep").stdout


def test_init_writes_a_working_case_and_only_once(tmp_path):
    cli("init", tmp_path / "søen", PYTHONIOENCODING="ascii")
    assert cli_json("evaluate", tmp_path / "søen" / "case.toml")["feasible"]
    assert "already exists" in cli("init", tmp_path / "søen", status=2).stderr


def test_warnings_of_few_directions_and_of_no_length_limit(tmp_path):
    wind = write(tmp_path, "wind.csv", "wd,ws,freq\n0,8,0.5\n270,9,0.5\n")
    done = cli("run", "--turbines", 6, "--wind", wind, "--max-length", "none", "--generations", 2, cwd=tmp_path)
    assert "hide between them" in done.stderr
    assert "At 360 directions" in done.stdout
    assert "Length is unbounded in this problem" in done.stdout
    assert (tmp_path / "wfo-runs" / "horns-rev-anneal-1" / "report.html").exists()


@pytest.mark.skipif(sys.platform == "win32", reason="cannot send Ctrl-C to one process")
def test_ctrl_c_keeps_the_front_so_far(tmp_path):
    command = [*WFO, "run", *map(str, SMALL), "--breeding", "cega", "--time", "1h", "--out", tmp_path, "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        wait_for((tmp_path / "checkpoint.npz").exists)
        process.send_signal(signal.SIGINT)
        summary = json.loads(process.communicate(timeout=120)[0])
    assert (process.returncode, summary["finished"]) == (0, False)
    assert len(rows_of(tmp_path / "front.csv")) == summary["solutions"] > 0


def test_it_compiles_where_no_cache_folder_can_be_written(monkeypatch):
    from numba.core import caching

    from wfo.plugin import compiled

    def refuse(_):
        raise PermissionError

    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", refuse)
    assert compiled("a test")(lambda number: 2 * number)(21) == 42


def test_what_a_c_library_prints_stays_out_of_json(tmp_path):
    noisy = SLOW_PLUGIN.replace('time.sleep(float(os.environ.get("PAUSE", 0)))', 'os.write(1, b"from C")')
    done = cli("evaluate", *SMALL, "--plugin", write(tmp_path, "noisy.py", noisy), "--cable", "slow", "--json")
    assert json.loads(done.stdout)["turbines"] == 10 and "from C" in done.stderr


def test_an_option_that_is_given_twice_says_which_is_used():
    done = cli("evaluate", "--wake", "iea37", "--wake=gaussian", "--loss", "a=1%", "--loss", "b=1%", "--json", "--json")
    assert re.findall(r"--\w+ is given 2 times.*", done.stderr) == [
        "--wake is given 2 times, and only the last is used: gaussian. For several, write --wake gaussian,turbopark."
    ]
