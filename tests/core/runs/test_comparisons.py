import contextlib
import json
import os
import subprocess
import sys

import pytest

import wfo
from support import SLOW_PLUGIN, SMALL, WFO, assert_sound, cli, rows_of, wait_for, write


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


def test_one_failed_run_does_not_lose_the_others(small):
    wfo.register(type("Broken", (), {"name": "broken", "mutate": lambda *_: 1 / 0}), "mutation")
    with pytest.warns(wfo.WfoWarning, match="broken.*failed and is left out"):
        result = wfo.compare(small, ["nsga2+mutation=broken", "vcega"], seeds=1, generations=3, population=10)
    assert [(row["runs"], row["share"]) for row in result.standings.table()] == [(0, 0), (1, 1)]
    assert "ZeroDivisionError" in result.standings.failures[0].error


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


def test_a_cluster_gives_the_local_results_though_a_worker_is_killed(tmp_path):
    distributed = pytest.importorskip("distributed")
    dask, contact = (sys.executable, "-m", "dask"), tmp_path / "scheduler.json"
    command = ["compare", *SMALL, "--algorithms", "nsga2,vcega", "--seeds", 2, "--generations", 30, "--population", 20]
    command += ["--plugin", write(tmp_path, "slow.py", SLOW_PLUGIN), "--cable", "slow"]
    cli(*command, "--out", tmp_path / "local")
    with contextlib.ExitStack() as stack:
        options = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
        stack.enter_context(
            running(
                *dask, "scheduler", *options, "--port", 0, "--scheduler-file", contact, folder=tmp_path / "scheduler"
            )
        )
        wait_for(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        worker = (*dask, "worker", address, *options, "--nthreads", 1, "--no-nanny")
        doomed = stack.enter_context(running(*worker, "--name", "doomed", folder=tmp_path / "doomed", PAUSE="0.5"))
        stack.enter_context(running(*worker, folder=tmp_path / "survivor"))
        client = stack.enter_context(distributed.Client(address, set_as_default=False))
        client.wait_for_workers(2, timeout=120)
        (victim,) = (key for key, info in client.scheduler_info()["workers"].items() if info["name"] == "doomed")
        study = stack.enter_context(
            running(*WFO, *command, "--scheduler", address, "--out", tmp_path / "spread", folder=tmp_path / "client")
        )
        wait_for(lambda: client.processing()[victim])
        doomed.kill()
        assert study.wait(timeout=300) == 0
    for name in ("front.csv", "layouts.csv", "summary.csv", "shares.csv"):
        assert (tmp_path / "spread" / name).read_bytes() == (tmp_path / "local" / name).read_bytes()
