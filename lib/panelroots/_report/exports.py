"""The results as JSON, CSV and LaTeX."""

import csv
import io
import json
from typing import Any

from .. import __version__
from .._methods.analysis.record import Analysis, Outcome, Row, percent
from .._methods.catalogue import INDEPENDENT
from .._panels.messages import EVERY, listing
from .._panels.sample import Sample
from . import wording
from .escaping import as_cell, as_latex

_LINES_A_TABLE, _LINES_A_PAGE = 36, 50


def to_json(analysis: Analysis, source: str) -> str:
    sample = analysis.sample
    document = {
        "version": __version__,
        "file": source,
        "y": analysis.y,
        "x": analysis.x,
        "level": analysis.level,
        "sample": _extent(sample)
        | {
            "units": [str(unit) for unit in sample.units],
            "dropped_units": [str(unit) for unit in sample.dropped_units],
            "dropped_periods": [str(period) for period in sample.dropped_periods],
            "spans": [[str(first), str(last)] for first, last in sample.spans],
            "left_out": [{"unit": str(u), "reason": why} for u, why in analysis.left_out.items()],
        },
        "tests": [
            _description(outcome)
            | {
                "settings": dict(outcome.result.settings),
                "warnings": outcome.result.warnings,
                "statistics": {
                    row.key: _numbers(row) | _context(row) | _later_numbers(row)
                    for row in outcome.rows
                },
                "variable": outcome.variables[0],
                "sample": _extent(outcome.result.sample),
            }
            | ({"units": _units(outcome)} if outcome.leads else {})
            for outcome in analysis._outcomes
        ],
        "skipped": [{"function": name, "reason": why} for name, why in analysis.skipped.items()],
        "conclusion": wording.paragraphs(analysis),
        "notes": analysis.notes,
        "verdict": analysis.verdict,
        "details": analysis.details,
    }
    return json.dumps(document, indent=2, allow_nan=False, default=lambda scalar: scalar.item())


def to_csv(analysis: Analysis) -> str:
    """A row a statistic, at full precision. New columns go last, for programs that count them."""
    records = [
        {"test": row.key, **_numbers(row), "level": analysis.level, **_description(outcome)}
        | {"y": analysis.y, "x": ", ".join(analysis.x), **_extent(outcome.result.sample)}
        | {"settings": wording.main_settings(outcome)}
        | {"warnings": " ".join(outcome.result.warnings), "variable": outcome.variables[0]}
        | _context(row)
        | {"cautions": row.doubts, "units": listing(outcome.result.sample.units, EVERY)}
        | _later_numbers(row)
        for outcome in analysis._outcomes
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


def to_latex(analysis: Analysis) -> str:
    """A table that needs no package, continued in another where it would not fit a page."""
    level, marks = as_latex(percent(analysis.level)), list(wording.marks(analysis))

    def opening(caption: str) -> list[str]:
        return [
            r"\begin{table}",
            r"\centering\small",
            rf"\caption{{{as_latex(caption)}}}",
            r"\begin{tabular}{lrrlll}",
            r"\hline",
            rf"Test & Statistic & $p$-value & Decision at {level} & Assumes & Notes \\",
        ]

    lines, null, start = opening(analysis.title), None, 0
    for outcome in analysis._outcomes:
        if len(lines) - start + len(outcome.rows) > _LINES_A_TABLE:
            lines += [r"\hline", r"\end{tabular}", r"\end{table}"]
            null, start = None, len(lines)
            lines += opening(f"{analysis.title}, continued")
        # The robust tests' full null is too long for a row, and is in the notes.
        slopes, brief = wording.slope_rows(outcome), outcome.result.null.partition(" (at least")[0]
        if null != (null := "Slopes" if slopes else f"Null: {brief}"):
            lines += [r"\hline", rf"\multicolumn{{6}}{{l}}{{\textbf{{{as_latex(null)}}}}} \\"]
        lines.append(rf"\multicolumn{{6}}{{l}}{{\emph{{{as_latex(wording.heading(outcome))}}}}} \\")
        lines += [
            rf"\quad {as_latex(name)} & ${row.value.estimate:.3f}$ & \multicolumn{{4}}{{l}}"
            rf"{{95\% interval ${row.value.lower:.3f}$ to ${row.value.upper:.3f}$}} \\"
            for name, row in slopes
        ]
        for row in outcome.rows:
            if row.value.estimate is not None:
                continue
            numbers = ", ".join(map(str, wording.mark_numbers(outcome, row, marks)))
            if row.placebo is not None:
                numbers = "; ".join(filter(None, [as_latex(f"placebo {row.placebo:.0%}"), numbers]))
            lines.append(
                rf"\quad {as_latex(row.key)} & ${row.value.statistic:.3f}$ & ${row.pvalue}$ & "
                rf"{row.decision} & {row.assumes} & {numbers} \\"
            )
    notes = [*(f"{line}." for line in analysis._sample_lines()), f"Verdict: {analysis.verdict}."]
    notes += [wording.paragraphs(analysis)[0], *analysis.notes]
    notes += [f"({k}) {text}" for k, text in enumerate(marks, 1)]
    notes += [
        f"{wording.heading(outcome)}: {warning}"
        for outcome in analysis._outcomes
        for warning in filter(None, [wording.raw_values(outcome), *wording.own_warnings(outcome)])
    ]
    notes += [f"Skipped {name}: {reason}" for name, reason in analysis.skipped.items()]
    lines += [r"\hline", r"\end{tabular}"]
    if len(lines) - start + sum(map(len, notes)) / 100 > _LINES_A_PAGE:
        lines += [r"\end{table}", r"\begin{table}"]
    lines += [r"\par\smallskip\footnotesize", *map(as_latex, notes)]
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


def _context(row: Row) -> dict[str, Any]:
    return {
        "simulated": row.simulated,
        "cautions": [caution.label for caution in row.cautions],
        "placebo": row.placebo,
        "estimate": row.value.estimate,
        "lower": row.value.lower,
        "upper": row.value.upper,
    }


def _later_numbers(row: Row) -> dict[str, Any]:
    return {name: getattr(row.value, name) for name in ("raw", "asymptotic_pvalue", "se")}


def _units(outcome: Outcome) -> list[dict[str, Any]]:
    units = outcome.result.units
    units = units.astype({"break": str}) if "break" in units else units
    records = zip(units.index, units.to_dict("records"), strict=True)
    return [{"unit": str(unit)} | record for unit, record in records]


def _extent(sample: Sample) -> dict[str, Any]:
    return {
        "n_units": sample.n_units,
        "n_periods": sample.n_periods,
        "start": str(sample.periods[0]),
        "end": str(sample.periods[-1]),
    }
