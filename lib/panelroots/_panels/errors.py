"""The errors and the warning that bad data raise."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from .messages import EVERY, leave_out, listing


class PanelError(ValueError):
    """The data cannot be read or tested as given. The message names the cause and the remedy."""


class PanelWarning(UserWarning):
    """The data were read, but something in them may not be what you meant to test."""


class Fault(NamedTuple):
    unit: Hashable
    place: str  # the unit and its periods
    cause: str
    remedy: str  # besides leaving the unit out; without a final stop


class UnitFaults(PanelError):
    """Faults of particular units, `among` so many, all in one message."""

    def __init__(self, faults: Sequence[Fault], among: int) -> None:
        self.faults, self.among = faults, among
        places: dict[tuple[str, str], list[str]] = {}
        for fault in faults:
            places.setdefault((fault.cause, fault.remedy), []).append(fault.place)
        lines = [f"For {listing(at, EVERY)}, {why}. {how}." for (why, how), at in places.items()]
        units = {fault.unit: None for fault in faults}
        if len(units) < among:
            lines.append(f"Or {leave_out(units)}.")
        super().__init__(" ".join(lines))

    def __reduce__(self) -> tuple[type, tuple]:
        return UnitFaults, (self.faults, self.among)
