"""Di Iorio and Fachin's study with a reader's own design and data."""

import itertools
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from .._datasets.panels import PANELS
from .._methods.bootstrap_cointegration import bootstrap_cointegration
from .._methods.options import FEWEST_DRAWS, choice, fewest_periods, whole_number
from .._numerics.stationary_bootstrap import block_length_rule
from .._panels.checked import check_panel
from .._panels.errors import PanelError
from .._simulation.rates import rejection_noise
from .._simulation.study import Study
from . import diiorio_fachin as paper
from . import scorecard
from ._batches import Draws
from .running import BALANCED, Variables, count, number, rate_table, with_belgian_rate
from .westerlund_program import MOST_FACTORS

if TYPE_CHECKING:  # workers need no plotting
    from .page import Page

__all__ = ["Application", "application", "layout", "size_and_power"]

_RIVALS = {"DH_g, stated design": "printed", "DH_g, reconciled": "reconciled"}
_TESTS = {summary: summary for summary in paper.SUMMARIES} | _RIVALS
_TERMS = 2  # of the cointegrating regression
# These keep a run within about a gigabyte.
_MOST_LAGS, _MOST_OBSERVATIONS, _MOST_DRAWN = 24, 100_000, 10_000_000


def _bootstrap(prefix: str, N: int, T: int, length: Any, lags: Any, draws: Any) -> float:
    """Check a bootstrap's settings, whose names begin with `prefix`, and give its block length."""
    count(f"{prefix}draws", draws, FEWEST_DRAWS, _MOST_DRAWN // max(N, T), f" with N {N} and T {T}")
    count(f"{prefix}lags", lags, 0, _most_lags(T), f" with T {T}")
    length = block_length_rule(T) if length is None else length
    return number(f"{prefix}block_length", length, 1, T - 1)


def _most_lags(T: int) -> int:
    return max(k for k in range(_MOST_LAGS + 1) if not k or fewest_periods(_TERMS, k, None) <= T)


def _range(name: str, lowest: Any, highest: Any, limit: float) -> tuple[float, float]:
    lowest = number(f"lowest_{name}", lowest, -limit, limit)
    if (highest := number(f"highest_{name}", highest, -limit, limit)) < lowest:
        raise PanelError(f"lowest_{name} must be at most highest_{name}, which is {highest:g}.")
    return lowest, highest


def _experiment(
    rng: np.random.Generator, size: int, measure: str, process: Any, test: Any
) -> Draws:
    process = process | ({"roots": (1, 1)} if measure == "size" else {})
    out: Draws = {}
    for reading in _RIVALS.values() if process["N"] >= MOST_FACTORS else ():
        out |= paper.durbin_hausman_experiment(rng, size, only=reading, **process)
    shares = paper.pvalues(rng, *paper.generate(rng, size, **process), **test)
    return {summary: p for (_, summary), p in shares.items()} | out


def size_and_power(
    page: "Page",
    *,
    N: int = 10,
    T: int = 20,
    lowest_root: float = paper.COINTEGRATED[0],
    highest_root: float = paper.COINTEGRATED[1],
    cointegrated_share: float = 1.0,
    factors: int = 2,
    cycle_root: float = paper.CYCLE_ROOT,
    lowest_loading: float = paper.LOADINGS[0],
    highest_loading: float = paper.LOADINGS[1],
    block_length: float | None = None,
    lags: int = 0,
    draws: int = paper.DRAWS,
) -> pd.DataFrame:
    """Shares rejected, by `test`, `measure` and level `alpha`. ``attrs["notes"]`` describes them.

    `se` is the error of our rate alone, while `margin` allows for the published rate's too.
    """
    N, T = whole_number("N", N, 1), whole_number("T", T, fewest_periods(_TERMS, 0, None))
    if N * T > _MOST_OBSERVATIONS:
        raise PanelError(f"N times T must be at most {_MOST_OBSERVATIONS:,}, not {N * T:,}.")
    roots = _range("root", lowest_root, highest_root, 1)
    loadings = _range("loading", lowest_loading, highest_loading, 100)
    tied = int(N * number("cointegrated_share", cointegrated_share, 0, 1) + 0.5)
    if not tied:
        raise PanelError(f"cointegrated_share must round to at least one of the {N} units.")
    count("factors", factors, 1, 2)
    if number("cycle_root", cycle_root, -1, 1) != paper.CYCLE_ROOT and factors == 1:
        raise PanelError("cycle_root is the second factor's root, so factors must be 2.")
    length = _bootstrap("", N, T, block_length, lags, draws)
    draws = page.bootstrap(draws)["draws"]
    process = {"N": N, "T": T, "roots": roots, "cointegrated": tied, "loadings": loadings}
    process |= {"second_factor": factors == 2, "cycle_root": cycle_root}
    test = {"block_length": length, "lags": lags, "draws": draws}
    experiment = partial(_experiment, process=process, test=test)
    designs = {"measure": ["size", "power"]}
    study = page.simulate("Di Iorio-Fachin", experiment, designs, paper.REPLICATIONS, 25)

    is_papers = (roots, tied, loadings) == (paper.COINTEGRATED, N, paper.LOADINGS)
    is_papers &= (cycle_root, lags, draws) == (paper.CYCLE_ROOT, 0, paper.DRAWS)
    is_papers &= any(np.isclose(length, block_length_rule(T, s)) for s in paper.BLOCK_SHARES)
    rates = _rates(study, N, T, factors if is_papers else None)
    numbers = ", ".join(sorted({name[-1] for name in rates["table"].dropna()}))
    rates.attrs["notes"] = [
        f"N = {N}, T = {T}; {rates['replications'].iloc[0]} replications.",
        f"Power: {tied} of the units cointegrated, with roots from {roots[0]:g} to {roots[1]:g}.",
        f"Factors' roots: {f'1 and {cycle_root:g}' if factors == 2 else 1}; "
        f"loadings from {loadings[0]:g} to {loadings[1]:g}.",
        f"Bootstrap: mean block length {length:g}, lags {lags}, draws {draws}.",
        f"Published tables with this design: {numbers or 'none'}.",
        *[f"DH_g is left out: it needs {MOST_FACTORS} units."] * (N < MOST_FACTORS),
        *["With five units and five factors, DH_g tests rounding error."] * (N == MOST_FACTORS),
    ]
    return rates


def _rates(study: Study, N: int, T: int, factors: int | None) -> pd.DataFrame:
    """Beside the tables that have this many `factors`. With None, the design is not the paper's."""
    rows = []
    for test, (design, drawn), alpha in itertools.product(_TESTS, study, (0.01, 0.05, 0.1)):
        if (key := _TESTS[test]) in drawn:
            rule = (-ndtri(alpha), "right") if test in _RIVALS else (alpha, "left")
            noise = rejection_noise(drawn[key], *rule)
            labels = {"test": test, "summary": key, **design, "alpha": alpha, "N": N, "T": T}
            rows.append(scorecard.cell(labels, noise, paper.REPLICATIONS) | {"own": noise.rate.se})
    cells = pd.DataFrame(rows)
    size, rival = cells["measure"] == "size", cells["test"].isin(_RIVALS)
    numbers = np.where(rival, 4, np.where(T == 80, 3, np.where(size, 1, 2)))
    parts = pd.concat(
        scorecard.compare(f"diiorio_fachin_table{n}", "printed", part, whole=False)
        for n, part in cells.groupby(numbers)
    )
    applies = (rival & size & (factors == 1)) | (~rival & (factors == 2))
    theirs = parts.loc[applies & parts["row"].notna(), ["published", "margin", "verdict", "table"]]
    return cells.assign(se=cells["own"]).drop(columns=["own", "summary"]).join(theirs)


def layout(rates: pd.DataFrame) -> pd.DataFrame:
    """Those rates as in the paper's Table 3, with the published cell or else our standard error."""
    cells = rates.assign(level=rates["alpha"].map("{:.0%}".format))
    return rate_table(cells, ["test", "measure"], ["level"], shares=True)


class Application(NamedTuple):
    """The paper's section 5 on some data, checked and ready to run."""

    y: pd.Series
    x: pd.Series
    lags: dict[int | str, str]  #: the choices to try, with their labels
    options: dict[str, Any]
    is_papers: bool  #: whether the published p-values belong beside ours
    notes: list[str]

    def pvalues(self) -> pd.DataFrame:
        """A row for each choice of lags. ``attrs["notes"]`` adds the tests' cautions to `notes`."""
        test = partial(bootstrap_cointegration, self.y, self.x, **self.options)
        results = {f"ours, {label}": test(lags=lags) for lags, label in self.lags.items()}
        shown = ["statistic", "pvalue", "pvalue_se"]
        rows = {label: result.to_frame()[shown].stack() for label, result in results.items()}
        table = pd.DataFrame(rows).T
        if self.is_papers:
            for summary, pvalue in scorecard.published("diiorio_fachin_fisher").to_numpy():
                table.loc["published, on the authors' data", (summary, "pvalue")] = pvalue
        cautions = dict.fromkeys(text for result in results.values() for text in result.warnings)
        table.attrs["notes"] = [*self.notes, *cautions]
        return table


def application(
    page: "Page",
    variables: Variables,
    *,
    sample: str = "complete",
    data_block_length: float | None = None,
    data_lags: int | str | None = None,
    data_draws: int = paper.FISHER_DRAWS,
) -> Application:
    """Check the data and the settings. By default every lag that the chapter tries is tried."""
    choice("sample", sample, BALANCED)
    (y, borrowed), x, source = with_belgian_rate(variables), variables.x, variables.source
    assert x is not None
    notes = [f"{y.name} on {x.name}, from {source}.", *borrowed]
    panel = check_panel(y, x, sample=sample)
    N, T, lags = panel.N, panel.T, paper.FISHER_LAGS
    if isinstance(data_lags, str):
        choice("data_lags, unless a number,", data_lags, [k for k in lags if isinstance(k, str)])
    fixed = 0 if isinstance(data_lags, str | None) else data_lags
    length = _bootstrap("data_", N, T, data_block_length, fixed, data_draws)
    if data_lags is None:
        lags = {k: label for k, label in lags.items() if isinstance(k, str) or k <= _most_lags(T)}
    else:
        lags = {data_lags: lags.get(data_lags, f"{data_lags} lags")}
    options = paper.fisher_options(page, data_draws) | {"block_length": length, "sample": sample}
    is_ours = (source, y.name, x.name, N) == ("fisher_oecd", "rate", "inflation", 19)  # no Portugal
    is_papers = (is_ours if source in PANELS else N == 20) and (T, length) == (100, 10)
    is_papers &= str(panel.periods[0]) in ("1980Q1", "1")
    notes += [f"{panel.sample}.", f"Mean block length {length:g}, draws {options['draws']}."]
    notes += ["The published p-values are for other data or settings."] * (not is_papers)
    return Application(y, x, lags, options, is_papers, notes)
