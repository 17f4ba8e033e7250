import pytest

import wfo
from support import write
from wfo.plugin import read_yaml


def test_includes_are_relative_and_errors_name_the_included_file(tmp_path):
    write(tmp_path, "parts/inner.yaml", "values: [1e3, 030, .5]\nname: x\n")
    write(tmp_path, "parts/middle.yaml", "inner: !include inner.yaml\n")
    inner = read_yaml(write(tmp_path, "top.yaml", "middle: !include parts/middle.yaml\n"))["middle"]["inner"]
    assert inner["values"].array().tolist() == [1000, 30, 0.5]
    with pytest.raises(wfo.InputError, match=r"inner\.yaml: name must hold only numbers"):
        inner["name"].number()


DOUBLING = "a0: &a0 [1, 1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a: !include top.yaml", "include cycle"),
        ("a: !include gone.yaml", "line 1: includes .*gone.yaml, which is not there"),
        ("a: !!python/name:math.pi", "not valid, safe YAML"),
        ("a: 1\nb: [1,\n", "line 3"),
        ("a: 1\na: 2\n", "line 2.*repeated"),
        ("a: " + "[" * 100 + "]" * 100, "nested"),
        (DOUBLING, "expands to over"),
        ("a: &a [*a]", "refers to itself"),
    ],
)
def test_faults(tmp_path, content, message):
    with pytest.raises(wfo.InputError, match=message):
        read_yaml(write(tmp_path, "top.yaml", content))


def test_includes_have_a_depth_limit(tmp_path):
    for level in range(20):
        write(tmp_path, f"{level}.yaml", f"a: !include {level + 1}.yaml")
    with pytest.raises(wfo.InputError, match="more than 16 files deep"):
        read_yaml(tmp_path / "0.yaml")
