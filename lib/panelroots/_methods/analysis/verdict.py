"""From the robust test of a panel to a verdict, by way of the checks that could qualify it."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..._numerics import symptoms
from ..._numerics.arrays import difference
from ..._numerics.common_trends import common_pvalue, own_parts
from ..._numerics.power import persistence_pvalue, power
from ..._numerics.robust import UNKNOWN, RobustSample, pvalues, robust_fit
from ..._numerics.wild_bootstrap import WalkModel
from ..robust import CHECK_DRAWS, LOOKS_LIKE_A_TREND
from .aspects import (
    explained_by_breaks,
    has_jumps,
    is_dummy,
    later_part,
    smoothness,
    variable_alone,
    variances,
)

INCONCLUSIVE = "inconclusive"
# By kind of finding, for unit roots and for cointegration. Any other kind is inconclusive.
VERDICTS = {
    "plain": ("some units are stationary", "some units are cointegrated"),
    "nearly": ("stationary, or nearly so", "cointegrated, or nearly so"),
    "breaks": ("stationary around breaks", "cointegrated with breaks"),
    "common": ("stationary apart from a common trend", "cointegrated apart from a common trend"),
    "premise": (INCONCLUSIVE, "cointegrated, if the variables have unit roots"),
    "nothing": ("no evidence against unit roots", "no evidence of cointegration"),
}
POSITIVE = ("plain", "nearly", "breaks", "common", "premise")
# Two more tests can make a finding where the first did not. They get these shares of its level.
# Jumps are dated exactly, which leaves power to spare.
_BREAKS_SHARE, _JUMPS_SHARE, _OWN_SHARE = 0.6, 0.2, 0.2
_FAINT_LEVEL = 0.5  # of the level: the wider null is estimated too roughly for the whole
_PREMISE_LEVEL = 2  # times the level
QUICK, NEARLY_ONE = 0.6, 0.95
_ENOUGH_POWER = 0.9
_SOME_SIGN = 0.2  # a p-value
_INTERPOLATED = 0.75  # the correlation of neighbouring changes in a series that is drawn smooth
_UNEXPLAINED = 0.6


@dataclass
class Finding:
    """`kind` is a key of `VERDICTS`, or the reason why there is no verdict."""

    kind: str
    sample: RobustSample  # the one on which it rests, which may allow for breaks
    pvalues: dict[str, float] = field(default_factory=dict)  # of the checks that were made
    levels: dict[str, float] = field(default_factory=dict)  # at which they had to reject
    power: float | None = None  # against a root of QUICK

    def lacks_premise(self, level: float) -> bool:
        return self.pvalues.get("premise", 0) > _PREMISE_LEVEL * level

    def may_hide_a_walk(self, level: float) -> bool:
        return self.pvalues.get("faint", 1) > _FAINT_LEVEL * level

    @property
    def verdict(self) -> str:
        return VERDICTS.get(self.kind, (INCONCLUSIVE,) * 2)[bool(self.sample.x)]


@dataclass
class Judge:
    """Each check starts from the same `seed`, so that a public test can repeat it."""

    level: float
    draws: int
    seed: int
    pvalues: dict[str, float] = field(default_factory=dict)
    levels: dict[str, float] = field(default_factory=dict)

    def finding(self, sample: RobustSample, pvalue: float) -> Finding:
        """For a sample to which the robust test gave this p-value. Power is not yet weighed."""
        kind, sample = self._reversion(sample, pvalue <= self.level)
        if kind in POSITIVE and self._too_smooth(sample):
            kind = "smooth"
        if kind in POSITIVE and sample.x:
            # An error that starts far away would swamp y's own walk in the early periods.
            kind = self._with_premise(
                kind, later_part(sample) if "late" in self.pvalues else sample
            )
        return Finding(kind, sample, self.pvalues, self.levels)

    def with_power(self, finding: Finding) -> Finding:
        """To find nothing is a verdict only for a test that would have found quick reversion."""
        if finding.kind != "nothing":
            return finding
        if finding.sample.walks.overlaps:  # for which the simulation would overstate the power
            return replace(finding, kind="overlap")
        rate = power(self._rng, finding.sample, QUICK, self.level)
        return replace(finding, kind="nothing" if rate >= _ENOUGH_POWER else "weak", power=rate)

    @property
    def _rng(self) -> np.random.Generator:
        return np.random.default_rng(self.seed)

    def pvalue_against(
        self, level: float, sample: RobustSample, draws: int, model: WalkModel | None = None
    ) -> float:
        """The robust test's p-value, of which the finding needs only its side of `level`."""
        return robust_fit(self._rng, sample, draws, model).pvalue

    def _rejects(
        self, name: str, sample: RobustSample, share: float = 1, model: WalkModel | None = None
    ) -> bool:
        level = share * self.level
        # The search for breaks is shown as a test of its own, with all the draws.
        draws = max(self.draws if name == "breaks" else 0, CHECK_DRAWS, round(2 / level) - 1)
        self.pvalues[name] = self.pvalue_against(level, sample, draws, model)
        self.levels[name] = level
        return self.pvalues[name] <= level + 1e-12

    def _is_trend(self, sample: RobustSample, limit: float = LOOKS_LIKE_A_TREND) -> bool:
        self.pvalues["common"] = common_pvalue(self._rng, sample, CHECK_DRAWS)
        return self.pvalues["common"] > limit

    def _reversion(self, sample: RobustSample, rejects: bool) -> tuple[str, RobustSample]:
        given = sample.dates is not None
        unbroken = replace(sample, dates=None) if given else sample
        broken = sample if given else replace(sample, dates=UNKNOWN)
        rejects_unbroken = rejects
        if given:  # breaks cost power, so where they were not needed the plain test may see more
            rejects_unbroken = self._rejects("unbroken", unbroken, 1 if rejects else _OWN_SHARE)
        stops = rejects_unbroken and self._only_stops(unbroken)
        kind = self._strength(unbroken) if rejects_unbroken and not stops else "nothing"
        # A test that rejects without breaks is overruled only by breaks that are plain to see.
        jumps, large = has_jumps(broken), explained_by_breaks(broken) > 0.5
        wanted = (given or large) if kind == "nothing" else (given and large)
        if kind != "plain" and (wanted or jumps):
            share = _JUMPS_SHARE if jumps else _BREAKS_SHARE
            if rejects if given else self._rejects("breaks", broken, share):
                return self._around_breaks(broken, unbroken, jumps), broken
        if kind == "common":
            return self._own_parts(unbroken, 1, "nearly"), unbroken
        if kind != "nothing":
            return kind, unbroken
        if stops:
            return "stops", sample
        if not sample.x and sample.trend != "ct" and symptoms.drifts(sample.y).any():
            return "drift", sample
        return self._own_parts(sample, _OWN_SHARE, "nothing"), sample

    def _two_way_pvalue(self, sample: RobustSample) -> float:
        return float(pvalues(robust_fit(self._rng, sample, CHECK_DRAWS).means[0]))

    def _only_stops(self, sample: RobustSample) -> bool:
        """A walk whose growth stops can pass for an approach, but it wanders ever after."""
        if self._two_way_pvalue(sample) <= 2 * self.level:
            return False
        self.pvalues["late"] = self.pvalue_against(_SOME_SIGN, later_part(sample), CHECK_DRAWS)
        return self.pvalues["late"] > _SOME_SIGN

    def _around_breaks(self, broken: RobustSample, unbroken: RobustSample, jumps: bool) -> str:
        """A common walk can pass for a break. If one would explain the panel, more is needed."""
        rival = not jumps and self._own_parts(unbroken, _OWN_SHARE, "") == "common"
        if self._is_trend(broken, 2 * (self.level if rival else LOOKS_LIKE_A_TREND)):
            return self._own_parts(broken, 1, "trend")
        return "breaks"

    def _strength(self, sample: RobustSample) -> str:
        if self._is_trend(sample):
            return "common"
        beats_faint_walks = self._rejects("faint", sample, _FAINT_LEVEL, sample.faint_walks)
        return "plain" if beats_faint_walks and self.pvalues["common"] <= self.level else "nearly"

    def _own_parts(self, sample: RobustSample, share: float, otherwise: str) -> str:
        own = own_parts(sample)
        return "common" if own and self._rejects("own", own, share) else otherwise

    def _too_smooth(self, sample: RobustSample) -> bool:
        """Whether even the changes may have unit roots, which the test makes no allowance for."""
        if smoothness(sample.tested) < 0.1:
            return False
        if smoothness(sample.tested[len(sample.y) // 3 :]) > _INTERPOLATED:
            return True
        late = later_part(sample)
        y, *x = (difference(variable) for variable in (late.y, *late.x))
        of_changes = replace(late, y=y, x=x, trend="c")
        # By the two-way statistic alone: growth that slows steadily would pass for an approach.
        self.pvalues["changes"] = self._two_way_pvalue(of_changes)
        return self.pvalues["changes"] > max(self.level, 0.01)

    def _with_premise(self, kind: str, sample: RobustSample) -> str:
        """Stationary residuals show a relation only if y has a unit root.

        Its error can hide that root. But then the regressors explain most of y, and speak for it.
        """
        dummies = replace(sample, x=[r for r in sample.x if is_dummy(r)])
        y, *x = (
            variable_alone(v, dummies)
            for v in (sample.y, *sample.x)
            if v is sample.y or not is_dummy(v)
        )
        explained = np.median(variances(sample.tested) / variances(y.tested)) < _UNEXPLAINED
        # Where a relation is plain to see, only strong evidence of stationarity tells against it.
        witnesses, level = ([y, *x], self.level / 5) if explained else ([y], self.level)
        draws = max(CHECK_DRAWS, round(2 / level) - 1)
        wandering = [v for v in witnesses if self.pvalue_against(level, v, draws) > level]
        if not wandering:
            return "stationary y"
        # One unit root is enough, so the best of the regressors counts, at the price of the choice.
        tried = [v for v in wandering if v is not y] or wandering
        best = min(persistence_pvalue(self._rng, v, NEARLY_ONE, CHECK_DRAWS) for v in tried)
        self.pvalues["premise"] = min(best * len(tried), 1)
        shown = self.pvalues["premise"] <= _PREMISE_LEVEL * self.level
        return kind if shown or kind in ("breaks", "common") else "premise"
