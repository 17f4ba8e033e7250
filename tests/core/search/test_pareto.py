import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wfo.plugin import crowding_distances, evenly_spread, non_dominated, pareto_ranks
from wfo.search.history import Yardstick
from wfo.search.pareto import front_shares


@given(seed=st.integers(0, 10**6), count=st.integers(1, 120), ties=st.booleans())
def test_sorting_and_crowding_agree_with_pymoo(seed, count, ties):
    pytest.importorskip("pymoo")
    from pymoo.operators.survival.rank_and_crowding.metrics import calc_crowding_distance
    from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting

    costs = np.random.default_rng(seed).random((count, 2)).round(1 if ties else 12)
    fronts, ranks = NonDominatedSorting().do(costs, return_rank=True)
    assert pareto_ranks(costs).tolist() == ranks.tolist()
    assert {tuple(row) for row in costs[non_dominated(costs)]} == {tuple(row) for row in costs[fronts[0]]}
    for front in [] if ties else [front for front in fronts if len(front) > 2]:
        # pymoo divides by the number of objectives.
        assert crowding_distances(costs, ranks)[front] == pytest.approx(2 * calc_crowding_distance(costs[front]))


def test_crowding_by_hand():
    costs = np.array([[0, 10], [1, 6], [4, 2], [10, 0], [9, 9]], float)
    assert crowding_distances(costs, pareto_ranks(costs)) == pytest.approx([np.inf, 1.2, 1.5, np.inf, np.inf])


def test_thinning_keeps_the_ends_and_evens_the_gaps():
    along = np.linspace(0, 1, 2001) ** 2
    kept = along[evenly_spread(np.column_stack([-along, along]), 11)]
    assert kept == pytest.approx(np.linspace(0, 1, 11), abs=0.01)


def test_shares_by_hand():
    # The steps are 1/4 and 3/4 of the front; owners 1 and 2 share the middle point; 3 is dominated.
    costs = np.array([[0, 400], [1, 300], [1, 300], [4, 0], [4, 400]], float)
    assert front_shares(costs, np.array([0, 1, 2, 0, 3]), 4) == pytest.approx([0.5, 0.25, 0.25, 0])


def test_hypervolume_by_hand():
    yardstick = Yardstick(reference_power_mw=10, reference_cable_km=20, ideal_power_mw=20, ideal_cable_km=10)
    assert yardstick.hypervolume(np.array([[15, 10], [20, 15], [30, 25]], float)) == pytest.approx(0.75)
