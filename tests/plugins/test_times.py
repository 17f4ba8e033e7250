"""The times of a series' records, in the ways that files write them."""

import numpy as np
import pandas as pd
import pytest

import wfo
from series import saved, weather
from support import cli_json, table, write

STAMPS = pd.date_range("2021-03-13 22:00", periods=30, freq="10min")


def times_in(path, **options):
    return wfo.load_case("horns-rev", wind=path, **options).wind.series.times.value


def mast(folder, header, stamps, above=""):
    return write(
        folder,
        "mast.csv",
        above
        + table(f"{header},speed,direction", [(one, 8 + row % 5, 10 * row % 360) for row, one in enumerate(stamps)]),
    )


@pytest.mark.parametrize(
    ("header", "form", "ahead_h"),
    [
        ("time", "%Y-%m-%d %H:%M:%S", None),
        ("time", "%Y-%m-%dT%H:%M:%S.000Z", 0),
        ("time", "%Y-%m-%d %H:%M:%S+01:00", 1),
        ("time", "%Y-%m-%d %H:%M -0330", -3.5),
        ("time", "%d.%m.%Y %H:%M MEZ", 1),
        ("time", "%m/%d/%Y %I:%M %p", None),
        ("time", "%d-%b-%y %H:%M", None),
        ("time", "%Y%m%d%H%M", None),
        ("time", "%Y%m%dT%H%M%S", None),
        ("Timestamp (UTC+02:00)", "%Y/%m/%d %H:%M", 2),
        ("Time (UTC \u22125)", "%Y-%m-%d %H:%M", -5),
        ("Time (UTC+5.5)", "%Y-%m-%d %H:%M", 5.5),
        ("Time [Europe/Berlin]", "%Y-%m-%d %H:%M", 1),
        ("Zeit (MEZ)", "%Y-%m-%d %H:%M", 1),
        ("TimeUTC", "%Y-%m-%d %H:%M", 0),
        ("date,time,ampm", "%Y-%m-%d,%I:%M,%p", None),
        ("time_utc", "%Y-%m-%d %H:%M", 0),
        ("date,time", "%d/%m/%Y,%H:%M", None),
        ("Datum,Uhrzeit", "%d.%m.%Y,%H:%M:%S", None),
        ("YYYYMMDD,HHMM", "%Y%m%d,%H%M", None),
        ("year,month,day,hour,minute", "%Y,%m,%d,%H,%M", None),
        ("YY,MM,DD,hh,mm", "%Y,%m,%d,%H,%M", None),
    ],
)
def test_spellings_of_a_time(tmp_path, header, form, ahead_h):
    times = times_in(mast(tmp_path, header, STAMPS.strftime(form)))
    assert (times.clock == STAMPS).all() and times.step_s == 600
    assert times.utc is None if ahead_h is None else (times.utc == STAMPS - pd.Timedelta(hours=ahead_h)).all()


def test_counted_times(tmp_path):
    seconds = (STAMPS - pd.Timestamp("1970-01-01")).total_seconds().astype(int)
    assert (times_in(mast(tmp_path, "epoch", seconds)).utc == STAMPS).all()
    days = np.round((STAMPS - pd.Timestamp("1899-12-30")).total_seconds() / 86_400, 5)
    assert (times_in(mast(tmp_path, "date", days)).clock == STAMPS).all()


def test_netcdf_is_in_utc(tmp_path):
    frame = weather(30, "10min", STAMPS[0]).set_index("time")[["speed", "direction"]]
    frame.to_xarray().to_netcdf(tmp_path / "mast.nc")
    assert (times_in(tmp_path / "mast.nc", time_zone="Asia/Tokyo").clock == STAMPS + pd.Timedelta(hours=9)).all()


@pytest.mark.parametrize(
    ("line", "ahead_h"), [("Time zone: UTC-05:00", -5), ("UTC offset = 2", 2), ("timezone,Europe/Oslo", 1)]
)
def test_a_zone_above_the_header(tmp_path, line, ahead_h):
    path = mast(tmp_path, "time", STAMPS, f"# {line}\n")
    assert (times_in(path).utc == STAMPS - pd.Timedelta(hours=ahead_h)).all()
    assert (times_in(f"{path}#tz=UTC").utc == STAMPS).all()


def test_the_end_of_an_interval_is_no_offset(tmp_path):
    hours = pd.date_range("2021-03-13", periods=30, freq="h")
    times = times_in(mast(tmp_path, "time", [f"{one:%Y-%m-%d %H:%M}-{(one.hour + 1) % 24:02}:00" for one in hours]))
    assert (times.clock == hours).all() and times.utc is None


def test_hours_from_one_and_hours_that_are_not_found(tmp_path):
    rows = [f"2021-03-13,{hour}" for hour in range(1, 25)]
    assert times_in(mast(tmp_path, "date,hour", rows)).hour.tolist() == list(range(24))
    assert times_in(f"{mast(tmp_path, 'date,hour', rows)}#stamps=end").hour.tolist() == list(range(24))
    with pytest.raises(wfo.InputError, match="no time of day"):
        times_in(mast(tmp_path, "date,HE", rows))


def test_times_that_end_their_records(tmp_path):
    ends = STAMPS + pd.Timedelta(minutes=10)
    assert (times_in(mast(tmp_path, "Timestamp (end of interval)", ends)).clock == STAMPS).all()
    assert (times_in(mast(tmp_path, "time", ends, "Time stamps mark the end of each step.\n")).clock == STAMPS).all()
    assert (times_in(f"{mast(tmp_path, 'time', ends)}#stamps=end").clock == STAMPS).all()
    both = [f"{end},{start}" for start, end in zip(STAMPS, ends, strict=True)]
    assert (times_in(mast(tmp_path, "end time,start time", both)).clock == STAMPS).all()


def test_summer_time(tmp_path):
    moments = pd.date_range("2021-03-27", "2021-11-01", freq="h", tz="Europe/Berlin")
    path = mast(tmp_path, "time", moments.strftime("%Y-%m-%d %H:%M"))
    times = times_in(f"{path}#tz=Europe/Berlin")
    assert (times.utc == moments.tz_convert(None)).all() and not times.irregularities
    assert "repeated, first 2021-10-31 02:00" in times_in(path).irregularities[0]
    steady = mast(tmp_path, "time", moments.tz_convert(None))
    with pytest.raises(wfo.InputError, match="2021-03-28 02:00 never came in Europe/Berlin"):
        times_in(f"{steady}#tz=Europe/Berlin")


def test_repeats_and_gaps_are_told(tmp_path):
    frame = weather(100)
    path = saved(tmp_path, "mast.csv", pd.concat([frame[:40], frame[39:60], frame[70:]]))
    told = " ".join(cli_json("inspect", path)["warnings"])
    assert "1 time stamp repeated, first 2021-01-02 15:00" in told
    assert "1 gap, with 9.90% of the period; the longest is 10 h, after 2021-01-03 11:00" in told


def test_day_and_month_are_told_or_asked(tmp_path):
    with pytest.warns(wfo.WfoWarning, match="read with the month first"):
        assert (
            str(times_in(mast(tmp_path, "time", ["02/01/2021 00:00", "02/02/2021 00:00"])).clock[0])
            == "2021-02-01T00:00:00"
        )
    path = mast(tmp_path, "time", ["01/02/2021 00:00", "01/02/2021 01:00"])
    with pytest.raises(wfo.InputError, match="#dates=dmy or #dates=mdy"):
        times_in(path)
    assert times_in(f"{path}#dates=mdy").month.tolist() == [1, 1]


def test_a_bad_time_is_named_by_its_line_and_spoils_no_climate(tmp_path):
    path = mast(tmp_path, "time", [*STAMPS[:5], "2021-03-13 25:61", *STAMPS[6:]])
    assert wfo.load_case("horns-rev", wind=path).wind.mean_speed_m_s == pytest.approx(10)
    with pytest.raises(wfo.InputError, match=r"mast\.csv.*line 7"):
        times_in(path)
    with pytest.raises(wfo.InputError, match="'Mars' is no time zone"):
        times_in(mast(tmp_path, "time", STAMPS), time_zone="Mars")
