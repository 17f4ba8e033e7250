"""The example scripts run, and say what they should."""

import re
import runpy

import pytest

from support import ROOT, package_folder

pytestmark = pytest.mark.slow


@pytest.fixture
def output_of(capsys, monkeypatch, tmp_path):
    def run(name):
        monkeypatch.chdir(tmp_path)
        runpy.run_path(str(ROOT / "examples" / "scripts" / name))
        return capsys.readouterr().out

    return run


def test_a_batch(output_of):
    assert re.search(r"count +500\.0.*\d+% of them keep every limit", output_of("batch.py"), re.DOTALL)


def test_a_sweep(output_of, tmp_path):
    costs = [float(cost) for cost in re.findall(r"(\S+) EUR/MWh", output_of("sweep.py"))]
    assert len(costs) == 3 and max(costs) < 1.05 * min(costs)
    assert (tmp_path / "layout.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(("script", "peer", "within"), [("to_pywake", "py_wake", 2e-5), ("to_floris", "floris", 0.03)])
def test_a_peer_takes_a_result(output_of, script, peer, within):
    package_folder(peer)
    ours, theirs = map(float, re.findall(r"(\S+) MW", output_of(f"{script}.py")))
    assert theirs == pytest.approx(ours, rel=within)
