"""One layout that keeps the site's own limits, from which a search can always start."""

from __future__ import annotations

from wfo.base.arrays import Array
from wfo.base.errors import InputError
from wfo.case.case import Case
from wfo.case.site.site import DECIMALS
from wfo.loading.baseline.grid import own_violations, regular_grid
from wfo.loading.baseline.least_move import nudged


def feasible_layout(case: Case) -> Array:
    if not own_violations(case.site, as_written := case.layout.round(DECIMALS)):
        return as_written
    if case.site.max_move_m is None:
        return regular_grid(case.site, case.turbines, case.layout.mean(axis=0))
    if (mended := nudged(case.layout, case.site)) is None:
        raise InputError(
            f"The baseline breaks a limit ({own_violations(case.site, as_written)[0]}), and wfo found no way to mend "
            f"that within --max-move {case.site.max_move_m:g}m."
        )
    return mended
