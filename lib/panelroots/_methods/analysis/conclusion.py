"""Put a finding into words: its reasons in brief, and then the details."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from ..._numerics.power import REPLICATIONS
from ..._numerics.regression import least_squares
from ..._numerics.robust import FAINT_SHARE
from ..._numerics.span_regression import residuals
from ..._numerics.symptoms import reversal
from ..._panels.messages import listing
from ..catalogue import TESTS
from ..cautions import listed
from .aspects import is_dummy
from .record import SLOPES, WITH_BREAKS, Outcome, Row, percent
from .verdict import NEARLY_ONE, POSITIVE, QUICK, Finding

Outcomes = Mapping[str, Outcome]
_MOST_DATES = 20
_CHECKS = {
    "unbroken": "the test without breaks",
    "breaks": "the test with a break in each unit, at an unknown date",
    "faint": f"the test against walks of which only {FAINT_SHARE:.0%} lasts, under lingering noise",
    "common": "the test of the least stationary common factor",
    "own": "the test of the units' own parts, net of the factors",
    "late": "the test of the last two thirds of the sample",
    "changes": "the test of the changes",
    "premise": f"the test of roots of {NEARLY_ONE} in the variables, against unit roots",
}


def reasons(finding: Finding, outcomes: Outcomes, level: float) -> list[str]:
    name = "robust_cointegration" if finding.sample.x else "robust_unit_root"
    first, lead = outcomes[name], outcomes.get(name + WITH_BREAKS, outcomes[name])
    row = first.rows[0]
    allowing = "Allowing for breaks, the" if "breaks" in first.result.settings else "The"
    opening = (
        f"{allowing} robust test {'rejects' if row.reject else 'does not reject'}, at "
        f"{percent(level)}, the null that {first.result.null}: {_p(row.value.pvalue)}."
    )
    if (
        not row.reject
        and finding.kind in POSITIVE
        and "breaks" in first.result.settings
        and finding.sample.dates is None
    ):
        opening += f" But without the breaks it does ({_p(finding.pvalues['unbroken'])})."
    paragraphs = [f"{opening} {_meaning(finding, first, lead, level)}"]
    if finding.kind in ("breaks", "common") and finding.lacks_premise(level):
        paragraphs[0] += (
            " That presumes unit roots in the variables, which this sample cannot show."
        )
    if finding.kind in POSITIVE and finding.kind != "common":
        paragraphs.append(f"{_units(lead, level)} {_slopes(finding, lead, outcomes)}".strip())
    return list(filter(None, paragraphs))


def _checks(finding: Finding, level: float) -> dict[str, str]:
    """Each p-value, and its own level where it missed that but would have passed the usual one."""
    needed = finding.levels
    return {
        name: _p(p)
        + (f", where {needed[name]:g} is needed" if needed.get(name, 1) < p <= level else "")
        for name, p in finding.pvalues.items()
    }


def _meaning(finding: Finding, first: Outcome, lead: Outcome, level: float) -> str:
    sample, (y, *x) = finding.sample, lead.variables
    p = _checks(finding, level)
    series = "residuals" if x else "series"
    breaks = " around breaks" * (sample.dates is not None)
    signs = "" if first.rows[0].reject else f"Other checks find signs of reversion{breaks}. "
    match finding.kind:
        case "plain":
            wider = f"It also rejects a small walk hidden under noise ({p['faint']})."
            return f"{wider} So the {series} revert" + _in_some(lead)
        case "nearly":
            return f"{_nearly(finding, p, series, level)}{_in_some(lead)}"
        case "breaks" if lead is first:
            revert = f"So the {series} revert, or nearly, around their breaks{_in_some(lead)}"
            return f"{revert} {_dates(lead)}"
        case "breaks":
            return (
                f"{'It also' if first.rows[0].reject else 'But it'} rejects once each unit may "
                f"have one {'change in its level and trend' if sample.trend == 'ct' else 'shift'} "
                f"({p['breaks']}), so the {series} revert, or nearly, around those. {_dates(lead)}"
            )
        case "common":
            return (
                f"The {series} have a common part, which may not revert. Net of that part, they "
                f"do revert{breaks} ({p['own']}). So the units stay close to one another, but may "
                "wander off together."
            )
        case "premise":
            return (
                "So the residuals revert. That shows a long-run relation only if the variables "
                f"have unit roots, and this sample cannot rule out that they revert "
                f"slowly, with a root of {NEARLY_ONE} ({p['premise']})."
            ) + " A small walk may also hide in the residuals." * finding.may_hide_a_walk(level)
        case "nothing" | "weak":
            return _nothing(finding, p)
        case "drift":
            return (
                "But that says nothing, because the series drift, and a test without a trend term "
                'takes any drift for a unit root. Rerun with trend="ct" (--trend ct).'
            )
        case "stops":
            return (
                f"But that comes from the early periods, in which the {series} travel and slow "
                f"down. The last two thirds show no sign of reversion ({p['late']}), so these may "
                "be random walks whose growth has changed."
            )
        case "overlap":
            return (
                "But these look like year-on-year rates, whose overlap leaves the test little "
                "power. Test the rate over a single month or quarter instead, if you have it."
            )
        case "few units":
            return (
                f"Yet taken one at a time, with a false discovery rate of {percent(level)}, it "
                f"rejects for these units: {listing(_named(lead), 12)}. They may be lost in the "
                "panel's mean, or be very noisy walks, so look at them on their own."
            )
        case "trend":
            return (
                f"There are signs of reversion, but the {series} have a common part that looks "
                f"like a random walk ({p['common']}), and nor can the units' own parts be shown "
                f"to revert ({p['own']})."
            )
        case "smooth":
            return (
                f"{signs}But the {series} are so smooth that even their changes may have unit "
                "roots. Such I(2) series can mislead the test. Test the changes, with diff() in a "
                "formula."
            )
    if any(map(is_dummy, sample.x)):
        return (
            f"But {y} itself seems stationary around the shifts that the dummies make, which shows "
            "no long-run relation. To test just that, leave out x, and give the dates as breaks "
            "(--breaks)."
        )
    return (
        f"{signs}But {y} itself seems stationary{breaks}, and then it leaves stationary "
        "residuals whatever it is regressed on. Test each variable alone. If they are stationary, "
        "relate them by an ordinary dynamic regression."
    )


def _nearly(finding: Finding, p: Mapping[str, str], series: str, level: float) -> str:
    ending = f"So the {series} revert, or nearly"
    if "faint" in p and finding.may_hide_a_walk(level):
        return (
            "Most of each shock fades, but this sample cannot rule out a small walk hidden under "
            f"the noise ({p['faint']}). {ending}"
        )
    return (
        "But the units share a factor that, tested alone, cannot be shown to revert "
        f"({p['common']}), and a small walk may hide in it. {ending}"
    )


def _nothing(finding: Finding, p: Mapping[str, str]) -> str:
    breaks = "One break in each unit would explain less than half of the variance. " * (
        finding.sample.dates is None
    )
    if "breaks" in p:
        breaks = f"Nor does it with a break in each unit ({p['breaks']}). "
    quick = f"a root of {QUICK} (a half-life of {math.log(0.5, QUICK):.2g} periods)"
    if finding.kind == "nothing":
        often = "nearly always" if (finding.power or 0) >= 0.95 else "about 90% of the time"
        spurious = " Any slope in levels may be spurious." * bool(finding.sample.x)
        return (
            f"{breaks}In panels like this one, the test finds {quick} {often}. It may have missed "
            f"slower reversion, or reversion around several breaks.{spurious}"
        )
    # A small panel says too little about itself for a lower figure to be worth quoting.
    advice = "A longer sample, or more units, would help."
    if any(reversal(regressor) for regressor in finding.sample.x):
        advice = "If theory gives the slope, test y less that multiple of x for unit roots instead."
    return f"{breaks}But in panels like this one, the test can miss even {quick}. {advice}"


def _in_some(lead: Outcome) -> str:
    return ", in some units at least." if lead.result.sample.n_units > 1 else "."


def _dates(lead: Outcome) -> str:
    units = lead.result.units
    if "break" not in units:
        return ""
    groups = units.groupby("break").groups
    first, last = min(groups), max(groups)
    if len(groups) == 1:
        return f"The new regime begins in {first}."
    if len(groups) > _MOST_DATES:
        return f"The new regimes begin from {first} to {last}; the results give each unit's date."
    return (
        f"The new regimes begin in {listed(list(map(str, groups)))}; each unit's is in the results."
    )


def _units(lead: Outcome, level: float) -> str:
    named, N = _named(lead), lead.result.sample.n_units
    if N == 1:
        return ""
    if not named:
        return "No single unit gives enough evidence to be named."
    count = f"all {N}" if len(named) == N else f"{len(named)} of {N}"
    return (
        f"With a false discovery rate of {percent(level)}, {count} units can be named as "
        f"reverting: "
        f"{listing(named, 10)}."
    )


def _slopes(finding: Finding, lead: Outcome, outcomes: Outcomes) -> str:
    sample, (_, *x) = finding.sample, lead.variables
    if x and finding.kind == "breaks":
        level = sample.y - sample.breaks.path(len(sample.y))[..., 0].T
        y, *given = (
            np.nan_to_num(residuals(variable, [], sample.trend, sample.seasons))
            for variable in (level, *sample.x)
        )
        pairs = zip(x, least_squares(y, given)[0], strict=True)
        means = [f"on {name} is {slopes.mean():.3g}" for name, slopes in pairs]
        return f"Net of the breaks, the mean slope {listed(means)}."
    if SLOPES not in outcomes:
        return ""
    rows = outcomes[SLOPES].rows
    values = [row.value for row in rows if row.key.startswith("between")]
    parts = [
        f"on {name} is {value.estimate:.3g} (95% interval {value.lower:.3g} to {value.upper:.3g})"
        for name, value in zip(x, values, strict=True)
    ]
    differ = any(row.key == "poolability" and row.reject for row in rows)
    return f"The mean slope {listed(parts)}{', but the units differ' * differ}."


def details(finding: Finding, outcomes: Iterable[Outcome], level: float) -> list[str]:
    """The checks behind the verdict, and a count of what the other tests say."""
    texts = _checks(finding, level)
    checks = [f"{_CHECKS[name]} has {texts[name]}" for name, p in finding.pvalues.items() if p]
    paragraphs = [f"Of the checks behind the verdict, {'; '.join(checks)}."] * bool(checks)
    if finding.power is not None:
        paragraphs.append(
            f"The power comes from up to {REPLICATIONS} simulated panels, in which every unit has "
            "that root and starts near its mean."
        )
    if (seasons := finding.sample.seasons) > 1:
        paragraphs.append(f"A pattern repeats every {seasons} periods; the robust tests remove it.")
    for overlap in finding.sample.walks.overlaps:
        paragraphs.append(
            f"Changes are reversed {overlap.lag} periods later, as in year-on-year rates; the "
            "robust tests allow for that."
        )
    null = "cointegration" if finding.sample.x else "unit root"
    others = [o for o in outcomes if not o.leads and TESTS[o.function].null == null]
    if rows := [row for outcome in others for row in outcome.rows]:
        sound = [row for row in rows if not row.cautions]
        text = f"Of the {len(rows)} other statistics with this null, {_count(rows)} reject."
        if sound:
            text += f" Of the {len(sound)} that carry no warning, {_count(sound)} do."
        paragraphs.append(text)
    return paragraphs


def _count(rows: list[Row]) -> int:
    return sum(row.reject for row in rows)


def _named(outcome: Outcome) -> list:
    units = outcome.result.units
    return list(units.index[units["rejected"]])


def _p(pvalue: float) -> str:
    return "p < 0.001" if pvalue < 0.001 else f"p = {pvalue:.3f}"
