"""wfo's own parsers answer any text, with a result or a message, and no text takes them more than linear time."""

import contextlib
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wfo
from support import ROOT, write
from wfo.base import quantities
from wfo.files.tables.numerals import split_cell
from wfo.files.tables.preamble import Preamble
from wfo.plugin import yaml_keys
from wfo_plugins.reader.channels import meaning_of
from wfo_plugins.reader.clock import clock_of, zone_in
from wfo_plugins.reader.crs import parse_crs
from wfo_plugins.reader.csv.coordinates import LATITUDE
from wfo_plugins.reader.csv.sound import BAND
from wfo_plugins.reader.labels import POINT_KINDS, label_of

PIECES = [
    *"#,;:=|\t\n \"'()[]-./%°01",
    "x",
    "y",
    "ws",
    "wd",
    "time",
    "m",
    "ft",
    "Units",
    "Channel",
    "EPSG:",
    "UTM",
    "风",
]
PIECES += ["1e9", "2021-03-01", "32N", "kg/m3", "power", "depth", "flag", "crs", "name", "setback", "mph", "- ", "---"]
TEXTS = st.lists(st.sampled_from(PIECES), max_size=40).map("".join)
TABLES = {
    "layout": "x,y\n0,0\n500,0\n",
    "boundary": "x,y\n0,0\n9000,0\n9000,9000\n",
    "exclude": "x,y\n0,0\n90,0\n90,90\n",
    "wind": "time,ws,wd\n2021-01-01,8,270\n2021-01-02,9,200\n",
    "turbine": "ws,power,ct,diameter\n3,0,0.8,80\n12,2000,0.8,80\n",
    "receptors": "x,y,night_limit_db\n0,0,40\n900,0,45\n",
    "curtail": "turbines,speed,action\nT0,<6,stop\n",
    "sound": "mode,lwa\nstandard,104\n",
}
# Runs that make a careless pattern go back over what it has read.
RUNS = [
    "#",
    " ",
    "1",
    "a",
    "(",
    "[",
    '"',
    "1 ",
    "1.",
    "1,",
    "a ",
    "# ",
    "#\n",
    " \n",
    " (",
    "a:",
    "a=",
    "-",
    "° ",
    "/a",
]


def parse(text):
    for parser in (split_cell, meaning_of, parse_crs, LATITUDE.parse, lambda cell: label_of(cell, POINT_KINDS)):
        parser(text)
    BAND.fullmatch(text), clock_of([text]), zone_in(text)
    Preamble.of(text.splitlines()[:1000])
    with contextlib.suppress(wfo.InputError):
        quantities.distance_m(text, "--setback", quantities.TurbineSize(80, 110))


def read(folder, text, option):
    header, rows = TABLES[option].split("\n", 1)
    for content in (f"{text}\n{header}\n{rows}", f"{header},{text}\n{rows}", f"{header}\n{rows}{text}\n"):
        with contextlib.suppress(wfo.InputError):
            wfo.load_case(**{option: write(folder, "a.csv", content)}, turbines=2)


@given(text=TEXTS)
@settings(max_examples=300)
def test_any_text_is_parsed(tmp_path, text):
    parse(text)
    with contextlib.suppress(wfo.InputError):
        assert all(isinstance(key, str) for key in yaml_keys(write(tmp_path, "a.yaml", text)))


@given(text=TEXTS, option=st.sampled_from(list(TABLES)))
@settings(max_examples=100)
def test_any_text_in_a_table_gives_a_case_or_a_message(tmp_path, text, option):
    read(tmp_path, text, option)


def parse_long_runs(folder):
    for run in RUNS:
        for text in (run * 100_000 + "!1", f"1{run * 100_000}x1"):
            parse(text)
            for option in ("layout", "wind", "receptors"):
                read(folder, text, option)
            for name in ("a.yaml", "a.wkt", "a.asc", "a.toml"):
                with contextlib.suppress(wfo.InputError):
                    wfo.load_case(
                        **{
                            "depth" if name == "a.asc" else "layout": write(
                                folder, name, f"POINT{text}" * (name == "a.wkt") or text
                            )
                        }
                    )


@pytest.mark.slow
def test_long_runs_end_within_the_cap(tmp_path):
    """In quadratic time, each text would take minutes. A pattern cannot be interrupted, so this has its own process."""
    code = f"import pathlib, runpy; runpy.run_path({__file__!r})['parse_long_runs'](pathlib.Path({str(tmp_path)!r}))"
    subprocess.run([sys.executable, "-W", "ignore", "-c", code], cwd=ROOT / "tests", check=True, timeout=300)
