"""The robust tests: the statistics of a panel, and of draws in which it has unit roots."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from .._kernels.products import mix
from .arrays import Array, batch_sizes, difference, from_lanes, series_shape, to_lanes
from .breaks import Breaks, fit_breaks
from .dickey_fuller import LagRule
from .regression import TREND_TERMS, project_out, seasonal_basis, unit_bases
from .robust_statistics import approach_statistics, two_way_statistics, union
from .span_regression import residuals, without_drift
from .spans import Cohort, cohorts
from .starts import fading_paths, start_advantages, start_sizes
from .ties import at_most
from .wild_bootstrap import WalkModel, default_lags, fit_walks, random_signs

UNKNOWN = "unknown"
# The least share of a shock that lasts, in the wider null and in that of a single unit.
FAINT_SHARE, UNIT_SHARE = 0.05, 0.5
_CHANCE_BEND = 5  # about the squared t-ratio of the best bend that a search finds in a walk
_BATCH = 128  # draws side by side in a kernel's inner loop


def default_rule(T: int, terms: int = 1, with_breaks: bool = False) -> LagRule:
    """Lags cost much power in a short sample, and in the short regimes between breaks."""
    lags = max(1, min(default_lags(T), (T - 1) // 12))
    lags -= with_breaks and lags > 2
    return LagRule(max(0, min(lags, (T - terms - 6) // 2)))


@dataclass(frozen=True, eq=False)
class RobustSample:
    """(..., T, N) panels `y` or, given regressors, their residuals, and how they are tested.

    `rules` has the lags for each length of span, unless they are the default. `dates` is
    `UNKNOWN`, or the rows (N, breaks) in which new regimes begin. Series are numbered through, a
    panel after a panel.
    """

    y: Array
    x: Sequence[Array]
    trend: str
    rules: Mapping[int, LagRule] | None = None
    seasons: int = 1
    dates: Array | str | None = None

    @cached_property
    def unbroken(self) -> Array:
        """The series net of their deterministic terms and regressors, but not of their breaks."""
        return residuals(self.y, self.x, self.trend, self.seasons)

    @cached_property
    def lengths(self) -> Array:
        return np.isfinite(to_lanes(self.y)).sum(axis=0)

    @property
    def tested(self) -> Array:
        """The series net of their whole regression."""
        return self.unbroken if self.dates is None else self._broken[0]

    @property
    def breaks(self) -> Breaks:
        """Their dates count from the first row of the panel."""
        return self._broken[1]

    @cached_property
    def statistics(self) -> Array:
        """(statistics, ..., N)."""
        return self.by_series(self.measure).reshape(-1, *series_shape(self.y))

    @property
    def terms(self) -> int:
        """Of each unit's regression, apart from the seasons."""
        breaks = self.dates.shape[1] if isinstance(self.dates, np.ndarray) else bool(self.dates)
        return TREND_TERMS[self.trend] * (1 + breaks) + len(self.x)

    def rule_for(self, T: int) -> LagRule:
        if self.rules:
            return self.rules[T]
        return default_rule(T, self.terms + self.seasons - 1, self.dates is not None)

    def by_series(self, function: Callable[[Array], Array]) -> Array:
        """A function of equally long series (T, N), for all that are tested: (..., series)."""
        lanes = to_lanes(self.tested)
        values = np.concatenate([function(lanes[cohort.cells]) for cohort in self._cohorts], -1)
        return values[..., np.concatenate([cohort.series for cohort in self._cohorts]).argsort()]

    def two_way(self, series: Array, rule: LagRule | None = None) -> tuple[Array, Array]:
        """The two-way statistics of series (..., T, N) that are net of the regression, and lags."""
        terms = self.trend if self.dates is None and not self.x else "n"
        statistics, lags = two_way_statistics(
            series, terms, rule or self.rule_for(series.shape[-2])
        )
        return statistics, np.broadcast_to(lags, statistics.shape)

    def measure(self, series: Array) -> Array:
        """Each statistic of the test, along a new first axis. A break can stand in for a start."""
        approach = [approach_statistics(series, self.trend)] if self.dates is None else []
        return np.stack([self.two_way(series)[0], *approach])

    @property
    def least_share(self) -> Array:
        """Of each shock, that lasts under the null: over T periods, the variance of five shocks.

        Fewer than four units could not reveal so small a walk.
        """
        return np.minimum(np.sqrt(5 / self.lengths * max(4 / self.y.shape[-1], 1)), 0.5)

    @property
    def must_stay(self) -> Array:
        """The least share that lasts, under the null, of what is left of a shock a period later.

        Each term of the regression takes out a slow swing, which the filters misread as fading.
        """
        searched = isinstance(self.dates, str)  # for a date, which is one more term
        most = 1 if searched and self.trend == "ct" else 0.9
        return np.minimum(15 * (self.terms + searched) / self.lengths, most)

    @cached_property
    def walks(self) -> WalkModel:
        """The null of the p-value."""
        model = self._fit_walks(lingering=False).with_floor(self.least_share)
        return model.with_floor(self.must_stay * model.unreversed_share)

    @cached_property
    def faint_walks(self) -> WalkModel:
        """The wider null: the noise may linger, and hardly any of a shock need last."""
        return self._fit_walks(lingering=True).with_floor(FAINT_SHARE)

    def draws(self, model: WalkModel, signs: Array) -> Iterator[tuple[Cohort, Array]]:
        """Some series at a time, (series, T, draws), net of a regression like the sample's."""
        for cohort, levels in model.levels(signs):
            series = levels.transpose(1, 0, 2)
            if isinstance(self.dates, str):
                series += self._clear_breaks(cohort).path(cohort.length)
            if self.dates is not None:
                series = self._less_breaks(cohort, series)[0]
            elif self.x or self.seasons > 1:
                series = _less(series, self._bases(cohort))
            yield cohort, series

    def redrawn(self, model: WalkModel, signs: Array) -> Array:
        """(statistics, series, draws); NaN for a series that `model` leaves out."""
        out = np.full((len(self.statistics), len(self.lengths), signs.shape[-1]), np.nan)
        for cohort, series in self.draws(model, signs):
            out[:, cohort.series] = self.measure(series)
        return out

    @cached_property
    def _cohorts(self) -> list[Cohort]:
        return cohorts(to_lanes(self.y))

    @cached_property
    def _regressors(self) -> list[Array]:
        return [to_lanes(np.broadcast_to(regressor, self.y.shape)) for regressor in self.x]

    def _bases(self, cohort: Cohort) -> Array:
        """Orthonormal rows (series, terms, T) that span each series' terms and regressors."""
        basis = seasonal_basis(cohort.length, self.trend, self.seasons)
        bases = np.broadcast_to(basis.T, (len(cohort.series), *basis.T.shape))
        x = [project_out(regressor[cohort.cells], basis) for regressor in self._regressors]
        return np.hstack([bases, unit_bases(x)]) if x else bases

    def _less_breaks(self, cohort: Cohort, series: Array) -> tuple[Array, Breaks]:
        bases, dates = self._bases(cohort), None
        if isinstance(self.dates, np.ndarray):
            dates = self.dates[cohort.series % len(self.dates)] - cohort.starts[:, None]
            dates = np.where(dates > 0, dates, cohort.length)
        breaks = fit_breaks(series, bases.mT, self.trend, dates)
        return _less(series - breaks.path(cohort.length), bases), breaks

    @cached_property
    def _broken(self) -> tuple[Array, Breaks]:
        lanes = to_lanes(self.unbroken).copy()
        count = self.dates.shape[1] if isinstance(self.dates, np.ndarray) else 1
        found = np.empty((3, lanes.shape[1], count, 1))
        for cohort in self._cohorts:
            left, breaks = self._less_breaks(cohort, lanes[cohort.cells].T[..., None])
            lanes[cohort.cells], found[:, cohort.series] = left[..., 0].T, breaks
            found[0, cohort.series] += cohort.starts[:, None, None]
        return from_lanes(lanes, self.y.shape), Breaks(found[0].astype(int), *found[1:])

    @cached_property
    def _real_jumps(self) -> Array:
        """Removing a jump that was not there makes one, and so enlarges that period's change."""
        changes, (dates, jumps, _) = difference(to_lanes(self.tested)), self.breaks
        left = changes[dates.clip(1, len(changes)) - 1, np.arange(len(dates))[:, None, None]]
        return jumps * (np.abs(left) < np.abs(left + jumps))

    def _clear_breaks(self, cohort: Cohort) -> Breaks:
        """What chance cannot explain of the sample's breaks. The draws have that too."""
        own, model, T = cohort.series, self.walks, cohort.length
        dates, bends = self.breaks.dates[own] - cohort.starts[:, None, None], self.breaks.bends[own]
        long_run = (model.scales * model.share)[own] ** 2 * (model.innovations[own] ** 2).sum(1) / T
        chance = _CHANCE_BEND * long_run[:, None, None] * (1 / dates + 1 / (T - dates))
        clear = np.sign(bends) * np.sqrt((bends**2 - chance).clip(0))
        return Breaks(dates, self._real_jumps[own], clear)

    @cached_property
    def _fading_starts(self) -> Array | float:
        """Where they fit a panel better than changes in growth do. Draws must not copy them."""
        by_unit = self.by_series(partial(start_advantages, trend=self.trend))
        advantages = by_unit.reshape(len(by_unit), -1, self.y.shape[-1]).mean(axis=-1)
        if not (clear := advantages.max(axis=0) > 0).any():
            return 0.0
        speeds, clear = (a.repeat(self.y.shape[-1]) for a in (advantages.argmax(axis=0), clear))
        lanes = to_lanes(self.tested)
        out = np.zeros_like(lanes)
        for cohort in self._cohorts:
            own = speeds[cohort.series]
            sizes = start_sizes(lanes[cohort.cells], self.trend)[own, np.arange(len(own))]
            paths = fading_paths(cohort.length, self.trend)[own].T
            out[cohort.cells] = paths * sizes * clear[cohort.series]
        return from_lanes(out, self.y.shape)

    def _fit_walks(self, lingering: bool) -> WalkModel:
        levels = self.tested
        if self.dates is None:
            levels = levels - self._fading_starts
        else:
            dates, jumps, bends = self.breaks
            unreal = Breaks(dates, jumps - self._real_jumps, 0 * bends).path(levels.shape[-2])
            levels = levels + from_lanes(unreal[..., 0].T, levels.shape)
        rules = [self.rule_for(cohort.length) for cohort in self._cohorts]
        fewest_lags = min(0 if rule.criterion else rule.lags for rule in rules)
        levels = without_drift(levels) if self.trend == "ct" else levels
        # Under lingering noise, a large shock that fades slowly would pass for a jump that lasts.
        return fit_walks(levels, fewest_lags, lingering=lingering, keep_outliers=not lingering)


def _less(series: Array, bases: Array) -> Array:
    return mix(bases.mT, -(bases @ series), plus=series)


def sign_batches(rng: np.random.Generator, sample: RobustSample, draws: int) -> Iterator[Array]:
    """The signs (periods, draws) for a single panel, some draws at a time."""
    return (random_signs(rng, len(sample.y) - 1, size) for size in batch_sizes(draws, 1, _BATCH))


def pvalues(values: Array) -> Array:
    """Along the last axis, which has the sample's statistic and then those of its draws."""
    as_low = at_most(values, values[..., :1]).sum(axis=-1)
    return np.where(as_low, as_low / np.isfinite(values).sum(axis=-1).clip(1), 1.0)


class RobustFit(NamedTuple):
    means: Array  # each statistic's mean over units: of the sample, and then of each draw

    @property
    def pvalue(self) -> float:
        return float(pvalues(union(self.means)))


def robust_fit(
    rng: np.random.Generator, sample: RobustSample, draws: int, model: WalkModel | None = None
) -> RobustFit:
    """Test a single panel, by default against the null of `sample.walks`."""
    null = (sample.redrawn(model or sample.walks, s) for s in sign_batches(rng, sample, draws))
    units = chain([sample.statistics[..., None]], null)
    return RobustFit(np.hstack([statistics.mean(axis=1) for statistics in units]))


def unit_statistics(sample: RobustSample, series: Array) -> Array:
    """A unit alone is judged without lags: it lacks power, and does not magnify a small bias."""
    return sample.two_way(series, LagRule(0))[0]


def unit_pvalues(rng: np.random.Generator, sample: RobustSample, draws: int) -> tuple[Array, Array]:
    """Each unit's statistic alone, and its p-value."""
    model = sample.walks.with_floor(UNIT_SHARE)
    statistics = sample.by_series(partial(unit_statistics, sample))
    as_low, usable = np.ones((2, len(statistics)))  # the sample counts as a draw
    for signs in sign_batches(rng, sample, draws):
        for cohort, series in sample.draws(model, signs):
            null = unit_statistics(sample, series)
            as_low[cohort.series] += at_most(null, statistics[cohort.series, None]).sum(axis=1)
            usable[cohort.series] += np.isfinite(null).sum(axis=1)
    return statistics, as_low / usable
