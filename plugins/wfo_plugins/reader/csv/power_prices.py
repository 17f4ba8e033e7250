"""The price of power in each hour, or in any other step, from a table."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from wfo.plugin import Array, Column, Draft, Heading, Prices, Table, account, fault, listed, read_table, warn
from wfo_plugins.reader.csv.calendar import KEYWORDS, TIME, calendar_in, date_parts
from wfo_plugins.reader.dates import times_of

# For each unit of a price, the factor to euros per MWh.
TO_EUR_MWH = {"eurmwh": 1.0, "eurpermwh": 1.0, "mwh": 1.0, "eurkwh": 1000.0, "eurperkwh": 1000.0, "ctkwh": 10.0}
# Fewer than a wind logger's codes for a gap, since -99 and 999 EUR/MWh are real prices.
GAP_CODES = (-99999, -9999, -999, 9999, 99999)
USUAL_EUR_MWH = (5.0, 500.0)
OTHER_MONEY = (
    r"[$£]|(?:DKK|SEK|NOK|GBP|USD|PLN|CHF|CZK|HUF|RON|AUD|CAD|BRL|INR|JPY|CNY)(?![A-Z])|_(?:dkk|sek|nok|gbp|usd|pln)"
)


def _unit_in(text: str) -> str:
    unit = re.search(r"(?i)(€|eur|ct|cent)\w?[\W_]{0,3}(?:per)?[\W_]?([mk]wh)", text)
    return "" if unit is None else f"{'ct' if unit[1][0] in 'cC' else 'eur'}{unit[2].lower()}"


def _price(text: str) -> Heading | None:
    is_named = re.search(r"(?i)(?:price|preis|prix|spot|day.?ahead)(?!.?(?:area|zone|region))", text)
    if not (is_named or _unit_in(text) or text.lower() == "value") or re.search(r"[,;|\t]", text):
        return None
    return Heading(text, not is_named or bool(re.search(OTHER_MONEY, text)), _unit_in(text), None)


def _when(text: str) -> Heading | None:
    return Heading(text, False, "", None) if TIME.search(text) or re.search("(?i)hour|mtu|period", text) else None


PRICE = Column("price", "price", units=TO_EUR_MWH, recognise=_price, decisive=True)
# It only helps to tell the header from a row whose cell says "spot" or "ct/kWh". `calendar_in` reads the times.
WHEN = Column("when", "time", is_text=True, decisive=True, recognise=_when)


def _eur_mwh(table: Table) -> Array:
    """The prices, in the unit that the user, the heading, a column of units or a line above the header states."""
    table.require("price")
    columns = [one for one in table.others if re.search("(?i)unit|currency|einheit", one)]
    cells = sorted({cell for one in columns for cell in table.cells(one, np.arange(len(table)))})
    texts, price = [table.headings["price"].text, *cells, *table.preamble.lines], table.numbers("price", gaps=True)
    if any(name.endswith("unit") for name in table.said) or table.headings["price"].unit:
        return price
    if money := next(filter(None, (re.search(OTHER_MONEY, text) for text in texts)), None):
        raise fault(
            Path(table.source),
            f"its prices are in {money[0].strip('_')}, but wfo's costs are in euros. Convert them, or take them as "
            "they are with FILE#unit=EUR/MWh.",
        )
    if len(stated := set(map(_unit_in, texts)) - {""}) > 1 or not stated <= TO_EUR_MWH.keys():
        raise fault(Path(table.source), "does not say clearly which unit its prices are in. Add FILE#unit=EUR/MWh.")
    return price * TO_EUR_MWH[stated.pop()] if stated and not table.unit("price") else price


def read_prices(path: Path, given: Draft) -> Prices:
    table = read_table(path, [PRICE, WHEN], pick=given.pick, about="price", keywords=KEYWORDS).without("when")
    price, (dates, _) = _eur_mwh(table), calendar_in(table, date_parts(table))
    price[np.isin(price, GAP_CODES)] = np.nan
    if dates is None:
        raise fault(Path(table.source), f"has no dates that wfo recognises in {listed(table.others) or 'any column'}.")
    if not len(known := np.flatnonzero(~np.isnan(price))):
        raise fault(Path(table.source), "has no price.")
    account().leave_out(len(price) - len(known), "row", "no price")
    times = times_of(dates, known, Path(table.source), table.said.get("tz"))
    account().facts["times"] = str(times)
    if len(np.unique(times.moments)) < 0.99 * len(known):
        raise fault(Path(table.source), "has several prices for one time. Pick one market, as in FILE#area=DK1.")
    if not USUAL_EUR_MWH[0] <= (mean := price[known].mean()) <= USUAL_EUR_MWH[1]:
        warn(f"{table.source}: a mean of {mean:.3g} EUR/MWh is unlikely. FILE#unit=ct/kWh or EUR/kWh states a unit.")
    return Prices(Path(table.source).name, times, price[known])
