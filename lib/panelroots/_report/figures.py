"""The report's plots, as pictures with alt text."""

import base64
import io
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pandas as pd
from matplotlib import font_manager, style, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .escaping import as_html, printable

# Okabe and Ito's colours. Beyond these, lines cannot be told apart by name.
_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00")
_DASHES = ("-", "--")
_MOST_NAMED, _MOST_TICKS, _LONGEST = len(_COLOURS) * len(_DASHES), 20, 18
_MOST_CHARTS = 24
_STYLE = {
    "text.parse_math": False,  # a "$" in a name is a dollar
    "font.size": 11,
    "axes.spines.top": False,
    "axes.spines.right": False,
}


def series(table: pd.DataFrame, name: str) -> str:
    """Every unit over time."""
    periods = table.index
    with _axes() as ax:
        _lines(ax, np.arange(len(table)), table)
        step = -(-len(table) // 5)
        ax.set_xticks(range(0, len(table), step), [str(period) for period in periods[::step]])
        if len(str(periods[0])) > 7:
            ax.tick_params(axis="x", labelrotation=20)
        ax.set_ylabel(_label(name, "value", 36))
        return _picture(
            ax,
            f"Line chart of {name} by unit, {periods[0]} to {periods[-1]}. Values run from "
            f"{table.min().min():.4g} to {table.max().max():.4g}.",
        )


def residuals(table: pd.DataFrame, pvalues: pd.Series, breaks: pd.DataFrame | None = None) -> str:
    """A small chart for each unit or, if there are many, for those at either end of `table`.

    Any `breaks` are put back into the series, and drawn as the line to which it reverts.
    """
    N, half = table.shape[1], _MOST_CHARTS // 2
    shown = range(N) if N <= _MOST_CHARTS else [*range(half), *range(N - half, N)]
    labels, columns = _unit_labels(table), min(3, N)
    rows = -(-len(shown) // columns)
    with style.context(["default", _STYLE, {"font.size": 8}]):
        figure = Figure((5.4, 0.4 + 1.1 * rows), layout="constrained")
        for place, k in enumerate(shown, 1):
            ax = figure.add_subplot(rows, columns, place)
            centre = np.zeros(len(table)) if breaks is None else breaks.iloc[:, k].to_numpy()
            ax.plot(centre, color="grey" if breaks is None else _COLOURS[-1], linewidth=0.8)
            ax.plot(table.iloc[:, k].to_numpy() + centre, color=_COLOURS[0], linewidth=1)
            first = "".join(f"; {date}" for date in table.index[np.abs(centre) > 0][:1])
            ax.set_title(f"{labels[k]}\np = {pvalues.iloc[k]:.3f}{first}", fontsize=8, pad=2)
            ends = [0, len(table) - 1]
            ax.set_xticks(ends, [str(period) for period in table.index[ends]])
            for label, side in zip(ax.get_xticklabels(), ("left", "right"), strict=True):
                label.set(horizontalalignment=side)
            ax.yaxis.set_major_locator(ticker.MaxNLocator(3))
        which = "each unit" if N <= _MOST_CHARTS else f"the {half} units at either end of the table"
        order = "from the smallest p-value to the largest"
        fitted = " The orange lines are the fitted breaks, and the titles date the first." * (
            breaks is not None
        )
        return _picture(ax, f"The residuals of {which}, {order}.{fitted}")


def correlations(matrix: pd.DataFrame, name: str) -> str:
    """The correlation of each pair of units."""
    N = len(matrix)
    pairs = pd.Series(matrix.to_numpy()[np.triu_indices(N, 1)])  # NaN where spans do not meet
    with _axes(height=4.6) as ax:
        edges = 0.5, N + 0.5, N + 0.5, 0.5  # units count from 1
        image = ax.imshow(
            matrix.to_numpy(), cmap="RdBu_r", vmin=-1, vmax=1, extent=edges, interpolation="nearest"
        )
        ax.figure.colorbar(image, ax=ax, shrink=0.8, label="correlation")
        if N <= _MOST_TICKS:
            labels = _unit_labels(matrix)
            ax.set_xticks(range(1, N + 1), labels, rotation=90, fontsize=9)
            ax.set_yticks(range(1, N + 1), labels, fontsize=9)
        else:
            ax.set(xlabel="unit number", ylabel="unit number")
            ax.xaxis.set_major_locator(ticker.MaxNLocator(5, integer=True))
            ax.yaxis.set_major_locator(ticker.MaxNLocator(5, integer=True))
        return _picture(
            ax,
            f"Heat map of the correlations between units of the changes in {name}. They average "
            f"{pairs.mean():.2f}, and run from {pairs.min():.2f} to {pairs.max():.2f}.",
        )


def variance_profiles(profiles: pd.DataFrame, name: str) -> str:
    """Each unit's profile, against the diagonal of a constant variance."""
    shares = profiles.index.to_numpy()
    gaps = profiles.median(axis=1).to_numpy() - shares
    k = np.abs(gaps).argmax()
    with _axes() as ax:
        _lines(ax, shares, profiles)
        ax.plot([0, 1], [0, 1], color="black", linestyle=":")
        ax.set(xlabel="share of the sample", ylabel="share of squared shocks")
        return _picture(
            ax,
            f"Variance profiles of {name}. Their median is furthest from the dotted diagonal "
            f"{shares[k]:.0%} of the way through the sample, when {shares[k] + gaps[k]:.0%} of "
            "the squared shocks have accrued.",
        )


@contextmanager
def _axes(height: float = 3.9) -> Iterator[Axes]:
    # "default" undoes a matplotlibrc that would send the names through TeX.
    with style.context(["default", _STYLE]):
        yield Figure((5.4, height), layout="constrained").subplots()


def _lines(ax: Axes, positions: np.ndarray, table: pd.DataFrame) -> None:
    N = table.shape[1]
    handles = ax.plot(positions, table.to_numpy(), linewidth=1.4)
    if N <= _MOST_NAMED:
        for k, line in enumerate(handles):
            line.set(color=_COLOURS[k % len(_COLOURS)], linestyle=_DASHES[k // len(_COLOURS)])
        labels = _unit_labels(table)
    else:
        for line in handles:
            line.set(color=_COLOURS[0], linewidth=0.7, alpha=float(np.clip(8 / N, 0.08, 0.5)))
        median = ax.plot(positions, table.median(axis=1), color=_COLOURS[-1], linewidth=2.2)
        handles, labels = [handles[0], *median], [f"each of {N} units", "median"]
    # Labels are passed in, because a line's own label is hidden if it starts with "_".
    ax.figure.legend(
        handles, labels, loc="outside lower center", ncols=3, frameon=False, fontsize=9.5
    )


def _unit_labels(table: pd.DataFrame) -> list[str]:
    return [_label(unit, f"unit {k}", _LONGEST) for k, unit in enumerate(table.columns, 1)]


def _label(name: object, fallback: str, longest: int) -> str:
    """The name, shortened; or `fallback` where the font would draw empty boxes."""
    text = printable(name)
    font = font_manager.get_font(font_manager.findfont("DejaVu Sans"))
    if not all(font.get_char_index(ord(character)) for character in text):
        return fallback
    return text if len(text) <= longest else f"{text[: longest - 1]}…"


def _picture(ax: Axes, description: str) -> str:
    image = io.BytesIO()
    assert isinstance(ax.figure, Figure)
    ax.figure.savefig(image, format="png", dpi=170, metadata={"Software": None})
    source = "data:image/png;base64," + base64.b64encode(image.getvalue()).decode()
    text = as_html(description)
    return (
        f'<figure><img src="{source}" alt="{text}" width="600">'
        f"<figcaption>{text}</figcaption></figure>"
    )
