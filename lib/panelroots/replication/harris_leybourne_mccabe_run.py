"""Harris, Leybourne and McCabe's study for any one design, and their Table 5 for any data."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._datasets.panels import PANELS
from .._methods.deterministic_terms import restricted_trend
from .._methods.options import choice, trend_terms, whole_number
from .._methods.panel_stationarity import panel_stationarity
from .._numerics.stationarity import Tuning
from .._panels.checked import check_panel
from .._panels.errors import PanelError
from .._simulation.rates import power_noise, rejection_noise
from . import harris_leybourne_mccabe as hlm
from . import ppp_studies
from .page import Page, yes_or_no
from .running import BALANCED, Variables, count, number, rate_table
from .scorecard import cell, compare

__all__ = ["Application", "layout", "note", "size_and_power"]

_NAMES = {"S": "plain test", "S_F": "factor test", "KPSS": "pooled KPSS"}
# Short runs, so that even a small study sees how much the draw of the loadings matters.
_HELD_FOR = 25
_LONGEST = 2000


def size_and_power(
    page: Page,
    *,
    N: int = 20,
    T: int = 150,
    r: int = 2,
    kappa: float = 3,
    alpha: float | str = 0,
    rho: float | str = 0,
    unit_roots: int = 4,
    factor_walks: bool | str = False,
    trend: str = "c",
    r_max: int | None = None,
    lag: int | None = None,
    bandwidth: int | None = None,
    size_adjusted: bool | str = False,
    version: str = "stated",
) -> pd.DataFrame:
    """Each test's size and power as proportions, with our standard error and any published rate.

    The parameters are those of the chapter's page "Run it yourself". `design` describes each
    measure's process in words, and `source` says which published table applies.
    """
    N, T = count("N", N, 2, 1000), count("T", T, 10, _LONGEST)
    r, unit_roots = count("r", r, 0, N - 1), count("unit_roots", unit_roots, 0, N)
    kappa, alpha, rho = number("kappa", kappa, 0.01, 100), _root("alpha", alpha), _root("rho", rho)
    walks = yes_or_no("factor_walks", factor_walks)
    adjusted = yes_or_no("size_adjusted", size_adjusted)
    choice("version", version, ("stated", "reconciled"))
    tuning = _tuning(T, trend_terms(trend, ("c", "ct")), lag=lag, bandwidth=bandwidth)
    room = min(N, T - 2) - 2
    most = min(hlm.MOST_CHOSEN, room) if r_max is None else count("r_max", r_max, 0, room)
    if not r and (walks or kappa != 3 or alpha != "0.0"):
        raise PanelError("kappa, alpha and factor_walks describe the factors, so r must exceed 0.")
    if not (unit_roots or walks):
        raise PanelError("Power needs a unit root: make unit_roots positive, or factor_walks true.")

    reconciled = version == "reconciled"
    drawn = max(unit_roots - reconciled * hlm.READINGS["reconciled"].fewer, 0)
    processes = {
        "size": hlm.Process(r, alpha, rho),
        "power": hlm.Process(r, "1" if walks else alpha, rho, drawn),
    }
    settings: dict[str, Any] = {"trend": trend, "tuning": tuning, "most": most}
    experiment = partial(
        hlm.design_experiment, processes=processes, kappa=kappa, reconciled=reconciled, **settings
    )
    study = page.simulate("your design", experiment, {"T": T, "N": N}, hlm.REPLICATIONS, _HELD_FOR)
    draws = study.draws()

    usual = (kappa, trend, tuning, most) == (3, "c", Tuning.for_length(T), hlm.MOST_CHOSEN)
    tables = {
        "size": {0: "2a", 7: "2c"}.get(r),
        "power": ("4b" if adjusted else "3b") if alpha == rho == "0.0" else None,
    }
    held, parts = _HELD_FOR if r or rho == "U" else None, []
    for measure, process in processes.items():
        design = process._asdict() | {"T": T, "N": N, "s": unit_roots / N}
        design |= {"measure": measure, "alpha": process.alpha if r else np.nan}
        noises = {
            test: power_noise(
                draws["size", test], draws[measure, test], "right", paired=True, held_for=held
            )
            if adjusted and measure == "power"
            else rejection_noise(draws[measure, test], hlm.CRITICAL, "right", held)
            for test in _NAMES
        }
        cells = pd.DataFrame(
            cell(design | {"test": test}, noise, hlm.REPLICATIONS) for test, noise in noises.items()
        )
        cells = _with_published(cells, tables[measure] if usual else None, reconciled)
        words = (
            f"{'size-adjusted ' * (adjusted and measure == 'power')}{measure}, {version}: "
            f"N = {N}, T = {T}, {_in_words(process, kappa)}; trend {trend}, up to {most} factors, "
            f"k = {tuning.lag}, l = {tuning.bandwidth}, {len(draws):,} replications"
        )
        parts.append(cells.assign(se=[noise.rate.se for noise in noises.values()], design=words))
    columns = ["test", "measure", "replicated", "se", "published", "margin", "verdict"]
    return pd.concat(parts, ignore_index=True)[[*columns, "design", "source"]]


def layout(rates: pd.DataFrame) -> pd.DataFrame:
    """The rates with the tests side by side, as "published / ours" where the paper has any."""
    rates = rates.assign(test=rates["test"].map(_NAMES))
    return rate_table(rates, ["measure"], ["test"], shares=True).rename_axis(columns=None)


def note(rates: pd.DataFrame) -> str:
    """The design behind each measure, and where its published rates come from."""
    rows = rates.drop_duplicates("measure")
    text = " ".join("For " + rows["design"] + ". Published rates: " + rows["source"] + ".")
    key = " Pairs are published / ours, with the margin; ≠ marks a wider gap, ? a doubtful cell."
    known = rates["published"].notna()
    return text + key * bool(known.any()) + " Standard errors are in brackets." * (not known.all())


class Application:
    """The paper's section 5 for y, or y - x. Making one checks the options; `tables` does the work.

    The options are those of the chapter's page "Run it yourself".
    """

    def __init__(
        self,
        series: Variables,
        *,
        sample: str = "strict",
        breaks: bool | str = True,
        min_length: int | None = None,
        max_factors: int | None = None,
        n_factors: int | None = None,
        criterion: str = "levels",
        standardize: bool | str = False,
        data_lag: int | None = None,
        data_bandwidth: int | None = None,
    ) -> None:
        y, x, source = series
        choice("sample", sample, BALANCED)
        choice("criterion", criterion, ("levels", "differences"))
        name = str(y.name) if x is None else f"{y.name} less {x.name}"
        panel = check_panel((y if x is None else y - x).rename(name), sample=sample)
        self.rates, T = panel.wide_frame(panel.y), panel.T
        self.description = f"Data: {name} from {source}. {panel.sample}."

        self.min_length = None
        if yes_or_no("breaks", breaks):
            if T > _LONGEST:  # the search takes time in the cube of T
                raise PanelError(f"breaks must be false beyond {_LONGEST} periods, and T is {T}.")
            shortest = max(2, round(T / 17)) if min_length is None else min_length
            self.min_length = count("min_length", shortest, 1, (T - 1) // 2)
        elif min_length is not None:
            raise PanelError("min_length is for the search for breaks, so breaks must be true.")
        terms = 2 if self.min_length else 1
        tuning = _tuning(T, terms, data_lag=data_lag, data_bandwidth=data_bandwidth)
        scaled, room = yes_or_no("standardize", standardize), max(min(panel.N, T - 2) - 2, 0)
        self.options: dict[str, Any] = {"standardize": scaled, "draws": 0, **tuning._asdict()}
        if n_factors is None:
            most = min(5, room) if max_factors is None else max_factors
            most = count("max_factors", most, 0, room)
            self.options |= {"max_factors": most, "criterion": criterion}
            usual = (most, criterion) == (5, "levels")
        elif max_factors is None and criterion == "levels":
            self.options["n_factors"] = count("n_factors", n_factors, 0, room)
            usual = n_factors == 2
        else:
            raise PanelError("n_factors fixes what max_factors and criterion choose: drop one.")
        # Of the book's own series, only the real rate answers to the paper's.
        same_series = source not in PANELS or name == "log_real_rate"
        usual = usual and same_series and tuning == Tuning.for_length(T)
        self.is_the_papers = usual and ppp_studies.is_the_papers_sample(self.rates)

    def tables(self) -> Iterator[tuple[str, pd.DataFrame, str]]:
        """Each part of Table 5: its title, its numbers, and a note of the settings and warnings."""
        yield "The tests around a constant", *self._tests("constant", None)
        if self.min_length:
            trend = restricted_trend(self.rates, min_length=self.min_length)
            yield "The tests around Papell's trend", *self._tests("breaks", trend.regressor)
            dates, note = trend.dates.astype(str), f"Legs last {self.min_length} or more periods."
            if self.is_the_papers:
                dates = ppp_studies.dates_beside(trend.dates)
                note += " Entries are the paper's / ours plus a month, as it seems to date them."
            yield "The dates of Papell's trend", dates, " ".join([note, *trend.warnings])

    def _tests(self, part: str, regressor: pd.Series | None) -> tuple[pd.DataFrame, str]:
        result = panel_stationarity(self.rates, deterministic=regressor, **self.options)
        note = "Factors: {n_factors}; k = {lag}, l = {bandwidth}. ".format_map(result.settings)
        if self.is_the_papers:
            table = ppp_studies.beside(ppp_studies.compared(result, part))
            note += "Entries are the paper's Table 5 / ours."
        else:
            table = ppp_studies.table_rows(result).rename(ppp_studies.PANEL_ROWS)
            table = table[["statistic", "pvalue"]]
            note += "The paper's Table 5 is for another sample or other settings."
        warnings = (text for text in result.warnings if not text.startswith("KPSS"))
        return table, " ".join([note, *warnings])


def _with_published(cells: pd.DataFrame, table: str | None, reconciled: bool) -> pd.DataFrame:
    if table:
        reading = "reconciled" if reconciled else "printed"
        both = compare(f"harris_leybourne_mccabe_table{table}", reading, cells, whole=False)
        if both["published"].notna().any():
            margin = both["margin"].where(both["published"].notna())
            return both.assign(margin=margin, source=f"the paper's Table {table[0]}({table[1]})")
    source = "none in our copy of the paper"
    return cells.assign(published=np.nan, margin=np.nan, verdict="", source=source)


def _in_words(process: hlm.Process, kappa: float) -> str:
    factors = f", kappa = {kappa:g}, alpha = {process.alpha}" if process.r else ""
    return f"r = {process.r}{factors}, rho = {process.rho}, own unit roots: {process.unit_roots}"


def _tuning(T: int, terms: int, **given: Any) -> Tuning:
    """`given` has the lag and then the bandwidth, under their parameters' names."""
    pairs = zip(given.items(), Tuning.for_length(T), strict=True)
    lag, width = (rule if v is None else whole_number(name, v, 1) for (name, v), rule in pairs)
    if lag + width > (most := T - terms - 2):
        raise PanelError(
            f"With T = {T}, {' and '.join(given)} may add up to {most} at most, and they are {lag} "
            f"and {width}. Lower them, or use more periods."
        )
    return Tuning(lag, width)


def _root(name: str, value: Any) -> str:
    """As `Process` spells it."""
    if isinstance(value, str):
        choice(f"{name}, unless a number,", value, ("U",))
        return value
    return str(number(name, value, -0.999, 0.999) + 0.0)  # never "-0.0"
