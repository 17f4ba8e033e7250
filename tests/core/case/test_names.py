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


def test_a_turbine_that_stays_keeps_its_name_though_the_moves_would_be_as_short(row_of_four):
    moved = row_of_four.layout + np.array([[4000, 0], [0, 0], [0, 0], [0, 0]])
    assert attrs.evolve(row_of_four, keeps_names=True).names_in(moved) == ["T1", "T2", "T3", "T4"]


def test_a_rule_stops_the_same_turbine_in_a_layout_that_was_moved_and_exported(row_of_four, tmp_path):
    rules = write(tmp_path, "rules.csv", "turbines,direction\nT2,0-359\n")
    wfo.evaluate(row_of_four, out=tmp_path / "first")
    case = wfo.load_case(layout=wfo.export(tmp_path / "first")[0], curtail=rules)
    moved = wfo.evaluate(case, case.layout * 0.8 + 50, out=tmp_path / "moved")
    rows = rows_of(exported := wfo.export(tmp_path / "moved")[0])
    assert [row["name"] for row in rows if float(row["power_kw"]) < 50] == ["T2"]
    assert wfo.evaluate(wfo.load_case(layout=exported, curtail=rules)).aep_gwh == pytest.approx(moved.aep_gwh)


def test_exported_cables_name_their_ends(row_of_four, tmp_path):
    case = attrs.evolve(row_of_four, site=attrs.evolve(row_of_four.site, substation=(-1000, 0)))
    wfo.evaluate(case, cable="network", out=tmp_path / "check")
    ends = [(row["from_name"], row["to_name"]) for row in rows_of(wfo.export(tmp_path / "check")[1])]
    assert ends == [("T1", "Substation 1"), ("T2", "T1"), ("T3", "T2"), ("T4", "T3")]
