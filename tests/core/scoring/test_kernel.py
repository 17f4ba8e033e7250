import os
import platform
import re
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import attrs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import equations
import wfo
from support import reference_data, rows_of
from wfo.plugin import Rose, rotor_overlap
from wfo.registry.recipe_options import model_recipe
from wfo.scoring.evaluator import Evaluator
from wfo.scoring.flow.field import speeds_at

MODELS = [
    ("gaussian", "linear", "centre"),
    ("gaussian", "max", "average"),
    ("jensen", "squared", None),
    ("turbopark", "squared", None),
    ("super-gaussian", "linear", None),
    ("iea37", "squared", None),
]
# Horns Rev's power. PyWake 2.6.20 gives the first, and the paper's equations, written out in equations.py, give both.
FULL_ROSE_MW, SEARCH_ROSE_MW = 77.698760, 71.426757
EDGE_CASES = {
    "one turbine": [[5.0, 7.0]],
    "a straight row": [[200.0 * n, 0.0] for n in range(30)],
    "two exactly abreast": [[0.0, 0.0], [0.0, 60.0]],
    "two in one place": [[0.0, 0.0], [0.0, 0.0], [300.0, 0.0]],
    "a rotor apart": [[80.0 * (n % 3), 80.0 * (n // 3) + n] for n in range(9)],
    "UTM-sized": [[699_999.9 + 231.7 * n, 9_151_447.3 + 40.1 * n**2] for n in range(8)],
    "more than 64, far apart": [[900.0 * n, 350.0 * (n % 2)] for n in range(70)],
}


def evaluator_of(case, wake="gaussian", superposition="linear", rotor=None):
    recipe = model_recipe({}, {}, {"wake": wake, "superposition": superposition})
    return Evaluator(case, recipe.setting({"wake.rotor": rotor} if rotor else {}))


def assert_matches_equations(case, layout, rose, model=MODELS[0]):
    layout, rose = np.array(layout), case.rose(rose) if isinstance(rose, str) else rose
    fast = evaluator_of(case, *model).turbine_power_kw(layout[None], rose)[0]
    plain = equations.turbine_power_kw(case.turbine, rose, layout, *model[:2], model[2] or "centre")
    assert fast.sum() == pytest.approx(plain.sum(), rel=1e-5)
    assert fast == pytest.approx(plain, abs=1e-4 * plain.max())


@pytest.mark.parametrize(("rose", "power_mw"), [("full", FULL_ROSE_MW), ("search", SEARCH_ROSE_MW)])
def test_the_plain_equations_give_horns_revs_power(horns_rev, rose, power_mw):
    plain = equations.turbine_power_kw(horns_rev.turbine, horns_rev.rose(rose), horns_rev.layout, *MODELS[0])
    assert plain.sum() / 1000 == pytest.approx(power_mw, rel=1e-6)


def test_horns_rev_has_the_published_figures(horns_rev):
    scores = wfo.evaluate(horns_rev)
    assert scores.power_mw == pytest.approx(FULL_ROSE_MW, rel=1e-6)
    assert scores.cable_km == pytest.approx(44.232604, rel=1e-7)
    assert scores.area_km2 == pytest.approx(19.612795, rel=1e-7)
    assert scores.feasible.all()
    assert wfo.evaluate(horns_rev, rose="search").power_mw == pytest.approx(SEARCH_ROSE_MW, rel=1e-6)
    assert horns_rev.wake_free_power_mw() == pytest.approx(84.935604, rel=1e-7)


@pytest.mark.slow
def test_all_36_results_of_pywake(horns_rev):
    rows = rows_of(reference_data("horns-rev", "expected.csv"))
    assert len(rows) == 36
    for row in rows:
        layout = np.loadtxt(reference_data("horns-rev", row["layout"]), delimiter=",", skiprows=1)
        rotor = row["rotor"] if row["wake"] == "gaussian" else None
        scores = evaluator_of(horns_rev, row["wake"], row["superposition"], rotor).score(layout[None])
        assert scores.power_mw == pytest.approx(float(row["power_mw"]), rel=1e-5), row
        assert scores.cable_km == pytest.approx(float(row["cable_km"]), rel=1e-6), row


@pytest.mark.parametrize("model", MODELS)
@given(seed=st.integers(0, 10**6), turbines=st.integers(2, 25), side=st.sampled_from([600, 2000, 9000]))
def test_random_layouts(horns_rev, model, seed, turbines, side):
    assert_matches_equations(horns_rev, np.random.default_rng(seed).uniform(0, side, (turbines, 2)), "search", model)


@pytest.mark.parametrize("rose", ["search", "full"])
@pytest.mark.parametrize("name", EDGE_CASES)
def test_edge_cases(horns_rev, name, rose):
    assert_matches_equations(horns_rev, EDGE_CASES[name], rose)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("ct", [0.0, 1.0, 1.3])
def test_extreme_thrust(horns_rev, ct, model):
    case = attrs.evolve(horns_rev, turbine=attrs.evolve(horns_rev.turbine, ct=np.append(0, np.full(22, ct))))
    assert_matches_equations(case, horns_rev.layout[:20], "search", model)


def test_no_ambient_turbulence(horns_rev):
    assert_matches_equations(attrs.evolve(horns_rev, turbulence=0.0), horns_rev.layout[:30], "search")


def test_speeds_that_share_their_wakes(horns_rev):
    uneven = horns_rev.rose().take(np.random.default_rng(0).random(2640) < 0.6)
    for layout in (horns_rev.layout[:30], EDGE_CASES["a rotor apart"]):
        assert_matches_equations(horns_rev, layout, uneven, MODELS[-1])


@given(seed=st.integers(0, 10**6), states=st.sampled_from([1, 7, 90, 900]))
def test_any_set_of_states_with_their_own_turbulence(horns_rev, seed, states):
    rng = np.random.default_rng(seed)
    rose = Rose(
        rng.uniform(0, 360, states),
        rng.uniform(6, 27, states),
        np.full(states, 1 / states),
        rng.uniform(0.02, 0.3, states),
    )
    assert_matches_equations(horns_rev, rng.uniform(0, 2500, (12, 2)), rose)


def test_fast_winds_are_computed_where_wakes_still_cost_power(horns_rev):
    rose = Rose(np.full(9, 270), np.arange(17, 26), np.full(9, 1 / 9), np.full(9, 0.02))
    row = np.array([[170.0 * n, 0] for n in range(40)])
    assert equations.turbine_power_kw(horns_rev.turbine, rose.take([4]), row).min() < 0.999 * 2000 / 9
    assert_matches_equations(horns_rev, row, rose)


@pytest.mark.parametrize("model", [MODELS[0], MODELS[2], MODELS[3]])
@given(seed=st.integers(0, 10**6), wobble=st.sampled_from([0, 1e-7, 1e-5, 0.02]), pitch=st.sampled_from([170, 900]))
def test_shortcuts_hold_for_any_curve(horns_rev, model, seed, wobble, pitch):
    """Close rows, power that wobbles at its rating, and thrust that may rise again in a storm."""
    rng = np.random.default_rng(seed)
    speeds = np.unique([3, 25, *rng.uniform(3, 25, 40), *rng.uniform(11, 11.02, 9)])
    power = 2000 * np.minimum(speeds / 11, 1) ** 3 * (1 + wobble * rng.uniform(-1, 1, len(speeds)))
    ct = np.minimum(0.8, 0.8 * (10 / speeds) ** 3) + 0.5 * rng.integers(2) * np.exp(-((speeds - 21) ** 2))
    turbine = attrs.evolve(horns_rev.turbine, speed_m_s=speeds, power_kw=power, ct=ct)
    free = np.tile(np.arange(4.0, 26), 3)
    rose = Rose(np.repeat([270, 273, 40], 22), free, np.full(66, 1 / 66), 0.04 + 0.6 / free)
    row = np.column_stack([pitch * np.arange(14), rng.uniform(-30, 30, 14)])
    assert_matches_equations(attrs.evolve(horns_rev, turbine=turbine), row, rose, model)


@given(y=st.floats(0, 30), radius=st.floats(0.05, 25))
def test_rotor_overlap(y, radius):
    for distance in (y, radius, abs(radius - 0.3)):
        assert rotor_overlap(distance, radius) == pytest.approx(equations.overlap(distance, radius), abs=2e-5)


def test_the_wake_map_shows_the_single_wake_formula(horns_rev):
    state, points = Rose([270], [8.0], [1.0], [0.076]), np.array([[-400.0, 0], [400, 0], [800, 0]])
    speeds = speeds_at(points, np.zeros((1, 2)), horns_rev.turbine, state, evaluator_of(horns_rev).model, 1)
    root = np.sqrt(1 - 0.806)
    sigma = (0.3837 * 0.076 + 0.003678) * np.array([5, 10]) + 0.2 * np.sqrt((1 + root) / (2 * root))
    assert speeds == pytest.approx([8, *(8 * np.sqrt(1 - 0.806 / (8 * sigma**2)))], rel=1e-5)


def test_threads_do_not_change_a_bit(horns_rev):
    layouts = horns_rev.layout + np.random.default_rng(0).uniform(-150, 150, (70, 80, 2))
    one, three = (wfo.evaluate(horns_rev, layouts, "search", threads=threads).power_mw for threads in (1, 3))
    assert one.tolist() == three.tolist()


def test_threads_that_ask_at_once_get_one_kernel(horns_rev, monkeypatch):
    from wfo.scoring.flow import assembly

    model = Evaluator(horns_rev, model_recipe({}, {}, {}).setting({"wake.ceps": 0.2345})).model
    build = assembly.Kernel
    monkeypatch.setattr(assembly, "Kernel", lambda *parts, **numbers: time.sleep(0.05) or build(*parts, **numbers))
    with ThreadPoolExecutor(4) as pool:
        assert len(set(pool.map(lambda _: assembly.block_kernel_for(model, False, False), range(4)))) == 1


@pytest.mark.parametrize("layouts", [[1, 2], np.zeros((3, 3)), [[0, np.nan]], "north", np.zeros((0, 2))])
def test_malformed_layouts(horns_rev, layouts):
    with pytest.raises(wfo.InputError, match=r"[Ll]ayout"):
        wfo.evaluate(horns_rev, layouts)


def compiled_for(folder, processor, features, printed):
    """Horns Rev's power on both roses, and what an expression makes of each of the two kernels, for a processor."""
    script = (
        "import wfo; from wfo.scoring.flow import assembly; from wfo.scoring.evaluator import *\n"
        "from wfo.registry.recipe_options import model_recipe\n"
        "case = wfo.load_case(); print(*(wfo.evaluate(case, rose=r).power_mw[0] for r in ('search', 'full')))\n"
        "model = Evaluator(case, model_recipe({}, {}, {})).model\n"
        "for kernel in (assembly.bundle_kernel_for(model), assembly.block_kernel_for(model, False, False)):\n"
        f"    print('@@', *kernel.sweep._dispatcher.{printed}().values())"
    )
    environment = {"NUMBA_CPU_NAME": processor, "NUMBA_CPU_FEATURES": features, "NUMBA_CACHE_DIR": str(folder)}
    power, *codes = subprocess.check_output(
        [sys.executable, "-c", script], env=os.environ | environment, text=True
    ).split("@@")
    assert list(map(float, power.split())) == pytest.approx([SEARCH_ROSE_MW, FULL_ROSE_MW], rel=1e-6)
    return codes


def assembly_for(code, triple, processor):
    import llvmlite.binding as llvm

    llvm.initialize_all_targets(), llvm.initialize_all_asmprinters()
    machine = llvm.Target.from_triple(triple).create_target_machine(cpu=processor)
    module = llvm.parse_assembly(re.sub(r'"(target-cpu|target-features|tune-cpu)"="[^"]*"', "", code))
    module.triple, module.data_layout = triple, str(machine.target_data)
    return machine.emit_assembly(module)


on_x86 = pytest.mark.skipif(platform.machine().lower() not in ("x86_64", "amd64"), reason="compiles for x86")


@on_x86
@pytest.mark.slow
def test_correct_and_vectorised_with_avx2(tmp_path):
    for assembly in compiled_for(tmp_path, "haswell", "+avx,+avx2,+fma", "inspect_asm"):
        assert len(re.findall(r"sqrtps.*%ymm", assembly)) >= 6
        assert not re.search(r"zmm|sqrtss|\b(expf?|logf?|powf?)\b", assembly)


@on_x86
@pytest.mark.slow
def test_the_portable_code_is_correct_and_becomes_vectors_on_sse2_and_on_arm(tmp_path):
    """No ARM is at hand to run it, so the code that has just run here is assembled for Apple's M1."""
    for code in compiled_for(tmp_path, "generic", "", "inspect_llvm"):
        assert "llvm.x86" not in code
        plain, arm = (
            assembly_for(code, "x86_64-linux-gnu", "x86-64"),
            assembly_for(code, "arm64-apple-macos", "apple-m1"),
        )
        assert len(re.findall(r"sqrtps.*%xmm", plain)) >= 6 and not re.search(r"ymm|sqrtss", plain)
        assert all(len(re.findall(rf"{instruction}\.4s", arm)) >= 6 for instruction in ("fsqrt", "fdiv", "fmla"))
        assert not re.search(r"fsqrt\s+s\d|\b_?(expf?|logf?|powf?)\b", arm + plain)
