"""The results as JSON, CSV and LaTeX."""

import csv
import io
import json
from typing import Any

from .. import __version__
from .battery import INDEPENDENT, Battery, Outcome, Row
from .conclusion import conclusion
from .escaping import as_cell, as_latex
from .terminal import main_settings


def to_json(battery: Battery, source: str) -> str:
    sample = battery.sample
    document = {
        "version": __version__,
        "file": source,
        "y": battery.y,
        "x": battery.x,
        "level": battery.level,
        "sample": _extent(battery)
        | {
            "units": [str(unit) for unit in sample.units],
            "dropped_units": [str(unit) for unit in sample.dropped_units],
            "dropped_periods": [str(period) for period in sample.dropped_periods],
        },
        "tests": [
            _description(outcome)
            | {
                "settings": dict(outcome.result.settings),
                "warnings": outcome.result.warnings,
                "statistics": {row.key: _numbers(row) for row in outcome.rows},
            }
            for outcome in battery.outcomes
        ],
        "skipped": [{"function": name, "reason": why} for name, why in battery.skipped.items()],
        "conclusion": conclusion(battery),
        "notes": battery.notes,
    }
    return json.dumps(document, indent=2, allow_nan=False, default=lambda scalar: scalar.item())


def to_csv(battery: Battery) -> str:
    """A row a statistic, at full precision."""
    records = [
        {"test": row.key, **_numbers(row), "level": battery.level, **_description(outcome)}
        | {"y": battery.y, "x": ", ".join(battery.x), **_extent(battery)}
        | {"settings": main_settings(outcome), "warnings": " ".join(outcome.result.warnings)}
        for outcome in battery.outcomes
        for row in outcome.rows
    ]
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    writer.writerow(records[0])
    for record in records:
        writer.writerow(
            as_cell(cell) if isinstance(cell, str) else cell for cell in record.values()
        )
    return text.getvalue()


def to_latex(battery: Battery) -> str:
    """A table that needs no package."""
    lines = [
        r"\begin{table}",
        r"\centering\small",
        rf"\caption{{{as_latex(battery.title)}}}",
        r"\begin{tabular}{lrrll}",
        r"\hline",
        rf"Test & Statistic & $p$-value & Decision at {as_latex(battery.percent)} & Assumes \\",
    ]
    null = None
    for outcome in battery.outcomes:
        if null != (null := outcome.result.null):
            lines += [r"\hline", rf"\multicolumn{{5}}{{l}}{{\textbf{{Null: {null}}}}} \\"]
        lines.append(rf"\multicolumn{{5}}{{l}}{{\emph{{{as_latex(outcome.result.method)}}}}} \\")
        lines += [
            rf"\quad {as_latex(row.key)} & ${row.value.statistic:.3f}$ & ${row.pvalue}$ & "
            rf"{row.decision} & {row.assumes} \\"
            for row in outcome.rows
        ]
    notes = [f"Sample: {battery.sample}."]
    notes += [
        f"{outcome.rows[0].key}: {warning}"
        for outcome in battery.outcomes
        for warning in outcome.result.warnings
    ]
    notes += [f"Skipped {name}: {reason}" for name, reason in battery.skipped.items()]
    lines += [r"\hline", r"\end{tabular}", r"\par\smallskip\footnotesize", *map(as_latex, notes)]
    return "\n".join([*lines, r"\end{table}", ""])


def _description(outcome: Outcome) -> dict[str, Any]:
    result = outcome.result
    return {
        "function": outcome.function,
        "method": result.method,
        "null": result.null,
        "alternative": result.alternative,
    }


def _numbers(row: Row) -> dict[str, Any]:
    return {
        "statistic": row.value.statistic,
        "pvalue": row.value.pvalue,
        "pvalue_se": row.value.pvalue_se,
        "tail": row.value.tail,
        "reject": row.reject,
        "assumes": row.assumes,
        "assumes_independence": row.assumes == INDEPENDENT,
    }


def _extent(battery: Battery) -> dict[str, Any]:
    sample = battery.sample
    return {
        "n_units": sample.n_units,
        "n_periods": sample.n_periods,
        "start": str(sample.periods[0]),
        "end": str(sample.periods[-1]),
    }
