"""Which turbine stands where: types, fixed turbines and neighbours, as files give them."""

import json

import numpy as np
import pytest

import wfo
from support import package_folder, power, table, turbine_file, warnings_of, write

PLACES = [(0, 0), (600, 0), (0, 600), (600, 600)]
ELSEWHERE = np.add(PLACES, [2000, 0])


@pytest.fixture
def files(tmp_path):
    return [turbine_file(tmp_path, "V80", 80, 70), turbine_file(tmp_path, "V120", 120, 100)]


def layout(folder, header, cells, places=PLACES, name="layout.csv"):
    return write(
        folder, name, table(f"x,y,{header}", [(*place, cell) for place, cell in zip(places, cells, strict=True)])
    )


def sizes(case):
    kinds = [case.types[kind] for kind in (*case.own_types(case.turbines), *case.neighbour_types)]
    return [(kind.diameter_m, kind.hub_height_m) for kind in kinds]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("type", ["V120", "v80", "V-120", "V120"]),
        ("turbine_type", [1, 0, 1, 1]),
        ("model", [2, 1, 2, 2]),
        ("type", ["V120.csv", "V80.csv", "V120.csv", "V120.csv"]),
        ("rotor_diameter", [120, 80, 120, 120]),
    ],
)
def test_a_column_picks_among_the_turbines(tmp_path, files, header, cells):
    case = wfo.load_case(layout=layout(tmp_path, header, cells), turbine=files)
    assert sizes(case) == [(120, 100), (80, 70), (120, 100), (120, 100)]
    assert case.turbine.diameter_m == 120
    assert case.site.min_spacing_m == 300


def test_a_type_may_be_a_file_beside_the_layout(tmp_path, files):
    case = wfo.load_case(layout=layout(tmp_path, "type", ["V80.csv", "V120.csv"] * 2))
    assert sizes(case) == [(80, 70), (120, 100)] * 2


def test_hub_heights_meet_their_own_wind(tmp_path):
    far_apart = [(0, 0), (0, 500_000)]
    path, options = layout(tmp_path, "hub_height", [70, 100], far_apart), {"wind_height": 70, "shear": 0.2}
    alone = [power(wfo.load_case(layout=[[0, 0]], hub_height=hub, **options)) for hub in (70, 100)]
    assert power(wfo.load_case(layout=path, **options)) == pytest.approx(sum(alone), rel=2e-3)
    assert "no shear" in warnings_of(layout=path)[1]


def test_a_map_gives_types_too(tmp_path, files):
    features = [
        {
            "type": "Feature",
            "properties": {"model": name, "hub_height": hub},
            "geometry": {"type": "Point", "coordinates": [7 + n / 100, 55]},
        }
        for n, (name, hub) in enumerate([("V80", 70), ("V120", 90), ("V120", 95)])
    ]
    path = write(tmp_path, "a.geojson", json.dumps({"type": "FeatureCollection", "features": features}))
    assert sizes(wfo.load_case(layout=path, turbine=files)) == [(80, 70), (120, 90), (120, 95)]


def test_windio_gives_types_with_their_curves():
    case = wfo.load_case(layout=package_folder("windIO") / "examples/plant/plant_wind_farm/multiple_types.yaml")
    assert [diameter for diameter, _ in sizes(case)[:7]] == [240, 198, 198, 198, 198, 198, 240]


@pytest.mark.parametrize(
    ("header", "cells", "options", "message"),
    [
        ("type", ["V80", "V90"] * 2, {}, "several turbine types.*none of those given.*'V90'"),
        ("type", ["V80", "V1200"] * 2, {}, "'V1200'"),
        ("type", ["V80", "V120", "", "V80"], {}, "'no type'"),
        ("diameter", [80, 100] * 2, {}, "'rotor 100 m'"),
        ("type", ["V80", "V120"] * 2, {"turbines": 6}, "cannot be made into one of 6"),
    ],
)
def test_a_type_is_never_guessed(tmp_path, files, header, cells, options, message):
    with pytest.raises(wfo.InputError, match=message):
        wfo.load_case(layout=layout(tmp_path, header, cells), turbine=files, **options)


def test_a_mixed_case_scores_only_layouts_of_its_own_size(tmp_path, files):
    with pytest.raises(wfo.InputError, match="types for 4 turbines"):
        wfo.evaluate(wfo.load_case(layout=layout(tmp_path, "type", [0, 1] * 2), turbine=files), PLACES[:3])


def test_turbines_are_candidates_if_the_layout_names_none(files):
    case = wfo.load_case(layout=PLACES, turbine=files)
    assert sizes(case) == [(120, 100)] * 4
    assert [sizes(other) for other in case.alternatives] == [[(80, 70)] * 4, [(120, 100)] * 4]


def test_neighbours_pair_with_their_turbines_in_order(tmp_path, files):
    case = wfo.load_case(layout=PLACES, neighbours=[ELSEWHERE[:1], ELSEWHERE[1:]], neighbour_turbine=files[::-1])
    assert sizes(case)[4:] == [(120, 100), *[(80, 70)] * 3]
    assert not case.is_mixed
    assert not wfo.load_case(layout=PLACES, neighbours=ELSEWHERE, air_density=1.1).other_types


def test_a_register_of_neighbours_may_name_types_and_list_our_own(tmp_path, files):
    register = layout(tmp_path, "model", ["V80", "V80", "V120", "V80"], [PLACES[0], *ELSEWHERE[:3]])
    case, said = warnings_of(layout=PLACES, neighbours=register, neighbour_turbine=files)
    assert sizes(case)[4:] == [(80, 70), (120, 100), (80, 70)]
    assert "1 of its turbines stand where ours" in said
    assert "some are taken as Vestas V80" in warnings_of(layout=PLACES, neighbours=register)[1]


def test_a_case_file_has_the_same_keys(tmp_path, files):
    layout(tmp_path, "type", ["V80", "V120"] * 2)
    layout(tmp_path, "id", "abcd", ELSEWHERE, "next.csv")
    write(tmp_path, "old.csv", "x,y,type\n600,600,V120\n")
    write(tmp_path, "wind.csv", "direction,speed,frequency\n270,9,1\n")
    keys = 'layout="layout.csv"\nwind="wind.csv"\nturbine=["V80.csv","V120.csv"]\nfixed="old.csv"\n'
    case = wfo.load_case(write(tmp_path, "case.toml", keys + 'neighbours="next.csv"\nneighbour_turbine="V120.csv"'))
    assert [diameter for diameter, _ in sizes(case)] == [120, 80, 120, 80, *[120] * 4]


def test_fixed_turbines_come_first_and_count():
    case = wfo.load_case(layout=PLACES, fixed=[[600, 0.3], [1200, 0]], max_area="none")
    assert case.layout.tolist() == [[600, 0.3], [1200, 0], [0, 0], [0, 600], [600, 600]]
    assert wfo.evaluate(case).feasible.all()
    assert "fixed:" in wfo.evaluate(case, case.layout + 1).violations[0][0]
    grid = wfo.load_case(layout=PLACES, fixed=[[0, 0], [150, 0]], turbines=9)
    assert grid.layout[:2].tolist() == [[0, 0], [150, 0]]
    assert wfo.evaluate(grid).feasible.all()


def test_a_fixed_turbines_type_is_the_layouts_or_is_named_as_unknown(tmp_path, files):
    numbered, fixed = layout(tmp_path, "type", [0, 0, 0, 1]), layout(tmp_path, "type", [1], ELSEWHERE[:1], "fixed.csv")
    case, said = warnings_of(layout=numbered, fixed=fixed, turbine=files, wind_height=70, shear=0.1)
    assert sizes(case)[0] == (120, 100)
    assert "taken as" not in said
    assert "its type '1' is taken as Vestas V80" in warnings_of(layout=PLACES, fixed=fixed)[1]


def test_fixed_turbines_take_the_sizes_given_for_our_turbine(tmp_path):
    bare = write(tmp_path, "V90.csv", "ws,power_kw,ct\n4,80,0.8\n12,2500,0.6\n25,2500,0.1\n")
    fixed = layout(tmp_path, "type", ["V90"], ELSEWHERE[:1], "fixed.csv")
    case = wfo.load_case(layout=PLACES, fixed=fixed, neighbours=fixed, turbine=bare, diameter=90, hub_height=85)
    assert sizes(case) == [(90, 85)] * 5
    assert not case.other_types


def test_neighbours_count_for_spacing():
    assert (
        "150.000 m from a neighbour"
        in wfo.evaluate(wfo.load_case(layout=PLACES, neighbours=[[750, 0]])).violations[0][0]
    )


def test_faults_of_fixed_turbines_and_neighbours(files):
    with pytest.raises(wfo.InputError, match="fewer than the 4 fixed"):
        wfo.load_case(layout=PLACES, fixed=PLACES, turbines=3)
    with pytest.raises(wfo.InputError, match="none can move"):
        wfo.optimize(wfo.load_case(layout=PLACES, fixed=PLACES, turbines=4))
    with pytest.raises(wfo.InputError, match="no --neighbours"):
        wfo.load_case(neighbour_turbine=files)
    for part in ("fixed", "neighbours"):
        with pytest.raises(wfo.InputError, match="km from the site"):
            wfo.load_case(**{part: PLACES})
