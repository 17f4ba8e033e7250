"""The price of power in each hour, or in any other step, from a table."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from wfo.plugin import Column, Draft, Prices, account, fault, listed, read_table, warn
from wfo_plugins.reader.csv.calendar import KEYWORDS, calendar_in, date_parts
from wfo_plugins.reader.dates import times_of

# For each unit of a price, the factor to euros per MWh.
A_MWH = {"eurmwh": 1.0, "eurpermwh": 1.0, "mwh": 1.0, "eurkwh": 1000.0, "eurperkwh": 1000.0, "ctkwh": 10.0}
USUAL_EUR_MWH = (5.0, 500.0)
PRICE = Column(
    "price",
    "price prices spotprice spot dayaheadprice dayahead powerprice electricityprice preis prix",
    "value eurmwh",
    A_MWH,
    decisive=True,
)


def read_prices(path: Path, given: Draft) -> Prices:
    table = read_table(path, [PRICE], pick=given.pick, about="price", keywords=KEYWORDS)
    price, (dates, _) = table.numbers("price", gaps=True), calendar_in(table, date_parts(table))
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
