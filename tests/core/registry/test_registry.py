import json
import math
from fractions import Fraction

import attrs
import numpy as np
import pytest

import wfo
from support import ROOT, SMALL, cli, write
from wfo.plugin import WakeFunctions, parameter
from wfo.registry.recipe_options import model_recipe, search_recipe
from wfo.testing import check

STRENGTH = 0.3
WAKE_FILE = """
import math
from wfo.plugin import WakeFunctions, hookimpl

def strength():
    return {strength}

class Flat:
    name = "flat"
    def functions(self):
        return WakeFunctions(
            source=lambda ct, turbulence, ambient: (ct,), deficit=lambda x, y, source: strength() * math.exp(-y * y)
        )

@hookimpl
def wfo_wake():
    return Flat
"""


def recipe(algorithm=None, **choices):
    return search_recipe(model_recipe({}, {}, {}), algorithm, choices)


def test_names_and_defaults():
    assert recipe().name == recipe(initializer="shapes").name == "anneal"
    assert recipe("V-CEGA-noHF").parts["selection"].parameters["reinstate"] is False
    assert recipe("NSGA-II").name == "nsga2"
    assert recipe(breeding="cega", selection="nsga2", structure="vcega").name == "hybrid5"
    assert recipe(breeding="nsga2").name == "hybrid3"
    assert search_recipe(model_recipe({}, {}, {}), None, {}, {"mutation.step_m": 9}).name == "hybrid5"
    assert recipe(crossover="spx").name == "hybrid5+crossover=spx"
    assert model_recipe({}, {}, {"wake": "iea37"}).parts["superposition"].name == "squared"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"algorithm": "hybird5"}, "Did you mean hybrid5"),
        ({"wake": "gausian"}, "Did you mean gaussian"),
        ({"algorithm": "anneal", "selection": "nsga2"}, "has no selection"),
        ({"settings": {"wake.rotr": "average"}}, "Did you mean rotor"),
        ({"settings": {"wake.rotor": "center"}}, "Did you mean centre"),
        ({"settings": {"rotor": "average"}}, "has no hook"),
        ({"settings": {"utility.years": "2.5"}}, "whole number"),
        ({"settings": {"utility.discount_rate": "nan"}}, "must be a number"),
        ({"algorithm": "nsga2", "settings": {"mutation.probability": 2}}, "at most 1"),
        ({"population": 1}, "at least 4"),
        ({"time": "soon"}, "such as 30s"),
        ({"generations": -1}, "whole number"),
        ({"seed": -1}, "--seed"),
        ({"objective": "cable"}, "both, power"),
    ],
)
def test_a_bad_option_is_refused_before_anything_is_written(small, tmp_path, options, message):
    with pytest.raises(wfo.InputError, match=message):
        wfo.optimize(small, **options, out=tmp_path / "run")
    assert not (tmp_path / "run").exists()


def mutation(name, change):
    return type("Mutation", (), {"name": name, "mutate": lambda self, layouts, parents, problem, rng: change(layouts)})


def test_a_registered_class_runs_with_its_parameters(small, tmp_path):
    seen = []

    @attrs.frozen
    class Still:
        name = "still"
        size: float = parameter(1.0, "unused")
        ceiling: float = math.inf

        def mutate(self, layouts, parents, problem, rng):
            seen.append(self.size)
            return layouts

    wfo.register(Still, "mutation")
    wfo.register(Still, "mutation")
    wfo.optimize(small, mutation="still", settings={"still.size": "2.5"}, generations=1, population=10, out=tmp_path)
    wfo.resume(tmp_path, generations=1)
    assert seen == [2.5, 2.5]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda layouts: layouts[:, :-1], r"shape \(8, 9, 2\).*shape \(8, 10, 2\)"),
        (lambda layouts: layouts * np.nan, "NaN"),
        (lambda layouts: None, "NoneType"),
        (lambda layouts: 1 / 0, "ZeroDivisionError"),
    ],
)
def test_a_faulty_operator_is_named(small, tmp_path, change, message):
    wfo.register(mutation("faulty", change), "mutation")
    with pytest.raises(wfo.PluginError, match=f"mutation 'faulty'.*{message}"):
        wfo.optimize(small, mutation="faulty", generations=1, population=10, out=tmp_path / "run")
    assert not (tmp_path / "run").exists()


def test_a_repair_that_repairs_nothing_is_named(small):
    wfo.register(type("Idle", (), {"name": "idle", "repair": lambda self, layouts, *_: layouts * 0.01}), "repair")
    with pytest.warns(wfo.WfoWarning, match=r"repair 'idle'.*min spacing"):
        assert wfo.optimize(small, "nsga2", repair="idle", generations=1, population=10).front.feasible.all()


def test_a_taken_name_is_refused():
    with pytest.raises(wfo.PluginError, match=r"Two mutation plugins are named 'PMUT'.*Rename"):
        wfo.register(mutation("PMUT", abs), "mutation")
    assert recipe("nsga2").parts["mutation"].name == "pmut"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda layouts: layouts.__iadd__(1), "inputs untouched"),
        (lambda layouts: layouts + np.random.default_rng().random(), "same seed"),
    ],
)
def test_the_contract_check_finds_what_a_run_cannot(change, message):
    with pytest.raises(wfo.PluginError, match=message):
        check("mutation", mutation("faulty", change))


def wake(deficit, reach=None):
    functions = WakeFunctions(source=lambda ct, turbulence, ambient: (ct,), deficit=deficit, reach=reach)
    return type("Wake", (), {"name": "mine", "functions": lambda self: functions})


def inflow_behind(case, **options):
    one_state = attrs.evolve(case, wind=wfo.plugin.Wind(direction_deg=[270], speed_m_s=[10], weight=[1]))
    second_kw = 1000 * wfo.evaluate(one_state, [[0, 0], [400, 0]], wake="mine", **options).power_mw[0] - 1341
    return case.turbine.speed_for(second_kw)


@pytest.mark.slow
def test_a_wake_that_branches_runs_and_follows_its_constants(small, monkeypatch):
    half_width = 1 + np.random.default_rng().random()  # New each time: only compiling warns, and kernels are cached.

    def deficit(x, y, source):
        if y > half_width:
            return 0.0
        return STRENGTH * math.tanh(x)

    wfo.register(wake(deficit), "wake")
    with pytest.warns(wfo.WfoWarning, match=r"deficit\(\) branches"):
        assert inflow_behind(small) == pytest.approx(7, abs=1e-3)
    monkeypatch.setitem(globals(), "STRENGTH", 0.2)
    assert inflow_behind(small) == pytest.approx(8, abs=1e-3)


@pytest.mark.parametrize(
    ("deficit", "message"),
    [
        (lambda x, y, source: float(Fraction(1, 10)), "cannot compile the wake 'mine'.*Fraction.*Use only numbers"),
        (lambda x, y, source: math.sqrt(1 - source[0]), "wake 'mine'.*guard each square root"),
    ],
)
@pytest.mark.slow
def test_a_faulty_wake_is_named(small, deficit, message):
    wfo.register(wake(deficit), "wake")
    with pytest.raises(wfo.PluginError, match=message):
        inflow_behind(small)


def test_the_contract_check_finds_a_reach_that_is_too_short():
    with pytest.raises(wfo.PluginError, match="widen its reach"):
        check("wake", wake(lambda x, y, source: 0.1 * math.exp(-y), reach=lambda source: (1.0, 0.1)))


@pytest.mark.slow
def test_an_edited_helper_never_runs_a_stale_kernel(tmp_path):
    def run(strength):
        path = write(tmp_path, "mine.py", WAKE_FILE.format(strength=strength))
        done = cli(
            "evaluate", *SMALL, "--plugin", path, "--wake", "flat", "--json", NUMBA_CACHE_DIR=str(tmp_path / "cache")
        )
        return json.loads(done.stdout)["wake_loss"], done.stderr.count("Compiling")

    (loss, compiled), again, (no_loss, _) = run(0.1), run(0.1), run(0.0)
    assert compiled == 1
    assert again == (loss, 0)
    assert loss > 0.01
    assert no_loss == pytest.approx(0, abs=1e-6)


def package(folder, name, source):
    write(folder, f"{name}-1.dist-info/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: 1\n")
    write(folder, f"{name}-1.dist-info/entry_points.txt", f"[wfo]\nentry = {name}\n")
    write(folder, f"{name}.py", source)


@pytest.mark.slow
def test_a_broken_package_gives_one_warning_and_the_rest_work(tmp_path):
    package(tmp_path, "broken", "import not_installed")
    package(tmp_path, "sound", WAKE_FILE.format(strength=0))
    done = cli("list-plugins", "--json", PYTHONPATH=str(tmp_path))
    (warning,) = done.stderr.splitlines()
    assert "broken" in warning
    assert "not_installed" in warning
    assert {plugin["name"]: plugin["package"] for plugin in json.loads(done.stdout)["wake"]}["flat"] == "sound"
    package(tmp_path, "rival", WAKE_FILE.format(strength=0))
    assert "Two wake plugins are named 'flat'" in cli("evaluate", status=2, PYTHONPATH=str(tmp_path)).stderr


@pytest.mark.slow
def test_a_type_checker_catches_a_mutation_with_the_wrong_signature(tmp_path):
    mypy = pytest.importorskip("mypy.api")
    source = (ROOT / "examples" / "wfo-example-plugin" / "wfo_example_plugin" / "mutation.py").read_text()
    path = write(tmp_path, "wrong.py", source.replace("parents: Parents, ", ""))
    said = mypy.run([str(path), "--config-file", str(ROOT / "pyproject.toml"), "--follow-imports", "silent"])[0]
    assert 'got "type[Stretch]", expected "type[Mutation]"' in said
    assert "Found 1 error" in said
