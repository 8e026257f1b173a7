"""Harris, Leybourne and McCabe's Table 5: its layout, its dates, and its appendix as written."""

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

from .._methods.result import Result
from .._numerics import stationarity
from .._numerics.arrays import Array, difference
from .._numerics.factors import FactorRule, principal_components
from .._numerics.long_run_variance import bartlett_variance
from .._numerics.regression import column_basis, partial_out, project_out
from .scorecard import published
from .tables import empirical, side_by_side

__all__ = [
    "beside",
    "compared",
    "dates_beside",
    "published_dates",
    "stacked_s_factor",
    "table_rows",
    "two_step_dates",
]

_UK = {"UK": "United Kingdom"}
PANEL_ROWS = {"Panel S": "Panel, plain test", "Panel S_F": "Panel, factor test"}


def published_dates() -> pd.DataFrame:
    """The three break dates of each country, as the paper gives them."""
    rows = published("harris_leybourne_mccabe_table5").dropna().set_index("unit").rename(_UK)
    dates = rows.iloc[:, -3:].map(lambda text: pd.Period(text.replace(":", "-"), "M"))
    return dates.set_axis(["start", "peak", "end"], axis=1)


def is_the_papers_sample(rates: pd.DataFrame) -> bool:
    """Whether these are the countries and the months of Table 5."""
    months = pd.period_range("1973-01", "1998-12", freq="M")
    countries = set(rates.rename(columns=_UK).columns)
    return rates.index.equals(months) and countries == set(published_dates().index)


def dates_beside(dates: pd.DataFrame) -> pd.DataFrame:
    """The published dates / these plus a month, which is how the paper seems to name them."""
    both = {"published": published_dates(), "ours": dates.rename(_UK) + 1}
    text = pd.concat(both, axis=1, join="inner").astype(str)
    return (text["published"] + " / " + text["ours"]).rename_axis(None)


def table_rows(result: Result) -> pd.DataFrame:
    """A result of `panel_stationarity`: each unit's test, and then the panel's two."""
    panel = result.to_frame().loc[["S", "S_F"]].rename(index="Panel {}".format)
    return pd.concat([result.units.rename(columns={"S": "statistic"}), panel])


def compared(result: Result, deterministic: str) -> pd.DataFrame:
    """A result against the part of Table 5 that `deterministic` names: "constant" or "breaks"."""
    rows = table_rows(result).rename({ours: theirs for theirs, ours in _UK.items()})
    rows = rows.reset_index(names="unit").assign(deterministic=deterministic)
    quantities = {"statistic": "pvalue", "pvalue": "pvalue"}
    table = empirical("harris_leybourne_mccabe_table5", rows, quantities)
    return table[table["deterministic"] == deterministic]


def beside(comparison: pd.DataFrame) -> pd.DataFrame:
    """What `compared` returns, as "published / ours" in the layout of Table 5."""
    rows = comparison.assign(country=comparison["unit"].replace(PANEL_ROWS))
    parts = (
        side_by_side(rows[rows["quantity"] == key], ["country"], ["quantity"], digits)
        for key, digits in (("statistic", 2), ("pvalue", 3))
    )
    return pd.concat(parts, axis=1).rename_axis(index=None, columns=None)


def two_step_dates(rates: pd.DataFrame, step: int = 6, reach: int = 12) -> pd.DataFrame:
    """Dates that fit the levels best on a grid of every `step` periods, refined on the changes.

    The second search stays within `reach` periods of the first one's dates.
    """
    T, values = len(rates), rates.to_numpy()
    outer, inner = range(-T // 2, T + T // 2, step), range(step, T - 1, step)
    rough = _best_tents(values, outer, inner, outer, in_levels=True)
    found = []
    for i, dates in enumerate(rough):
        near = (range(t - reach, t + reach + 1) for t in dates)
        found.append(_best_tents(values[:, [i]], *near, in_levels=False)[0])
    positions = pd.DataFrame(found, rates.columns, ["start", "peak", "end"])
    return positions.map(lambda t: rates.index[0] + t)


def _best_tents(values: Array, *grids: range, in_levels: bool) -> Array:
    """For each column, the start, peak and end on their `grids` whose tent explains most of it."""
    (T, N), (starts, peaks, ends) = values.shape, map(np.array, grids)
    time, best, dates = np.arange(T)[:, None], np.full(N, -1.0), np.zeros((N, 3), dtype=int)

    def prepared(series: Array) -> Array:
        return series - series.mean(axis=0) if in_levels else difference(series)

    target = prepared(values)
    for peak in peaks[(peaks > max(0, starts[0])) & (peaks < min(T - 1, ends[-1]))]:
        # A tent is a way up plus a way down, so its sums come from theirs.
        before, after = starts[starts < peak], ends[ends > peak]
        up = prepared(((time - before) / (peak - before)).clip(0, 1))
        down = prepared(((peak - time) / (after - peak)).clip(-1, 0))
        cross = (up.T @ target)[:, None] + down.T @ target
        squares = (up**2).sum(axis=0)[:, None] + 2 * up.T @ down + (down**2).sum(axis=0)
        explained = (cross**2 / squares[..., None]).reshape(-1, N)
        start, end = np.unravel_index(explained.argmax(axis=0), squares.shape)
        better = explained.max(axis=0) > best
        dates[better] = np.column_stack([before[start], np.full(N, peak), after[end]])[better]
        best = np.maximum(best, explained.max(axis=0))
    return dates


def stacked_s_factor(rates: pd.DataFrame, regressor: pd.Series, n_factors: int) -> dict[str, float]:
    """S_F with a constant and each unit's own `regressor`, from Appendix 6.2's stacked matrices.

    The bias correction is computed in two ways. "by component" standardises each component, as
    the library does. "as written" takes one long-run variance of the stacked, unstandardised terms.
    """
    y, tents = rates.to_numpy(), regressor.unstack("unit")[rates.columns].to_numpy()
    (T, N), tuning = y.shape, stationarity.Tuning.for_length(len(y))
    changes = partial_out([difference(y)], [difference(tents)])[0]
    found = principal_components(changes, FactorRule(n_factors, select=False))
    X = block_diag(*(np.column_stack([np.ones(T - 1), tent]) for tent in tents[1:].T))
    products, corrections = np.zeros(T - 1 - tuning.lag), {"by component": 0.0, "as written": 0.0}
    for weights in (found.directions, np.eye(N) - found.directions @ found.directions.T):
        mapped = np.einsum("nm,ntk->mtk", weights, X.reshape(N, T - 1, -1))
        basis = column_basis(mapped.reshape(-1, X.shape[1]))
        stacked = project_out((y[1:] @ weights).T.reshape(-1, 1), basis)
        parts = stacked.reshape(-1, T - 1).T
        precision = stationarity.inverse_variances(parts)
        products += stationarity.lagged_products(parts, precision, tuning.lag)
        scores = basis * stacked
        by_part = bartlett_variance(scores.reshape(-1, T - 1, basis.shape[1]), tuning.bandwidth)
        corrections["by component"] += (T - 1) * (precision @ by_part).sum()
        corrections["as written"] += T * bartlett_variance(scores, tuning.bandwidth).sum()
    terms = {k: stationarity.Terms(products, np.asarray(c)) for k, c in corrections.items()}
    return {
        name: float(stationarity.studentise([t], tuning.bandwidth)) for name, t in terms.items()
    }
