"""The results as a table for a terminal."""

import textwrap

from .battery import Battery, Outcome
from .conclusion import conclusion
from .escaping import printable

_WIDTH = 100
_COLUMNS = "  {:<12}{:>11}{:>10}   {:<21}{}"
_MAIN_SETTINGS = ("trend", "lags", "bandwidth", "n_factors", "block_length", "draws", "seed")


def to_text(battery: Battery, source: str) -> str:
    lines = [*_wrap(f"{battery.title}, from {source}"), *_wrap(f"Sample: {battery.sample}"), ""]
    header = _COLUMNS.format(
        "Test", "Statistic", "p-value", f"Null, at {battery.percent}", "Assumes"
    )
    lines += [header, "-" * 78]
    for outcome in battery.outcomes:
        lines += [*_test(outcome), ""]
    if battery.skipped:
        lines.append("Skipped")
        for function, reason in battery.skipped.items():
            lines += _wrap(f"{function}: {reason}", "  ")
        lines.append("")
    for paragraph in [*conclusion(battery), *(f"Note: {note}" for note in battery.notes)]:
        lines += _wrap(paragraph)
    return "\n".join(lines).rstrip()


def main_settings(outcome: Outcome) -> str:
    settings = outcome.result.settings
    # The Durbin-Hausman "lags" are those of the regressors, which --lags does not set.
    hidden = "lags" if outcome.function == "durbin_hausman" else ""
    shown = {key: settings[key] for key in _MAIN_SETTINGS if key in settings and key != hidden}
    return ", ".join(
        f"{key}={value:.3g}" if isinstance(value, float) else f"{key}={value}"
        for key, value in shown.items()
    )


def _test(outcome: Outcome) -> list[str]:
    result = outcome.result
    lines = [result.method, *_wrap(f"Null: {result.null}  [{main_settings(outcome)}]", "  ")]
    for row in outcome.rows:
        cells = row.key, f"{row.value.statistic:.3f}", row.pvalue, row.decision, row.assumes
        lines.append(_COLUMNS.format(*cells).rstrip())
    return lines + [line for text in result.warnings for line in _wrap(f"Warning: {text}", "  ")]


def _wrap(text: str, indent: str = "") -> list[str]:
    return textwrap.wrap(
        printable(text),
        _WIDTH,
        initial_indent=indent,
        subsequent_indent=2 * indent,
        break_on_hyphens=False,
    )
