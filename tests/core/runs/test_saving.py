"""A folder is saved whole or not at all, although Windows will not replace a file that is open."""

import contextlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import wfo
from support import ROOT, rows_of, write
from wfo.base.errors import held_warnings
from wfo.files import writing
from wfo.runs import execution


@pytest.fixture
def hold_open(monkeypatch):
    """As Excel does, for so many tries."""
    monkeypatch.setattr(writing, "RETRY_PAUSES_S", (0, 0, 0))
    replace, held = os.replace, {}

    def refusing(source, target):
        if held.get(name := Path(target).name):
            held[name] -= 1
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", refusing)
    return lambda name, tries=10**6: held.update({name: tries})


@pytest.fixture(scope="module")
def stored(small, tmp_path_factory):
    return wfo.optimize(small, "hybrid5", generations=3, population=20, out=tmp_path_factory.mktemp("a") / "run").folder


@pytest.fixture
def folder(stored, tmp_path):
    return shutil.copytree(stored, tmp_path / "run")


def contents(folder, but=()):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file() and not path.name.startswith(but)}


@pytest.mark.parametrize("name", ["front.csv", "layouts.csv", "report.html", "run.json"])
def test_a_choice_changes_every_file_or_none(folder, hold_open, name):
    before = contents(folder)
    hold_open(name)
    with pytest.raises(wfo.InputError, match=f"{name}: is open in another program.*Close it"):
        wfo.decide(folder, "npv")
    assert contents(folder) == before


def test_the_runs_of_a_sweep_change_with_it(tmp_path, hold_open):
    folder = shutil.copytree(ROOT / "tests" / "formats" / "sweep-2", tmp_path / "sweep")
    before = contents(folder)
    hold_open("alternatives.csv")
    with pytest.raises(wfo.InputError, match="is open"):
        wfo.decide(folder, "npv")
    assert contents(folder) == before


def test_a_search_is_kept_until_the_file_is_closed(folder, small, hold_open):
    before, front = contents(folder, ("checkpoint", "run.json")), wfo.load_result(folder).front
    hold_open("layouts.csv")
    with pytest.raises(wfo.InputError, match=r"layouts\.csv.*Close it.*wfo resume"):
        wfo.resume(folder, generations=10)
    assert contents(folder, ("checkpoint", "run.json")) == before
    assert wfo.load_result(folder).front.layouts.tolist() == front.layouts.tolist()
    hold_open("layouts.csv", tries=2)  # It is closed while wfo is trying.
    whole = wfo.optimize(small, "hybrid5", generations=13, population=20).front
    assert wfo.resume(folder).front.layouts.tolist() == whole.layouts.tolist()
    assert len(rows_of(folder / "front.csv")) == len(whole)


def test_an_open_checkpoint_does_not_end_a_search(folder, hold_open, monkeypatch):
    monkeypatch.setattr(execution, "CHECKPOINT_SECONDS", 0)
    hold_open("checkpoint.npz")
    with held_warnings() as held:
        assert wfo.resume(folder, generations=2).history[-1].generation == 5
    assert "the search goes on" in held[0]


def test_a_save_that_was_killed_half_way_is_finished_by_the_next_to_open_it(folder):
    plugin = "import os\nreal = os.replace\n"
    plugin += "os.replace = lambda old, new: os._exit(9) if str(new).endswith('layouts.csv') else real(old, new)\n"
    script = f"{plugin}import wfo\nwfo.decide({str(folder)!r}, 'npv')"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 9
    assert wfo.load_result(folder).decision.column == "npv_eur"
    assert "npv_eur" in rows_of(folder / "front.csv")[0] and not list(folder.glob(".*"))


OLD, NEW = {"a": "old", "b": "old", "c": "old"}, {"a": "new", "b": None, "d": "new", "c": "new"}


@pytest.mark.parametrize("is_open", [False, True])
@pytest.mark.parametrize("steps", range(12))
def test_a_save_that_stops_at_any_step_leaves_all_old_or_all_new(tmp_path, monkeypatch, hold_open, steps, is_open):
    writing.replace_files(folder := tmp_path / "saved", OLD)
    hold_open("c", tries=10**6 * is_open)
    move, left = writing._move, iter(range(steps))

    def copy_what_a_kill_would_leave(path, copy):
        if next(left, None) is None and not (tmp_path / "killed").exists():
            shutil.copytree(folder, tmp_path / "killed")
        move(path, copy)

    with monkeypatch.context() as patch, pytest.raises(wfo.InputError) if is_open else contextlib.nullcontext():
        patch.setattr(writing, "_move", copy_what_a_kill_would_leave)
        writing.replace_files(folder, NEW)
    hold_open("c", tries=0)
    new = {name: text for name, text in NEW.items() if text}
    assert texts(folder) == (OLD if is_open else new) and not list(folder.glob(".*"))
    if (killed := tmp_path / "killed").exists():
        writing.finish_interrupted_save(killed)
        assert texts(killed) in (OLD, new)


def texts(folder):
    return {path.name: path.read_text() for path in folder.glob("[!.]*")}


def test_a_folder_that_cannot_be_put_back_says_so_and_is_mended_later(tmp_path, monkeypatch, hold_open):
    writing.replace_files(tmp_path, OLD)
    move = writing._move

    def open_a_once_it_is_replaced(path, copy):
        move(path, copy)
        if path.name == "a":
            hold_open("a")

    hold_open("c")
    with monkeypatch.context() as patch, pytest.raises(wfo.InputError, match="saved only in part"):
        patch.setattr(writing, "_move", open_a_once_it_is_replaced)
        writing.replace_files(tmp_path, NEW)
    hold_open("a", tries=0)
    writing.finish_interrupted_save(tmp_path)
    assert texts(tmp_path) == OLD


def test_a_reader_leaves_a_save_that_is_going_on_alone(tmp_path, monkeypatch):
    writing.replace_files(tmp_path, OLD)
    monkeypatch.setattr(writing, "LONGEST_SAVE_S", 0)
    move = writing._move

    def read_and_interrupt(path, copy):
        if (path.name, copy) == ("c", writing.NEW):
            with pytest.raises(wfo.InputError, match="is being saved by another wfo"):
                writing.finish_interrupted_save(tmp_path)
            raise KeyboardInterrupt
        move(path, copy)

    monkeypatch.setattr(writing, "_move", read_and_interrupt)
    with pytest.raises(KeyboardInterrupt):
        writing.replace_files(tmp_path, NEW)
    assert texts(tmp_path) == OLD


@pytest.mark.slow
def test_two_processes_take_turns_to_compile_without_fcntl(tmp_path):
    script = f"""
import pathlib, subprocess, sys
sys.modules["fcntl"] = None
from wfo.compiling import cache
if sys.argv[1:]:
    cache.Compiled.waits = False
try:
    with cache._turn(pathlib.Path({str(tmp_path / "a.lock")!r})):
        sys.exit(0 if sys.argv[1:] else subprocess.run([sys.executable, __file__, "second"]).returncode)
except cache.TakenError:
    sys.exit(7)
"""
    assert subprocess.run([sys.executable, write(tmp_path, "turns.py", script)]).returncode == 7
