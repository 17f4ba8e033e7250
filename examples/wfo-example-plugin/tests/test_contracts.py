import pytest

from wfo.testing import check


@pytest.mark.parametrize(
    ("hook", "name"),
    [
        ("mutation", "stretch"),
        ("wake", "fuertes"),
        ("utility", "profit"),
        ("limit", "skyline"),
        ("algorithm", "stretcher"),
    ],
)
def test_contract(hook, name):
    check(hook, name, as_objective=hook == "utility")
