"""Rejection rates and their Monte Carlo errors."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

_SHUFFLES = 49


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
    if array.ndim > 1:
        raise ValueError(
            f'The draws have shape {array.shape}. Give one statistic at a time, as in draws["t"].'
        )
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


def _between_draws(values: np.ndarray, variance: float, held_for: int | None) -> float:
    """How much more the runs' means vary than independent values of this `variance` would."""
    if not held_for or (draws := len(values) // held_for) < 2:
        return 0.0
    means = values[: draws * held_for].reshape(draws, held_for).mean(axis=1)
    return max(0.0, float(means.var(ddof=1)) - variance / held_for)


@lru_cache(maxsize=2)
def _deals(count: int) -> np.ndarray:
    """The replications in their own order, and then in several random ones."""
    rng = np.random.default_rng(0)
    return np.stack([np.arange(count), *(rng.permutation(count) for _ in range(_SHUFFLES))])


@lru_cache(maxsize=4)  # a null serves several alternatives
def _own_criticals(null: bytes, level: float, held_for: int) -> np.ndarray:
    """In each run of each deal, those near the level: power is steadier when averaged over them."""
    values, beyond = np.frombuffer(null), level * (held_for + 1)
    ranks = np.arange(int(0.4 * beyond + 1), min(int(1.6 * beyond + 1), held_for) + 1)
    runs = values[_deals(len(values))].reshape(-1, len(values) // held_for, held_for)
    return np.sort(runs)[..., -ranks]


def _between_own_criticals(
    null: np.ndarray, alternative: np.ndarray, level: float, held_for: int | None
) -> float:
    """The variance between held draws of power at each draw's own critical value.

    A short run estimates that power badly. So the runs' spread is set against the spread of runs
    dealt out at random, and the excess counts only if no such deal gives as much.
    """
    if not held_for or (draws := len(null) // held_for) < 2:
        return 0.0
    runs = _deals(draws * held_for).reshape(-1, draws, held_for)
    criticals = _own_criticals(null[: runs[0].size].tobytes(), level, held_for)
    beyond = alternative.take(runs)[..., None, :] > criticals[..., None]
    # Counted as bits, since NumPy is slow to add up booleans.
    bits = np.packbits(beyond.reshape(*runs.shape[:2], -1), axis=-1)
    power = np.bitwise_count(bits).sum(axis=-1) / beyond[0, 0].size
    actual, *by_chance = power.var(axis=-1, ddof=1)
    return float(actual - np.mean(by_chance)) if actual > max(by_chance) else 0.0


def _rate(rejections: np.ndarray, variance: float) -> Rate:
    count = len(rejections)
    return Rate(float(rejections.mean()), float(np.sqrt(variance / count)), count)


def rejection_noise(
    draws: ArrayLike, critical: float, tail: str, held_for: int | None = None
) -> Noise:
    """`held_for` is the run of replications that share one draw of the design's parameters."""
    rejections = _evidence(draws, tail) > _evidence(critical, tail)
    variance = _binomial_variance(rejections)
    between = _between_draws(rejections, variance, held_for)
    return Noise(_rate(rejections, variance + between * (held_for or 0)), variance, between)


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
    false_rejections, run = under_null > critical, held_for or 0
    if paired:
        both = (rejections & false_rejections).mean()
        own = max(binomial + from_critical - 2 * slope * (both - level * rejections.mean()), 0.0)
        own += _between_draws(rejections - slope * false_rejections, own, held_for) * run
        # A held draw that raises size and power alike leaves size-adjusted power where it was.
        between = _between_own_criticals(under_null, under_alternative, level, held_for)
    else:
        in_power = _between_draws(rejections, binomial, held_for)
        in_critical = _between_draws(slope * false_rejections, from_critical, held_for)
        between, ratio = in_power + in_critical, len(rejections) / len(under_null)
        own = binomial + in_power * run + (from_critical + in_critical * run) * ratio
    return Noise(_rate(rejections, own), binomial + from_critical, between)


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
