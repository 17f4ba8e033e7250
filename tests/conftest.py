from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import wfo
from support import NO_REFERENCE_DATA
from wfo.registry.catalogue import registry

# A first example may compile, so time says nothing.
settings.register_profile(
    "wfo", derandomize=True, deadline=None, max_examples=20, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("wfo")


@pytest.fixture(scope="session")
def horns_rev():
    return wfo.load_case("horns-rev")


@pytest.fixture(scope="session")
def small():
    return wfo.load_case("horns-rev", turbines=10, max_area=2, max_length=3)


@pytest.fixture(autouse=True)
def _forget_plugins_registered_by_a_test():
    before = set(registry()._provided)
    yield
    for key in set(registry()._provided) - before:
        registry().remove(key)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if not item.get_closest_marker("slow"):
            item.add_marker("quick")


def pytest_addoption(parser):
    parser.addoption("--list-skipped", type=Path, help="Write the skipped tests to this file, to run them elsewhere.")
    parser.addoption("--fail-skipped", action="store_true", help="Fail a test that skips, but for lack of data.")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("fail_skipped") and NO_REFERENCE_DATA not in report.longrepr[2]:
        report.outcome, report.longrepr = "failed", report.longrepr[2]
    return report


def pytest_terminal_summary(terminalreporter, config):
    if path := config.getoption("list_skipped"):
        path.write_text("".join(f"{report.nodeid}\n" for report in terminalreporter.stats.get("skipped", ())))
