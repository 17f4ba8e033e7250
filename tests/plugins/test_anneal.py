"""Which search anneal picks, and a short run of each."""

import attrs
import numpy as np
import pytest

import wfo
from networks import assert_can_be_laid
from support import SMALL_SITE, assert_sound
from wfo.base.errors import held_warnings
from wfo.results.folder.folder import Folder

NETWORK = {"cable": "network", "settings": {"cable.effort": 0.02}}


@pytest.fixture(scope="module")
def lease():
    return wfo.load_case(boundary=SMALL_SITE / "lease.geojson", turbines=8)


def test_a_plant_is_improved_with_cables_that_can_be_laid(lease):
    with held_warnings() as held:
        result = wfo.optimize(lease, generations=3, population=50, **NETWORK)
    assert_sound(result)
    assert result.picked_search == "anneal-plant" and "--population has no effect" in held[0]
    assert result.front.power_mw.max() > result.baseline.power_mw[0]
    assert_can_be_laid(result.network.links(), result.layout, result.network.substations, 8)


@pytest.mark.parametrize(("name", "options"), [("anneal-shape", {}), ("anneal-plant", {"objective": "utility"})])
def test_the_search_that_is_picked_can_be_named_and_resumes_from_an_older_checkpoint(lease, tmp_path, name, options):
    picked = wfo.optimize(lease, generations=2, out=tmp_path / "run", **options)
    assert wfo.load_result(picked.folder).picked_search == name
    assert np.array_equal(wfo.optimize(lease, name, generations=2, **options).front.layouts, picked.front.layouts)
    now = (folder := Folder(picked.folder)).checkpoint()
    unnamed = {key: values for key, values in now.state.items() if key != "search"}
    folder.save_checkpoint(attrs.evolve(now, state=unnamed).to_bytes())
    assert wfo.resume(picked.folder, generations=1).picked_search == name
