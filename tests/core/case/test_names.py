"""Which turbine of a new layout has which name."""

import attrs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wfo
from support import rows_of, write
from wfo.case.names import numbered


@pytest.fixture(scope="module")
def row_of_four(tmp_path_factory):
    rows = "".join(f"T{number + 1},{1000 * number},0\n" for number in range(4))
    return wfo.load_case(layout=write(tmp_path_factory.mktemp("names"), "layout.csv", "name,x,y\n" + rows))


def test_a_moved_turbine_gets_no_number_that_is_anothers_name(row_of_four):
    moved = row_of_four.layout + np.array([[0, 0], [0, 50], [0, 50], [0, 0]])
    assert row_of_four.names_in(moved) == ["T1", "T5", "T2", "T4"]


@given(st.lists(st.sampled_from(["", "", "T0", "T1", "T2", "T5", "A"]), max_size=6))
def test_numbering_keeps_the_given_names_and_repeats_none(names):
    found = numbered(names)
    assert all(name in ("", own) for name, own in zip(names, found, strict=True))
    assert all(own and found.count(own) == 1 for name, own in zip(names, found, strict=True) if not name)


@given(st.permutations(range(4)))
def test_kept_names_go_to_the_nearest_places(row_of_four, order):
    shuffled = row_of_four.layout[order] + [30, 200]
    assert attrs.evolve(row_of_four, keeps_names=True).names_in(shuffled) == [f"T{row + 1}" for row in order]


def test_exported_cables_name_their_ends(row_of_four, tmp_path):
    case = attrs.evolve(row_of_four, site=attrs.evolve(row_of_four.site, substation=(-1000, 0)))
    wfo.evaluate(case, cable="network", out=tmp_path / "check")
    ends = [(row["from_name"], row["to_name"]) for row in rows_of(wfo.export(tmp_path / "check")[1])]
    assert ends == [("T1", "Substation 1"), ("T2", "T1"), ("T3", "T2"), ("T4", "T3")]
