import contextlib
import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

import own_limits
import wfo
from support import SLOW_PLUGIN, SMALL, WFO, assert_sound, cli, rows_of, wait_for, write
from wfo.results.standings import Entrant, Standings
from wfo.runs.comparison import cluster as workers
from wfo.search.budget import Budget
from wfo.search.history import Snapshot


@pytest.mark.slow
def test_a_comparison_merges_the_runs_that_would_be_made_alone(small, tmp_path):
    result = wfo.compare(
        small,
        "NSGA-II, hybrid5+mutation=pmut",
        seeds=2,
        generations=15,
        population=20,
        settings={"crossover.eta": 5},
        out=tmp_path / "study",
    )
    assert_sound(result)
    table = result.standings.table()
    assert [(row["algorithm"], row["runs"]) for row in table] == [("nsga2", 2), ("hybrid5+mutation=pmut", 2)]
    assert sum(row["share"] for row in table) == pytest.approx(1)
    assert result.standings.shares_over_time()[1][-1] == pytest.approx([row["share"] for row in table])
    alone = [
        wfo.optimize(small, "nsga2", generations=15, population=20, seed=seed, settings={"crossover.eta": 5})
        for seed in (1, 2)
    ]
    assert [table[0]["best_power_mw_min"], table[0]["best_power_mw_max"]] == sorted(
        run.front.power_mw.max() for run in alone
    )
    assert {row["algorithm"] for row in rows_of(result.folder / "front.csv")} <= set(result.standings.algorithms)
    assert wfo.load_result(result.folder).standings.table() == table
    assert {run.history[-1].generation for run in wfo.resume(result.folder, generations=5).standings.entrants} == {20}


def test_the_rank_test_has_its_exact_values():
    def standings(**samples):
        runs = [
            Entrant(name, seed, (Snapshot(1, 1, 1.0, value, 1.0, value, np.array([[value, 1.0]])),))
            for name, values in samples.items()
            for seed, value in enumerate(values)
        ]
        return Standings(tuple(runs), (0,), Budget(1, None))

    clear = standings(low=range(5), high=range(10, 15), close=[9.5, 10.5, 11.5, 12.5, 13.5])
    assert clear.rank_test("low", "high") == pytest.approx(2 / 252)  # Of the 252 orders, two are clean sweeps.
    assert [row["p_value"] for row in clear.table()] == [pytest.approx(4 / 252), None, pytest.approx(174 / 252)]
    assert clear.verdict().endswith("or more): close.")
    assert "at least 4 seeds" in standings(low=range(3), high=range(5, 8)).verdict()
    assert standings(one=[1, 1], other=[1, 1]).table()[1]["p_value"] == 1


def test_one_failed_run_does_not_lose_the_others(small):
    wfo.register(type("Broken", (), {"name": "broken", "mutate": lambda *_: 1 / 0}), "mutation")
    with pytest.warns(wfo.WfoWarning, match="broken.*failed and is left out"):
        result = wfo.compare(small, ["nsga2+mutation=broken", "vcega"], seeds=1, generations=3, population=10)
    assert [(row["runs"], row["share"]) for row in result.standings.table()] == [(0, 0), (1, pytest.approx(1))]
    assert "ZeroDivisionError" in result.standings.failures[0].error


def test_a_comparison_whose_plugin_fails_at_once_leaves_no_folder(small, tmp_path):
    wfo.register(type("Broken", (), {"name": "broken", "mutate": lambda *_: 1 / 0}), "mutation")
    with pytest.raises(wfo.PluginError, match="broken"):
        wfo.compare(small, "nsga2+mutation=broken", seeds=2, generations=3, population=10, out=tmp_path / "study")
    assert not (tmp_path / "study").exists()


def test_a_setting_that_no_algorithm_has_is_refused(small):
    with pytest.raises(wfo.InputError, match="no parameter 'etta'"):
        wfo.compare(small, generations=1, settings={"crossover.etta": 5})


@contextlib.contextmanager
def running(*command, folder, **environment):
    folder.mkdir()
    with (
        (folder / "log").open("w") as log,
        subprocess.Popen(
            [*map(str, command)], cwd=folder, env=os.environ | environment, stdout=log, stderr=log
        ) as process,
    ):
        try:
            yield process
        finally:
            process.kill()


@contextlib.contextmanager
def cluster(folder):
    """A scheduler on this machine, its address, and a function that starts a worker."""
    pytest.importorskip("distributed")
    dask, contact = (sys.executable, "-m", "dask"), folder / "scheduler.json"
    options = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    with contextlib.ExitStack() as stack:
        command = (*dask, "scheduler", *options, "--port", 0, "--scheduler-file", contact)
        scheduler = stack.enter_context(running(*command, folder=folder / "scheduler"))
        wait_for(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        address = json.loads(contact.read_text())["address"]

        def worker(name, **environment):
            command = (*dask, "worker", address, *options, "--nthreads", 1, "--no-nanny", "--name", name)
            return stack.enter_context(running(*command, folder=folder / name, **environment))

        yield scheduler, address, worker


def test_a_worker_with_other_code_of_the_same_version_is_refused(tmp_path, monkeypatch):
    ours, files = workers.code_version(), workers.resources.files
    changed = shutil.copytree(files("wfo_plugins"), tmp_path / "plugins", ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(workers, "code_version", workers.code_version.__wrapped__)
    monkeypatch.setattr(workers.resources, "files", lambda name: changed if name == "wfo_plugins" else files(name))
    assert workers.code_version() == ours
    write(changed, "prices.py", "ARRAY_EUR_M = 1.0\n")
    with pytest.raises(wfo.InputError, match="Install the same code everywhere"):
        workers.advance_slice("{}", "{}", None, ours)


@pytest.mark.slow
def test_a_cluster_gives_the_local_results_though_its_workers_and_its_scheduler_are_killed(tmp_path):
    distributed = pytest.importorskip("distributed")
    plugin = ("--plugin", write(tmp_path, "slow.py", SLOW_PLUGIN), "--plugin", own_limits.__file__)
    command = ["compare", *SMALL, "--algorithms", "nsga2,vcega", "--seeds", 2, "--generations", 30, "--population", 20]
    command += [*plugin, "--cable", "slow", "--limit", "radar", "--limit", "south"]
    command += ["--set", "south.line_m=6149000"]
    cli(*command, "--out", tmp_path / "local")
    spread, log = tmp_path / "spread", tmp_path / "client" / "log"
    with cluster(tmp_path) as (scheduler, address, worker):
        doomed = worker("doomed", PAUSE="0.5")
        with running(*WFO, *command, "--scheduler", address, "--out", spread, folder=tmp_path / "client") as study:
            with distributed.Client(address, set_as_default=False) as client:
                wait_for(lambda: any(client.processing().values()))
            doomed.kill()
            wait_for(lambda: "Waiting for a worker" in log.read_text())
            worker("second", PAUSE="0.05")
            wait_for(lambda: any(spread.glob("runs/*/front.csv")))
            scheduler.kill()
            assert study.wait(timeout=300) == 0
    assert f"The scheduler at {address} was lost. The comparison is unfinished" in log.read_text()
    result = wfo.load_result(spread)
    assert (result.finished, result.standings.failures) == (False, [])
    cli("resume", spread, *plugin)
    for name in ("front.csv", "layouts.csv", "summary.csv"):
        assert (spread / name).read_bytes() == (tmp_path / "local" / name).read_bytes()
    assert (spread / "shares.csv").read_bytes() == (tmp_path / "local" / "shares.csv").read_bytes()
