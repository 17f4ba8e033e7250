"""How a layout stands against one limit, for people to read."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

BINDING = 0.01  # A limit binds if less than this share of it is to spare.
SEQUENCES = ("turbines", "breaches", "breaking")  # These are tuples in a `Margin`, and lists in JSON.


class Margin(NamedTuple):
    """What a layout has to spare of one limit, at the worst place. It is negative if the limit is broken.

    `share` is that as a share of the limit, and `amount` in the limit's own `unit`, if it has one. A limit that can
    only be kept or broken, such as a pattern, has no share while it is kept. `where` names the worst place, if the
    limit has several. `turbines` are those that press on the limit or break it, and `breaking` only those that break
    it. `breaches` say how. `figures` are any that the limit gives of its own. A limit that is not held is only shown,
    and never binds.
    """

    limit: str
    share: float | None
    amount: float | None = None
    unit: str = ""
    where: str = ""
    turbines: tuple[int, ...] = ()
    in_ground: bool = False
    breaches: tuple[str, ...] = ()
    figures: Mapping[str, Any] = {}
    is_held: bool = True
    breaking: tuple[int, ...] = ()

    @property
    def binds(self) -> bool:
        return self.is_held and self.share is not None and self.share < BINDING

    @property
    def in_words(self) -> str:
        if self.share is None:
            return "kept"
        is_over = self.share < 0
        size = f"{100 * abs(self.share):.3g}%" if abs(self.share) < 10 else f"{abs(self.share):,.0%}"
        if self.amount is not None:
            # A breach may be tiny, but thousandths of many hours would only suggest a precision that is not there.
            is_fine = is_over and (abs(self.amount) < 10 or self.unit != "h")
            digits = 3 if is_fine or self.unit.startswith("km") else 1
            size = f"{abs(self.amount):,.{digits}f} {self.unit}".strip()
        elif 0 <= self.share < 1e-4:
            size = "nothing"
        words = (f"over by {size}" if is_over else f"{size} to spare") + f" at {self.where}" * bool(self.where)
        return words + " (not held)" * (not self.is_held)

    def only_shown(self) -> Margin:
        """The margin as it is for a limit that the run reports but does not hold, which nothing can break."""
        return self._replace(is_held=False, turbines=(), breaches=(), breaking=())

    def to_json(self) -> dict[str, Any]:
        return self._asdict() | {name: list(getattr(self, name)) for name in SEQUENCES} | {"binds": self.binds}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Margin:
        fields = {name: stored[name] for name in cls._fields if name in stored}
        if stored.get("breaches"):  # Older folders do not tell those that break a limit from those that press on it.
            fields.setdefault("breaking", stored.get("turbines", ()))
        fields |= {name: tuple(fields.get(name, ())) for name in SEQUENCES}
        return cls(**fields)
