"""Works out from its text what kind of thing a row or a feature is: a turbine, a substation, an exclusion and so on.

A `Label` is a kind, the cell that suggests it, and one of three levels of certainty. WHOLE_CELL: the whole cell names
the kind ("OSS-1", "Exclusion zone"), which decides it. GUESS: a short name ends in the kind ("Wreck exclusion"), which
is accepted with a warning. MENTION: the word stands anywhere else ("Closest to substation"), which decides nothing by
itself.
"""

from __future__ import annotations

import enum
import functools
import re
from collections.abc import Sequence
from typing import NamedTuple

from wfo_plugins.reader.fields import Fields, words_of

TURBINE, SUBSTATION, MAST, OTHER_PLANT = "turbine", "substation", "mast", "other plant"
BOUNDARY, EXCLUSION, CABLES = "boundary", "exclusion", "cables"
WORDS = {
    SUBSTATION: r"sub ?stations?|oss|osp|ohvs|sub|umspannwerk|transformer|converter|collector station",
    MAST: r"met ?masts?|masts?|met|met ?towers?|lidar|buoy|landfall|joint|junction",
    EXCLUSION: r"exclusions?|excluded?|no ?go|keep ?out|constraints?|obstacles?",
    CABLES: r"cables?",
    BOUNDARY: r"boundary|boundaries|leases?|outline",
    TURBINE: r"turbines?|wtgs?|wea|generator",
}
POINT_KINDS, AREA_KINDS = (SUBSTATION, MAST, TURBINE), (EXCLUSION, CABLES, BOUNDARY)
# Words that may accompany a kind without changing it: "North substation" and "OSS alpha" are still substations.
_QUALIFIER = (
    r"[a-z]|i{2,3}|iv|no|nr|alpha|beta|gamma|delta|(?:north|south)?(?:east|west)?|[ns][ew]|central|main|new|existing"
    r"|proposed|planned|offshore|onshore|project|site|collector|wind|farm|floating|hv[ad]c|[ad]c|kv|platform|station"
)
_AREA_QUALIFIER = rf"{_QUALIFIER}|zones?|areas?|polygons?"
# Words that mark a substation even before a place name: "OSS Borkum" is one, although "Substation Road" is not.
_SUBSTATION_TITLE = r"oss|osp|ohvs|umspannwerk|(?:off|on)shore sub ?station"
# After one of these words, a name only refers to a kind: "Road to substation" is not a substation.
_RELATION = (
    r"\b(?:to|of|by|at|in|on|from|for|near|nearest|closest|next|beside|behind|after|before|post|pre|with|without|no|non"
    r"|not|minus|less|excl|excluding|incl|including|outside|inside|ex|former|old|feeds|serves|and)\b"
)
SOURCE_FIELDS = r"(?:generator |plant |energy |primary |prim )?(?:source|fuel|technology|energietrager)(?: type)?"
_OTHER_SOURCES = (
    r"(?:solar\w*|pv|photovolta\w+|bio\w+|hydro\w*|water|wasser|(?:natural )?gas|erdgas|oil|coal|diesel|batter\w+"
    r"|storage|speicher|nuclear|geotherm\w+|waste|tidal|wave)"
    r"(?: (?:pv|photovoltaic|strahlungsenergie|plant|park|farm|power))?"
)


class Certainty(enum.IntEnum):
    MENTION = 1
    GUESS = 2
    WHOLE_CELL = 3


class Label(NamedTuple):
    kind: str
    cell: str
    certainty: Certainty


@functools.lru_cache(2**14)
def label_of(cell: str, kinds: tuple[str, ...]) -> Label | None:
    words = words_of(cell)
    for kind in kinds:
        if not re.search(rf"\b(?:{WORDS[kind]})\b", words):
            continue
        qualifier = _AREA_QUALIFIER if kind in AREA_KINDS else _QUALIFIER
        name = rf"(?:(?:{WORDS[kind]})\b ?)+"
        others = re.sub(rf"\b(?:{WORDS[kind]})\b", " ", words).split()
        is_bracketed = re.search(rf"\b(?:{WORDS[kind]})\b", words_of(re.split(r"[(\[]", cell)[0])) is None
        if all(re.fullmatch(qualifier, word) for word in others) and not is_bracketed and others[:1] != ["no"]:
            return Label(kind, cell, Certainty.WHOLE_CELL)
        first_part = words_of(re.split(r"[(\[:,]| - ", cell)[0])
        ending = re.fullmatch(rf"((?:\w+ ){{0,3}}?){name}(?:(?:{qualifier})\b ?){{0,3}}", first_part)
        is_guess = ending and not re.search(rf"{_RELATION}|\b(?:{WORDS[TURBINE]})\b", ending[1])
        if kind == SUBSTATION and (site := re.fullmatch(rf"(?:{_SUBSTATION_TITLE})((?: \w+){{1,4}})", first_part)):
            is_guess = not re.search(rf"{_RELATION}|\b(?:{WORDS[TURBINE]})\b", site[1])
        return Label(kind, cell, Certainty.GUESS if is_guess else Certainty.MENTION)
    return None


def labels_of(fields: Fields, kinds: tuple[str, ...], layers: Sequence[str] = ()) -> list[Label | None]:
    """The most certain label of each row, or None for a row that has none.

    A label may come from a field such as `type`, from the row's name, from any other cell that is just "substation",
    "exclusion" or "met mast", or from the row's layer.
    """
    found: list[Label | None] = _other_plants(fields) if TURBINE in kinds else [None] * fields.count
    kind_fields, name_fields = fields.headings("kind"), fields.headings("name")
    others = [heading for heading in fields.cells if heading not in (*kind_fields, *name_fields)]
    for heading in (*kind_fields, *name_fields, *others):
        role = "kind" if heading in kind_fields else "name" if heading in name_fields else "other"
        known = {cell: _label_in(role, heading, cell, kinds) for cell in set(fields.cells[heading])}
        # A field that gives every row one kind names something else, such as the substation that each turbine feeds.
        if any(known.values()) and (heading in kind_fields or len({one and one.kind for one in known.values()}) > 1):
            found = [_surer(label, known[cell]) for label, cell in zip(found, fields.cells[heading], strict=True)]
            if any(label and label.certainty > Certainty.MENTION for label in known.values()):
                fields.use(heading, "what it is")
    if len(set(layers)) > 1:
        found = [_surer(label, _label_by_first_word(layer, kinds)) for label, layer in zip(found, layers, strict=True)]
    return found


def _label_in(role: str, heading: str, cell: str, kinds: tuple[str, ...]) -> Label | None:
    if role == "kind":
        return _label_by_first_word(cell, kinds) if kinds == POINT_KINDS else label_of(cell, kinds)
    if role == "other":
        return label_of(cell, kinds) if re.fullmatch("(?i)substation|exclusion|met ?mast", cell) else None
    # A name such as MM1 is usual for a met mast, but MM may also be the farm's initials.
    if MAST in kinds and re.fullmatch(r"(?i)mm[ _-]?\d\d?", cell):
        return Label(MAST, cell, Certainty.MENTION)
    label = label_of(cell, kinds)
    if label and words_of(heading) == "description" and label.certainty < Certainty.WHOLE_CELL:
        if re.match(rf"(?:{_SUBSTATION_TITLE})\b", words_of(cell)):
            return label
        return label._replace(certainty=Certainty.MENTION) if label.certainty is Certainty.GUESS else None
    return label


def _label_by_first_word(text: str, kinds: tuple[str, ...]) -> Label | None:
    """Label a layer's name or a cell of a field such as `type`. These put the kind first, as in oss_rev3."""
    label = label_of(text, kinds)
    if label and label.certainty is Certainty.MENTION and re.match(rf"(?:{WORDS[label.kind]})\b", words_of(text)):
        return label._replace(certainty=Certainty.GUESS)
    return label


def _other_plants(fields: Fields) -> list[Label | None]:
    """Label the rows that are solar, gas or other plants, since a public register lists every kind of generator."""
    found: list[Label | None] = [None] * fields.count
    for heading in fields.matching(SOURCE_FIELDS) + fields.headings("kind"):
        if others := {cell for cell in set(fields.cells[heading]) if re.fullmatch(_OTHER_SOURCES, words_of(cell))}:
            for row, cell in enumerate(fields.use(heading, "what it is")):
                found[row] = Label(OTHER_PLANT, cell, Certainty.WHOLE_CELL) if cell in others else found[row]
    return found


def _surer(first: Label | None, second: Label | None) -> Label | None:
    return second if first is None or (second and second.certainty > first.certainty) else first


def kind_of(label: Label | None) -> str | None:
    return label.kind if label and label.certainty > Certainty.MENTION else None
