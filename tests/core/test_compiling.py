import runpy

import pytest

from support import cli, write

SCRIPT = """
import numpy as np
from wfo.plugin import compiled

@compiled("a sum")
def total(values):
    return values[0] + values[1]

print(total(np.array([1.0, 2.0])))
"""


@pytest.mark.parametrize(("ending", "kept"), [("nbi", 0), ("nbi", 40), ("nbc", 0), ("nbc", 900)])
def test_a_cut_off_cache_file_is_compiled_again(tmp_path, monkeypatch, capsys, ending, kept):
    script = write(tmp_path, "script.py", SCRIPT)
    runpy.run_path(script, run_name="script")
    (entry,) = tmp_path.rglob(f"*.{ending}")
    entry.write_bytes(entry.read_bytes()[:kept])
    runpy.run_path(script, run_name="script")
    assert capsys.readouterr().out.split() == ["3.0", "3.0"]
    assert entry.stat().st_size > kept


@pytest.mark.slow
def test_a_numba_that_cannot_serve_is_named(tmp_path):
    assert "NUMBA_DISABLE_JIT is set" in cli("evaluate", status=2, NUMBA_DISABLE_JIT="1").stderr
    for source, words in (
        ("raise ImportError('needs another NumPy')", "numba cannot be loaded"),
        ("__version__ = '0.57.1'", "numba 0.57.1 is too old"),
        ("__version__ = '9.0'\nclass config: DISABLE_JIT = 0", "cannot work with numba 9.0"),
    ):
        write(tmp_path, "numba.py", source)
        said = cli(
            "run", "--out", tmp_path / "run", status=2, PYTHONPATH=str(tmp_path), PYTHONDONTWRITEBYTECODE="1"
        ).stderr
        assert words in said
        assert "pip install" in said
        assert not (tmp_path / "run").exists()
