"""The coordinate system that a table states: in a heading, a column, or the lines above its header."""

from __future__ import annotations

import contextlib
import re

import numpy as np

from wfo.plugin import Array, Draft, Evidence, InputError, Table, account, fault, settle, system_named, units, warn
from wfo_plugins.reader.crs import EPSG_CODE, parse_crs, users_system
from wfo_plugins.reader.fields import words_of

SYSTEM_WORDS = (
    r"crs|srs|srid|epsg(?: ?code)?|projection|coordinates?|coord(?:inate)? ?(?:reference )?sys(?:tem)?"
    r"|spatial ?reference|koordinatensystem|utm ?zone|zone ?utm|utm"
)
# A line of these words alone, such as "Coordinates in UTM zone 32N (WGS84)", states the table's system. Any other line
# that names a system is only a "remark".
PLAIN_WORDS = (
    r"[a-z]|epsg|utm|mga|zone|north|south|wgs|etrs|nad|ed|gda|datum|crs|projection|system|code"
    r"|all|the|coordinates?|positions?|and|are|is|given|in|met(?:er|re)s"
)
# With one of these words, as in "converted from EPSG:4326", a remark may name a system that the table is not in.
HISTORY_WORDS = r"(?i)\b(?:from|original(?:ly)?|former(?:ly)?|was|were|not|instead)\b"


def stated_systems(table: Table, points: Array, given: Draft) -> list[str] | None:
    """A list of the table's one coordinate system, or of each row's; None if it states none that fits `points`."""
    northing, is_degrees = float(points[0, 1]), bool((np.abs(points) <= 360).all())
    by_row, column = _by_row(table, northing)
    headings = [table.headings[key].text for key in ("x", "y") if key in table]
    # "UTM32E" beside "UTM32N" are an easting and a northing, and name no hemisphere.
    agree = len({parse_crs(text, northing) for text in headings}) == 1
    texts = [Evidence.of_file(text, "its heading") for text in headings if agree or re.search(EPSG_CODE, text)]
    texts += [keyed] if (keyed := table.preamble.text(SYSTEM_WORDS)) else []
    lines = table.preamble.search(r"(?i)^(?=.*(?:epsg|\butm))(.*)")
    texts += [line for line in lines if _is_just_a_system(line.value)]
    evidence = [Evidence.of_file(by_row[0], f"the column '{column}'")] if by_row else []
    for text in texts:
        if (crs := parse_crs(text.value, northing)) and not (
            "utm" in text.value.lower() and _is_users_zone(crs, given)
        ):
            evidence.append(text._replace(value=crs))
    # A stated system may be that of other columns, such as degrees beside the metres, or heights. It is ignored.
    fitting = [one for one in evidence if _kind_fits(one.value, is_degrees)]
    users = users_system(table.said.get("crs"))
    if not (users or fitting):
        fitting = _from_remarks(table, lines, northing, is_degrees, given)
    crs = settle(table.source, "coordinate system", users, *fitting, overrule="FILE#crs=EPSG:N")
    if crs is None:
        if keyed and not is_degrees and given.crs is None:
            _warn_of_unknown(table, keyed.value, keyed.origin.removeprefix("from "))
        return None
    return by_row if by_row and crs == by_row[0] and users is None else [crs]


def _is_just_a_system(line: str) -> bool:
    return all(re.fullmatch(PLAIN_WORDS, word) for word in words_of(line).split())


def _from_remarks(
    table: Table, lines: list[Evidence], northing: float, is_degrees: bool, given: Draft
) -> list[Evidence]:
    """Guess the coordinate system from remarks above the header.

    There is no guess if the user gave --crs, if the remarks name several systems, or if the remark has one of the
    `HISTORY_WORDS`.
    """
    named: dict[str, Evidence] = {}
    for line in lines:
        codes = [f"EPSG:{code}" for code in re.findall(EPSG_CODE, line.value)]
        for crs in filter(None, codes or [parse_crs(line.value, northing) or ""]):
            with contextlib.suppress(InputError):  # The EPSG code may not exist.
                if _kind_fits(crs, is_degrees):
                    named.setdefault(crs, line)
    for crs, line in named.items():
        place = line.origin.removeprefix("from ")
        if len(named) == 1 and given.crs is None and not re.search(HISTORY_WORDS, line.value):
            return [Evidence.guess(crs, f"{place} speaks of it")]
        if not (_is_users_zone(crs, given) or crs == parse_crs(given.crs or "")):
            warn(f"{table.source}: {place} speaks of {crs}, which is not used. FILE#crs={crs} states it.")
    return []


def _warn_of_unknown(table: Table, text: str, place: str) -> None:
    if not re.fullmatch(r"(?i)wgs ?84|local", text) and units.spelled(text) not in units.KNOWN:
        mend = "FILE#crs=EPSG:N states one."
        warn(f"{table.source}: '{text[:60]}' in {place} is not used: it names no coordinate system in full. {mend}")


def _kind_fits(crs: str, is_degrees: bool) -> bool:
    system = system_named(crs)
    return bool(system.is_geographic if is_degrees else system.is_projected)


def _is_users_zone(crs: str, given: Draft) -> bool:
    """Whether `crs` is the same UTM zone as --crs. A zone in words often omits its datum, which --crs then supplies."""
    users = given.crs and system_named(parse_crs(given.crs) or given.crs)
    return bool(users and users.utm_zone and users.utm_zone == system_named(crs).utm_zone)


def _by_row(table: Table, northing: float) -> tuple[list[str], str]:
    """Each row's system from a column of systems or UTM zones, and its heading. An empty cell repeats the one above."""
    for heading in table.others:
        if not re.fullmatch(SYSTEM_WORDS, " ".join(re.findall("[a-z]+", heading.lower()))):
            continue
        cells = table.cells(heading, np.arange(len(table)))
        prefix = "UTM " * ("utm" in heading.lower())
        known = {cell: parse_crs(cell, northing) or parse_crs(prefix + cell, northing) for cell in set(cells) - {""}}
        if unknown := sorted(cell for cell, crs in known.items() if crs is None):
            if len(unknown) < len(known):
                line = table.line(cells.index(unknown[0]))
                raise fault(
                    table.path, f"'{unknown[0][:40]}' in the column '{heading}' names no coordinate system.", line
                )
            if "x" in table and "crs" not in table.said:
                _warn_of_unknown(table, unknown[0], f"the column '{heading}'")
        elif known:
            account().columns[heading] = "the coordinate system"
            systems = [str(known[next(filter(None, cells))])]
            for cell in cells:
                systems.append(known.get(cell) or systems[-1])
            return systems[1:], heading
    return [], ""
