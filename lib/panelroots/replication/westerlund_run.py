"""Westerlund's experiment for any design, and any panel made ready for his Tables 4 to 8."""

from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from .._methods.options import FEWEST_DRAWS, choice, whole_number
from .._numerics.long_run_variance import short_bandwidth
from .._panels.checked import check_panel
from .._panels.errors import PanelError
from . import running, westerlund
from . import westerlund_program as program
from . import westerlund_studies as studies
from ._batches import Draws, in_batches, keyed
from .running import BALANCED, count, number, rate_table
from .scorecard import cell, compare, published

if TYPE_CHECKING:  # workers need no plotting
    from .page import Page

__all__ = ["Application", "Design", "application", "show_rates", "size_and_power"]

_MOST_VALUES = 250_000  # N times T: Table 8 holds a hundred panels at once
_FEWEST_PERIODS = 16


class Design(NamedTuple):
    """The keywords of `size_and_power`. The defaults are Case 3 of the paper's Table 1."""

    N: int = 20
    T: int = 100
    rho: float = 0.98
    factors: int = 1
    factor_root: float = 0
    loading_mean: float = 1
    loading_sd: float = 1
    serial: float = 0
    delta: float = 1
    slope: float | None = None
    bandwidth: int | None = None
    max_factors: int | None = None
    version: str = "stated"


def _checked(d: Design) -> Design:
    N = count("N", d.N, 3, 1000)
    T = count("T", d.T, 10, _MOST_VALUES // N, f" when N is {N}")
    why, room = f" when N is {N} and T is {T}", min(N, T - 2) - 2
    choice("version", d.version, ("stated", "reconciled"))
    limits = {"rho": (0, 1), "delta": (0, 1), "factor_root": (-1, 1), "serial": (-0.99, 0.99)}
    limits |= {"loading_mean": (-100, 100), "loading_sd": (0, 100), "slope": (-100, 100)}
    for name, (least, most) in limits.items():
        if name != "slope" or d.slope is not None:
            number(name, getattr(d, name), least, most)
    if not count("factors", d.factors, 0, room, why):
        for name in ("factor_root", "loading_mean", "loading_sd"):
            if getattr(d, name) != (usual := Design._field_defaults[name]):
                raise PanelError(f"{name} must be left at {usual} when factors is 0.")
    elif d.loading_mean == d.loading_sd == 0:
        raise PanelError("loading_mean and loading_sd must not both be 0. Set factors to 0.")
    width = short_bandwidth(T) if d.bandwidth is None else d.bandwidth
    tried = min(program.MOST_FACTORS, room) if d.max_factors is None else d.max_factors
    fewest, reason = int(d.version == "reconciled"), f"{why}, in the {d.version} version"
    return d._replace(
        bandwidth=count("bandwidth", width, 0, T - 3, f" when T is {T}"),
        max_factors=count("max_factors", tried, fewest, room, reason),
    )


def _experiment(d: Design, rng: np.random.Generator, size: int, T: int, N: int) -> Draws:
    reading = westerlund.READINGS["printed" if d.version == "stated" else d.version]
    options: dict[str, Any] = {k: getattr(d, k) for k in ("slope", "bandwidth", "max_factors")}

    def evaluate(batch: int) -> Draws:
        # A factor is drawn even if it goes unused, so that the draws are the chapter's.
        shocks = westerlund.Shocks(rng, batch, N, T, 50, max(d.factors, 1))
        out: Draws = {}
        case = (d.loading_mean, d.loading_sd) if d.factors else 1
        for measure, root in (("size", 1), ("power", d.rho)):
            y, x = shocks.panel(case, root, d.delta, reading.discard, d.factor_root, d.serial)
            draws = program.durbin_hausman(y, x, reading.conventions, **options)
            if d.slope is None:
                rivals = program.pedroni_by_variant(y, x, d.bandwidth)
                draws |= rivals("unweighted") | rivals(reading.panel_statistics)
            out |= keyed((measure,), draws)
        return out

    return in_batches(evaluate, size, T * N)


def size_and_power(page: "Page", **design: Any) -> pd.DataFrame:
    """Size and size-adjusted power in per cent, for the keywords of :class:`Design`.

    `se` is our own standard error. `published` is NaN unless the whole design is the paper's.
    """
    for name in design:
        choice("Each keyword", name, Design._fields)
    d = _checked(Design(**design))
    shape, theirs = {"T": d.T, "N": d.N}, westerlund.REPLICATIONS
    draws = page.simulate("Westerlund tables", partial(_experiment, d), shape, theirs).draws()
    cases = {loadings: case for case, loadings in westerlund.LOADINGS.items()}
    case = cases.get((d.loading_mean, d.loading_sd)) if d.factors else 1
    table = 3 if d.slope is not None else 1 if d.delta == 1 else 2
    usual = (0, 0, short_bandwidth(d.T), program.MOST_FACTORS)
    is_papers = (
        (d.factor_root, d.serial, d.bandwidth, d.max_factors) == usual
        and (d.factors <= 1 and d.rho in westerlund.ROOTS[1:])
        and (table < 3 or case == d.delta == 1)
    )
    labels, rows = shape | {"delta": d.delta, "case": case or 0, "b": d.slope or 0}, []
    for measure, phi in (("size", 1), ("power", d.rho)):
        for test in westerlund.TESTS[: 2 if table == 3 else None]:
            power = draws[measure, test] if measure == "power" else None
            noise = westerlund.rate_noise(draws["size", test], power)
            own = {"test": test, "measure": measure, "phi": phi, "own": 100 * noise.rate.se}
            rows.append(cell(labels | own, noise, theirs))
    cells = compare(f"westerlund_table{table}", d.version, pd.DataFrame(rows), whole=False)
    applies = is_papers & ((cells["measure"] == "size") | (table != 2))
    rates = cells[["test", "measure", "replicated"]].assign(se=cells["own"])
    rates = rates.join(
        cells.loc[applies & cells["row"].notna(), ["published", "margin", "verdict"]]
    )
    rates.attrs = {"design": d._asdict(), "table": table, "replications": len(draws)}
    return rates


def show_rates(page: "Page", rates: pd.DataFrame) -> None:
    """Show the result of `size_and_power` as a row of the paper's Tables 1 to 3, on its side."""
    about, known = rates.attrs, rates["published"].notna()
    design = ", ".join(f"{k} {v}" for k, v in about["design"].items() if v is not None)
    print(f"{about['replications']} replications of: {design}.")
    table = f"The published cells are from the paper's Table {about['table']}."
    print(table if known.any() else "The paper has no table for this design.")
    page.table(
        studies.in_words(rate_table(rates, ["measure"], ["test"])).T,
        "Size and size-adjusted power at the 5% level, in per cent",
        caption="""A pair is published / ours, with the margin of agreement, and ≠ marks a gap
        beyond it. Where no cell was published, ours has its standard error in brackets.""",
    )


class Application(NamedTuple):
    """A balanced panel for Tables 4 to 8, periods by units."""

    y: pd.DataFrame
    x: pd.DataFrame
    max_lags: int
    is_papers: bool  #: whether the variables, countries, span and settings are the paper's
    description: str


def application(
    page: "Page",
    *source: Any,
    sample: str = "complete",
    max_lags: int | None = None,
    data_bandwidth: int | str = "auto",
    data_max_factors: int = program.MOST_FACTORS,
    draws: int = 5000,
) -> Application:
    """Read `source`, the six parameters of `running.variables`, and check the options on it."""
    choice("sample", sample, BALANCED)
    count("draws", draws, FEWEST_DRAWS, 20_000)
    names = ("rate", "inflation")
    found = running.variables(page, *source, ours="fisher_oecd", names=names, needs_x=True)
    assert found.x is not None
    y, notes = running.with_belgian_rate(found)
    is_fisher = (found.y.name, found.x.name) == names
    lines = [f"Data: {found.source}. y is {found.y.name}, and x is {found.x.name}.", *notes]
    panel = check_panel(y, found.x, sample=sample, fewest=_FEWEST_PERIODS)
    panel.require_units(2, "for a panel")
    panel.require_periods(_FEWEST_PERIODS, "for DOLS with two leads and lags")
    if taken := {"Average", "Minimum", "Maximum"} & set(panel.sample.units):
        raise PanelError(f"Table 8 has its own row {min(taken)!r}. Drop or rename that unit.")
    N, T = panel.N, panel.T
    if N * T > _MOST_VALUES:
        raise PanelError(f"data has {N} units over {T} periods. Keep N T to {_MOST_VALUES:,}.")
    why, lags = f" for {N} units over {T} periods", min(10, T // 8)
    lags = count("max_lags", lags if max_lags is None else max_lags, 0, (T - 8) // 2, why)
    if data_bandwidth != "auto":
        count("data_bandwidth, unless 'auto',", data_bandwidth, 0, T - 3, why)
    if whole_number("data_max_factors", data_max_factors) != program.MOST_FACTORS:
        count("data_max_factors", data_max_factors, 0, min(N, T - 2) - 2, why)
    units, theirs = set(panel.sample.units), set(published("westerlund_table4")["country"])
    settings = (str(panel.periods[0]), T, lags, data_bandwidth, data_max_factors)
    is_papers = is_fisher and units <= theirs and len(theirs - units) <= 1
    is_papers &= settings == ("1980Q1", 100, 10, "auto", program.MOST_FACTORS)
    lines.append(f"Sample: {panel.sample}. Up to {lags} lags are tried.")
    lines.append(
        "Each pair is the paper's number, from its own data, and then this run's."
        if is_papers
        else "No published table applies to these data and settings."
    )
    if is_papers and (absent := theirs - units):
        lines.append(f"The paper's panel also has {absent.pop()}.")
    text = "\n".join(lines)
    return Application(
        panel.wide_frame(panel.y), panel.wide_frame(panel.x[0]), lags, is_papers, text
    )
