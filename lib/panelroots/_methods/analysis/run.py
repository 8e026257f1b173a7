"""Run the tests that suit a question, and mark those that the sample would mislead."""

import math
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..._numerics.robust import UNKNOWN
from ..._panels import distinct
from ..._panels.alignment import align
from ..._panels.arguments import Panel, Regressors, as_variable, to_long
from ..._panels.checked import CheckedPanel, check_panel
from ..._panels.errors import PanelError
from ..._panels.sample import Sample
from .. import options
from ..break_dates import Breaks, is_unknown, regime_starts
from ..catalogue import TESTS
from ..cautions import Caution, listed
from ..panel_stationarity import panel_stationarity
from ..placebo import few_draws, placebo
from ..progress import announce, announcing, hiding_progress
from ..result import Result, check_level
from ..robust import CHECK_DRAWS, COMMON_TREND, robust_sample
from .conclusion import details, reasons
from .plan import Step, plan
from .record import SLOPES, WITH_BREAKS, Analysis, Options, Outcome, Row, percent
from .verdict import INCONCLUSIVE, POSITIVE, Finding, Judge

_CORRELATED = "The units are correlated, and a marked test assumes that they are not."
_ONE_TREND = "The units seem to share a common trend, which makes a marked test reject too often."
_FAILED = "A marked test rejects far too many of the placebos, for which its null is true."
_SEASONS = "The series have a seasonal pattern, for which a marked test makes no allowance."
_STANDARDIZED = "The scales are too unequal for factors, so each unit was standardised first."
_BROKEN = "It makes no allowance for breaks. The conclusion has the mean slopes that do."
_SPURIOUS = "Cointegration was not established, and without it a slope in levels is spurious."


def analyse(
    y: Panel,
    x: Regressors | None = None,
    *,
    trend: str = "c",
    lags: int | str | None = None,
    n_factors: int | None = None,
    breaks: Breaks | None = None,
    draws: int = 999,
    placebos: int = 0,
    seed: int | None = 0,
    level: float = 0.05,
    sample: str = "strict",
    keep: Any = None,
    demean: bool = False,
    progress: bool = True,
) -> Analysis:
    """Test ``y`` for unit roots or, given ``x``, for cointegration, and say what that shows.

    The verdict rests on :func:`robust_unit_root` or :func:`robust_cointegration`. If that rejects,
    further checks look for what would qualify it: a small walk under noise, a common trend, changes
    that themselves wander and, with ``x``, variables that may lack unit roots. If it does not, the
    analysis searches for breaks, tests the units' own parts, and simulates the test's power on
    panels like this one. A clear seasonal pattern is allowed for. The other tests follow, each
    marked with the features of the sample that mislead it. One that cannot run is skipped.
    :func:`herwartz_maxand_walle` runs only with ``trend="ct"``.

    Parameters
    ----------
    y, x : panel
    trend : {"n", "c", "ct"}
        The robust tests always fit a constant.
    lags : int or {"bic", "aic", "t-stat"}, optional
        Of the Dickey-Fuller regressions. By default each test uses its own.
    n_factors : int, optional
        For :func:`panic`, :func:`panel_stationarity` and :func:`durbin_hausman`.
    breaks : period, list of periods, dict from each unit to those, or "unknown", optional
        As in :func:`robust_unit_root`, in place of the search. The other tests ignore them.
    draws : int
        Beyond 5,000 observations the other tests get fewer than the robust ones, down to 199.
    placebos : int
        If positive, also run :func:`placebo` on each test, with this many replications.
    seed : int, optional
    level : float
        Also the false discovery rate of the units that are named.
    sample : {"strict", "common", "complete", "available", "largest"}
        With ``"available"``, the tests that need balance get the largest balanced block.
    keep : unit or sequence of units, optional
        The only units to test. ``"*"``, the default, is all but the aggregates, which are known by
        name or as sums of others; ``["*", "World"]`` brings one back. Units that all have the same
        values are tested as one.
    demean : bool
        Subtract each period's mean over the sample's units from every variable, as ``demean`` does
        in :func:`transform`. The question is then about the units' gaps from that mean.
    progress : bool
        Show the progress of the placebos, and of slow draws.

    Returns
    -------
    Analysis

    Examples
    --------
    >>> import panelroots as pr
    >>> data = pr.load_panel("parity")
    >>> analysis = pr.analyse(data["log_real_rate"], draws=199)
    >>> analysis.verdict, list(analysis.results["robust_unit_root"])
    ('stationary apart from a common trend', ['panel'])
    """
    options.trend_terms(trend)
    options.whole_number("draws", draws, options.FEWEST_DRAWS)
    if options.whole_number("placebos", placebos):
        options.whole_number("placebos, unless 0,", placebos, options.FEWEST_DRAWS)
    check_level(level)
    seed = options.generator(seed)[1]
    y, x, repeated = distinct.distinct_units(y, x, keep)
    panel = _named_apart(check_panel(y, x, sample=sample, unequal_spans=True))
    options.flags(demean=demean)
    if demean:
        panel = panel.demeaned()
    if breaks is not None and not is_unknown(breaks):
        regime_starts(panel, breaks, 1)  # a wrong date is refused, and is no reason to skip a test
    data, block = _long_table(panel), panel.sample
    if block.spans:
        # Only aligned: a fault within the block is a reason to skip the tests that use it.
        block = align([as_variable(data[name], name) for name in panel.names], "largest")[2]
    steps = plan(panel, trend, lags, n_factors, breaks, {"draws": draws, "seed": seed}, level)
    outcomes, skipped = [], {}
    for number, step in enumerate(steps, 1):
        stage = f"{step.test.__name__}, test {number} of {len(steps)}"
        try:
            with announcing(stage), hiding_progress(not progress):
                outcomes.append(_run(step, data, level, placebos, seed, progress))
        except PanelError as error:
            skipped[step.name] = str(error)
    # With none of the Dickey-Fuller regressions, the question asked has no answer.
    essential = (
        ["robust_cointegration", "pedroni"] if panel.x else ["robust_unit_root", "maddala_wu"]
    )
    if skipped.keys() >= set(essential):
        raise PanelError(skipped[essential[0]])
    lead, finding = next((o for o in outcomes if o.name == essential[0]), None), None
    if lead is None:
        paragraphs = [f"The robust test could not be run. {skipped[essential[0]]}"]
    elif level < 1 / (draws + 1):
        cannot = f"With {draws} draws the robust test cannot reject at {percent(level)}."
        paragraphs = [f"{cannot} Raise the number of draws."]
    else:
        with announcing("the verdict"), hiding_progress(not progress):
            finding = _finding(lead, data, level)
            if finding.kind == "breaks" and breaks is None:
                search = _run(_with_search(lead, steps), data, level, 0, seed, progress)
                outcomes.insert([o.name for o in outcomes].index(lead.name) + 1, search)
        if finding.kind == "breaks" and panel.x:
            outcomes, skipped[SLOPES] = [o for o in outcomes if o.name != SLOPES], _BROKEN
        paragraphs = reasons(finding, {o.name: o for o in outcomes}, level)
    announce("")
    kind = finding.kind if finding else INCONCLUSIVE
    outcomes = _mark_shared_features(outcomes, kind, bool(panel.x))
    if kind not in POSITIVE or kind == "common":
        spurious = Caution.of("maybe spurious", _SPURIOUS)
        outcomes = [
            _marked(o, spurious) if TESTS[o.function].null == "slope" else o for o in outcomes
        ]
    left_out = _left_out(y, panel.sample) | repeated
    return Analysis(
        finding.verdict if finding else INCONCLUSIVE,
        "\n\n".join(paragraphs),
        panel.names[0],
        tuple(panel.names[1:]),
        level,
        panel.sample,
        data,
        skipped,
        [
            *distinct.notes(left_out),
            *_of_the_data(y, panel.sample, demean),
            *_of_the_block(steps, block),
            *_notes(panel, trend, draws, level),
        ],
        outcomes,
        left_out,
        details(finding, outcomes, level) if finding else [],
    )


def lead_and_verdict(
    y: Panel,
    x: Regressors | None = None,
    *,
    lags: int | str | None = None,
    draws: int = 999,
    seed: int = 0,
    sample: str = "strict",
) -> tuple[Result, str]:
    """The ``lead`` and ``verdict`` of :func:`panelroots.analyse`, without its other tests."""
    y, x, _ = distinct.distinct_units(y, x, None)
    panel, level = _named_apart(check_panel(y, x, sample=sample, unequal_spans=True)), 0.05
    steps = plan(panel, "c", lags, None, None, {"draws": draws, "seed": seed}, level)
    data, name = _long_table(panel), "robust_cointegration" if panel.x else "robust_unit_root"
    lead = _run(next(step for step in steps if step.name == name), data, level, 0, seed, False)
    finding = _finding(lead, data, level)
    if finding.kind == "breaks":
        lead = _run(_with_search(lead, steps), data, level, 0, seed, False)
    return lead.result, finding.verdict


def _long_table(panel: CheckedPanel) -> pd.DataFrame:
    variables = zip(panel.names, [panel.y, *panel.x], strict=True)
    return pd.concat([to_long(panel.wide_frame(v), name) for name, v in variables], axis=1)


def _finding(lead: Outcome, data: pd.DataFrame, level: float) -> Finding:
    y, *x = _arguments(data, lead.variables)
    model = {k: v for k, v in lead.options.items() if k not in ("draws", "seed", "fdr")}
    sample = robust_sample(y, x[0] if x else None, **model)[1]
    judge = Judge(level, lead.options["draws"], lead.options["seed"])
    with np.errstate(divide="ignore", invalid="ignore"):
        finding = judge.finding(sample, lead.rows[0].value.pvalue)
        if finding.kind == "nothing" and lead.result.units["rejected"].any():
            return replace(finding, kind="few units")
        return judge.with_power(finding)


def _with_search(lead: Outcome, steps: list[Step]) -> Step:
    """The search for breaks on which a verdict rests, as a test that the user can repeat."""
    step = next(step for step in steps if step.name == lead.name)
    search = {"breaks": UNKNOWN, "draws": max(step.options["draws"], CHECK_DRAWS)}
    return step._replace(name=step.name + WITH_BREAKS, options=step.options | search)


def _named_apart(panel: CheckedPanel) -> CheckedPanel:
    y, *x = panel.names
    return replace(panel, names=[f"{y} (y)", *x]) if y in x else panel


def _arguments(data: pd.DataFrame, variables: tuple[str, ...]) -> list:
    y, *x = variables
    return [data[y], data[x]] if x else [data[y]]


def _run(
    step: Step, data: pd.DataFrame, level: float, placebos: int, seed: int, progress: bool
) -> Outcome:
    description, arguments = TESTS[step.test.__name__], _arguments(data, step.variables)
    chosen = step.options | ({"fdr": level} if step.name.startswith("robust") else {})
    result, chosen = _result(step.test, arguments, chosen)
    sizes: dict[str, float] = {}
    if placebos and description.null in ("unit root", "stationarity", "cointegration"):
        quick: Options = chosen | {"seed": seed, "level": level, "progress": progress}
        if "draws" in quick:
            quick["draws"] = min(quick["draws"], few_draws(level))
        try:
            sizes = placebo(step.test, *arguments, replications=placebos, **quick)["size"].to_dict()
        except PanelError as error:
            warning = Caution.of("no placebo", f"There is no placebo. {error}", ())
            result = replace(result, warnings=(*result.warnings, warning))
    rows = [
        Row(
            key,
            value,
            value.rejects(level),
            description.assumption(key),
            tuple(caution for caution in _cautions(result) if caution.concerns(key)),
            sizes.get(key),
        )
        for key, value in result.items()
    ]
    outcome = Outcome(step.name, step.variables, chosen, result, rows)
    # The robust tests share their model with the placebos, which thus cannot judge them.
    if sizes and description.null != "stationarity" and not outcome.leads:
        # Placebos overstate a sound test's size by up to ten points, and chance adds to that.
        limit = level + 0.1 + 2 * math.sqrt(level * (1 - level) / placebos)
        failed = tuple(key for key, size in sizes.items() if size > limit)
        outcome = _marked(outcome, Caution.of("placebo", _FAILED, failed))
    return outcome


def _result(
    test: Callable[..., Result], arguments: list, chosen: Options
) -> tuple[Result, Options]:
    """S does not depend on the units' scales, so it is not lost with the factors that do."""
    try:
        return test(*arguments, **chosen), chosen
    except PanelError:
        if test is not panel_stationarity:
            raise
    chosen = chosen | {"standardize": True}
    result = test(*arguments, **chosen)
    warning = Caution.of("standardized", _STANDARDIZED, ("S_F", "KPSS"))
    return replace(result, warnings=(*result.warnings, warning)), chosen


def _cautions(result: Result) -> list[Caution]:
    return [warning for warning in result.warnings if isinstance(warning, Caution)]


def _mark_shared_features(outcomes: list[Outcome], kind: str, cointegration: bool) -> list[Outcome]:
    """What one test found about the sample, marked on the others that it would mislead."""
    rows = {outcome.name: outcome.rows[0] for outcome in outcomes}
    judges = ["robust_cointegration"] if cointegration else ["robust_unit_root", "panic"]
    features = {}
    if any("seasons" in outcome.options for outcome in outcomes):
        seasons = Caution.of("seasons", _SEASONS)
        outcomes = [o if o.leads else _marked(o, seasons) for o in outcomes]
    if "cross_dependence" in rows and rows["cross_dependence"].reject:
        features["dependence"] = _CORRELATED
    if kind == "common" or any(o.suggests_common_trend for o in outcomes if o.name in judges):
        features[COMMON_TREND] = _ONE_TREND
    for feature, text in features.items():
        outcomes = [
            outcome
            if outcome.leads or feature not in (misled := TESTS[outcome.function].misled_by)
            else _marked(outcome, Caution.of(feature, text, misled[feature]))
            for outcome in outcomes
        ]
    return outcomes


def _marked(outcome: Outcome, caution: Caution) -> Outcome:
    rows = [
        row._replace(cautions=(*row.cautions, caution)) if caution.concerns(row.key) else row
        for row in outcome.rows
    ]
    return outcome._replace(rows=rows)


def _left_out(y: Panel, sample: Sample) -> dict[Hashable, str]:
    by_reader = getattr(y, "attrs", {}).get("left_out", {})
    present = set(map(str, sample.units))
    return sample.left_out | {unit: why for unit, why in by_reader.items() if unit not in present}


def _of_the_data(y: Panel, sample: Sample, demean: bool) -> list[str]:
    notes = [*getattr(y, "attrs", {}).get("notes", ()), *filter(None, [sample._advice])]
    if demean:
        chained = ", chained where units enter or leave" if sample.spans else ""
        notes.append(
            f"Each period's mean over the units{chained} was subtracted first. That itself leaves "
            "them slightly negatively correlated, which the CD test detects."
        )
    return notes


def _of_the_block(steps: list[Step], block: Sample) -> list[str]:
    names = [step.name for step in steps if step.options.get("sample") == "largest"]
    if not names:
        return []
    return [f"The tests {listed(names)} need a balanced panel, and use {block}."]


def _notes(panel: CheckedPanel, trend: str, draws: int, level: float) -> list[str]:
    notes = []
    if trend == "n":
        notes.append(
            "The robust tests still fit a constant. Other tests that need one are skipped."
        )
    if panel.x and trend == "ct":
        notes.append(
            "The Durbin-Hausman and Kao tests fit no trend: --trend does not apply to them."
        )
    if level < 1 / (draws + 1):
        notes.append(
            f"With {draws} draws no simulated p-value is below {1 / (draws + 1):.3g}, so those "
            "tests cannot reject at this level. Raise --draws."
        )
    return notes
