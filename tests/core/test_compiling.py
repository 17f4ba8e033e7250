import runpy
import subprocess
import sys

import numpy as np
import pytest

import wfo
from support import SLOW_PLUGIN, SMALL, cli, cli_json, write
from wfo.compiling import numba_support
from wfo.plugin import compiled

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
def test_a_cached_kernel_is_fetched_without_numbas_compiler():
    expected = wfo.evaluate(wfo.load_case()).aep_gwh[0]
    script = "import sys, wfo; print(wfo.evaluate(wfo.load_case()).aep_gwh[0], 'numba.np.arraymath' in sys.modules)"
    runs = [subprocess.check_output([sys.executable, "-c", script], text=True).split() for _ in range(2)]
    assert runs[-1] == [str(expected), str(not numba_support.is_tested())]


@pytest.mark.slow
def test_a_later_numba_gives_the_same_run_without_the_shortcuts(tmp_path):
    """The wake kernel and the annealing chain are compiled afresh, as for any numba but the tested one."""
    later = write(tmp_path, "later.py", f"import wfo.compiling.numba_support as it\nit.TESTED = (0, 0)\n{SLOW_PLUGIN}")
    command = ("run", *SMALL, "--generations", 2, "--wake", "jensen", "--out")
    plain = cli_json(*command, tmp_path / "a", "--plugin", later, NUMBA_CACHE_DIR=str(tmp_path / "cache"))
    assert plain["chosen"] == cli_json(*command, tmp_path / "b")["chosen"]


@pytest.mark.parametrize("tested", [numba_support.TESTED, (0, 0)])
def test_a_plugin_that_cannot_be_compiled_is_blamed_whichever_numba_it_is(small, monkeypatch, tested):
    monkeypatch.setattr(numba_support, "TESTED", tested)

    @compiled("a faulty loop")
    def faulty(layouts):
        return layouts.no_such_attribute

    class Faulty:
        """Cannot be compiled."""

        name = "faulty"

        def mutate(self, layouts, parents, problem, rng):
            return faulty(np.array(layouts))

    wfo.register(Faulty, "mutation")
    with pytest.raises(wfo.PluginError, match=r"(?s)The mutation 'faulty' failed.*no_such_attribute"):
        wfo.optimize(small, mutation="faulty", generations=1, population=10)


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
