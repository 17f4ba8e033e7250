import itertools

import attrs
import numpy as np
import pytest
import shapely
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import wfo
from support import GENETIC, assert_sound, problem_of
from wfo.loading.baseline.grid import regular_grid
from wfo.plugin import Site
from wfo_plugins.search.anneal_shape.surrogate import Surrogate


def quick(case, algorithm, **options):
    return wfo.optimize(
        case, algorithm, **{"population": 20, "generations": 4 if algorithm == "anneal" else 8, **options}
    )


def test_the_table_has_the_papers_thirteen():
    assert len(GENETIC) == 13


@pytest.mark.parametrize("algorithm", [*GENETIC, "anneal", "random-search"])
@settings(max_examples=3)
@given(seed=st.integers(0, 10**6), turbines=st.integers(2, 14), area=st.floats(0.01, 3), length=st.floats(0.9, 5))
@pytest.mark.slow
def test_fronts_are_feasible_and_non_dominated(algorithm, seed, turbines, area, length):
    assume(area > 0.05 * turbines or length > 0.21 * turbines)
    assert_sound(
        quick(wfo.load_case("horns-rev", turbines=turbines, max_area=area, max_length=length), algorithm, seed=seed)
    )


def star(rng, centre, radius):
    angles = (np.arange(9) + rng.random(9)) * 2 * np.pi / 9
    return shapely.Polygon(
        centre + radius * rng.uniform(0.35, 1, (9, 1)) * np.column_stack([np.cos(angles), np.sin(angles)])
    )


@settings(max_examples=24)
@given(
    seed=st.integers(0, 10**6),
    algorithm=st.sampled_from([*GENETIC, *["anneal"] * 6]),
    limited=st.booleans(),
    setback=st.sampled_from([0, 70]),
)
@pytest.mark.slow
def test_no_turbine_leaves_a_random_site(horns_rev, seed, algorithm, limited, setback):
    rng, centre = np.random.default_rng(seed), np.array([5e5, 6e6])
    boundary = (
        star(rng, centre, 2200).difference(star(rng, centre, 400)).union(star(rng, centre + np.array([3500, 0]), 900))
    )
    limits = {"max_area_km2": 3.0, "max_length_km": 3.5} if limited else {}
    site = Site(
        min_spacing_m=200, boundary=boundary, exclusions=star(rng, centre + 700, 500), setback_m=setback, **limits
    )
    case = attrs.evolve(horns_rev, site=site, layout=regular_grid(site, 14))
    assert_sound(
        quick(
            case,
            algorithm,
            seed=seed,
            cable="strings" if seed % 2 else "mst",
            initializer=("shapes", "random", "outlines")[seed % 3],
        )
    )


def test_any_combination_of_operators_runs(small):
    for crossover, mutation, selection, structure in itertools.product(
        ("cega", "sbx", "spx"), ("cega", "pmut"), *[("nsga2", "vcega")] * 2
    ):
        assert_sound(
            wfo.optimize(
                small,
                crossover=crossover,
                mutation=mutation,
                selection=selection,
                structure=structure,
                population=4,
                generations=3,
            )
        )


@pytest.mark.parametrize("algorithm", ["anneal", "nsga2", "vcega"])
def test_one_turbine(algorithm):
    assert len(quick(wfo.load_case("horns-rev", turbines=1), algorithm).front) == 1


@pytest.mark.parametrize("algorithm", ["anneal", "nsga2", "vcega"])
@pytest.mark.slow
def test_a_seed_gives_one_front_whatever_the_threads(horns_rev, algorithm):
    one, three, other = (
        wfo.optimize(horns_rev, algorithm, population=80, generations=7, seed=seed, threads=threads).front
        for seed, threads in ((5, 1), (5, 3), (6, 2))
    )
    assert one.layouts.tobytes() == three.layouts.tobytes() != other.layouts.tobytes()
    assert one.power_mw.tolist() == three.power_mw.tolist()


@pytest.mark.parametrize("algorithm", GENETIC)
def test_every_genetic_algorithm_improves_on_its_start(small, algorithm):
    history = wfo.optimize(small, algorithm, population=60, generations=40).history
    assert history[-1].hypervolume > history[0].hypervolume + 0.01


@pytest.mark.slow
def test_anneal_beats_the_paper_in_a_few_steps(horns_rev):
    """The median of three seeds: at the cable's end, one in five falls short in so few steps."""
    results = [wfo.optimize(horns_rev, generations=30, seed=seed) for seed in (1, 2, 3)]
    gains = [(result.front.power_mw / result.baseline.power_mw - 1, result.front.cable_km) for result in results]
    assert results[0].recipe.name == "anneal"
    assert np.median([gain[cable_km <= 16].max() for gain, cable_km in gains]) > 0.032
    assert min(gain.max() for gain, _ in gains) > 0.052


@pytest.mark.slow
def test_anneal_beats_the_best_submission_to_iea37_with_16_turbines():
    result = wfo.optimize(wfo.load_case("iea37-16"), generations=20, objective="power")
    assert len(result.front) == 1
    assert result.front.aep_gwh[0] > 418.924


def test_the_directional_table_is_exact_for_the_iea37_model():
    problem, rng = problem_of(wfo.load_case("iea37-36")), np.random.default_rng(0)
    sample = problem.evaluate(problem.feasible_layout + rng.uniform(-150, 150, (8, 36, 2)), "full")
    surrogate = Surrogate.fit(problem, sample, rng)
    loss_kw, cable_m = surrogate.assess(sample.layouts, True, rng)
    assert surrogate.fitted[:3] == (2, 1, 0)
    assert surrogate.directional_is_exact
    assert loss_kw / 1000 == pytest.approx(problem.case.wake_free_power_mw() - sample.power_mw, rel=3e-3)
    assert cable_m / 1000 == pytest.approx(sample.cable_km)


def test_the_pair_table_is_exact_for_two_turbines(horns_rev):
    problem, rng = problem_of(attrs.evolve(horns_rev, layout=horns_rev.layout[:2])), np.random.default_rng(0)
    sample = problem.evaluate(
        np.array([[0, 0], [210, 0]]) + rng.uniform([0, -900], [900, 900], (20, 1, 2)) * [[0], [1]], "full"
    )
    loss_kw, _ = Surrogate(problem).assess(sample.layouts, False, rng)
    assert loss_kw / 1000 == pytest.approx(problem.case.wake_free_power_mw() - sample.power_mw, rel=0.01)


@pytest.mark.slow
def test_the_signature_hybrid_passes_the_baseline_at_both_ends(horns_rev):
    result = wfo.optimize(horns_rev, breeding="cega", selection="nsga2", structure="vcega", generations=25)
    assert result.front.power_mw.max() > 1.015 * result.baseline.power_mw[0]
    assert result.front.cable_km.min() < 0.41 * result.baseline.cable_km[0]
