"""Harris, Leybourne and McCabe's Table 5: its layout, its dates, and its appendix as written."""

import itertools
from collections.abc import Iterable

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

from .._methods.result import Result
from .._numerics import stationarity
from .._numerics.arrays import Array, difference
from .._numerics.factors import FactorRule, principal_components
from .._numerics.long_run_variance import bartlett_variance
from .._numerics.regression import column_basis, partial_out, project_out
from .._page.scorecard import published

__all__ = ["published_dates", "stacked_s_factor", "table_rows", "two_step_dates"]

_UK = {"UK": "United Kingdom"}


def published_dates() -> pd.DataFrame:
    """The three break dates of each country, as the paper gives them."""
    rows = published("harris_leybourne_mccabe_table5").dropna().set_index("unit").rename(_UK)
    dates = rows.iloc[:, -3:].map(lambda text: pd.Period(text.replace(":", "-"), "M"))
    return dates.set_axis(["start", "peak", "end"], axis=1)


def table_rows(result: Result, deterministic: str) -> pd.DataFrame:
    """A result of `panel_stationarity`, in the layout of the published file."""
    names = {ours: theirs for theirs, ours in _UK.items()}
    units = result.units.rename(columns={"S": "statistic"}, index=names)
    panel = result.to_frame().loc[["S", "S_F"]].rename(index="Panel {}".format)
    return pd.concat([units, panel]).reset_index(names="unit").assign(deterministic=deterministic)


def two_step_dates(rates: pd.DataFrame, step: int = 6, reach: int = 12) -> pd.DataFrame:
    """Dates that fit the levels best on a grid of every `step` periods, refined on the changes.

    The second search stays within `reach` periods of the first one's dates.
    """
    T, values = len(rates), rates.to_numpy()
    outer, inner = range(-T // 2, T + T // 2, step), range(step, T - 1, step)
    rough = _best_tents(values, itertools.product(outer, inner, outer), in_levels=True)
    found = []
    for i, dates in enumerate(rough):
        near = itertools.product(*(range(t - reach, t + reach + 1) for t in dates))
        found.append(_best_tents(values[:, [i]], near, in_levels=False)[0])
    positions = pd.DataFrame(found, rates.columns, ["start", "peak", "end"])
    return positions.map(lambda t: rates.index[0] + t)


def _best_tents(values: Array, candidates: Iterable[tuple[int, ...]], *, in_levels: bool) -> Array:
    """For each column, the (start, peak, end) whose tent explains most of it."""
    T, dates = len(values), np.array(list(candidates))
    dates = dates[(np.diff(dates) > 0).all(axis=1) & (dates[:, 1] > 0) & (dates[:, 1] < T - 1)]
    time, explained = np.arange(T)[:, None], []

    def prepared(series: Array) -> Array:
        return series - series.mean(axis=0) if in_levels else difference(series)

    for part in np.array_split(dates, -(-len(dates) // 2000)):
        start, peak, end = part.T
        tents = np.minimum((time - start) / (peak - start), (end - time) / (end - peak))
        tents = prepared(tents.clip(0))
        explained.append((prepared(values).T @ tents) ** 2 / (tents**2).sum(axis=0))
    return dates[np.hstack(explained).argmax(axis=1)]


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
