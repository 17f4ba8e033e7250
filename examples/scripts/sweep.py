"""A sweep over the least spacing, with the cheapest farm for each, and a picture of the last."""

from pathlib import Path

import wfo

for spacing in ("3D", "5D", "7Dx4D@240"):
    case = wfo.load_case(Path(__file__).parent.parent / "small-site" / "case.toml", min_spacing=spacing)
    result = wfo.optimize(case, objective="utility", generations=6)
    figures = result.chosen_figures
    print(f"{spacing:10} {figures['aep_gwh']:6.1f} GWh {1000 * figures['lcoe_eur_kwh']:6.2f} EUR/MWh")

result.plot().savefig("layout.png")
