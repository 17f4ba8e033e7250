"""What a wind table's headings and preamble state: height, air density, location and direction conventions."""

from __future__ import annotations

import re

from wfo.plugin import Evidence, Table, account, settle, units, warn, without_height
from wfo_plugins.reader.channels import DIRECTION, EAST, SPEED
from wfo_plugins.reader.csv.columns import DENSITY_WORDS
from wfo_plugins.reader.direction_convention import stated_convention, turn_deg

MEASURED_AT = (
    r"(?:(?:measurement|measuring|anemometer|sensor|instrument|reference|wind|wind speed|data) )?(?:height|level)"
    r"(?: agl| a g l| above ground(?: level)?)?|(?:wind |(?:mean )?(?:wind )?speeds? |data )?measured at|(?:mess)?höhe"
)
HIGHEST_MAST_M = 350  # A greater "height" is the site's altitude.


def height_of(table: Table, key: str) -> float | None:
    """The height of a channel, from its heading, the logger's notes on that channel, or the lines above the header."""
    name, in_heading = table.headings[key].text, table.headings[key].height_m
    if (own := table.preamble.quantity("height", units.LENGTHS, name)) and without_height(name)[1] is None:
        return own.value or None
    heights = {table.headings[one].height_m for quantity in (SPEED, EAST) for one in table.keys_of(quantity)}
    if without_height(name)[1] is not None or len(heights) > 1:
        return in_heading
    stated = stated_height(table, by_hub=not any(heights))
    return stated or in_heading


def stated_height(table: Table, by_hub: bool = True) -> float | None:
    """The measurement height that the lines above the header state, if any.

    With `by_hub`, a "hub height" counts too, because that is what a modelled series calls its height.
    """
    stated = table.preamble.quantity(MEASURED_AT, units.LENGTHS)
    if by_hub and not (stated and 0 < stated.value <= HIGHEST_MAST_M):
        stated = table.preamble.quantity("hub ?height", units.LENGTHS)
    if stated is None or not 0 < stated.value <= HIGHEST_MAST_M:
        return None
    return settle(table.source, "height", stated, unit="m", overrule="--wind-height")


def stated_density(table: Table) -> float | None:
    stated = table.preamble.quantity(f"(?:site |mean )?(?:{DENSITY_WORDS})", units.DENSITIES)
    if stated and not 0.6 <= stated.value <= 1.6:
        warn(f"{table.source}: an air density of {stated.value:g} kg/m3, {stated.origin}, cannot be, and is not used.")
        return None
    return settle(table.source, "air density", stated, unit="kg/m3", overrule="--air-density")


def note_place(table: Table) -> None:
    found = [table.preamble.text(words) for words in ("lon|long|longitude", "lat|latitude")]
    if found[0] and found[1]:
        account().facts["place on Earth"] = f"longitude {found[0].value}, latitude {found[1].value}, {found[0].origin}"


def direction_turn(table: Table, key: str) -> float:
    stated = (line._replace(value=stated_convention(line.value)) for line in _lines_on_directions(table))
    return turn_deg(table.headings[key].text, table.said, table.source, *stated)


def stated_north(table: Table) -> str | None:
    """The value "grid" for --north, if the file says that its directions count from grid north; otherwise None."""
    texts = [Evidence.of_file(table.headings[key].text, "its heading") for key in table.keys_of(DIRECTION)]
    for text in texts + _lines_on_directions(table):
        if re.search(r"(?i)magnetic north|\(magnetic\)", text.value) and not re.search(
            "(?i)true|corrected", text.value
        ):
            warn(f"{table.source}: its directions count from magnetic north ({text.origin}), but are taken as true.")
        elif re.search(r"(?i)grid[ _]north", text.value) and not re.search("(?i)true", text.value):
            return str(settle(table.source, "north", text._replace(value="grid"), overrule="--north"))
    return None


def _lines_on_directions(table: Table) -> list[Evidence]:
    return table.preamble.search(r"(?i)^(?=.*(?:direction|convention))(.*)")
