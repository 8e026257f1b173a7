"""What the report's notebook displays. Names reach the page only through here, escaped."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import zip_longest
from pathlib import Path

import pandas as pd

from .. import __version__
from .._methods.analysis.record import SLOPES, Analysis, Outcome, Row, percent
from .._methods.catalogue import TESTS
from .._methods.result import Result
from .._panels.errors import PanelError
from . import figures, wording
from .escaping import as_html

_COLLECTED: ContextVar[list[str] | None] = ContextVar("collected", default=None)
_MOST_UNFOLDED = 30
_OTHERS = (
    "The conclusion does not rest on these. The line under a statistic names the features of "
    "this sample that are known to mislead that statistic."
)


def summary(analysis: Analysis, path: str | Sequence[str]) -> None:
    """The title and the conclusion."""
    names = ", ".join(Path(one).name for one in ([path] if isinstance(path, str | Path) else path))
    first, *rest = wording.paragraphs(analysis)
    _display(
        f"<h1>{as_html(analysis.title)}</h1>",
        f'<p class="finding"><strong>Verdict: {analysis.verdict}.</strong> {as_html(first)}</p>',
        *map(_paragraph, rest),
        *(_paragraph(text, "aside") for text in analysis.details),
        _paragraph(". ".join([f"From {names}", *analysis._sample_lines()]) + ".", "aside"),
        *(_paragraph(text, "caution") for text in analysis.notes),
    )


def series(table: pd.DataFrame, name: str) -> None:
    """Every unit over time."""
    _display(figures.series(table, name))


def units(analysis: Analysis) -> None:
    """The key to the unit numbers in the plots, folded because it may be long."""
    table = analysis.tables[analysis.y]
    rows = [
        [k, unit, f"{values.mean():.4g}", f"{values.diff().std():.4g}"]
        for k, (unit, values) in enumerate(table.items(), 1)
    ]
    _display(
        f"<details><summary>The units, with a summary of {as_html(analysis.y)}</summary>",
        _table(["No.", "Unit", "Mean", "Standard deviation of changes"], rows, numeric=(0, 2, 3)),
        "</details>",
    )


def dependence(result: Result, correlations: pd.DataFrame, name: str, level: float) -> None:
    """The CD test's finding, and a map of the correlations."""
    row = Row("CD", result["CD"], result["CD"].rejects(level), "")
    verdict = "the units are correlated" if row.reject else "no evidence of a mean correlation"
    text = f"For {name}, CD is {row.value.statistic:.2f} (p-value {row.pvalue}): {verdict}."
    _display(_paragraph(text, "finding"), figures.correlations(correlations, name))


def variance(profiles: pd.DataFrame, name: str) -> None:
    """The units' variance profiles."""
    sample = profiles.attrs.get("sample")
    aside = [_paragraph(f"Sample: {sample}.", "aside")] if sample else []
    _display(figures.variance_profiles(profiles, name), *aside)


def results(analysis: Analysis) -> None:
    """Every test, with its placebo and its warnings."""
    parts, leading = [], True
    for outcome in analysis._outcomes:
        if leading and not (leading := outcome.leads):
            parts += ["<h2>The other tests</h2>", _paragraph(_OTHERS)]
            parts += [
                _paragraph(f"{caution.label.capitalize()}. {text}", "caution")
                for text, caution in wording.marks(analysis).items()
            ]
        parts.append(f"<h3>{as_html(wording.heading(outcome))}</h3>")
        parts += _slopes(outcome) if outcome.function == SLOPES else _test(outcome, analysis.level)
        parts += [_paragraph(warning, "caution") for warning in wording.own_warnings(outcome)]
        asides = [wording.raw_values(outcome), wording.own_sample(outcome, analysis)]
        asides.append(wording.main_settings(outcome))
        parts += [_paragraph(text, "aside") for text in asides if text]
    if analysis.skipped:
        parts.append("<h3>Skipped</h3>")
        parts += [_paragraph(f"{name}: {why}", "caution") for name, why in analysis.skipped.items()]
    _display(*parts)


def _test(outcome: Outcome, level: float) -> list[str]:
    result, placebos = outcome.result, outcome.rows[0].placebo is not None
    measure = "power" if TESTS[outcome.function].null == "stationarity" else "size"
    header = ["Test", "Statistic", "p-value", f"Null, at {percent(level)}"]
    header += [f"Placebo {measure}"] * placebos
    rows = [
        [
            row.key,
            f"{row.value.statistic:.3f}",
            row.pvalue + " \u2020" * row.simulated,
            row.decision,
        ]
        + ([f"{row.placebo:.0%}"] if placebos else [])
        for row in outcome.rows
    ]
    keys_by_assumption: dict[str, list[str]] = {}
    for row in outcome.rows:
        keys_by_assumption.setdefault(row.assumes, []).append(row.key)
    assumes = "; ".join(
        text + (f" ({', '.join(keys)})" if len(keys_by_assumption) > 1 else "")
        for text, keys in keys_by_assumption.items()
    )
    errors = [row.value.pvalue_se or 0 for row in outcome.rows if row.simulated]
    simulated = f"\u2020 Simulated, with a standard error of at most {max(errors, default=0):.3f}."
    return [
        _paragraph(
            f"Null: {result.null}. Alternative: {result.alternative}."
            + f" Assumes: {assumes}." * bool(assumes)
        ),
        _table(
            header,
            rows,
            numeric=(1, 2, 4) if placebos else (1, 2),
            doubts=[row.doubts for row in outcome.rows],
        ),
        *([_paragraph(simulated, "aside")] if errors else []),
    ]


def _slopes(outcome: Outcome) -> list[str]:
    rows = [
        [name, f"{row.value.estimate:.3g}", wording.interval(row)]
        for name, row in wording.slope_rows(outcome)
    ]
    header = ["Slope", "Estimate", "95% interval"]
    doubts = [row.doubts for _, row in wording.slope_rows(outcome)]
    return [_table(header, rows, numeric=(1, 2), doubts=doubts)] + [
        _paragraph(f"Equal slopes in all units: {row.decision} (simulated p-value {row.pvalue}).")
        for row in outcome.rows
        if row.key == "poolability"
    ]


def by_unit(analysis: Analysis) -> None:
    """The robust test's result for each unit and, with regressors, each unit's slopes."""
    lead = analysis.lead
    if lead is None:
        return _display(_paragraph("The robust test was skipped.", "caution"))
    units = lead.units.sort_values(["pvalue", "alone"])
    columns = {
        "Unit": units.index,
        "Periods": units["periods"],
        "Statistic": units["alone"].map("{:.2f}".format),
        "p-value": units["pvalue"].map("{:.3f}".format),
        "Adjusted": units["adjusted_pvalue"].map("{:.3f}".format),
        "Rejected": units["rejected"].map({True: "yes", False: "no"}),
    } | ({"New regime": units["break"]} if "break" in units else {})
    table = _table(list(columns), zip(*columns.values(), strict=True), numeric=(1, 2, 3, 4))
    count = f"{units['rejected'].sum()} of {len(units)} units are rejected"
    return _display(
        f"<details{' open' * (len(units) <= _MOST_UNFOLDED)}><summary>{count}</summary>",
        table,
        "</details>",
        *(_unit_slopes(outcome) for outcome in analysis._outcomes if outcome.function == SLOPES),
    )


def _unit_slopes(outcome: Outcome) -> str:
    units, columns = outcome.result.units, {}
    for k, name in enumerate(outcome.variables[1:]):
        own = units[[column + (f":{name}" if k else "") for column in ("slope", "lower", "upper")]]
        columns[name] = ["{:.3g} ({:.3g} to {:.3g})".format(*row) for row in own.to_numpy()]
    notes = " ".join([f"Sample: {outcome.result.sample}.", *wording.own_warnings(outcome)])
    return (
        "<details><summary>Each unit's slopes, with 95% intervals</summary>"
        + _table(["Unit", *columns], zip(units.index, *columns.values(), strict=True), numeric=())
        + f"{_paragraph(notes, 'aside')}</details>"
    )


def residuals(analysis: Analysis) -> None:
    """The series that the robust test judged: each unit's residuals."""
    lead = analysis.lead
    if lead is not None:
        order = lead.units.sort_values(["pvalue", "alone"])
        series = {name: table[order.index] for name, table in lead.series.items()}
        _display(figures.residuals(series["residuals"], order["pvalue"], series.get("breaks")))


def calls(analysis: Analysis) -> None:
    """The public calls that give each result."""
    lines = ["data = analysis.data  # the sample that was tested"]
    for outcome in analysis._outcomes:
        y, *x = outcome.variables
        arguments = [f"data[{y!r}]", *([f"data[{x!r}]"] if x else [])]
        arguments += [f"{name}={value!r}" for name, value in outcome.options.items()]
        lines.append(f"pr.{outcome.function}({', '.join(arguments)})")
    code = "\n".join(map(as_html, lines))
    _display(f"<pre>{code}</pre>", _paragraph(f"Made with panelroots {__version__}.", "aside"))


@contextmanager
def reason_if_skipped() -> Iterator[None]:
    """A diagnostic that these data do not allow should not cost the whole report."""
    try:
        yield
    except PanelError as error:
        _display(_paragraph(f"Skipped. {error}", "caution"))


def _paragraph(text: str, kind: str = "plain") -> str:
    return f'<p class="{kind}">{as_html(text)}</p>'


def _table(
    header: Sequence[str],
    rows: Iterable[Sequence[object]],
    numeric: Sequence[int],
    doubts: Sequence[str] = (),
) -> str:
    """A row's `doubts` go on a line under it, where a narrow screen shows them too."""

    def line(cells: Sequence[object], tag: str) -> str:
        kinds = [' class="number"' if k in numeric else "" for k in range(len(cells))]
        tagged = (f"<{tag}{a}>{as_html(c)}</{tag}>" for a, c in zip(kinds, cells, strict=True))
        return f"<tr>{''.join(tagged)}</tr>"

    def beware(text: str) -> str:
        return f'<tr class="doubts"><td colspan="{len(header)}">Beware: {as_html(text)}</td></tr>'

    pairs = zip_longest(rows, doubts, fillvalue="")
    body = "\n".join(line(row, "td") + (beware(text) if text else "") for row, text in pairs)
    return (
        f'<div class="scroll"><table><thead>{line(header, "th")}</thead>'
        f"<tbody>{body}</tbody></table></div>"
    )


def _display(*parts: str) -> None:
    # The classes stop Jupyter from reading the text between two dollars as mathematics.
    body = "\n".join(parts)
    html = f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'
    if (collected := _COLLECTED.get()) is not None:
        collected.append(html)
    else:
        from IPython.display import display_html

        display_html(html, raw=True)


@contextmanager
def collecting() -> Iterator[list[str]]:
    """Within this, HTML goes to the list and not to Jupyter."""
    collected: list[str] = []
    token = _COLLECTED.set(collected)
    try:
        yield collected
    finally:
        _COLLECTED.reset(token)
