"""A third party's limits: every search keeps them, and users see how. Each check repeats the limit's own formula."""

import json
import math
import shutil
import signal

import attrs
import numpy as np
import pytest
import shapely

import own_limits
import wfo
from support import GENETIC, ROOT, assert_sound, cli, cli_json, rows_of, write
from wfo.base.errors import held_warnings
from wfo.plugin import Algorithm, MoveTest, Population
from wfo.registry.recipe_options import model_recipe
from wfo.runs.options import with_limits
from wfo.scoring.evaluator import Evaluator
from wfo.search.problem import Problem
from wfo.testing import check

BOTH, PLUGIN = ("radar", "south"), ("--plugin", own_limits.__file__)
QUICK = {"generations": 4, "population": 20}
slow = pytest.mark.slow


@pytest.fixture(autouse=True)
def _registered():
    wfo.register(own_limits)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    write(folder, "site.wkt", "POLYGON ((0 0, 3000 0, 3000 2000, 0 2000, 0 0))")
    write(folder, "south.wkt", "POLYGON ((0 0, 3000 0, 3000 1400, 0 1400, 0 0))")
    return folder


@pytest.fixture(scope="module")
def case(folder):
    return wfo.load_case(boundary=folder / "site.wkt", turbines=12)


def clutter(layouts):
    return (1e6 / ((layouts[..., 0] - 3500) ** 2 + (layouts[..., 1] - 1000) ** 2 + 1e4)).sum(axis=-1)


def assert_keeps_both(result, budget=5.0):
    assert_sound(result)
    assert clutter(result.front.layouts).max() <= budget and result.front.layouts[..., 1].max() <= 1400


def limit(**members):
    wfo.register(plugin := type("Own", (), {"name": "own", **members}), "limit")
    return plugin


def test_the_baseline_breaks_both(case):
    scores = wfo.evaluate(case, limit=BOTH)
    radar, south = scores.margins[0][-2:]
    assert radar.share == pytest.approx(1 - clutter(case.layout) / 5) and radar.share < 0
    assert south.share == pytest.approx(1.4 - case.layout[:, 1].max() / 1000) and south.share < 0
    assert case.layout[list(radar.turbines), 0].min() > 2000
    assert not scores.feasible[0] and wfo.evaluate(case).feasible[0]


@pytest.mark.parametrize("algorithm", [*GENETIC, "random-search"])
def test_the_papers_algorithms_keep_them(case, algorithm):
    result = wfo.optimize(case, algorithm, **QUICK, limit=BOTH)
    assert_keeps_both(result)
    assert len(result.front) > 1


@slow
@pytest.mark.parametrize(
    ("parts", "options"),
    [
        ({}, {}),
        ({}, {"cable": "network", "settings": {"cable.effort": 0.1}}),
        ({"min_spacing": "400mx200m@30"}, {"objective": "power"}),
        ({"pattern": "rows"}, {"objective": "power"}),
        ({"pattern": "grid"}, {"objective": "power"}),
        ({"fixed": [[100, 100], [2000, 1300]]}, {"objective": "utility"}),
    ],
)
def test_annealing_keeps_them_beside_the_sites_own(folder, parts, options):
    case = wfo.load_case(boundary=folder / "site.wkt", turbines=12, **parts)
    result = wfo.optimize(case, generations=6, limit=BOTH, **options)
    assert_keeps_both(result)
    assert result.front.feasible.all()


@pytest.mark.parametrize("algorithm", ["hybrid5", pytest.param("anneal", marks=slow)])
def test_a_farm_on_an_open_site_moves_away(algorithm):
    layout = np.mgrid[:4, :3].reshape(2, -1).T * 400 + [2300.0, 3000]
    assert_keeps_both(wfo.optimize(wfo.load_case(layout=layout), algorithm, **QUICK, limit=BOTH))


@slow
@pytest.mark.parametrize("algorithm", ["anneal-shape", "anneal-plant"])
@pytest.mark.parametrize("form", ["excess", "loads", "move_test"])
def test_a_line_as_a_limit_is_as_good_as_a_boundary_there(folder, case, form, algorithm):
    members = {
        "excess": {"excess": lambda self, layouts, case: layouts[:, :, 1] / 1400 - 1},
        "loads": {"loads": lambda self, points, case: np.exp(np.minimum((points[:, 1:] - 1400) / 5, 3))},
    }
    members["move_test"] = members["excess"] | {"move_test": lambda *_: MoveTest(_north_of, np.array([1399.999]))}
    limit(**members[form])
    options = {"algorithm": algorithm, "generations": 6, "objective": "power"}
    cut = wfo.optimize(wfo.load_case(boundary=folder / "south.wkt", turbines=12), **options)
    held = wfo.optimize(case, **options, limit="own")
    assert held.layout[:, 1].max() <= 1400 and held.front.power_mw[0] > 0.998 * cut.front.power_mw[0]


def _north_of(layout, turbine, x, y, line):
    return y / line[0] - 1


@pytest.mark.parametrize("algorithm", ["hybrid5", pytest.param("anneal", marks=slow)])
def test_limits_that_no_layout_can_break_change_nothing(case, algorithm):
    loose = {"limit": BOTH, "settings": {"radar.budget": 100, "south.line_m": 5000}}
    plain, held = (wfo.optimize(case, algorithm, **QUICK, **more).front.layouts for more in ({}, loose))
    assert plain.tolist() == held.tolist()


@pytest.mark.parametrize(
    "members",
    [
        {"loads": lambda self, points, case: 2.0 * (points[:, :1] % 100 < 60)},  # Stripes finer than the map.
        {"excess": lambda self, layouts, case: (layouts[:, :, 0] % 100 < 60).sum(axis=1, keepdims=True)},
        {  # The loads are a poor guide, and the excess has the last word.
            "loads": lambda self, points, case: points[:, :1] / 1e5,
            "excess": lambda self, layouts, case: (layouts[:, :, 0] % 100 < 60).sum(axis=1, keepdims=True),
        },
    ],
)
@pytest.mark.parametrize("algorithm", ["hybrid5", pytest.param("anneal", marks=slow)])
def test_steps_and_counts_are_kept_exactly(case, members, algorithm):
    limit(**members)
    result = wfo.optimize(case, algorithm, **QUICK, limit="own")
    assert (result.front.layouts[..., 0] % 100 >= 60).all() and len(result.front) > 1


def test_infeasible_layouts_rank_last_and_by_their_breach(case):
    problem = Problem(Evaluator(case, model_recipe({}, {}, {}).holding(attrs.evolve(case, limits=("south",)))))
    top = case.layout[:, 1].max()
    scored = problem.evaluate(np.array([np.add(case.layout, [0, 1400 - top + over]) for over in (-1, 1, 50)]))
    assert scored.feasible.tolist() == [True, False, False]
    assert (np.diff(scored.costs, axis=0) > 0).all()


class Drift:
    """A search from before limits were plugins, which pushes every turbine to the north-east."""

    name, uses, rose = "drift", (), "full"

    def start(self, problem, operators, rng):
        return {"layouts": problem.case.layout[None].repeat(3, axis=0)}

    def step(self, state, problem, operators, rng, span):
        centre = state["layouts"].mean(axis=1, keepdims=True)
        return {"layouts": centre + 20 + (state["layouts"] - centre) * np.array([0.9, 0.8, 0.7])[:, None, None]}

    def front(self, state):
        return Population(state["layouts"], np.ones((3, 12)), np.ones(3), np.ones(3), np.ones((3, 2)))


def test_a_search_that_knows_no_limits_keeps_them(case):
    wfo.register(Drift, "search")
    wfo.register(Algorithm("drift", "Drift", {"search": "drift"}), "algorithm")
    result = wfo.optimize(case, "drift", generations=1, limit=BOTH, settings={"radar.budget": 3})
    assert_keeps_both(result, 3)
    assert len(result.front) > 1


def test_a_repair_that_lets_layouts_through_is_named_and_fails_no_run(case):
    wfo.register(type("Idle", (), {"name": "idle", "repair": lambda self, layouts, *_: 0.5 * layouts}), "repair")
    with held_warnings() as held:
        result = wfo.optimize(case, "hybrid5", **QUICK, repair="idle", limit=BOTH)
    assert_keeps_both(result)
    assert any("The repair 'idle' let through a layout that breaks a limit" in warning for warning in held)


def test_the_way_in_finds_a_corner_that_no_first_layout_is_near(case):
    """Twelve turbines 200 m apart need about 0.4 km2, and this disc has 0.64."""
    limit(excess=lambda self, layouts, case: np.linalg.norm(layouts - [500, 1500], axis=2) / 450 - 1)
    result = wfo.optimize(case, "nsga2", **QUICK, limit="own")
    assert_sound(result)
    assert np.linalg.norm(result.front.layouts - [500, 1500], axis=2).max() <= 450


@slow
def test_the_nearest_layout_is_kept_if_none_is_feasible(folder, tmp_path):
    command = ("--boundary", folder / "site.wkt", "--turbines", 12, *PLUGIN, "--limit", "radar", "--generations", 2)
    done = cli("run", *command, "--set", "radar.budget=0.5", "--out", tmp_path / "run", "--json", status=2)
    summary, result = json.loads(done.stdout), wfo.load_result(tmp_path / "run")
    over = clutter(result.layout) / 0.5 - 1
    assert not summary["feasible"] and summary["chosen"]["margins"][-1]["share"] == pytest.approx(-over)
    assert f"radar: over by {100 * over:.3g}%" in done.stderr and "--turbines 6..11" in done.stderr
    assert 0.5 * (1 + over) < 1.05 * 12 / 3.5**2 and result.layout[:, 0].max() < 400
    assert "No layout was found" in (tmp_path / "run" / "report.html").read_text(encoding="utf-8")
    assert "breaks a limit (radar" in cli("export", tmp_path / "run").stderr
    assert "Found no layout" in cli("resume", tmp_path / "run", *PLUGIN, "--generations", 1, status=2).stderr


def test_a_result_remembers_its_limits_and_judges_other_layouts_afresh(case):
    result = wfo.optimize(case, "nsga2", **QUICK, limit="south")
    assert result.front.feasible.all() and not wfo.evaluate(result.case).feasible[0]
    assert not attrs.evolve(result.front, layouts=result.front.layouts / 10).feasible.any()


def test_a_budget_may_be_exactly_full(folder):
    limit(loads=lambda self, points, case: np.full((len(points), 1), 0.05))
    assert wfo.evaluate(wfo.load_case(boundary=folder / "site.wkt", turbines=20), limit="own").feasible[0]


@pytest.mark.parametrize(("parts", "algorithm"), [({"max_move": "500m"}, "hybrid5"), ({"pattern": "grid"}, "anneal")])
@slow
def test_a_farm_that_need_only_shift_loses_no_power(parts, algorithm):
    layout = np.mgrid[:4, :3].reshape(2, -1).T * 500 + [0.0, 850]
    result = wfo.optimize(wfo.load_case(layout=layout, **parts), algorithm, generations=1, limit="south")
    assert result.front.layouts[..., 1].max() <= 1400
    assert result.front.power_mw.max() >= 0.9999 * result.baseline.power_mw[0]


def test_a_changed_limit_does_not_overwrite_a_run(case, tmp_path):
    limit(excess=lambda self, layouts, case: layouts[:, :, 1] / 1900 - 1)
    wfo.optimize(case, "nsga2", **QUICK, limit="own", out=tmp_path)
    before = (tmp_path / "run.json").read_bytes()
    limit(excess=lambda self, layouts, case: layouts[:, :, 1] / 100 - 1)
    with pytest.raises(wfo.InputError, match="A limit has changed"):
        wfo.resume(tmp_path, generations=1)
    assert (tmp_path / "run.json").read_bytes() == before


def test_a_stopped_search_draws_no_conclusion(case):
    def interrupt(_):
        signal.raise_signal(signal.SIGINT)

    with pytest.raises(wfo.InfeasibleError, match=r"was stopped before.*\nWhat might help: more time\.$"):
        wfo.optimize(case, "nsga2", generations=9, limit="radar", settings={"radar.budget": 0.5}, progress=interrupt)


def test_a_setting_for_another_hook_is_not_taken_for_a_limit_of_the_same_name(tmp_path):
    text = (shutil.copytree(ROOT / "examples" / "small-site", tmp_path, dirs_exist_ok=True) / "case.toml").read_text()
    case = wfo.load_case(write(tmp_path, "case.toml", text + "move.step = 7\nradar.budget = 2\n"))
    assert (list(case.settings)[-1], dict(case.limit_settings)) == ("move.step", {"radar.budget": 2})


def test_python_gets_the_nearest_with_the_error(case):
    for search in (wfo.optimize, wfo.compare):
        with pytest.raises(wfo.InfeasibleError, match=r"south: over by 10%.*\n.*--set south\.line_m=") as caught:
            more = {"seeds": 1} if search is wfo.compare else {}
            search(case, "nsga2", generations=1, limit="south", settings={"south.line_m": -100}, **more)
        assert caught.value.result.layout[:, 1].max() < 0.1 and not caught.value.result.is_feasible


@slow
def test_a_range_says_how_many_turbines_the_limits_allow(folder, tmp_path):
    plugin = "class Cap:\n name = 'cap'\n def loads(self, points, case): return 0 * points[:, :1] + 1 / 7\n"
    plugin = write(tmp_path, "cap.py", f"from wfo.plugin import hookimpl\n{plugin}wfo_limit = hookimpl(lambda: Cap)")
    command = ("--boundary", folder / "site.wkt", "--turbines", "6..9", "--plugin", plugin, "--limit", "cap")
    summary = cli_json("run", *command, "--algorithm", "nsga2", "--generations", 1, "--out", tmp_path / "run")
    assert summary["most_turbines"] == 7 and any("allow 7 turbines" in note for note in summary["notes"])
    assert [(row["feasible"], row["chosen"]) for row in summary["alternatives"]][1:] == [(1, 1), (0, 0), (0, 0)]


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"loads": lambda self, points, case: 1 / 0}, r"failed in loads\(\) at .*ZeroDivisionError"),
        ({"loads": lambda self, points, case: points[:, 0]}, r"shape \(12,\); loads\(\) must .* \(12, k\)"),
        ({"loads": lambda self, points, case: points * np.nan}, "NaN"),
        (
            {"loads": lambda self, points, case: np.where(abs(points - 20) > 9, 0.01, np.nan)},
            r"NaN or infinity at \(\d+, \d+",
        ),
        ({"loads": lambda self, points, case: np.zeros((len(points), len(points) % 7))}, "as many columns"),
        ({"loads": lambda self, points, case: points / 1e4 / len(points)}, "two answers"),
        ({"loads": lambda self, points: points}, r"cannot be called as loads\(ndarray, Case\)"),
        ({"excess": lambda self, layouts, case: None}, "returned NoneType"),
        ({"excess": lambda self, layouts, case: layouts[:, 0] * np.nan}, "NaN"),
        ({"excess": lambda self, layouts, case: layouts}, r"shape \(1, 12, 2\)"),
        ({"excess": lambda self, layouts, case: layouts.sort()}, "Copy an input"),
        ({"excess": lambda self, layouts, case: layouts[:, 0], "labels": lambda self, case: ["a"]}, "2 names"),
        ({"excess": lambda self, layouts, case: layouts[:, 0], "move_test": lambda self, case: 1}, "a MoveTest"),
    ],
)
def test_a_faulty_limit_is_named(case, members, message):
    limit(**members)
    with pytest.raises(wfo.PluginError, match=rf"limit 'own'.*{message}"):
        wfo.optimize(case, "nsga2", **QUICK, limit="own")


def test_an_error_within_a_compiled_loop_is_not_lost(case):
    def excess(self, layouts, case):
        assert np.isin(layouts[:, 1:], case.layout).all(), "only the first turbine may move"
        return layouts[:, :1, 1] / 1e4

    limit(excess=excess)
    with pytest.raises(wfo.PluginError, match=r"limit 'own' failed in excess.*only the first"):
        wfo.optimize(case, "nsga2", **QUICK, limit="own")


def test_loads_need_not_be_known_where_no_turbine_may_stand(tmp_path):
    case = wfo.load_case(boundary=write(tmp_path, "t.wkt", "POLYGON ((0 0, 3000 0, 0 3000, 0 0))"), turbines=6)

    def loads(self, points, case):
        return np.where(shapely.intersects_xy(case.site.boundary, *points.T), points[:, 0] / 2000, np.nan)[:, None]

    limit(loads=loads)
    assert wfo.optimize(case, "nsga2", **QUICK, limit="own").front.layouts[..., 0].sum(axis=1).max() <= 2000
    outside = wfo.evaluate(case, np.vstack([case.layout[1:], [[3000, 3000]]]), limit="own")
    assert outside.violations[0][0].startswith("boundary")


@pytest.mark.parametrize(
    ("members", "duty"),
    [
        ({}, "lacks loads or excess"),
        ({"loads": lambda self, points, case: points / points.sum()}, "same row from loads"),
        ({"excess": lambda self, layouts, case: np.random.default_rng().random((len(layouts), 1))}, "same result"),
        (
            {
                "excess": lambda self, layouts, case: np.abs(layouts - case.layout).max(axis=2) - 1,
                "move_test": lambda self, case: MoveTest(_north_of, np.array([math.inf])),
            },
            "pass no move",
        ),
    ],
)
def test_the_check_finds_a_broken_contract(members, duty):
    with pytest.raises(wfo.PluginError, match=duty):
        check("limit", type("Own", (), {"name": "own", **members}))
    check("limit", own_limits.Radar, budget=2)
    check("limit", own_limits.South)


def test_a_case_file_holds_limits_and_the_user_adds_to_them_or_lifts_them(folder, tmp_path):
    shutil.copytree(ROOT / "examples" / "small-site", tmp_path, dirs_exist_ok=True)
    text = (tmp_path / "case.toml").read_text()
    path = write(tmp_path, "case.toml", f'limit = "south"\n{text}south.line_m = 9e6\nradar.budget = 7\n')

    def held(*case_options, **options):
        case = with_limits(wfo.load_case(path, limit=case_options or None), options.get("limit"))
        parts = model_recipe(case.plugins, case.settings, {}).holding(case).parts
        return {part.name: dict(part.parameters) for key, part in parts.items() if key.startswith("limit")}

    assert held() == {"south": {"line_m": 9e6}}
    assert held("radar") == held(limit="Radar") == {"south": {"line_m": 9e6}, "radar": {"budget": 7}}
    assert held("none") == held(limit="none") == {}
    assert held("none", "radar") == {"radar": {"budget": 7}}
    with pytest.raises(wfo.InputError, match=r"no limit named 'rader'\. Did you mean radar"):
        held("rader")
    with pytest.raises(wfo.InputError, match="Add --limit radar"):
        wfo.evaluate(wfo.load_case(), settings={"radar.budget": 2})


@slow
def test_users_see_the_margins_and_the_folder_opens_without_the_plugin(folder, tmp_path):
    site = ("--boundary", folder / "site.wkt", "--turbines", 12, *PLUGIN, "--limit", "radar", "--limit", "south")
    genetic = ("--breeding", "cega", "--selection", "nsga2", "--structure", "vcega", "--generations", 3)
    summary = cli_json("run", *site, *genetic, "--out", run := tmp_path / "run")
    layouts = np.loadtxt(run / "layouts.csv", delimiter=",", skiprows=1)[:, 2:].reshape(-1, 12, 2)
    written = (run / "front.csv").read_bytes()
    margins = [float(row["radar_margin"]) for row in rows_of(run / "front.csv")]
    assert margins == pytest.approx(1 - clutter(layouts) / 5, abs=1e-8) and min(margins) >= 0
    assert rows_of(run / "front.csv")[0]["boundary_margin_at"].startswith("T")
    assert [margin["limit"] for margin in summary["chosen"]["margins"]][-2:] == ["radar", "south"]
    assert "radar: over by" in cli("evaluate", *site).stdout
    for command in ("report", "export", "decide"):
        cli(command, run)
    assert (run / "front.csv").read_bytes() == written
    assert "add --plugin" in cli("resume", run, "--generations", 1, status=2).stderr


@pytest.mark.parametrize("algorithm", ["vcega", pytest.param("anneal", marks=slow)])
def test_a_stopped_run_resumes_exactly(case, algorithm, tmp_path):
    def interrupt(progress):
        if progress.generation == 2:
            signal.raise_signal(signal.SIGINT)

    stopped = wfo.optimize(case, algorithm, **QUICK, limit=BOTH, out=tmp_path, progress=interrupt)
    whole = wfo.optimize(case, algorithm, **QUICK, limit=BOTH, threads=1)
    assert not stopped.finished and wfo.resume(tmp_path).front.layouts.tolist() == whole.front.layouts.tolist()


def test_a_stored_run_with_limits_opens_whole_and_goes_on(tmp_path):
    folder = shutil.copytree(ROOT / "tests" / "formats" / "limits-run-3", tmp_path / "run")
    result = wfo.load_result(folder)
    assert [margins[-2].share for margins in result.front.margins] == pytest.approx(
        1 - clutter(result.front.layouts) / 5
    )
    assert_keeps_both(wfo.resume(folder, generations=2))
