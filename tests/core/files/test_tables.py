import gzip

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wfo
from support import workbook, write
from wfo.base.errors import held_warnings
from wfo.files import text
from wfo.files.tables import long_rows
from wfo.files.tables import read_table as reading
from wfo.files.tables.numerals import to_number
from wfo.plugin import Column, Pick, read_table

COLUMNS = (
    Column("speed", "windspeed ws", units={"ms": 1, "kmh": 1 / 3.6}),
    Column("power", "power", "p", {"kw": 1, "mw": 1000}),
)
CLEAN = "ws,power\n4.5,66.6\n12,1866\n"
AS_SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-le"),
    "a code page": f"Kennlinie für 15°C\n{CLEAN}".encode("cp1252"),
    "gzipped": gzip.compress(CLEAN.encode(), mtime=0),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "semicolons": "sep=;\r\nWS;Power\r\n4,5;66,6\r\n12;1.866\r\n;\r\n",
    "quoted decimal commas": 'ws,power\n"4,5","66,6"\n12,1866\n',
    "thousands": 'ws,power\n4.5,66.6\n12,"1,866"\n',
    "thousands with a space": "ws;power\n4,5;66,6\n12;1\u00a0866\n",
    "tabs": CLEAN.replace(",", "\t"),
    "aligned": "Wind power curve\n  ws [m/s]   P [kW]\n  4.5   66.6\n  12  1866\n",
    "units": "Wind Speed (km/h),power_MW\n16.2,0.0666\n43.2,1.866\n",
    "a row of units": "ws,power\nm/s,MW\n4.5,0.0666\n12,1.866\n",
    "units in the cells": "ws,power\n4.5 m/s,66.6 kW\n12 m/s,1866 kW\n",
    "titles, notes and extras": "A turbine,,\n\nid,p,Power,WindSpeed\n# "
    "measured\n#1,0,66.6,4.5\n\n#2,0,1866,12\nTotal,,1932.6,\nSource: a brochure\n",
    "a logger's rows": '"TOA5","x"\n"n","ws","power"\n"RN","m/s","kW"\n"","Avg","Avg"\n"a, b",4.5,66.6\n"c",12,1866',
    "a repeated header": "ws,power\n4.5,66.6\nws,power\n\n12,1866,,\n",
    "a commented header": f"# {CLEAN}",
}


@pytest.fixture(autouse=True, params=["short", "long"])
def _either_way_of_reading(request, monkeypatch):
    if request.param == "long":
        monkeypatch.setattr(reading, "LONG_BYTES", 0)
        monkeypatch.setattr(long_rows, "BLOCK_BYTES", 16)


def read(folder, content):
    table = read_table(write(folder, "curve.csv", content), COLUMNS)
    return np.column_stack([table.numbers("speed"), table.numbers("power", low=0)])


@pytest.mark.parametrize("form", AS_SAVED)
def test_a_table_as_people_save_it(tmp_path, form):
    assert read(tmp_path, AS_SAVED[form]) == pytest.approx(np.array([[4.5, 66.6], [12, 1866]]))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("ws,power\n4,66\n5,abc\n", "line 3: 'abc' in the column 'power' is not a number"),
        ("ws,power\n#REF!,66\n5,70\n", "line 2: '#REF!'"),
        ("ws,power\n4,66\n5\n", "line 3"),
        ("ws,power\n4,-66\n", "line 2: '-66' .* not between"),
        ("ws,power\n4.5,inf\n", "not finite"),
        ("ws,power\n4,5,66,6\n", "line 2: has 4 values.*semicolons"),
        ('ws,power\n4,"1,866"\n', "decimal or a thousands mark"),
        ("ws;power\n6;673\n7;1.069\n", "decimal or a thousands mark"),
        ("ws,power (hp)\n4,66\n", "unit 'hp'"),
        ("ws,power\n4,66 kW\n5,1 MW\n", "line 3.*column's unit"),
        ("ws_80m,ws_100m,power\n4,5,66\n", "'ws_80m' and 'ws_100m' could both be"),
        ('ws,power,note\n4,66,"open\n5,70,\n6,80,\n', "quotation mark"),
        ("ws,power\n", "no rows"),
        ("4,66\n", "no header"),
        ("", "is empty"),
        (b"PK\x03\x04....", "Save it as CSV"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "cannot be read"),
    ],
)
def test_a_fault_is_named_with_its_file_and_place(tmp_path, content, message):
    with pytest.raises(wfo.InputError, match=f"curve.csv.*{message}"):
        read(tmp_path, content)


@given(value=st.decimals(-(10**8), 10**8, places=2), style=st.sampled_from([",.", ".,", " ,", "'."]))
def test_numbers_in_any_convention(value, style):
    assert to_number(f"{value:,}".translate(str.maketrans(",.", style)), style[1]) == float(value)


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(text.LARGEST_FILE_BYTES + 1)
    with pytest.raises(wfo.InputError, match="at most 500 MB"):
        wfo.load_case(wind=tmp_path / "huge.csv")
    with pytest.raises(wfo.InputError, match="unpacks to over"):
        text.read_bytes(write(tmp_path, "small.gz", gzip.compress(bytes(100_000))), largest=1000)


LINES = ["4.5,66.6", "12,", ",", "", "# a note", "5,NaN", '"6",7', "Total,9", "7 m/s,8", "ws,power", "1e1,2", " 3 , 4 "]


@given(lines=st.lists(st.sampled_from([*LINES, "x,1", "1,2,3", "8"]), min_size=1, max_size=12))
@settings(max_examples=60)
def test_long_and_short_tables_give_the_same_numbers_and_messages(tmp_path, monkeypatch, lines):
    path = write(tmp_path, "a.csv", "\n".join(["ws,power", "1.5,2", *lines]))

    def outcome(long_bytes):
        monkeypatch.setattr(reading, "LONG_BYTES", long_bytes)
        with held_warnings() as held:
            try:
                table = read_table(path, COLUMNS)
                columns = [table.numbers(key, gaps=True).tolist() for key in ("speed", "power")]
                return str(columns), [table.line(row) for row in range(len(table))], held
            except wfo.InputError as error:
                return str(error)

    assert outcome(0) == outcome(10**9)


def test_a_workbook_is_read_by_sheet(tmp_path):
    rows = [["Power curve"], [], ["ws", "power"], [4.125, 66.6], [12, 1866], [13, "soon"]]
    path = workbook(tmp_path / "a.xlsx", notes=[["nothing here"]], curve=rows[:5], draft=rows)
    with pytest.raises(wfo.InputError, match=r"sheets curve, draft.*a\.xlsx#curve"):
        read_table(path, COLUMNS)
    assert read_table(path, COLUMNS, about="curve").numbers("speed").tolist() == [4.125, 12]
    with pytest.raises(wfo.InputError, match=r"a\.xlsx#draft, line 6: 'soon'"):
        read_table(path, COLUMNS, pick=Pick(("Draft",))).numbers("power")
    with pytest.raises(wfo.InputError, match="not a readable workbook"):
        read_table(write(tmp_path, "b.xlsx", CLEAN), COLUMNS)
