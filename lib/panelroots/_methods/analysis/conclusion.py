"""Say in words what the robust tests show. The statistics quoted are fixed in advance."""

import math
from collections.abc import Mapping

import numpy as np

from ..._numerics.power import REPLICATIONS, power
from ..._numerics.symptoms import reversal
from ..._panels.arguments import as_periods
from ..._panels.checked import CheckedPanel
from ..._panels.messages import listing
from ..catalogue import TESTS
from ..cautions import Caution, listed
from ..robust import COMMON_TREND
from .record import SLOPES, Outcome, Row, percent

INCONCLUSIVE = "inconclusive"
Outcomes = Mapping[str, Outcome]
_UNEXPLAINED = 0.6
_QUICK, _MIDDLING, _SLOW = 0.6, 0.9, 0.98


def conclude(
    rng: np.random.Generator,
    panel: CheckedPanel,
    outcomes: Outcomes,
    skipped: Mapping[str, str],
    level: float,
) -> tuple[str, list[str]]:
    """The verdict, and the paragraphs that explain it."""
    name = "robust_cointegration" if panel.x else "robust_unit_root"
    if name not in outcomes:
        return INCONCLUSIVE, [
            f"There is no conclusion, because the robust test could not be run. {skipped[name]}"
        ]
    lead = outcomes[name]
    if level < 1 / (lead.options["draws"] + 1):
        return INCONCLUSIVE, [
            f"There is no conclusion, because with {lead.options['draws']} draws the robust test "
            f"cannot reject at {percent(level)}. Raise the number of draws."
        ]
    row, null = lead.rows[0], "no unit is cointegrated" if panel.x else "every unit has a unit root"
    finding = f"At {percent(level)}, the robust test {_verb(row)} the null that {null} ({_p(row)})."
    named = _named(lead)
    if named and not row.reject:
        text = (
            f"{finding} Yet taken one at a time, with a false discovery rate of {percent(level)}, "
            f"it rejects for unit{'s' * (len(named) > 1)} {listing(named, 12)}. A few units "
            "can be lost in the panel's mean, so look at those on their own."
        )
        verdict, paragraphs = INCONCLUSIVE, [text]
    else:
        question = _cointegration if panel.x else _unit_roots
        verdict, paragraphs = question(finding, panel, outcomes, level)
    if not row.reject and verdict != INCONCLUSIVE:
        paragraphs.insert(1, _power(rng, panel, lead, level))
    if (panic := outcomes.get("panic")) and any(o.suggests_common_trend for o in (lead, panic)):
        paragraphs += _parts(panic, disputed=verdict == "some units are stationary")
    if panel.x:
        paragraphs.append(_premise(panel.names, outcomes))
    if seasons := lead.options.get("seasons"):
        paragraphs.append(f"A pattern repeats every {seasons} periods; the robust tests remove it.")
    return verdict, paragraphs + _other_tests(outcomes, lead)


def _unit_roots(
    finding: str, panel: CheckedPanel, outcomes: Outcomes, level: float
) -> tuple[str, list[str]]:
    lead = outcomes["robust_unit_root"]
    row, stationarity = lead.rows[0], outcomes.get("panel_stationarity")
    if row.reject and (trend := _caution(row, COMMON_TREND)):
        return INCONCLUSIVE, [f"{finding} But that is not to be trusted here. {trend}"]
    if not row.reject and _caution(row, "drift"):
        return INCONCLUSIVE, [
            f"{finding} But that says nothing, because the series drift, and a test without a "
            'trend term takes any drift for a unit root. Rerun with trend="ct" (--trend ct).'
        ]
    other = _stationarity(row, stationarity.rows[0], _some(panel)) if stationarity else ""
    if row.reject:
        opening = f"{finding} That is evidence of stationarity{_some(panel)}. {other}".strip()
        return "some units are stationary", [opening, *_units(lead, "stationary", level)]
    return "no evidence against unit roots", [f"{finding} {other}".strip()]


def _parts(panic: Outcome, disputed: bool) -> list[str]:
    """What PANIC makes of a panel that seems to have a common trend."""
    own, settings = panic.rows[0], panic.result.settings
    factors, trends = settings["n_factors"], settings["n_trends"]
    if not factors:
        return []
    reading = {
        (True, True): "So the series have unit roots, but some at least share them: they are "
        "cointegrated with one another.",
        (True, False): "So unit roots may lie in both parts.",
        (False, True): "So some units seem stationary in both parts.",
        (False, False): "So any unit roots seem to be the units' own.",
    }
    verb = "finds" if "max_factors" in settings else "was given"
    if factors == 1:
        common = f"one common factor, which {'keeps its unit root' if trends else 'is stationary'}"
    else:
        common = f"{factors} common factors, and puts the number of trends among them at {trends}"
    meaning = reading[trends > 0, own.reject]
    if disputed and trends:
        meaning = (
            "A test of the factors has only the power of a few series, so this need not contradict "
            "the robust test. But if it is right, the series share their unit roots, and are "
            "cointegrated with one another, not stationary."
        )
    if doubts := [c.label for c in own.cautions if c.label != "noise" or not own.reject]:
        meaning += f" Beware of PANIC here: {', '.join(doubts)}."
    return [
        f"PANIC tests the common and the units' own parts separately. It {verb} {common}. It "
        f"{_verb(own)} unit roots in the own parts ({_p(own)}). {meaning}"
    ]


def _stationarity(root: Row, row: Row, some: str) -> str:
    """The opposite null, as a second opinion."""
    finding = (
        f"The stationarity test {_verb(row)} the null that all are stationary "
        f"(Harris-Leybourne-McCabe's S, {_p(row)})"
    )
    if not row.reject and _caution(row, "little power"):
        return f"{finding}, but it has little power at this N and T, and so adds nothing."
    if doubt := _caution(row, "seasons", "drift", "changing variance"):
        return f"{finding}, but this sample breaks its assumptions ({doubt.label})."
    if _caution(row, "little power"):
        return (
            f"{finding}, but it has little power at this N and T, and the less often a test finds "
            "unit roots, the likelier its rejection is to be a false alarm."
        )
    together = {
        (True, False): "Together they point to stationarity.",
        (False, True): f"Together they point to unit roots{some}, or to very slow reversion.",
        (True, True): "So the panel may mix the two kinds of unit, revert slowly, or have breaks.",
        (False, False): "Neither rejects, as happens when series revert too slowly for the sample.",
    }
    return f"{finding}. {together[root.reject, row.reject]}"


def _cointegration(
    finding: str, panel: CheckedPanel, outcomes: Outcomes, level: float
) -> tuple[str, list[str]]:
    lead, (y, *x) = outcomes["robust_cointegration"], panel.names
    if not lead.rows[0].reject:
        return "no evidence of cointegration", [
            f"{finding} So there is no evidence of a long-run relation between {y} and "
            f"{listed(x)}, and any slope of one on the other may be spurious."
        ]
    if doubt := _stationary_variable(panel, outcomes) or _caution(lead.rows[0], COMMON_TREND):
        return INCONCLUSIVE, [f"{finding} But that does not show a long-run relation. {doubt}"]
    return "some units are cointegrated", [
        f"{finding} The data point to cointegration of {y} with {listed(x)}{_some(panel)}.",
        *_units(lead, "cointegrated", level),
        *([_slopes(outcomes[SLOPES], x)] if SLOPES in outcomes else []),
    ]


def _stationary_variable(panel: CheckedPanel, outcomes: Outcomes) -> str | None:
    """Why stationary residuals would mean nothing, if the variables' own tests say so.

    A rejection for y alone is not enough. Under cointegration y is a walk plus a stationary error,
    which can hide the walk; but then x has a unit root, and explains most of y.
    """
    own, *others = (_unit_root_of(name, panel.names, outcomes) for name in panel.names)
    if own is None or not own.rows[0].reject:
        return None
    before, after = (o.result.series["residuals"] for o in (own, outcomes["robust_cointegration"]))
    explains_most = (after.var() / before.var()).median() < _UNEXPLAINED
    if explains_most and not all(other and other.rows[0].reject for other in others):
        return None
    named = f" ({listing(_named(own))})" if _named(own) and panel.N > 1 else ""
    return (
        f"The variable {panel.names[0]} itself seems stationary{_some(panel)}{named}, and then it "
        "leaves stationary residuals whatever it is regressed on. Test each variable alone. If "
        "they are stationary, relate them by an ordinary dynamic regression."
    )


def _unit_root_of(name: str, names: list[str], outcomes: Outcomes) -> Outcome | None:
    return outcomes.get("robust_unit_root" + ("" if name == names[0] else f":{name}"))


def _premise(names: list[str], outcomes: Outcomes) -> str:
    findings, rejected = [], False
    for name in names:
        if outcome := _unit_root_of(name, names, outcomes):
            row, trend = outcome.rows[0], "with a trend, " * (outcome.options["trend"] == "ct")
            findings.append(f"{_verb(row)} that for {name} ({trend}{_p(row)})")
            rejected |= row.reject
        else:
            findings.append(f"could not be run for {name}")
    doubt = " That casts doubt on the premise, though chance or heavy noise can also cause it."
    return (
        "Cointegration presumes that each variable has unit roots. The robust test "
        f"{listed(findings)}.{doubt * rejected}"
    )


def _units(lead: Outcome, kind: str, level: float) -> list[str]:
    named, N, rate = _named(lead), lead.result.sample.n_units, percent(level)
    if N == 1:
        return []
    if named:
        rest = " The rest may be too, on weaker evidence." * (len(named) < N)
        return [
            f"With a false discovery rate of {rate}, {len(named)} of {N} units can be named as "
            f"{kind}: {listing(named, 12)}.{rest}"
        ]
    return [
        f"No single unit can be named as {kind} with a false discovery rate of {rate}: the "
        "evidence is spread over the panel, and one series has far less power than all together."
    ]


def _slopes(outcome: Outcome, x: list[str]) -> str:
    means = [row.value for row in outcome.rows if row.key.startswith("between")]
    parts = [
        f"on {name} is {value.estimate:.3g} (95% interval {value.lower:.3g} to {value.upper:.3g})"
        for name, value in zip(x, means, strict=True)
    ]
    unequal = [row for row in outcome.rows if row.key == "poolability" and row.reject]
    return (
        f"The mean slope {listed(parts)}. That presumes cointegration in every unit, and with "
        "strongly correlated units the interval's true coverage is nearer 90%."
    ) + "".join(f" The units' slopes differ ({_p(row)}), so look at each." for row in unequal)


def _power(rng: np.random.Generator, panel: CheckedPanel, lead: Outcome, level: float) -> str:
    tested = lead.result.series["residuals"]  # it may have fewer units than the panel
    periods = as_periods(panel.periods, panel.names[0])  # as the test read them
    y, *x = (
        panel.wide_frame(variable).set_axis(periods).loc[tested.index, tested.columns].to_numpy()
        for variable in [panel.y, *panel.x]
    )
    trend, seasons = lead.options["trend"], lead.options.get("seasons", 1)

    def against(root: float) -> tuple[float, str]:
        with np.errstate(divide="ignore", invalid="ignore"):
            share = power(rng, y, x, trend, root, level, seasons)
        rounded = 10 * round(10 * share)
        often = {0: "hardly ever", 100: "nearly always"}.get(
            rounded, f"about {rounded}% of the time"
        )
        return share, f"{root} (a half-life of {math.log(0.5, root):.2g} periods) {often}"

    share, first = against(_MIDDLING)
    weak = share < 0.45  # what is not rounded up to a half
    opening = "Not rejecting is no proof."
    if weak:
        opening = (
            "With this N, T and noise the robust test has little power against slow reversion."
        )
    advice = ""
    if weak and any(reversal(regressor) for regressor in x):
        advice = (
            " Noise in a regressor lowers its power. If theory gives the slope, test y less that "
            "multiple of x for unit roots instead."
        )
    return (
        f"{opening} In {REPLICATIONS} simulations of panels like this one, the robust test "
        f"detects {'errors' if panel.x else 'units'} that all have a root of {first}, and a root "
        f"of {against(_QUICK if weak else _SLOW)[1]}.{advice}"
    )


def _other_tests(outcomes: Outcomes, lead: Outcome) -> list[str]:
    null, paragraphs = TESTS[lead.function].null, []
    rows = [
        row
        for outcome in outcomes.values()
        if not outcome.leads and TESTS[outcome.function].null == null
        for row in outcome.rows
    ]
    if not lead.rows[0].reject and (rejecting := [row for row in rows if row.reject]):
        labels = list(dict.fromkeys(c.label for row in rejecting for c in row.cautions))
        advice = "Their placebo sizes suggest the former."
        if rejecting[0].placebo is None:
            advice = "To check, rerun with placebos=200 (--placebos 200)."
        marked = sum(bool(row.cautions) for row in rejecting)
        text = f"Of all {len(rows)} other statistics with this null, {len(rejecting)} would reject"
        if marked:
            text += f", and there are warnings against {marked} of those ({', '.join(labels)})"
        if marked < len(rejecting):
            which = "For the rest, that" if marked else "That"
            text += f". {which} may be greater power, or a false alarm. {advice[:-1]}"
        paragraphs.append(f"{text}.")
    dependence = outcomes.get("cross_dependence")
    if dependence and dependence.rows[0].reject and not _caution(dependence.rows[0], "seasons"):
        paragraphs.append(
            f"The units are correlated (CD, {_p(dependence.rows[0])}), so give little weight to "
            "the tests that assume independent units."
        )
    return paragraphs


def _named(outcome: Outcome) -> list:
    units = outcome.result.units
    return list(units.index[units["rejected"]])


def _some(panel: CheckedPanel) -> str:
    return " in some units at least" if panel.N > 1 else ""


def _caution(row: Row, *labels: str) -> Caution | None:
    return next((caution for caution in row.cautions if caution.label in labels), None)


def _verb(row: Row) -> str:
    return "rejects" if row.reject else "does not reject"


def _p(row: Row) -> str:
    return "p " + (row.pvalue.replace("<", "< ") if "<" in row.pvalue else f"= {row.pvalue}")
