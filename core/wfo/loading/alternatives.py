"""Parsing --turbines, and building a case for each alternative: each count in a range, and each candidate turbine."""

from __future__ import annotations

import re
from collections.abc import Sequence

import attrs

from wfo.base import quantities
from wfo.base.errors import InputError, NoRoomError, warn
from wfo.case.case import MOST_TURBINES, Case
from wfo.loading.assembly.case import build_case
from wfo.loading.draft.draft import Draft

MOST_ALTERNATIVES = 200


def with_counts(draft: Draft) -> Draft:
    """The draft with `turbines` parsed into a whole number or a range.

    A list such as 33,33,34 goes to `zone_counts`, and `turbines` becomes its sum.
    """
    said = draft.turbines
    if isinstance(said, str):
        text = said.replace(" ", "")
        if match := re.fullmatch(r"(\d+)\.\.(\d+)(?::([1-9]\d*))?", text):
            said = range(int(match[1]), int(match[2]) + 1, int(match[3] or 1))
        elif re.fullmatch(r"-?\d+(,\d+)*", text):
            said = [int(count) for count in text.split(",")]
        else:
            raise InputError(
                f"--turbines cannot be '{said}'. Give 74, or 33,33,34 for zones, or a range such as 60..80."
            )
    if isinstance(said, range):
        if not 1 <= len(said) <= MOST_ALTERNATIVES:
            raise InputError(f"--turbines {draft.turbines} must hold 1 to {MOST_ALTERNATIVES} counts, the least first.")
        return attrs.evolve(draft, turbines=said if len(said) > 1 else said[0])
    if not isinstance(said, (list, tuple)) or len(said) == 1:
        return attrs.evolve(draft, turbines=said[0] if isinstance(said, (list, tuple)) else said)
    counts = tuple(quantities.whole(count, "A zone's number of turbines", 0, MOST_TURBINES) for count in said)
    return attrs.evolve(draft, turbines=sum(counts), zone_counts=counts)


def with_alternatives(drafts: Sequence[Draft]) -> Case:
    """Build a case for each draft and each count of turbines, and return the main one with all as `alternatives`.

    The main case has the last candidate turbine that fits. Its count is that of the given layout if the range includes
    it, and otherwise the least.
    """
    cases, last = list[Case](), list[Case]()
    for draft in drafts:
        counts = draft.turbines if isinstance(draft.turbines, range) else [draft.turbines]
        own = []
        for count in counts:
            try:
                own.append(build_case(attrs.evolve(draft, turbines=count)))
            except NoRoomError as error:
                if not own and len(drafts) == 1:
                    raise
                warn(f"Left out: {count} or more of {getattr(draft.turbine, 'name', 'this turbine')}. {error}")
                break
        cases, last = cases + own, own or last
    if not cases:
        raise InputError("None of the candidate turbines fits the site.")
    main = next((case for case in last if not case.layout_is_grid), last[0])
    return attrs.evolve(main, alternatives=tuple(cases)) if len(cases) > 1 else main
