"""The draws of a finished study."""

from collections.abc import Hashable, Iterator, Mapping
from typing import Any

import pandas as pd

from .rates import Rate, rejection_rate, size_adjusted_power


class Study:
    """What :func:`simulate` returns. Iterating gives each design with its table of draws."""

    def __init__(self, designs: list[dict[str, Any]], draws: list[pd.DataFrame]) -> None:
        self._designs, self._draws = designs, draws

    def __iter__(self) -> Iterator[tuple[dict[str, Any], pd.DataFrame]]:
        return ((dict(d), t) for d, t in zip(self._designs, self._draws, strict=True))

    def __repr__(self) -> str:
        return f"Study({len(self._designs)} designs, {len(self._draws[0])} replications)"

    def draws(self, **design: Any) -> pd.DataFrame:
        """Replications by statistics, for the one design with these values."""
        found = [table for listed, table in self if design == listed]
        found = found or [table for listed, table in self if design.items() <= listed.items()]
        if len(found) != 1:
            raise KeyError(f"{len(found)} designs have {design}. Give values that name just one.")
        return found[0]

    def size_and_power(
        self,
        *,
        null: Mapping[str, Any],
        critical: float | Mapping[Hashable, float],
        tail: str | Mapping[Hashable, str],
        level: float = 0.05,
    ) -> pd.DataFrame:
        """Size in the designs that match ``null``, and size-adjusted power in the others.

        A design is adjusted by the one that differs from it only in the values of ``null``.
        ``critical`` and ``tail`` serve every statistic, or are dicts by statistic.

        Returns
        -------
        DataFrame
            The design's values, then ``statistic``, ``measure``, ``rate``, ``se`` and
            ``replications``.
        """
        rows = []
        for design, table in self:
            if taken := design.keys() & {"statistic", "measure", *Rate._fields}:
                raise ValueError(
                    f"The design parameter {min(taken)!r} has the name of a column of the result. "
                    "Rename it, or pass the tables from draws() to size_adjusted_power."
                )
            reference = self.draws(**(design | dict(null)))
            for key in table.columns:
                side = tail[key] if isinstance(tail, Mapping) else tail
                if reference is table:
                    value = critical[key] if isinstance(critical, Mapping) else critical
                    measure, rate = "size", rejection_rate(table[key], critical=value, tail=side)
                else:
                    measure = "power"
                    rate = size_adjusted_power(reference[key], table[key], tail=side, level=level)
                rows.append(design | {"statistic": key, "measure": measure} | rate._asdict())
        return pd.DataFrame(rows)
