"""Rejection rates and their Monte Carlo errors."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike


class Rate(NamedTuple):
    """A rejection rate, as a share, with its Monte Carlo standard error."""

    rate: float
    se: float
    replications: int


class Noise(NamedTuple):
    """A rate with its sources of error apart, from which another study's error follows."""

    rate: Rate
    per_replication: float  # variance of one replication with independent null and alternative
    between_draws: float = 0.0  # variance of the true rate between draws of held parameters

    def of_difference(self, their_replications: int) -> float:
        theirs = self.per_replication / their_replications + self.between_draws
        return float(np.sqrt(self.rate.se**2 + theirs))


def _evidence(values: ArrayLike, tail: str) -> np.ndarray:
    """Values turned so that the test rejects on the right."""
    if tail not in ("left", "right", "two-sided"):
        raise ValueError(f"tail must be 'left', 'right' or 'two-sided', not {tail!r}.")
    array = np.asarray(values, dtype=float)
    if not array.size or np.isnan(array).any():
        raise ValueError(
            "The draws are empty or hold NaN, which would count as not rejecting. Make the "
            "experiment return a number in every replication."
        )
    return np.abs(array) if tail == "two-sided" else -array if tail == "left" else array


def _binomial_variance(rejections: np.ndarray) -> float:
    # Half a rejection either way keeps the error of an observed 0 or 1 above zero.
    share = (rejections.sum() + 0.5) / (rejections.size + 1)
    return float(share * (1 - share))


def _noise(rejections: np.ndarray, own: float, theirs: float, held_for: int | None) -> Noise:
    count, between = len(rejections), 0.0
    if held_for and (draws := count // held_for) > 1:
        rates = rejections[: draws * held_for].reshape(draws, held_for).mean(axis=1)
        between = max(0.0, rates.var(ddof=1) - _binomial_variance(rejections) / held_for)
        own += between * held_for
    return Noise(
        Rate(float(rejections.mean()), float(np.sqrt(own / count)), count), theirs, between
    )


def rejection_noise(
    draws: ArrayLike, critical: float, tail: str, held_for: int | None = None
) -> Noise:
    """`held_for` is the run of replications that share one draw of the design's parameters."""
    rejections = _evidence(draws, tail) > _evidence(critical, tail)
    variance = _binomial_variance(rejections)
    return _noise(rejections, variance, variance, held_for)


def power_noise(
    null: ArrayLike,
    alternative: ArrayLike,
    tail: str,
    level: float = 0.05,
    *,
    paired: bool = False,
    held_for: int | None = None,
) -> Noise:
    """`paired` says that the two sets of draws came from the same random numbers."""
    if not 0 < level < 1:
        raise ValueError(f"level must be a share between 0 and 1, such as 0.05, not {level!r}.")
    under_null, under_alternative = _evidence(null, tail), _evidence(alternative, tail)
    step = 0.4 * min(level, 1 - level)
    strict, critical, lax = np.quantile(under_null, 1 - level + np.array([step, 0, -step]))
    rejections = under_alternative > critical
    # Error in the critical value moves power by the slope of power against size.
    slope = ((under_alternative > lax).mean() - (under_alternative > strict).mean()) / (2 * step)
    binomial, from_critical = _binomial_variance(rejections), slope**2 * level * (1 - level)
    own = binomial + from_critical * len(rejections) / len(under_null)
    if paired:
        both = (rejections & (under_null > critical)).mean()
        own = max(own - 2 * slope * (both - level * rejections.mean()), 0.0)
    return _noise(rejections, own, binomial + from_critical, held_for)


def rejection_rate(draws: ArrayLike, *, critical: float, tail: str) -> Rate:
    """The share of draws beyond ``critical``: size under the null, raw power otherwise.

    Examples
    --------
    >>> import panelroots as pr
    >>> pr.rejection_rate([-2.0, 0.0, 1.0, 3.0], critical=-1.645, tail="left").rate
    0.25
    """
    return rejection_noise(draws, critical, tail).rate


def size_adjusted_power(
    null: ArrayLike, alternative: ArrayLike, *, tail: str, level: float = 0.05
) -> Rate:
    """Power at the critical value that gives the ``null`` draws size ``level``.

    The standard error includes the noise in that critical value, for independent sets of draws.

    Examples
    --------
    >>> import panelroots as pr
    >>> pr.size_adjusted_power(range(100), range(45, 145), tail="right").rate
    0.5
    """
    return power_noise(null, alternative, tail, level).rate
