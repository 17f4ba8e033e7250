import errno
import json
import os
import shutil
import signal
import subprocess

import attrs
import numpy as np
import pandas
import pytest

import wfo
from support import ROOT, SLOW_PLUGIN, SMALL, WFO, cli, rows_of, wait_for, write
from wfo.results.folder.folder import Folder
from wfo.results.folder.result_files import save_result


def front_of(folder):
    return (folder / "front.csv").read_bytes(), (folder / "layouts.csv").read_bytes()


@pytest.fixture(scope="module")
def stored(small, tmp_path_factory):
    return wfo.optimize(
        small, "vcega", generations=12, population=30, out=tmp_path_factory.mktemp("run") / "run"
    ).folder


@pytest.fixture
def folder(stored, tmp_path):
    return shutil.copytree(stored, tmp_path / "run")


def test_the_files_agree_with_each_other_and_with_a_fresh_evaluation(folder, small):
    front, record = rows_of(folder / "front.csv"), json.loads((folder / "run.json").read_text())
    assert list(front[0])[:6] == ["solution", "power_mw", "aep_gwh", "cable_km", "area_km2", "length_km"]
    layouts = np.loadtxt(folder / "layouts.csv", delimiter=",", skiprows=1)[:, 2:].reshape(len(front), 10, 2)
    scores = wfo.evaluate(small, layouts)
    assert scores.feasible.all()
    assert scores.power_mw == pytest.approx([float(row["power_mw"]) for row in front], abs=1e-6)
    assert record["format"] == 5
    assert record["chosen"]["solution"] == np.argmin([float(row["lcoe_eur_kwh"]) for row in front])
    assert rows_of(folder / "history.csv")[-1]["evaluations"] == str(30 + 12 * 27)


def test_an_earlier_run_is_never_overwritten(folder, small):
    with pytest.raises(wfo.InputError, match="never overwrites"):
        wfo.optimize(small, generations=1, out=folder)


def test_an_extended_genetic_run_equals_a_longer_one(folder, small):
    longer = wfo.optimize(small, "vcega", generations=20, population=30)
    assert wfo.resume(folder, generations=8).front.layouts.tolist() == longer.front.layouts.tolist()


@pytest.mark.slow
def test_anneal_resumes_exactly_and_extends(small, tmp_path):
    def interrupt(progress):
        if progress.generation == 3:
            signal.raise_signal(signal.SIGINT)

    stopped = wfo.optimize(small, generations=10, out=tmp_path / "run", progress=interrupt)
    assert (stopped.finished, stopped.history[-1].generation) == (False, 3)
    resumed = wfo.resume(stopped.folder)
    assert resumed.finished
    assert resumed.front.layouts.tolist() == wfo.optimize(small, generations=10).front.layouts.tolist()
    extended = wfo.resume(stopped.folder, time="0.5s")
    assert extended.history[-1].generation > 10
    assert extended.front.power_mw.max() >= resumed.front.power_mw.max()


@pytest.mark.parametrize(
    "command", [("run", "--algorithm", "vcega"), ("compare", "--algorithms", "nsga2,vcega", "--seeds", 1)]
)
@pytest.mark.slow
def test_resume_after_a_kill_gives_the_unbroken_front(tmp_path, command):
    # The plugin slows the first process down, so the kill always lands midway.
    plugin = write(tmp_path, "slow.py", SLOW_PLUGIN)
    command = [*command, *SMALL, "--generations", 60, "--population", 20, "--plugin", plugin, "--cable", "slow"]
    cli(*command, "--out", tmp_path / "whole")
    with subprocess.Popen(
        [*WFO, *map(str, command), "--out", tmp_path / "killed"], env=os.environ | {"PAUSE": "0.2"}
    ) as process:
        wait_for(lambda: any(tmp_path.glob("killed/**/checkpoint.npz")))
        process.kill()
    assert not (tmp_path / "killed" / "front.csv").exists()
    assert f"add --plugin {plugin}" in cli("resume", tmp_path / "killed", status=2).stderr
    cli("resume", tmp_path / "killed", "--plugin", plugin)
    assert front_of(tmp_path / "killed") == front_of(tmp_path / "whole")


@pytest.mark.slow
def test_a_damaged_checkpoint_is_named_and_changes_nothing(folder):
    wfo.resume(folder, generations=2)
    before, damaged = front_of(folder), bytearray((folder / "checkpoint.npz").read_bytes())
    damaged[len(damaged) // 2] ^= 1
    for content in (damaged, damaged[:100], b""):
        (folder / "checkpoint.npz").write_bytes(content)
        with pytest.raises(wfo.InputError, match=r"checkpoint\.npz: the checkpoint is damaged.*checkpoint-earlier"):
            wfo.resume(folder, generations=5)
    assert front_of(folder) == before
    (folder / "checkpoint.npz").unlink()
    wfo.resume(folder)
    assert front_of(folder) == before


@pytest.mark.slow
def test_a_full_disk_leaves_the_last_good_state(folder, small, monkeypatch):
    before, writes = front_of(folder), iter(range(4))

    def fsync(_):
        if next(writes, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fsync)
        with pytest.raises(wfo.InputError, match="No space left on device"):
            wfo.resume(folder, generations=8)
    assert front_of(folder) == before
    assert not list(folder.glob(".*"))
    assert (
        wfo.resume(folder).front.layouts.tolist()
        == wfo.optimize(small, "vcega", generations=20, population=30).front.layouts.tolist()
    )


@pytest.mark.slow
def test_deciding_again(folder):
    layouts, front = (folder / "layouts.csv").read_bytes(), wfo.load_result(folder).front
    dear_cable = wfo.decide(folder, settings={"utility.array_cable_eur_m": 1e9})
    assert dear_cable.chosen == np.argmin(front.cable_km / front.power_mw)
    assert wfo.decide(folder, "max-power").chosen == len(front) - 1
    assert wfo.decide(folder, max_cable=front.cable_km[1]).chosen == wfo.load_result(folder).chosen == 1
    assert wfo.decide(folder, max_cable="none").chosen == len(front) - 1
    assert "power_ratio" in rows_of(folder / "front.csv")[0]
    assert (folder / "layouts.csv").read_bytes() == layouts
    with pytest.raises(wfo.InputError, match=r"No layout of the front keeps its length within 0\.1 km"):
        wfo.decide(folder, max_length="100m")
    with pytest.raises(wfo.InputError, match="no 'wake' is in use"):
        wfo.decide(folder, settings={"wake.rotor": "average"})


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda text: text[:500], "is damaged"),
        (lambda text: text.replace('"format": 5', '"format": 99'), "Upgrade wfo"),
        (lambda text: text.replace('"site"', '"sight"'), "'site' is missing"),
    ],
)
def test_a_damaged_record_is_named(folder, edit, message):
    (folder / "run.json").write_text(edit((folder / "run.json").read_text()))
    with pytest.raises(wfo.InputError, match=rf"run\.json.*{message}"):
        wfo.resume(folder)


@pytest.mark.parametrize(
    "name",
    [
        *("anneal-run-1", "comparison-1", "series-run-1"),
        *("plant-run-2", "network-run-2", "fitted-run-2", "accounts-run-2", "sweep-2"),
        *("priced-run-4", "wakes-run-5"),
    ],
)
@pytest.mark.slow
def test_folders_of_each_format_still_open_whole(tmp_path, name):
    folder = shutil.copytree(ROOT / "tests" / "formats" / name, tmp_path / name)
    result = wfo.load_result(folder)
    assert result.front.power_mw.tolist() == [float(row["power_mw"]) for row in rows_of(folder / "front.csv")]
    again = wfo.evaluate(wfo.load_case(folder), result.front.layouts)
    assert again.power_mw == pytest.approx(result.front.power_mw, rel=1e-5)
    assert wfo.export(folder)[0].exists()
    assert wfo.decide(folder, "knee").finished
    assert wfo.resume(folder, generations=2).front.power_mw.max() >= 0.99 * result.front.power_mw.max()


def test_stored_networks_and_evaluations_open_whole(tmp_path):
    folder = shutil.copytree(ROOT / "tests" / "formats" / "evaluation-2", tmp_path / "evaluation")
    for result in map(wfo.load_result, (folder, ROOT / "tests" / "formats" / "network-run-2")):
        lengths = [length for network in result.front.networks for length in network.length_m]
        assert lengths == pytest.approx(
            [float(row["length_m"]) for row in rows_of(result.folder / "cables.csv")], abs=1e-3
        )
        again = wfo.evaluate(result.case, result.front.layouts).extras["foundations_eur"]
        assert again == pytest.approx(result.front.extras["foundations_eur"])
    assert len(wfo.load_result(folder).alternatives) == 2
    assert wfo.export(folder)[0].exists()


def test_a_result_in_a_notebook(folder):
    result = wfo.load_result(folder)
    frame, written = result.to_frame(), pandas.read_csv(folder / "front.csv", index_col="solution")
    assert frame[written.columns].to_numpy() == pytest.approx(written.to_numpy(), abs=1e-6)
    assert frame.index[frame.chosen].tolist() == [result.chosen]
    drawn = [line.get_xydata() for line in result.plot(0).axes[0].lines if len(line.get_xydata()) == 10]
    assert 1000 * np.diff(drawn[0], axis=0) == pytest.approx(np.diff(result.front.layouts[0], axis=0))
    assert "<table" in result._repr_html_() and "data:image/png" in result._repr_html_()


def test_a_stored_run_goes_on_with_the_start_and_repair_that_it_began_with(tmp_path):
    result = wfo.resume(shutil.copytree(ROOT / "tests" / "formats" / "series-run-1", tmp_path / "run"), generations=3)
    afresh = wfo.optimize(result.case, "nsga2", generations=5, population=6, initializer="random", repair="varishape")
    assert result.front.layouts == pytest.approx(afresh.front.layouts, abs=1e-3)


def test_further_figures_go_wherever_the_others_do(folder):
    result = wfo.load_result(folder)
    front, baseline = (
        attrs.evolve(one, extras={"cable_eur": 500 * one.cable_km}) for one in (result.front, result.baseline)
    )
    save_result(attrs.evolve(result, front=front, baseline=baseline), Folder(folder), Folder(folder).record())
    again = wfo.load_result(folder)
    assert again.chosen_figures["cable_eur"] == 500 * again.chosen_figures["cable_km"]
    assert wfo.Scores.joined([again.front, again.baseline]).extras["cable_eur"][-1] == 500 * baseline.cable_km[0]
    assert float(rows_of(folder / "front.csv")[0]["cable_eur"]) == pytest.approx(500 * front.cable_km[0])
