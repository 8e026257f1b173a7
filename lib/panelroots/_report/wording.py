"""Phrases that the terminal, the exports and the page share."""

from .._methods.analysis.record import SLOPES, Analysis, Outcome, Row
from .._methods.cautions import Caution
from .._panels.messages import EVERY, listing

_MAIN_SETTINGS = (
    "trend",
    "lags",
    "seasons",
    "breaks",
    "bandwidth",
    "n_factors",
    "n_trends",
    "block_length",
    "draws",
    "seed",
)
_SHORT_NAMES = {
    "pooled_unit_root": "Herwartz-Siedenburg",
    "herwartz_maxand_walle": "HMW",
    "bootstrap_unit_root": "sieve bootstrap",
    "cips": "CIPS",
    "im_pesaran_shin": "IPS",
    "maddala_wu": "Maddala-Wu",
    "levin_lin_chu": "LLC",
    "harris_tzavalis": "Harris-Tzavalis",
    "panic": "PANIC",
    "panel_stationarity": "Harris-Leybourne-McCabe",
    "durbin_hausman": "Durbin-Hausman",
    "error_correction": "error correction",
    "bootstrap_cointegration": "Di Iorio-Fachin",
    "variance_ratio": "variance ratio",
    "slope_homogeneity": "Pesaran-Yamagata",
    "cross_dependence": "CD",
}


def short_name(outcome: Outcome) -> str:
    """With the keys of its rows, if those are not all of the test's."""
    name = _SHORT_NAMES.get(outcome.function, outcome.function.capitalize())
    keys = [row.key for row in outcome.rows]
    return name if keys == list(outcome.result) else f"{name} ({', '.join(keys)})"


def raw_values(outcome: Outcome) -> str:
    """For tests whose statistics other programs also print unstandardised."""
    values = [f"{row.key} {row.value.raw:.4g}" for row in outcome.rows if row.value.raw is not None]
    return f"The statistics are z-values. Before standardising: {', '.join(values)}." * bool(values)


def break_dates(outcome: Outcome) -> str:
    """Each unit's estimated date, if the test searched for them."""
    if not outcome.leads or "break" not in (units := outcome.result.units):
        return ""
    groups = units.groupby("break").groups.items()
    dates = (f"{date} ({listing(members, EVERY)})" for date, members in groups)
    return f"New regimes begin in: {'; '.join(dates)}."


def paragraphs(analysis: Analysis) -> list[str]:
    return analysis.conclusion.split("\n\n")


def heading(outcome: Outcome) -> str:
    tests_one = outcome.function in ("robust_unit_root", "cross_dependence")
    return outcome.result.method + (f": {outcome.variables[0]}" if tests_one else "")


def own_sample(outcome: Outcome, analysis: Analysis) -> str:
    """The test's sample, if it is not the whole of the analysis's."""
    own, whole = outcome.result.sample, analysis.sample
    same = (own.units, own.periods, own.spans) == (whole.units, whole.periods, whole.spans)
    # A note names the units that the largest block lacks.
    return "" if same else f"Sample: {own._extent() if own._choice == 'largest' else own}"


def main_settings(outcome: Outcome) -> str:
    settings = outcome.result.settings
    # The Durbin-Hausman "lags" are those of the regressors, which --lags does not set.
    hidden = "lags" if outcome.function == "durbin_hausman" else ""
    shown = {key: settings[key] for key in _MAIN_SETTINGS if settings.get(key) is not None}
    shown.pop(hidden, None)
    if str(shown.get("breaks")).startswith("{"):
        shown["breaks"] = "by unit"
    return ", ".join(
        f"{key}={value:.3g}" if isinstance(value, float) else f"{key}={value}"
        for key, value in shown.items()
    )


def own_warnings(outcome: Outcome) -> list[str]:
    """Those to print in full beside the test; the rest are shared by several, and are marks."""
    marks = (caution for row in outcome.rows for caution in row.cautions)
    # A warning about a statistic that is not shown is left out with it.
    hidden = outcome.result.keys() - {row.key for row in outcome.rows}
    own = [w for w in outcome.result.warnings if not hidden.intersection(_keys(w))]
    warnings = dict.fromkeys([*own, *marks])
    return [w for w in warnings if outcome.leads or not (isinstance(w, Caution) and w.general)]


def _keys(warning: str) -> tuple[str, ...]:
    return warning.keys or () if isinstance(warning, Caution) else ()


def marks(analysis: Analysis) -> dict[str, Caution]:
    """Each different thing that the sample's features mean for the tests after the robust ones."""
    return {
        caution.general: caution
        for outcome in analysis._outcomes
        for row in outcome.rows
        for caution in row.cautions
        if caution.general and not outcome.leads
    }


def mark_numbers(outcome: Outcome, row: Row, texts: list[str]) -> list[int]:
    """Where the row's marks stand among the `texts` of `marks`, counted from one."""
    own = {caution.general for caution in row.cautions if not outcome.leads}
    return [k for k, text in enumerate(texts, 1) if text in own]


def slope_rows(outcome: Outcome) -> list[tuple[str, Row]]:
    """The panel's slopes, each with its name in words; none for a test of anything else."""
    kinds = {"between": "mean slope", "within": "pooled slope"}
    return [
        (f"{kind} on {name}", row)
        for k, name in enumerate(outcome.variables[1:] if outcome.function == SLOPES else [])
        for key, kind in kinds.items()
        for row in outcome.rows
        if row.key == (f"{key}:{name}" if k else key)
    ]


def interval(row: Row) -> str:
    return f"{row.value.lower:.3g} to {row.value.upper:.3g}"
