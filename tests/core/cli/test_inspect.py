import pytest

import wfo
from support import ROOT, cli, cli_json
from wfo.loading.inspection import inspect_file

INPUTS = ROOT / "tests" / "inputs"


@pytest.mark.parametrize(
    ("file", "option"),
    [
        ("base/case.toml", "case"),
        ("base/layout.csv", "layout"),
        ("base/lease.wkt", "boundary"),
        ("base/wind.csv", "wind"),
        ("base/foundations.csv", "foundations"),
        ("wtg-modes-blended/modes.wtg", "turbine"),
        ("yaml-banner/turbine.yaml", "turbine"),
        ("setback-attribute/zones.geojson", "exclude"),
        ("deep-water/soundings.csv", "depth"),
        ("land-as-water/grid.nc", "depth"),
        ("wind-to-direction/to.nc", "wind"),
        ("windio-density/system.yaml", "case"),
    ],
)
def test_a_file_is_read_for_the_option_that_fits(file, option):
    assert inspect_file(INPUTS / file, None, {}).accounts[0].option == option


def test_every_column_and_record_is_accounted_for():
    account = cli_json("inspect", INPUTS / "windpro-export" / "flags.txt")
    headings = (INPUTS / "windpro-export" / "flags.txt").read_text().splitlines()[0].split("\t")
    assert list(account["columns"]) == headings
    assert account["columns"][headings[1]].startswith("wind speed at 100 m")
    assert account["facts"]["period"] == "2019-03-01 to 2019-03-17"
    assert account["facts"]["rows"].startswith("400") and account["left_out"][0].startswith("80 records: flagged")


def test_the_account_is_printed_and_a_fault_is_told():
    assert "about longitude -100.80" in cli("inspect", INPUTS / "state-plane-feet" / "twice.csv").stdout
    assert "holds no" in cli("inspect", INPUTS / "base" / "lease.wkt", "--as", "wind", status=2).stderr


def test_the_report_has_the_same_and_the_folder_keeps_it(tmp_path):
    case = wfo.load_case(INPUTS / "base" / "case.toml", wind=INPUTS / "windpro-export" / "flags.txt")
    wfo.evaluate(case, out=tmp_path / "a")
    page = (tmp_path / "a" / "report.html").read_text()
    assert "80 records: flagged by" in page and str(INPUTS) not in page
    stored = wfo.load_result(tmp_path / "a").case.accounts
    assert [one.rows() for one in stored] == [one.rows() for one in case.accounts]
