"""Say in words what the robust tests show. The statistics quoted are fixed in advance."""

import math
from collections.abc import Mapping

import numpy as np

from ..._numerics.robust import power
from ..._panels.alignment import listing
from ..._panels.checked import CheckedPanel
from ..catalogue import TESTS
from ..cautions import Caution, listed
from ..robust import COMMON_TREND
from .record import SLOPES, Outcome, Row, percent

INCONCLUSIVE = "inconclusive"
Outcomes = Mapping[str, Outcome]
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
    question = _cointegration if panel.x else _unit_roots
    verdict, paragraphs = question(panel, outcomes, level)
    if not lead.rows[0].reject and verdict != INCONCLUSIVE:
        paragraphs.insert(1, _power(rng, panel, lead, level))
    if seasons := lead.options.get("seasons"):
        paragraphs.append(f"A pattern repeats every {seasons} periods; the robust tests remove it.")
    return verdict, paragraphs + _other_tests(outcomes, lead)


def _unit_roots(panel: CheckedPanel, outcomes: Outcomes, level: float) -> tuple[str, list[str]]:
    lead = outcomes["robust_unit_root"]
    row, stationarity = lead.rows[0], outcomes.get("panel_stationarity")
    finding = (
        f"At {percent(level)}, the robust test {_verb(row)} a unit root in every unit ({_p(row)})."
    )
    if row.reject and (trend := _caution(row, COMMON_TREND)):
        return INCONCLUSIVE, [f"{finding} But that is not to be trusted here. {trend}"]
    if not row.reject and _caution(row, "drift"):
        return INCONCLUSIVE, [
            f"{finding} But that says nothing, because the series drift, and a test without a "
            'trend term takes any drift for a unit root. Rerun with trend="ct" (--trend ct).'
        ]
    other = _stationarity(row, stationarity.rows[0]) if stationarity else ""
    if row.reject:
        opening = f"{finding} So some units, at least, are stationary. {other}".strip()
        return "some units are stationary", [opening, _units(lead, "stationary", level)]
    return "no evidence against unit roots", [f"{finding} {other}".strip()]


def _stationarity(root: Row, row: Row) -> str:
    """The opposite null, as a second opinion."""
    finding = f"The stationarity test {_verb(row)} stationarity of every unit (S, {_p(row)})"
    if not row.reject and _caution(row, "little power"):
        return f"{finding}, but it has little power at this N and T, and so adds nothing."
    if row.reject and _caution(row, "changing variance", "drift"):
        return f"{finding}, but a changing variance or a drift, as found here, can cause that."
    together = {
        (True, False): "Together they point to stationarity.",
        (False, True): "Together they point to unit roots, in some units at least.",
        (True, True): "So the panel may mix the two kinds of unit, revert slowly, or have breaks.",
        (False, False): "Neither rejects, as happens when series revert too slowly for the sample.",
    }
    return f"{finding}. {together[root.reject, row.reject]}"


def _cointegration(panel: CheckedPanel, outcomes: Outcomes, level: float) -> tuple[str, list[str]]:
    lead, (y, *x) = outcomes["robust_cointegration"], panel.names
    row = lead.rows[0]
    roots = {o.variables[0]: o for o in outcomes.values() if o.function == "robust_unit_root"}
    stationary = [name for name, outcome in roots.items() if outcome.rows[0].reject]
    premise = _premise(panel.names, roots, stationary)
    if not row.reject:
        return "no evidence of cointegration", [
            f"At {percent(level)}, the robust test finds no evidence that {y} is cointegrated with "
            f"{listed(x)} in any unit ({_p(row)}).",
            premise + " No slope is quoted, since without cointegration it would be spurious.",
        ]
    finding = (
        f"At {percent(level)}, the robust test rejects the null of no cointegration ({_p(row)})."
    )
    doubt: str | None = _caution(row, COMMON_TREND)
    if y in stationary:
        doubt = (
            f"In some units {y} itself seems stationary, and a stationary variable leaves "
            "stationary residuals whatever it is regressed on."
        )
    elif set(x) <= set(stationary):
        doubt = f"In some units {listed(x)} seems stationary, and then has no trend to share."
    if doubt:
        return INCONCLUSIVE, [f"{finding} But that does not show a long-run tie. {doubt}", premise]
    return "some units are cointegrated", [
        f"{finding} The data point to cointegration with {listed(x)}, in some units at least.",
        _units(lead, "cointegrated", level),
        premise,
        *([_slopes(outcomes[SLOPES], x)] if SLOPES in outcomes else []),
    ]


def _premise(names: list[str], roots: Outcomes, stationary: list[str]) -> str:
    def finding(name: str) -> str:
        if name not in roots:
            return f"could not be run for {name}"
        row, trend = roots[name].rows[0], roots[name].options["trend"]
        return f"{_verb(row)} it for {name} ({'with a trend, ' * (trend == 'ct')}{_p(row)})"

    return (
        "Cointegration presumes a unit root in each variable. The robust test "
        f"{listed([finding(name) for name in names])}."
        + " So that premise is in doubt."
        * bool(stationary)
    )


def _units(lead: Outcome, kind: str, level: float) -> str:
    units = lead.result.units
    rejected, rate = units.index[units["rejected"]], percent(level)
    if len(rejected):
        return (
            f"With a false discovery rate of {rate}, {len(rejected)} of {len(units)} units can be "
            f"named as {kind}: {listing(rejected, 12)}. The rest may be too, on weaker evidence."
        )
    return (
        f"No single unit can be named as {kind} with a false discovery rate of {rate}: the "
        "evidence is spread over the panel, and one series has far less power than all together."
    )


def _slopes(outcome: Outcome, x: list[str]) -> str:
    means = [row.value for row in outcome.rows if row.key.startswith("between")]
    parts = [
        f"on {name} is {value.estimate:.3g} (95% interval {value.lower:.3g} to {value.upper:.3g})"
        for name, value in zip(x, means, strict=True)
    ]
    return (
        f"The mean slope {listed(parts)}. That presumes cointegration in every unit, and in "
        "simulations such intervals cover the truth nearer nine times in ten."
    )


def _power(rng: np.random.Generator, panel: CheckedPanel, lead: Outcome, level: float) -> str:
    tested = lead.result.series["residuals"]
    x = [panel.wide_frame(r).loc[tested.index, tested.columns].to_numpy() for r in panel.x]
    trend, seasons = lead.options["trend"], lead.options.get("seasons", 1)

    def against(root: float) -> tuple[float, str]:
        with np.errstate(divide="ignore", invalid="ignore"):
            share = power(rng, tested.to_numpy(), x, trend, root, level, seasons)
        rounded = 10 * round(10 * share)
        often = {0: "hardly ever", 100: "nearly always"}.get(
            rounded, f"about {rounded}% of the time"
        )
        return share, f"{root} (a half-life of {math.log(0.5, root):.2g} periods) {often}"

    share, first = against(_MIDDLING)
    weak = share < 0.5
    opening = "Not rejecting is no proof."
    if weak:
        opening = "At this N and T the test has little power against a slow return to equilibrium."
    return (
        f"{opening} In simulations of panels like this one, it detects "
        f"{'errors' if panel.x else 'units'} that all have a root of {first}, and a root of "
        f"{against(_QUICK if weak else _SLOW)[1]}."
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
        marked = sum(bool(row.cautions) for row in rejecting)
        text = f"Of the {len(rows)} other statistics with this null, {len(rejecting)} would reject"
        paragraphs.append(
            f"{text}, and there are warnings against {marked} of those ({', '.join(labels)})."
            if marked
            else f"{text}. That may be greater power, or a false alarm: see their placebo sizes."
        )
    dependence = outcomes.get("cross_dependence")
    if dependence and dependence.rows[0].reject:
        paragraphs.append(
            f"The units are correlated (CD, {_p(dependence.rows[0])}), so give little weight to "
            "the tests that assume independent units."
        )
    return paragraphs


def _caution(row: Row, *labels: str) -> Caution | None:
    return next((caution for caution in row.cautions if caution.label in labels), None)


def _verb(row: Row) -> str:
    return "rejects" if row.reject else "does not reject"


def _p(row: Row) -> str:
    return "p " + (row.pvalue.replace("<", "< ") if "<" in row.pvalue else f"= {row.pvalue}")
