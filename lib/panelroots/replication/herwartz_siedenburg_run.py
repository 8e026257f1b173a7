"""Herwartz and Siedenburg's study, for a reader's own design and data."""

from copy import deepcopy
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._datasets.panels import PANELS
from .._methods.options import choice, periods_needed, trend_terms, whole_number
from .._numerics.dickey_fuller import CRITERIA
from .._numerics.pooled import pooled_statistics
from .._panels.errors import PanelError
from .._simulation.rates import power_noise, rejection_noise
from . import herwartz_siedenburg as paper
from ._batches import Draws, in_batches, keyed
from .herwartz_siedenburg import TESTS
from .running import BALANCED, Variables, count, number, rate_table
from .scorecard import cell, compare, published

if TYPE_CHECKING:  # workers need no plotting
    from .page import Page

__all__ = ["layout", "procedure", "settings", "size_and_power"]

_MOST_UNITS, _MOST_OBSERVATIONS = 1000, 1_000_000
_OURS_ALONE = "The paper has no such design. Standard errors are in brackets."
_LAG_OPTIONS = {"inflation": "x_lags", "nominal": "y_lags", "real": "real_lags"}


def _experiment(
    rng: np.random.Generator, size: int, N: int, T: int, rho: float, lags: int, **design: Any
) -> Draws:
    trend = paper._PROCESSES[design["process"]][0]

    def evaluate(batch: int) -> Draws:
        null = paper.generate(deepcopy(rng), batch, N, T, 1, **design)  # from the same shocks
        alternative = paper.generate(rng, batch, N, T, rho, **design)
        out = keyed(("size",), pooled_statistics(null, trend, lags))
        return out | keyed(("power",), pooled_statistics(alternative, trend, lags))

    return in_batches(evaluate, size, (T + paper._PRESAMPLE) * N)


def size_and_power(
    page: "Page",
    *,
    N: int = 10,
    T: int = 50,
    process: int = 1,
    rho: float | None = None,
    break_date: float = 0.8,
    break_size: float | str = 3,
    spatial: float = 0.8,
    serial: float | None = None,
    lags: int | None = None,
    version: str = "stated",
) -> pd.DataFrame:
    """Size and size-adjusted power in per cent, with `se` the standard error of our rate.

    `published` is NaN unless the whole design is the paper's. ``attrs["design"]`` describes it.
    """
    N = count("N", N, 2, _MOST_UNITS)
    T = count("T", T, 1, _MOST_OBSERVATIONS // N, f" with {N} units")
    count("process", process, 1, 3)
    trend, their_lags, exponent = paper._PROCESSES[process]
    lags = their_lags if lags is None else count("lags", lags, 0, paper._PRESAMPLE)
    if (shortest := periods_needed(trend_terms(trend), lags) - 1) > T:
        raise PanelError(f"T must be at least {shortest} for process {process} with {lags} lags.")
    local = 1 - 5 / (T * N**exponent)
    rho = local if rho is None else number("rho", rho, 0, 1)
    after = number("break_size", 1 / 3 if break_size == "1/3" else break_size, 0.01, 100)
    date = number("break_date", break_date, 0, 0.999)
    shape = paper.VARIANCES["constant"] if after == 1 else (date, after)
    spatial = number("spatial", spatial, -0.99, 0.99)
    serial = None if serial is None else number("serial", serial, -0.99, 0.99)
    choice("version", version, ("stated", "reconciled"))
    if (reconciled := version == "reconciled") and (process != 3 or serial):
        raise PanelError("version must be 'stated', unless process is 3 and serial is None or 0.")
    their_serial = None if process == 3 and not reconciled else 0.0
    serial = their_serial if serial is None else serial

    design = {"N": N, "T": T, "process": process, "rho": rho, "lags": lags, "serial": serial}
    shocks = {"variance": shape, "dependence": spatial, "extra": lags * reconciled}
    study = page.simulate("your design", _experiment, [design | shocks], paper.REPLICATIONS)
    ((_, draws),) = study

    # A design without the paper's names matches no published cell.
    labels: dict[str, Any] = {"N": N, "T": T, "variance": "other", "dependence": "other"}
    if abs(rho - local) < 1e-12 and (lags, serial) == (their_lags, their_serial):
        labels["variance"] = {v: k for k, v in paper.VARIANCES.items()}.get(shape, "other")
        labels["dependence"] = {v: k for k, v in paper.DEPENDENCE.items()}.get(spatial, "other")
    noises = {("size", t): rejection_noise(draws["size", t], paper.CRITICAL, "left") for t in TESTS}
    for test in TESTS:
        both = draws["size", test], draws["power", test]
        noises["power", test] = power_noise(*both, "left", paired=True)
    cells = pd.DataFrame(
        cell(labels | {"measure": measure, "test": test}, noise, paper.REPLICATIONS)
        for (measure, test), noise in noises.items()
    )
    reading = "reconciled" if reconciled else "printed"
    rates = compare(f"herwartz_siedenburg_table{process}", reading, cells, whole=False)
    rates["se"] = [100 * noise.rate.se for noise in noises.values()]
    known = rates["published"].notna()
    rates = rates[["N", "T", "test", "measure", "replicated", "se", "published", "verdict"]].assign(
        margin=rates["margin"].where(known)
    )
    variance = f"times {after:.3g} after {date:g} of the sample" if after != 1 else "constant"
    rates.attrs["design"] = (
        f"Process {process} ({version}), {len(draws):,} replications, power at root {rho:.6g}.\n"
        f"Standard deviation: {variance}. Spatial weight: {spatial:g}.\n"
        f"Serial correlation: {'0.2 to 0.4' if serial is None else f'{serial:g}'}. Lags: {lags}.\n"
    ) + (f"Published / ours, for the paper's Table {process}." if known.all() else _OURS_ALONE)
    return rates


def layout(rates: pd.DataFrame) -> pd.DataFrame:
    """The rates as one row of the paper's tables."""
    rates = rates.assign(test=rates["test"].map(paper.NAMES))
    return rate_table(rates, ["N", "T"], ["measure", "test"]).rename_axis(columns=[None, None])


def settings(
    variables: Variables,
    *,
    y_lags: int | str | None = None,
    x_lags: int | str | None = None,
    real_lags: int | str | None = None,
    trend: str = "c",
    sample: str = "complete",
) -> dict[str, Any]:
    """The checked options of `procedure`.

    Lags left at None are the paper's if there are an x and quarterly data, and otherwise "bic".
    """
    y, x, _ = variables
    trend_terms(trend)
    choice("sample", sample, BALANCED)
    quarterly = str(getattr(y.index.levels[1], "freqstr", "")).startswith("Q")
    lags: dict[str, int | str] = {}
    for name, given in {"inflation": x_lags, "nominal": y_lags, "real": real_lags}.items():
        if x is None and name != "nominal":
            if given is not None:
                raise PanelError(f"{_LAG_OPTIONS[name]} must be None when there is no x.")
        elif given is None:
            lags[name] = paper.LAGS[name] if quarterly and x is not None else "bic"
        elif isinstance(given, str):
            choice(f"{_LAG_OPTIONS[name]}, unless a number,", given, CRITERIA)
            lags[name] = given
        else:
            lags[name] = whole_number(_LAG_OPTIONS[name], given)
    return {"lags": lags, "trend": trend, "sample": sample}


def procedure(
    variables: Variables, *, lags: dict[str, Any], trend: str, sample: str
) -> tuple[pd.DataFrame, pd.DataFrame, str]:
    """The samples tested, the table of tests, and a note on the source and the paper's values."""
    y, x, source = variables
    series = {"nominal": y}
    if x is not None:
        series = {"inflation": x, "nominal": y, "real": (y - x).rename(f"{y.name} - ({x.name})")}
    titles = {"inflation": "x", "nominal": "y", "real": "y − x"}
    parts = []
    for name, panel in series.items():
        try:
            parts.append(paper.table5({name: panel}, lags, trend=trend, sample=sample))
        except PanelError as error:
            testing = f"{titles[name]}, with {_LAG_OPTIONS[name]} {lags[name]!r}"
            raise PanelError(f"Cannot test {testing}. {error}") from None
    tests = pd.concat(parts, ignore_index=True)
    used = tests.groupby("series", sort=False).first()
    samples = used[["sample", "p", "periods"]].rename(columns={"p": "lags", "periods": "T used"})
    samples = samples.rename(index=titles).rename_axis(None)
    note = f"Data: {source}. y is {y.name}" + ("." if x is None else f", and x is {x.name}.")
    theirs = published("herwartz_siedenburg_table5").groupby("series", sort=False).first()
    if (
        used[["p", "periods"]].to_numpy().tolist() == theirs[["lags", "T"]].to_numpy().tolist()
        and used["sample"].str.contains("1961Q2 to 2007Q2").all()
        and trend == "c"
        and (source not in PANELS or [s.name for s in series.values()][:2] == ["inflation", "rate"])
    ):
        note += "\nPublished / ours. The paper's Table 5 is for its rates (y) and inflation (x)."
        return samples, paper.layout_table5(paper.beside_table5(tests)), note
    tests["text"] = [f"{row.statistic:z.2f} ({row.pvalue:.3f})" for row in tests.itertuples()]
    tests["text"] = tests["text"].str.replace("-", "−")
    table = tests.pivot_table("text", "series", "test", "first", sort=False)
    table = table.rename(index=titles, columns=paper.NAMES).rename_axis(index=None, columns=None)
    return samples, table, note + "\nThe paper's Table 5 does not apply. P-values are in brackets."
