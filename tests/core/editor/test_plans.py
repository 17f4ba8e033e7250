"""The editor's answers, without its server: figures, snapping, maps, Improve, and the work on disk."""

import contextlib
import json
import shutil
import sqlite3
import time

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

import own_limits
import wfo
from land import IIB, heath
from support import ROOT, SMALL_SITE, rows_of, table, turbine_file, write
from wfo.editor.asked import Asked
from wfo.editor.editor import OutOfDateError
from wfo.editor.opening import open_editor
from wfo.editor.plan import Plan
from wfo.editor.work import Work
from wfo.search.limits.places import ALLOWED, OVER_A_LIMIT

pytestmark = pytest.mark.slow
QUICK_CABLES = {"cable.effort": 0.1}


class Desk:
    """An editor, asked as its page would ask."""

    def __init__(self, case, folder, **options):
        self.editor = open_editor(case, out=folder, **options)
        self.case = self.editor.figures.case

    def ask(self, request, **values):
        answer = self.editor.answers[request](Asked({"revision": self.editor.work.revision, **values}))
        return json.loads(json.dumps(answer, allow_nan=False))

    def edit(self, edit, **values):
        return self.ask("edit", edit=edit, **values)

    def move(self, turbines, place, snap="off", request="edit"):
        return self.ask(request, edit="move", turbines=turbines, x=float(place[0]), y=float(place[1]), snap=snap)

    def improve(self, **values):
        self.ask("improve", **values)
        while (state := self.ask("state"))["improving"] is not None:
            time.sleep(0.02)
        return state["outcome"]

    @property
    def plan(self):
        return self.editor.work.plan

    @property
    def farm(self):
        return self.ask("figures")["farm"]

    @property
    def broken(self):
        return [limit["limit"] for limit in self.farm["limits"] if limit["breaches"]]


@pytest.fixture(scope="module")
def lease():
    return wfo.load_case(SMALL_SITE / "case.toml")


@pytest.fixture
def sea(lease, tmp_path):
    return Desk(lease, tmp_path / "work", settings=QUICK_CABLES)


@pytest.fixture(scope="module")
def shared_sea(lease, tmp_path_factory):
    """For the tests that change nothing."""
    return Desk(lease, tmp_path_factory.mktemp("sea"), settings=QUICK_CABLES)


@pytest.fixture(scope="module")
def heath_within_limits():
    return heath(limit="noise,flicker,turbulence", turbines=10)


def test_a_preview_has_the_true_energy_and_a_release_the_figures_of_evaluate(sea, lease, tmp_path):
    place = lease.layout[7] + [120, -60]
    preview = sea.move([7], place, request="preview")["farm"]
    assert sea.plan.layout.tolist() == lease.layout.tolist()
    sea.move([7], place)
    sea.edit("substation", substation=0, x=place[0] - 700, y=place[1] + 500)
    sea.edit("delete", turbines=[3])
    sea.edit("add", x=place[0], y=place[1] + 450)
    assert sea.plan.names == (*(f"T{number}" for number in range(20) if number != 3), "T20")

    moved = np.where(np.arange(20)[:, None] == 7, place.round(4), lease.layout)
    truth = wfo.evaluate(lease, moved, settings=QUICK_CABLES)
    assert preview["energy"] == truth.aep_gwh[0] and preview["cable"] == pytest.approx(truth.cable_km[0], rel=0.03)
    again = wfo.load_case(SMALL_SITE / "case.toml", layout=sea.plan.layout, substation=sea.plan.substations[0])
    wfo.evaluate(again, settings=QUICK_CABLES, out=tmp_path / "truth")
    truth, farm = wfo.load_result(tmp_path / "truth").chosen_figures, sea.farm
    ours = [farm[name] for name in ("energy", "loss", "cable", "cost", "value")]
    theirs = [truth[name] for name in ("aep_gwh", "wake_loss", "cable_km", "lcoe_eur_kwh", "npv_eur")]
    assert ours == pytest.approx(theirs, rel=2e-7)  # Loading takes true north at the middle of the layout.


@given(st.integers(0, 19), st.floats(-1500, 1500), st.floats(-1500, 1500))
def test_a_turbine_snaps_to_the_nearest_allowed_place(shared_sea, turbine, east, north):
    case = shared_sea.case
    wanted, others = case.layout[turbine] + [east, north], np.delete(case.layout, turbine, axis=0)
    farm = shared_sea.move([turbine], wanted, "site", "preview")["farm"]
    assert not any(limit["breaches"] for limit in farm["limits"])
    distance = np.hypot(*(1000 * np.array(farm["turbines"][turbine]) + case.layout.mean(axis=0) - wanted))
    nearer = wanted + np.random.default_rng(0).uniform(-distance, distance, (4000, 2))
    nearer = nearer[np.hypot(*(nearer - wanted).T) < distance - 0.5]
    is_free = shapely.contains_xy(case.site.region, *nearer.T) & (cdist(nearer, others).min(axis=1, initial=1e9) > 440)
    assert not is_free.any()


def test_several_turbines_move_and_snap_together_and_locks_hold(sea, lease):
    sea.move([16, 17], lease.layout[16] + [-900, 2000], "site")
    offsets = (sea.plan.layout - lease.layout)[[16, 17]]
    assert offsets[0] == pytest.approx(offsets[1], abs=1e-3) and 100 < offsets[0, 1] < 1000 and not sea.broken
    sea.edit("lock", turbines=[17], locked=True)
    for edit in ("move", "delete"):
        with pytest.raises(wfo.InputError, match="T17 is locked"):
            sea.edit(edit, turbines=[16, 17], x=lease.layout[0, 0], y=lease.layout[0, 1])


def test_a_substation_snaps_inside_the_boundary_and_clear_of_turbines(sea, lease):
    for x, y in (lease.layout[7].tolist(), (lease.layout[0] - 900).tolist()):
        sea.edit("substation", substation=0, x=x, y=y, snap="site")
        assert shapely.contains_xy(lease.site.boundary, *sea.plan.substations[0]) and "cableFault" not in sea.farm


def test_a_layout_that_cannot_be_cabled_still_shows_what_it_breaks(sea, lease):
    sea.edit("rename", turbine=1, name="B <2>")
    sea.move([1], lease.layout[0] + [5, 0])
    spacing = next(limit for limit in sea.farm["limits"] if limit["limit"] == "min-spacing")
    assert spacing["turbines"] == [0, 1] and "spanning tree" in sea.farm["cableFault"]
    sea.move([1], lease.layout[0] + [0, -400])
    assert any("at B <2>" in limit["words"] for limit in sea.farm["limits"] if limit["limit"] == "boundary")


@pytest.mark.parametrize("wake", ["gaussian", "gaussian,turbopark"])
def test_the_map_of_gains_follows_the_true_model(lease, tmp_path, wake):
    desk = Desk(lease, tmp_path, settings=QUICK_CABLES, wake=wake)
    points = np.random.default_rng(0).uniform(*np.reshape(lease.site.boundary.bounds, (2, 2)), (3000, 2))
    points = points[desk.editor.figures.keeper(desk.plan).places_for(lease.layout, 7, points) == ALLOWED][:60]
    layouts = lease.layout[None].repeat(len(points), axis=0)
    layouts[:, 7] = points
    scores = wfo.evaluate(lease, layouts, wake=wake)
    true_kw = 1000 * (scores.power_mw - wfo.evaluate(lease, wake=wake).power_mw)
    assert len(points) == 60 and scores.feasible.all()
    errors = np.abs(desk.editor.layers.gain_kw(desk.plan, 7, points) - true_kw) / np.ptp(true_kw)
    assert errors.mean() < 0.04 and errors.max() < 0.15
    assert desk.ask("layer", layer="gains", turbine=7)["range"][1] == pytest.approx(8.76 * true_kw.max(), rel=0.3)


def test_a_plugins_limit_is_marked_mapped_and_snapped_to(tmp_path):
    wfo.register(own_limits)
    layout = np.array([[0, 0], [600, 0], [0, 600], [600, 600.0]])
    desk = Desk(wfo.load_case(layout=layout, max_area="none", limit="radar"), tmp_path, settings={"radar.budget": 2})
    wanted, keeper = np.array([3000, 900]), desk.editor.figures.keeper(desk.plan)
    assert keeper.places_for(layout, 3, np.array([wanted, [-600, 0]])).tolist() == [OVER_A_LIMIT, ALLOWED]
    desk.move([3], wanted, "site")
    assert desk.broken == ["radar"]
    desk.edit("undo")
    desk.move([3], wanted, "limits")
    assert not desk.broken and 0 <= desk.farm["limits"][-1]["share"] < 0.1


def test_on_land_modes_houses_and_maps_follow(heath_within_limits, tmp_path):
    desk = Desk(heath_within_limits, tmp_path, settings=IIB)
    assert "night_db" in desk.farm["receptors"] and "flicker_h" in desk.farm["receptors"]
    assert desk.improve(seconds=2, objective="power").startswith("Improved") and not desk.broken
    case, loudest = desk.case, max(desk.farm["receptors"]["night_db"])
    house = case.site.receptors.points[np.argmax(desk.farm["receptors"]["night_db"])]
    turbine = int(np.hypot(*(desk.plan.layout - house).T).argmin())
    desk.move([turbine], house + 100, "limits")
    assert not desk.broken
    desk.move([turbine], house + 100)
    assert "noise" in desk.broken and (louder := max(desk.farm["receptors"]["night_db"])) > loudest
    desk.edit("mode", turbines=[turbine], mode=case.sounds.modes[0][-1].name)
    truth = wfo.evaluate(case, desk.plan.layout, night_modes=[one.mode for one in desk.plan.turbines]).row(0)
    assert desk.farm["receptors"]["night_db"] == [one["night_db"] for one in truth["receptors"]]
    assert desk.farm["energy"] == truth["aep_gwh"] and max(desk.farm["receptors"]["night_db"]) < louder
    desk.edit("mode", turbines=[0], mode=(quietest := case.sounds.modes[0][-1].name))
    desk.edit("lock", turbines=[0], locked=True)
    desk.edit("best-modes")
    assert desk.plan.turbines[0].mode == quietest
    for layer, words in (("limit:noise", "dB"), ("limit:flicker", "hours"), ("wakes", "m/s"), ("gains", "MWh")):
        assert words in desk.ask("layer", layer=layer, turbine=turbine, direction=270, speed=9)["label"]


def test_improve_keeps_locks_and_a_greatest_move_and_is_one_step(sea, lease):
    sea.edit("lock", turbines=[5, 12], locked=True)
    before, energy = sea.plan, sea.farm["energy"]
    assert sea.improve(seconds=1.5, objective="power", max_move=80).startswith("Improved")
    moved = np.hypot(*(sea.plan.layout - before.layout).T)
    assert not moved[[5, 12]].any() and 10 < moved.max() <= 80.001 and sea.plan.names == before.names
    assert sea.farm["energy"] > energy and not sea.broken
    sea.edit("undo")
    assert sea.plan == before

    sea.ask("improve", seconds=600, objective="utility")
    with pytest.raises(OutOfDateError, match="Improve is at work"):
        sea.edit("undo")
    sea.ask("stop")
    while sea.ask("state")["improving"] is not None:
        time.sleep(0.02)
    assert (sea.plan.layout[[5, 12]] == before.layout[[5, 12]]).all() and not sea.broken


def test_types_fixed_turbines_and_rules_follow_their_turbines(tmp_path):
    places = wfo.load_case().layout[[0, 1, 8, 9]]
    files = {
        "layout": write(
            tmp_path, "layout.csv", table("name,x,y", [(name, *at) for name, at in zip("ABC", places[1:], strict=True)])
        ),
        "curtail": write(tmp_path, "rules.csv", "turbines,direction,action\nC,180-360,stop\n"),
        "turbine": [turbine_file(tmp_path, "large", 100, 70), turbine_file(tmp_path, "small", 80, 70)],
    }
    desk = Desk(wfo.load_case("horns-rev", fixed=places[:1], **files), tmp_path / "work")
    with pytest.raises(wfo.InputError, match="always locked"):
        desk.edit("lock", turbines=[0], locked=False)
    desk.edit("delete", turbines=[1])
    with pytest.warns(wfo.WfoWarning, match="still has the old name"):
        desk.edit("rename", turbine=2, name="Z")
    desk.edit("type", turbines=[1], type="large.csv")
    fixed, large, stopped = desk.farm["gwh"]
    assert (
        desk.farm["types"] == ["small.csv", "large.csv", "small.csv"] and large > 1.4 * fixed and stopped < 0.5 * fixed
    )
    saved = wfo.load_case(desk.ask("save", name="mixed")["folder"])
    assert wfo.evaluate(saved).aep_gwh[0] == desk.farm["energy"] and saved.operation.rules[0].turbines == ("Z",)


def test_an_added_turbine_has_a_new_name_and_its_own_limit_on_moves(small, tmp_path):
    desk = Desk(wfo.load_case(layout=small.layout, max_move="100m", max_area="none"), tmp_path)
    desk.edit("rename", turbine=0, name="t10")
    for east in (3000, -3000):
        desk.edit("add", x=small.layout[0, 0] + east, y=small.layout[0, 1], snap="site")
        assert desk.plan.names[-1] == "T11" and desk.plan.layout[-1] - small.layout[0] == pytest.approx(
            [east, 0], abs=1e-3
        )
        desk.move([10], desk.plan.layout[-1] + [0, 500], "site")
        assert desk.plan.layout[-1, 1] - small.layout[0, 1] == pytest.approx(100, abs=0.1) and not desk.broken
        desk.edit("undo"), desk.edit("undo")


def test_a_saved_folder_is_taken_by_report_export_and_run(lease, tmp_path):
    desk = Desk(lease, tmp_path / "work", settings=QUICK_CABLES | {"jensen.k": 0.06}, wake="gaussian:2,jensen")
    desk.edit("delete", turbines=[0])
    desk.edit("keep", name="../up")
    desk.edit("rename", turbine=0, name="=A1")
    desk.move([0], desk.plan.layout[0] + [20, 0])
    folders = [desk.ask("save", name="../up", with_variants=flag)["folder"] for flag in (False, True)]
    assert [folder.removeprefix(str(tmp_path.resolve())) for folder in folders] == [
        "/work/saved/up-1",
        "/work/saved/up-2",
    ]
    assert list(wfo.load_result(folders[1]).alternatives) == ["../up", "Baseline (regular grid)", "../up (2)"]
    for folder in folders:
        assert wfo.evaluate(wfo.load_case(folder)).aep_gwh[0] == desk.farm["energy"]
        assert [row["name"] for row in rows_of(wfo.export(folder)[0])][:2] == ["'=A1", "T2"]
    assert wfo.write_report(folders[0])[0].exists()
    result = wfo.optimize(wfo.load_case(folders[0], max_move="50m"), generations=2, out=tmp_path / "run")
    assert result.baseline.aep_gwh[0] == desk.farm["energy"] and result.case.names_in(result.layout)[0] == "=A1"
    free = wfo.optimize(wfo.load_case(folders[0]), generations=2, out=tmp_path / "free")
    assert sorted(row["name"] for row in rows_of(wfo.export(free.folder)[0])) == sorted(["'=A1", *desk.plan.names[1:]])
    listed = [row["name"] for row in rows_of(free.folder / "layouts.csv") if int(row["solution"]) == free.chosen]
    assert listed == [row["name"] for row in rows_of(wfo.export(free.folder)[0])]
    saved = wfo.load_case(layout=f"{folders[0]}/layouts.csv")
    assert saved.names_in(saved.layout)[1:] == list(desk.plan.names[1:])
    with pytest.raises(wfo.InputError, match="--wind cannot change the site"):
        wfo.load_case(folders[0], wind=SMALL_SITE / "mast.tab")

    again = Desk(wfo.load_case(result.folder), tmp_path / "again", source=result.folder)
    assert list(again.editor.given) == ["Baseline", f"Solution {result.chosen}"]
    assert again.farm["cost"] == pytest.approx(result.chosen_figures["lcoe_eur_kwh"], rel=1e-6)


@given(st.lists(st.sampled_from(["step", "undo", "redo", "reopen"]), max_size=12))
def test_undo_and_redo_outlive_the_process(tmp_path_factory, small, actions):
    folder, first = tmp_path_factory.mktemp("work"), Plan.of(small, small.layout, None, small.names_in(small.layout))
    work, plans, at = Work(folder, first), [first], 0
    for action in actions:
        if action == "step":
            plans, at = [*plans[: at + 1], plans[at].moved([0], np.array([work.revision + 1.5, 0]))], at + 1
            work.add_step("move", plans[at])
        elif action == "reopen":
            work.close()
            work = Work(folder, first)
        elif 0 <= (wanted := at + (1 if action == "redo" else -1)) < len(plans):
            getattr(work, action)()
            at = wanted
        else:
            with pytest.raises(wfo.InputError, match="nothing to"):
                getattr(work, action)()
        assert work.plan == plans[at]
    work.close()


def test_work_that_cannot_be_used_is_left_as_it_is(lease, small, tmp_path):
    desk = Desk(small, tmp_path / "work")
    with pytest.raises(wfo.InputError, match="open in another wfo edit"):
        open_editor(small, out=tmp_path / "work")
    desk.editor.work.close()
    with pytest.raises(wfo.InputError, match="does not fit this case"):
        open_editor(lease, out=tmp_path / "work")
    with contextlib.closing(sqlite3.connect(tmp_path / "work/work.sqlite")) as database:
        database.execute("PRAGMA user_version = 2")
    with pytest.raises(wfo.InputError, match="Upgrade wfo"):
        open_editor(small, out=tmp_path / "work")
    damaged = write(tmp_path, "damaged/work.sqlite", "not a database" * 100)
    with pytest.raises(wfo.InputError, match="is damaged"):
        open_editor(small, out=damaged.parent)
    with pytest.raises(wfo.InputError, match="is not empty"):
        open_editor(small, out=tmp_path)
    assert damaged.read_text() == "not a database" * 100


def test_stored_work_of_format_1_opens(small, tmp_path):
    desk = Desk(small, shutil.copytree(ROOT / "tests/formats/edit-work-1", tmp_path / "work"))
    assert desk.plan.names[0] == "A1" and list(desk.editor.work.variants) == ["first"]
    desk.edit("redo")
    assert desk.plan.turbines[1].is_locked and len(desk.farm["turbines"]) == 9
