"""Each wake model against the measured power of Lillgrund and Horns Rev. Prints a table, and draws --picture."""

import argparse
import warnings

import numpy as np
import pandas as pd

import wfo
from support import reference_data
from wfo.results.plots.style import INK, canvas, series, styled

WAKES = ("gaussian", "turbopark", "jensen, squared", "jensen", "super-gaussian", "iea37")
# Each farm's mean speed, turbulence and spread of direction, as its data's publishers give them.
LILLGRUND, HORNS_REV = (9.0, 0.048, 3.3), (8.0, 0.056, 5.0)
# The middles of five equal parts of a bin that is 1 m/s or 5 degrees wide.
IN_A_BIN = np.linspace(-0.4, 0.4, 5)


def measured(name):
    return pd.read_csv(reference_data("measured", f"{name}.csv"))


def lillgrund():
    files = (reference_data("measured", f"lillgrund-{part}.csv") for part in ("layout", "turbine"))
    return wfo.load_case(**dict(zip(("layout", "turbine"), files, strict=True)), north="grid")


def share_of_free_power(case, wake, directions, conditions):
    """Each turbine's power over a free one's, as (directions, turbines), in the mean over the bin of speed."""
    speed, turbulence, spread = conditions
    flow = wfo.simulate(
        case,
        direction=np.reshape(directions, (-1, 1)),
        speed=speed + IN_A_BIN,
        turbulence=turbulence,
        direction_spread=spread,
        **dict(zip(("wake", "superposition"), wake.split(", "), strict=False)),
    )
    power_kw = flow.power_kw.reshape(-1, len(IN_A_BIN), case.turbines).mean(axis=1)
    return power_kw / case.turbine.power_at(speed + IN_A_BIN).mean()


def efficiency(wake):
    return share_of_free_power(lillgrund(), wake, measured("lillgrund-efficiency").direction, LILLGRUND).mean(axis=1)


def lillgrund_rows(wake):
    case, found = lillgrund(), measured("lillgrund-rows")
    for (_, direction), row in found.groupby(["row", "direction"]):
        power = share_of_free_power(case, wake, direction + 5 * IN_A_BIN, LILLGRUND).mean(axis=0)[row.turbine]
        found.loc[row.index, ["model", "place"]] = np.column_stack([power / power[0], np.arange(len(row))])
    return found


def horns_rev_rows(wake):
    power = share_of_free_power(wfo.load_case("horns-rev"), wake, 270 + 5 * IN_A_BIN, HORNS_REV).mean(axis=0)
    inner = power.reshape(10, 8)[:, 1:-1].mean(axis=1)  # The layout runs down its ten columns, from west to east.
    return inner / inner[0]


def errors(wake):
    """The model less the measurement, for each comparison. A row's first turbine is 1 in both, and is left out."""
    rows = lillgrund_rows(wake).query("place > 0")
    return {
        "Lillgrund, the farm": efficiency(wake) - measured("lillgrund-efficiency").efficiency,
        "Lillgrund, rows": rows.model - rows.power_over_first,
        "Horns Rev, rows": (horns_rev_rows(wake) - measured("horns-rev-rows").power_over_first)[1:],
    }


def picture(path):
    figure, farm, horns = canvas(10, 6), measured("lillgrund-efficiency"), measured("horns-rev-rows")
    axes = figure.subplot_mosaic("aa;bc")
    dots = {"color": INK, "linestyle": "", "marker": "o", "markersize": 3.5, "zorder": 3}
    for place, wake in enumerate(WAKES):
        look, row = (
            {"color": series(place)["color"], "linewidth": 1.1},
            lillgrund_rows(wake).query("row == 'B' and direction == 222"),
        )
        axes["a"].plot(farm.direction, efficiency(wake), label=wake, **look)
        axes["b"].plot(row.place + 1, row.model, **look)
        axes["c"].plot(horns.place_in_row, horns_rev_rows(wake), **look)
    axes["a"].plot(farm.direction, farm.efficiency, label="measured", **dots)
    axes["b"].plot(row.place + 1, row.power_over_first, **dots)
    axes["c"].plot(horns.place_in_row, horns.power_over_first, **dots)
    axes["a"].set(title="Lillgrund at 9 m/s", xlabel="Direction (°)", ylabel="The farm's efficiency", xlim=(0, 360))
    for key, title in (("b", "Lillgrund, row B from 222°"), ("c", "Horns Rev, inner rows from 270° at 8 m/s")):
        axes[key].set(title=title, xlabel="Place in the row", ylabel="Power over the first's", ylim=(0, 1.05))
    figure.legend(loc="outside upper center", ncols=7)
    figure.savefig(path, dpi=100)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--picture", metavar="FILE")
    warnings.simplefilter("ignore")
    table = {wake: errors(wake) for wake in WAKES}
    print(f"| Wake | {' | '.join(f'{name}: bias | rms' for name in table[WAKES[0]])} |\n{'| --- ' * 7}|")
    for wake, each in table.items():
        cells = (f"{error.mean():+.3f} | {np.sqrt((error**2).mean()):.3f}" for error in each.values())
        print(f"| `{wake}` | {' | '.join(cells)} |")
    if path := parser.parse_args().picture:
        with styled():
            picture(path)
