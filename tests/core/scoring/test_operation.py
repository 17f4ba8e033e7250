"""Curtailment, an export cap, prices and P90, against sums made by hand from plain simulations."""

import json

import numpy as np
import pandas as pd
import pytest

import wfo
from land import heath
from series import prices_for, saved, weather
from support import cli, cli_json, write

BATS = "name,speed,temperature,hours,months,action\nbats,<6.5,>10,20-6,Apr-Oct,stop\n"
YEAR = weather()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("year")
    saved(folder, "mast.csv", YEAR)
    saved(folder, "prices.csv", prices_for(YEAR))
    saved(folder, "layout.csv", pd.DataFrame(wfo.load_case().layout[[0, 1, 8, 9, 16, 17]], columns=["x", "y"]))
    return folder


def farm(folder, rules=None, **options):
    rules = rules and write(folder, "rules.csv", rules)
    return wfo.load_case(
        "horns-rev", **{"layout": folder / "layout.csv", "wind": folder / "mast.csv"} | options, curtail=rules
    )


def test_a_stopped_turbine_casts_no_wake(folder):
    case = farm(folder, "turbines,direction,action\n2-3,260-280,stop\n")
    flow = wfo.simulate(case, direction=[270, 280], speed=8, turbulence=0.07)
    without = wfo.simulate(farm(folder), case.layout[[0, 1, 4, 5]], direction=270, speed=8, turbulence=0.07)
    assert flow.power_kw[0, [0, 1, 4, 5]] == pytest.approx(without.power_kw[0]) and not flow.power_kw[0, 2:4].any()
    assert flow.speed_m_s[0, 2] < 7 and flow.power_kw[1].all()
    assert flow.speed_at(case.layout[4:5] - [0.5, 0]) == pytest.approx(flow.speed_m_s[0, 4], abs=0.01)


@pytest.mark.slow
def test_each_step_from_gross_to_net(folder):
    power_kw, price = wfo.simulate(farm(folder)).power_kw.sum(axis=1), prices_for(YEAR).price_eur_mwh.to_numpy()
    hour, month = YEAR.time.dt.hour, YEAR.time.dt.month
    flies = (YEAR.speed < 6.5) & (YEAR.temperature > 10) & ((hour >= 20) | (hour < 6)) & month.between(4, 10)
    after = [power_kw, power_kw * ~flies.to_numpy()]
    after += [np.minimum(after[-1], 10_000)]
    after += [after[-1] * (price >= 5)]
    lost_gwh = -np.diff(np.sum(after, axis=1)) / 1e6
    captured = after[-1] @ price / after[-1].sum()

    case = farm(folder, BATS, export_cap="10MW", prices=folder / "prices.csv", min_price=5)
    flow = wfo.simulate(case)
    assert flow.power_kw.sum(axis=1) == pytest.approx(after[-1])
    assert [kw.sum() * 8760 / 1e6 for kw in flow.lost_kw.values()] == pytest.approx(lost_gwh)

    wfo.evaluate(case, out=folder / "steps", utility="npv")
    figures = wfo.load_result(folder / "steps").chosen_figures
    energy = figures["energy_gwh"]
    assert [energy[step] for step in ("curtailment", "export cap", "low prices")] == pytest.approx(lost_gwh, rel=0.03)
    assert figures["power_mw"] == pytest.approx(flow.mean_power_mw, rel=2e-3)
    assert figures["wake_loss"] == pytest.approx(wfo.evaluate(farm(folder)).wake_loss[0], abs=1e-6)
    assert figures["captured_price_eur_mwh"] == pytest.approx(captured, rel=2e-3)
    annuity = sum(1.0661**-year for year in range(1, 26))
    assert figures["npv_eur"] == pytest.approx(
        figures["revenue_eur_year"] * annuity - sum(figures["costs_eur"].values())
    )
    assert pd.read_csv(folder / "steps/turbines.csv").aep_gwh.sum() == pytest.approx(figures["aep_gwh"], rel=1e-5)
    assert (folder / "steps/run.json").stat().st_size < 2e6


def test_a_rule_on_a_rose_takes_its_share(folder):
    rose = write(
        folder,
        "rose.csv",
        "direction,frequency,weibull_a,weibull_k\n" + "".join(f"{d},0.25,9,2\n" for d in (0, 90, 180, 270)),
    )
    case = farm(folder, "direction,speed\n350-80,<7\n", wind=rose)
    speed = np.linspace(0, 25, 5001)
    energy = case.turbine.power_at(speed) * speed * np.exp(-((speed / 9) ** 2))
    share = wfo.evaluate(case, [[0, 0]]).extras["curtailment_loss"][0]
    assert share == pytest.approx(energy[speed < 7].sum() / energy.sum() / 4, rel=0.03)


@pytest.mark.slow
def test_modes_follow_the_real_hours_and_the_rules(folder):
    rules = write(folder, "modes.csv", "direction,action\n0-90,n103\n")
    case = heath(wind=folder / "mast.csv", night_hours="23-5", curtail=rules)
    curves = {mode.name: mode.turbine or case.turbine for mode in case.sounds.modes[0]}
    flow = wfo.simulate(case, case.layout[:1], night_modes="n101")
    by_night = ~YEAR.time.dt.hour.between(5, 22)
    names = np.where(by_night, "n101", np.where(YEAR.direction % 360 < 90, "n103", "standard"))
    expected = np.select([names == name for name in curves], [one.power_at(YEAR.speed) for one in curves.values()])
    assert flow.power_kw[:, 0] == pytest.approx(expected, abs=0.05)
    lost_gwh = wfo.simulate(case, night_modes="n101").lost_kw["night modes"].sum() * 8760 / 1e6
    scores = wfo.evaluate(case, night_modes="n101")
    assert scores.extras["mode_loss"][0] * case.wake_free_power_mw() * 8.76 == pytest.approx(lost_gwh, rel=0.02)


@pytest.mark.parametrize(
    ("rules", "said"),
    [
        ("turbines;direction_from;direction_to;mode\nT1, T4-T5;-10;20;off\n", "T1, T4-T5 stop (-10 to 20 degrees)"),
        ("Rule,Wind speed (m/s),Months\nb,3..6,11-2 6\n", "all stop (3 to 6 m/s, months 11, 12, 1, 2, 6)"),
        ("speed_max,temp_min,hour_from,hour_to\n6,-5,21:30,05:00\n", "(under 6 m/s, from -5 C, 21.5 to 5 h)"),
        ("turbines,speed,action\nall,>20,stop\n", "all stop (from 20 m/s)"),
        ("temperature,turbines\n-20 - -5,all\n", "all stop (-20 to -5 C)"),
    ],
)
def test_spellings_of_a_rule(folder, rules, said):
    assert said in str(farm(folder, rules).operation.rules[0])


@pytest.mark.parametrize(
    ("rules", "options", "words"),
    [
        (BATS, {"wind": None}, "line 2: the rule 'bats' needs the hour and the month and the temperature, but"),
        ("speed,rain,action\n<6,0,stop\n", {}, "column 'rain' means nothing"),
        ("speed,action\n6,stop\n", {}, "line 2.*'6' in the column 'speed' is no range"),
        ("speed (mph),action\n<6,stop\n", {}, "mph"),
        ("speed,action\n8-6,stop\n", {}, "holds nothing"),
        ("months,action\n4-13,stop\n", {}, "months from 1 to 12"),
        ("hour_from,hour_to,action\n22,,stop\n", {}, "other end"),
        ("turbines,action\n6,stop\n", {}, "'6' is no turbine of the layout"),
        ("turbines,action\n1,quiet\n", {}, "no --sound"),
        ("name,speed,action\nall,,stop\n", {}, "always applies"),
        (None, {"min_price": 0}, "needs a price"),
        (None, {"loss": "icing=0.2"}, "in per cent"),
        (None, {"loss": "availability=97%"}, "such as 3%"),
        (None, {"loss": "wakes=3%"}, "works out itself"),
        (None, {"uncertainty": "mast=3%,speed"}, "cannot be 'speed'"),
        (None, {"uncertainty": ["a=1%", "A=2%"]}, "twice"),
    ],
)
def test_bad_operations_are_refused(folder, rules, options, words):
    with pytest.raises(wfo.InputError, match=words):
        farm(folder, rules, **options)


def test_prices_are_matched_by_the_moment(folder, tmp_path):
    wind = saved(
        tmp_path,
        "mast.csv",
        weather(6, start="2021-06-01 00:00").assign(time=lambda one: one.time.dt.tz_localize("UTC")),
    )
    quarters = pd.date_range("2021-06-01 00:00", periods=40, freq="15min")
    frame = pd.DataFrame(
        {"MTU (CET/CEST)": quarters.strftime("%d.%m.%Y %H:%M - 00.00.0000"), "Price [ct/kWh]": np.arange(40)}
    )
    prices = f"{saved(tmp_path, 'spot.csv', frame)}#dates=dmy"
    assert farm(folder, wind=wind, prices=prices).wind.series.records.price_eur_mwh == pytest.approx(
        95 + 40 * np.arange(6)
    )
    with pytest.raises(wfo.InputError, match=r"spot\.csv has no price for 8,749 of the 8,760 records of mast\.csv"):
        farm(folder, prices=prices)
    with pytest.raises(wfo.InputError, match="the wind is a rose"):
        farm(folder, wind=None, prices=prices)


@pytest.mark.slow
def test_a_search_for_value_turns_to_the_dear_wind(tmp_path):
    """Two turbines can stand in line only east to west or north to south. The weaker wind has the higher price."""
    hours = pd.date_range("2021-01-01", periods=2000, freq="h")
    from_west = np.arange(2000) % 5 > 1
    direction = np.where(from_west, 270, 0) + np.random.default_rng(1).normal(0, 22, 2000)
    wind = saved(tmp_path, "mast.csv", pd.DataFrame({"time": hours, "speed": 9, "direction": direction.round(1) % 360}))
    prices = saved(tmp_path, "spot.csv", pd.DataFrame({"time": hours, "price": np.where(from_west, 5, 400)}))
    site = write(tmp_path, "site.csv", "x,y\n0,0\n420,0\n420,420\n0,420\n")
    case = wfo.load_case(boundary=site, wind=wind, prices=prices, turbines=4)
    by_power, by_value = (
        wfo.optimize(case, objective=goal, utility="npv", generations=12).chosen_figures
        for goal in ("power", "utility")
    )
    assert by_value["revenue_eur_year"] > 1.005 * by_power["revenue_eur_year"]
    assert by_value["power_mw"] < by_power["power_mw"]


@pytest.mark.slow
def test_p90_follows_the_closed_form(folder):
    site = ["--layout", folder / "layout.csv", "--utility", "project"]
    losses = ["--loss", "availability=3%", "--loss", "icing=1%"]
    doubts = [word for one in ("wakes=2%", "mast=3%,wind", "years=5%,wind,yearly") for word in ("--uncertainty", one)]
    plain = cli_json("evaluate", *site)
    figures = cli_json("evaluate", *site, *losses, *doubts, "--out", folder / "p90")
    levels, p50 = figures["exceedance"], plain["aep_gwh"] * 0.97 * 0.99
    less, more = (cli_json("evaluate", *site, "--wind-height", 70 / by, "--shear", 1)["aep_gwh"] for by in (0.97, 1.03))
    assert levels["sensitivity"] == pytest.approx((more - less) / (more + less) / 0.03, rel=0.01)
    for span, years in (("one_year", 1), ("life", 25)):
        sigma = np.sqrt(0.02**2 + levels["sensitivity"] ** 2 * (0.03**2 + 0.05**2 / years))
        found = [levels[span][f"p{level}_gwh"] for level in (50, 75, 90, 99)]
        assert found == pytest.approx(p50 * (1 - sigma * np.array([0, 0.674, 1.282, 2.326])), rel=1e-4)
    assert figures["lcoe_eur_kwh"] == pytest.approx(plain["lcoe_eur_kwh"] / 0.97 / 0.99)
    assert "years, anew each year" in (folder / "p90/report.html").read_text()
    assert "exceedance" not in plain | cli_json("evaluate", *site, *losses, "--uncertainty", "wakes=0%")


@pytest.mark.parametrize("form", ["csv", "netcdf"])
@pytest.mark.slow
def test_the_command_writes_the_series_and_its_sums(folder, form):
    import xarray

    out, rules = folder / form, write(folder, "bats.csv", BATS)
    files = ["--layout", folder / "layout.csv", "--wind", folder / "mast.csv", "--prices", folder / "prices.csv"]
    figures = cli_json("simulate", "horns-rev", *files, "--curtail", rules, "--format", form, "--out", out)
    power_kw = wfo.simulate(farm(folder, BATS)).power_kw
    if form == "csv":
        written = pd.read_csv(out / "series.csv", parse_dates=["time"])
        times, found = written.time, written.filter(regex=r"T\d_kw")
    else:
        written = xarray.load_dataset(out / "series.nc")
        times, found = written.time, written.power_kw
    assert (np.asarray(times) == YEAR.time).all() and np.asarray(found) == pytest.approx(power_kw, abs=0.051)
    mwh = pd.Series(power_kw.sum(axis=1) / 1000)
    for name, key in (("months", YEAR.time.dt.month), ("hours", YEAR.time.dt.hour)):
        assert pd.read_csv(out / f"{name}.csv").energy_mwh.tolist() == pytest.approx(
            mwh.groupby(key).sum().tolist(), abs=0.01
        )
    assert figures["revenue_eur_year"] == pytest.approx(mwh @ prices_for(YEAR).price_eur_mwh)
    assert json.loads((out / "summary.json").read_text())["aep_gwh"] == pytest.approx(mwh.sum() / 1000)
    assert "Curtailment: bats" in (out / "report.html").read_text()
    assert "never overwrites" in cli("simulate", "horns-rev", *files, "--out", out, status=2).stderr


def test_a_rule_takes_nothing_that_the_night_mode_has_taken(folder):
    rules = write(folder, "always.csv", "speed,action\n0-50,n101\n")
    by_rule, by_both = (wfo.evaluate(heath(curtail=rules), night_modes=mode).power_mw for mode in (None, "n101"))
    assert by_both == pytest.approx(by_rule, rel=1e-3)
    assert by_both == pytest.approx(wfo.evaluate(heath(night_hours=24), night_modes="n101").power_mw, rel=2e-3)


@pytest.mark.slow
def test_a_cap_lowers_the_sensitivity_to_the_wind(folder):
    case = farm(folder, export_cap=4, uncertainty="mast=3%,wind")
    wfo.evaluate(case, out=folder / "capped")
    less, more = (
        wfo.simulate(case, direction=YEAR.direction, speed=by * YEAR.speed).mean_power_mw for by in (0.98, 1.02)
    )
    found = wfo.load_result(folder / "capped").chosen_figures["exceedance"]["sensitivity"]
    assert found == pytest.approx((more - less) / (more + less) / 0.02, rel=0.03)


def test_a_range_of_turbines_goes_by_their_numbers(folder):
    rows = "".join(f"WTG-{number},{500 * row},0\n" for row, number in enumerate((1, 10, 11, 2, 3)))
    layout = write(folder, "named.csv", f"name,x,y\n{rows}")
    case = farm(folder, "turbines,direction\nWTG-1-WTG-3,0-90\nWTG-10 .. WTG-11 WTG-2,\n", layout=layout)
    assert (case.operation.rule_modes != 0).tolist() == [[1, 0, 0, 1, 1], [0, 1, 1, 1, 0]]


def test_a_price_for_a_day_of_25_hours_and_a_code_for_none(folder, tmp_path):
    days = pd.DataFrame({"date": pd.date_range("2020-12-31", "2022-01-02"), "price": 50})
    options = {
        "wind": f"{folder / 'mast.csv'}#tz=UTC",
        "prices": f"{saved(tmp_path, 'days.csv', days)}#tz=Europe/Berlin",
    }
    assert (farm(folder, **options).wind.series.records.price_eur_mwh == 50).all()
    saved(tmp_path, "days.csv", days.assign(price=np.where(days.index == 40, -9999, 50)))
    with pytest.raises(wfo.InputError, match="no price for 24 of"):
        farm(folder, **options)


@pytest.mark.parametrize(
    ("header", "row", "expected"),
    [
        ("time,price,unit", "2021-01-01 {0:02}:00,5.5,ct/kWh", 55),
        ("HourUTC,PriceArea,SpotPriceDKK,SpotPriceEUR", "2021-01-01 {0:02}:00,DK1,410,55", 55),
        ("Datum von;Datum bis;Deutschland [€/MWh] Original", "01.01.2021 {0:02}:00;01.01.2021 {1:02}:00;55,5", 55.5),
        ("date,Hour Ending,price", "2021-01-01,{1},55", 55),
        ("date,hours,Price (EUR/kWh)", "2021-01-01,{0:02} - {1:02},0.055", 55),
        ("time,price,Currency", "2021-01-01 {0:02}:00,230,PLN", "in PLN"),
        ("time,Price (GBP/MWh)", "2021-01-01 {0:02}:00,50", "in GBP"),
    ],
)
def test_spellings_of_prices(folder, tmp_path, header, row, expected):
    files = {"wind": saved(tmp_path, "day.csv", weather(24))}
    files["prices"] = write(
        tmp_path, "spot.csv", "\n".join([header, *(row.format(hour, hour + 1) for hour in range(24))])
    )
    if isinstance(expected, str):
        with pytest.raises(wfo.InputError, match=expected):
            farm(folder, **files)
    else:
        assert farm(folder, **files).wind.series.records.price_eur_mwh == pytest.approx(np.full(24, expected))


def test_a_rule_finds_its_turbine_again_in_an_export(folder, tmp_path):
    layout = write(tmp_path, "named.csv", "name,x,y\nWEA 01,0,0\nWEA 02,500,0\nWEA 03,1000,0\n")
    wfo.evaluate(farm(folder, layout=layout), out=tmp_path / "check")
    case = farm(folder, "turbines,direction\nWEA 02 - WEA 03,0-90\n", layout=wfo.export(tmp_path / "check")[0])
    assert (case.operation.rule_modes != 0).tolist() == [[0, 1, 1]]


def test_with_nothing_sold_all_that_the_wakes_leave_goes_to_low_prices(folder, tmp_path):
    with pytest.warns(wfo.WfoWarning, match="--min-price 900 is over every price"):
        case = farm(folder, prices=folder / "prices.csv", min_price=900)
    wfo.evaluate(case, out=tmp_path / "none")
    energy = wfo.load_result(tmp_path / "none").chosen_figures["energy_gwh"]
    assert energy["low prices"] == pytest.approx(wfo.evaluate(farm(folder)).aep_gwh[0]) and energy["net"] == 0


def test_a_price_that_the_hourly_ones_overrule_is_told(folder, tmp_path):
    case, settings = farm(folder, prices=folder / "prices.csv"), {"utility.price_eur_mwh": 200}
    with pytest.warns(wfo.WfoWarning, match="price_eur_mwh = 200 is not used"):
        wfo.evaluate(case, utility="npv", settings=settings, out=tmp_path / "priced")


def test_the_account_has_the_temperature_as_used_only_if_a_rule_asks_for_it(folder):
    for rules, is_unused in ((None, True), (BATS, False)):
        (account,) = (one for one in farm(folder, rules).accounts if one.option == "wind")
        assert ("temperature" in account.unused) == is_unused


@pytest.mark.slow
def test_an_extended_run_keeps_the_layout_that_was_best_with_its_rules(folder, tmp_path):
    options = {"objective": "power", "algorithm": "random-search", "population": 8, "seed": 3, "out": tmp_path / "run"}
    # With these turbines stopped, the best layout is unlike the one that the search seeks.
    powers = [wfo.optimize(farm(folder, "turbines,direction\n0-3,0-359\n"), generations=1, **options).front.power_mw[0]]
    powers += [wfo.resume(tmp_path / "run", generations=10).front.power_mw[0] for _ in range(2)]
    assert powers == sorted(powers)
