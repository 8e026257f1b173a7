"""The results as a table for a terminal."""

import re
import textwrap
from dataclasses import replace

from .._methods.analysis.record import Analysis, Outcome, percent
from .._methods.analysis.shortlist import Shortlist, shortlist
from . import wording
from .escaping import printable

_WIDTH = 100
_FLAGS = re.compile(r"""\(--(?:'[^']*'|"[^"]*"|[^'")])*\)""")
_NO_FLAG = ("seasons", "wild")
_OTHERS = "Other tests, on which the verdict does not rest"
_SHORTLIST = (
    "A few other tests, picked for the sample's features. The verdict does not rest on them"
)
_COLUMNS = "  {:<13}{:>9}{:>9}   {:<15}{:<20}{}"


def to_text(analysis: Analysis, source: str, everything: bool = False) -> str:
    """Unless `everything` is asked for, only the shortlist is shown, and the rest are named."""
    omitted = []
    if not everything and any(outcome.leads for outcome in analysis._outcomes):
        parts = shortlist(analysis)
        omitted, analysis = _omitted(parts), replace(analysis, _outcomes=parts.shown)
    lines = _wrap(f"{analysis.title}, from {source}")
    lines += ["", f"Verdict: {analysis.verdict}.", ""]
    for paragraph in [*wording.paragraphs(analysis), *(analysis.details if everything else [])]:
        lines += [*_wrap(paragraph), ""]
    described = analysis._sample_lines()
    if any(text.endswith(" more") for text in described):
        described.append("--json lists every unit.")
    described += [f"Note: {note}" for note in analysis.notes]
    lines += [*(line for text in described for line in _wrap(text)), ""]
    marks = wording.marks(analysis)
    placebos = any(row.placebo is not None for o in analysis._outcomes for row in o.rows)
    null, last = (
        f"Null, at {percent(analysis.level)}",
        "Placebo  " * placebos + "Marks" * bool(marks),
    )
    lines += [
        _COLUMNS.format("Test", "Statistic", "p-value", null, "Assumes", last).rstrip(),
        "-" * 90,
    ]
    leading = True
    for outcome in analysis._outcomes:
        if leading and not (leading := outcome.leads):
            lines += [_SHORTLIST if omitted else _OTHERS, "-" * 90]
        lines += [*_test(outcome, analysis, list(marks), placebos), ""]
    if marks:
        lines.append("Marks: where this sample breaks a test's assumptions")
        lines += [line for k, text in enumerate(marks, 1) for line in _wrap(f"[{k}] {text}", "  ")]
        lines.append("")
    if placebos:
        text = "Placebo: how often the test rejects on panels like this one that have unit roots"
        ending = " in their errors." if analysis.x else ". For a stationarity test, that is power."
        lines += [*_wrap(text + ending), ""]
    if analysis.skipped:
        lines.append("Skipped")
        for function, reason in analysis.skipped.items():
            lines += _wrap(f"{function}: {reason}", "  ")
        lines.append("")
    if bare := _python_only(analysis):
        lines += [*_wrap(f"These are options of the Python functions, with no flag: {bare}."), ""]
    return "\n".join(
        [*lines, *omitted, f"Verdict: {analysis.verdict}. The reasons are at the top."]
    )


def _omitted(parts: Shortlist) -> list[str]:
    by_reasons: dict[str, list[str]] = {}
    for outcome in parts.misled:
        labels = dict.fromkeys(c.label for row in outcome.rows for c in row.cautions)
        by_reasons.setdefault(", ".join(labels), []).append(wording.short_name(outcome))
    lines = ["Not shown. --all prints these too, and explains each doubt."]
    if parts.spare:
        lines += _wrap(f"No warning: {', '.join(map(wording.short_name, parts.spare))}", "  ")
    for reasons, names in by_reasons.items():
        lines += _wrap(f"{', '.join(names)}: {reasons}", "  ")
    return [*lines, ""]


def _python_only(analysis: Analysis) -> str:
    """The options that a warning or a reason advises, where the command line has none."""
    texts = [text for outcome in analysis._outcomes for text in outcome.result.warnings]
    advised = re.findall(r"\b([a-z_]+)=", " ".join([*texts, *analysis.skipped.values()]))
    return ", ".join(name for name in dict.fromkeys(advised) if name in _NO_FLAG)


def _test(outcome: Outcome, analysis: Analysis, marks: list[str], placebos: bool) -> list[str]:
    lines, settings = _wrap(wording.heading(outcome)), wording.main_settings(outcome)
    lines += _wrap(wording.own_sample(outcome, analysis), "  ")
    if slopes := wording.slope_rows(outcome):
        lines += _wrap(f"With 95% bootstrap intervals  [{settings}]", "  ")
        for name, row in slopes:
            lines += _wrap(f"{name}: {row.value.estimate:.3g} ({wording.interval(row)})", "  ")
        for row in (row for row in outcome.rows if row.key == "poolability"):
            lines.append(f"  equal slopes in all units: {row.decision} (p-value {row.pvalue})")
    else:
        lines += _wrap(f"Null: {outcome.result.null}  [{settings}]", "  ")
        for row in outcome.rows:
            last = "".join(f"[{k}]" for k in wording.mark_numbers(outcome, row, marks))
            if placebos:
                last = f"{'' if row.placebo is None else f'{row.placebo:.0%}':>7}  {last}"
            cells = row.key, f"{row.value.statistic:.3f}", row.pvalue, row.decision, row.assumes
            lines.append(_COLUMNS.format(*cells, last).rstrip())
        lines += _wrap(wording.raw_values(outcome), "  ")
        lines += _wrap(wording.break_dates(outcome), "  ")
    warnings = wording.own_warnings(outcome)
    return lines + [line for text in warnings for line in _wrap(f"Warning: {text}", "  ")]


def _wrap(text: str, indent: str = "") -> list[str]:
    """Flags in brackets stay on one line, so that they can be pasted."""
    joined = _FLAGS.sub(
        lambda flags: flags[0].replace(" ", "\0"), printable(text.replace("\n", " "))
    )
    lines = textwrap.wrap(
        joined,
        _WIDTH,
        initial_indent=indent,
        subsequent_indent=2 * indent,
        break_on_hyphens=False,
        break_long_words=False,
    )
    return [line.replace("\0", " ") for line in lines]
