"""The record of which units and periods a result rests on."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field

from .messages import listing


@dataclass(frozen=True)
class Sample:
    """The units and periods that a result was computed on, and those left out.

    Where units cover different periods, ``spans`` has each one's first and last. It is empty for
    a balanced sample.
    """

    units: tuple[Hashable, ...]
    periods: tuple[Hashable, ...]
    dropped_units: tuple[Hashable, ...] = ()
    dropped_periods: tuple[Hashable, ...] = ()
    spans: tuple[tuple[Hashable, Hashable], ...] = ()
    _choice: str = field(default="strict", compare=False)
    _reasons: tuple[str, ...] = field(default=(), compare=False)
    _advice: str = field(default="", compare=False)  # of a choice that would keep far more

    @property
    def n_units(self) -> int:
        return len(self.units)

    @property
    def n_periods(self) -> int:
        return len(self.periods)

    @property
    def left_out(self) -> dict[Hashable, str]:
        """Why each of ``dropped_units`` was left out."""
        reasons = self._reasons or ("incomplete",) * len(self.dropped_units)
        return dict(zip(self.dropped_units, reasons, strict=True))

    def _extent(self) -> str:
        length = f"T = {self.n_periods}"
        if self.spans:
            row = {period: t for t, period in enumerate(self.periods)}
            lengths = [row[last] - row[first] + 1 for first, last in self.spans]
            low, high = min(lengths), max(lengths)
            length = f"T = {low} to {high} by unit" if low < high else f"T = {low} in each unit"
        text = f"N = {self.n_units}, {length} ({self.periods[0]} to {self.periods[-1]})"
        if self._choice == "largest" and (self.dropped_units or self.dropped_periods):
            text += "; the largest balanced block"
        if self.dropped_periods:
            kind = "" if self._choice in ("available", "largest") else "common sample, "
            count = len(self.dropped_periods)
            text += f"; {kind}{count} period{'s' * (count > 1)} left out"
        return text

    def __str__(self) -> str:
        groups = by_reason(self.left_out).items()
        return self._extent() + "".join(f"; left out ({why}): {listing(u)}" for why, u in groups)

    def __repr__(self) -> str:
        return f"Sample({self})"


def by_reason(left_out: Mapping[Hashable, str]) -> dict[str, list[Hashable]]:
    groups: dict[str, list[Hashable]] = {}
    for unit, reason in left_out.items():
        groups.setdefault(reason, []).append(unit)
    return groups
