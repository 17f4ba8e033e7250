"""What was released keeps working. The list is that of the first release."""

import inspect
import json
import pkgutil

import pytest

import wfo
from support import ROOT

RELEASED = json.loads((ROOT / "tests" / "formats" / "public-names-1.json").read_text())


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_name_keeps_its_members_and_arguments(name):
    module, _, member = name.rpartition(".")
    public = getattr(pkgutil.resolve_name(module), member)
    assert set(RELEASED[name].get("members", "").split()) <= {*dir(public), *getattr(public, "__annotations__", ())}
    if arguments := RELEASED[name].get("arguments", "").split():
        now = inspect.signature(public).parameters
        assert set(arguments) <= set(now)
        positional = [key for key in now if now[key].kind is inspect.Parameter.POSITIONAL_OR_KEYWORD]
        assert positional[: len(arguments)] == arguments[: len(positional)]


def test_an_unknown_keyword_is_refused(small):
    for function in (wfo.optimize, wfo.compare):
        with pytest.raises(TypeError, match="generation"):
            function(small, generation=1)
