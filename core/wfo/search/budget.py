"""How long a search may run."""

from __future__ import annotations

import attrs

from wfo.base import quantities

DEFAULT_SECONDS = 30.0


@attrs.frozen
class Budget:
    """A run's limits on generations and seconds. The run ends when it reaches either.

    Both limits are totals. For a run that is extended, `from_generation` and `from_seconds` are what it had spent
    before.
    """

    generations: int | None
    seconds: float | None
    from_generation: int = 0
    from_seconds: float = 0.0

    @classmethod
    def of(cls, generations: int | None, time: float | str | None, spent: tuple[int, float] = (0, 0.0)) -> Budget:
        if generations is None and time is None:
            time = DEFAULT_SECONDS
        return cls(
            None if generations is None else spent[0] + quantities.whole(generations, "--generations", 0, 10**12),
            None if time is None else spent[1] + quantities.seconds(time),
            *spent,
        )

    def share(self, generation: int, seconds: float) -> float:
        """The share of the budget that is spent, from 0 to 1, by whichever limit is nearer."""
        shares = [0.0]
        for now, first, last in (
            (generation, self.from_generation, self.generations),
            (seconds, self.from_seconds, self.seconds),
        ):
            if last is not None:
                shares.append(1.0 if now >= last else (now - first) / (last - first))
        return max(shares)

    def __str__(self) -> str:
        limits = [] if self.generations is None else [f"{self.generations:,} generations"]
        return " or ".join(limits + ([] if self.seconds is None else [f"{self.seconds:.6g} s"]))
