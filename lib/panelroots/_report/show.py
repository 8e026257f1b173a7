"""What the report's notebook displays. Names reach the page only through here, escaped."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
from IPython.display import display_html

from .. import __version__
from .._methods.result import Result
from .._panels.errors import PanelError
from . import figures
from .battery import Battery, Row
from .conclusion import conclusion
from .escaping import as_html
from .terminal import main_settings


def summary(battery: Battery, path: str) -> None:
    _display(
        f"<h1>{as_html(battery.title)}</h1>",
        _paragraph(f"From {Path(path).name}. Sample: {battery.sample}.", "aside"),
        *(_paragraph(text, "finding") for text in conclusion(battery)),
        *(_paragraph(text, "caution") for text in battery.notes),
    )


def series(table: pd.DataFrame, name: str) -> None:
    _display(figures.series(table, name))


def units(battery: Battery) -> None:
    """The key to the unit numbers in the plots, folded because it may be long."""
    table = battery.tables[battery.y]
    rows = [
        [k, unit, f"{values.mean():.4g}", f"{values.diff().std():.4g}"]
        for k, (unit, values) in enumerate(table.items(), 1)
    ]
    _display(
        f"<details><summary>The units, with a summary of {as_html(battery.y)}</summary>",
        _table(["No.", "Unit", "Mean", "Standard deviation of changes"], rows, numeric=(0, 2, 3)),
        "</details>",
    )


def dependence(result: Result, correlations: pd.DataFrame, name: str, level: float) -> None:
    row = Row("CD", result["CD"], result["CD"].rejects(level), "")
    verdict = "the units are correlated" if row.reject else "no evidence of a mean correlation"
    text = f"For {name}, CD is {row.value.statistic:.2f} (p-value {row.pvalue}): {verdict}."
    _display(_paragraph(text, "finding"), figures.correlations(correlations, name))


def variance(profiles: pd.DataFrame, name: str) -> None:
    _display(figures.variance_profiles(profiles, name))


def results(battery: Battery) -> None:
    parts = []
    header = ["Test", "Statistic", "p-value", f"Null, at {battery.percent}", "Assumes"]
    for outcome in battery.outcomes:
        result = outcome.result
        rows = [
            [row.key, f"{row.value.statistic:.3f}", row.pvalue, row.decision, row.assumes]
            for row in outcome.rows
        ]
        parts += [
            f"<h3>{as_html(result.method)}</h3>",
            _paragraph(f"Null: {result.null}. Alternative: {result.alternative}."),
            _table(header, rows, numeric=(1, 2), kind="results"),
            _paragraph(main_settings(outcome), "aside"),
            *(_paragraph(warning, "caution") for warning in result.warnings),
        ]
    if battery.skipped:
        parts.append("<h3>Skipped</h3>")
        parts += [_paragraph(f"{name}: {why}", "caution") for name, why in battery.skipped.items()]
    _display(*parts)


def calls(battery: Battery) -> None:
    """The public calls that give each result."""
    arguments = "data[y], data[x]" if battery.x else "data[y]"
    lines = [f"y = {battery.y!r}", *([f"x = {list(battery.x)!r}"] if battery.x else [])]
    for outcome in battery.outcomes:
        options = ", ".join(f"{name}={value!r}" for name, value in outcome.options.items())
        lines.append(f"pr.{outcome.function}({arguments}, {options})")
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
    kind: str = "plain",
) -> str:
    def line(cells: Sequence[object], tag: str) -> str:
        kinds = [' class="number"' if k in numeric else "" for k in range(len(cells))]
        tagged = (f"<{tag}{a}>{as_html(c)}</{tag}>" for a, c in zip(kinds, cells, strict=True))
        return f"<tr>{''.join(tagged)}</tr>"

    body = "\n".join(line(row, "td") for row in rows)
    return (
        f'<div class="scroll"><table class="{kind}"><thead>{line(header, "th")}</thead>'
        f"<tbody>{body}</tbody></table></div>"
    )


def _display(*parts: str) -> None:
    # The classes stop Jupyter from reading the text between two dollars as mathematics.
    body = "\n".join(parts)
    display_html(f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>', raw=True)
