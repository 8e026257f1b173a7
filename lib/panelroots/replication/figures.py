"""The figures that several pages draw, and the book's plotting style."""

from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .scorecard import SCORED
from .tables import READING_NAMES

__all__ = [
    "BLUE",
    "GREEN",
    "GREY",
    "ORANGE",
    "PURPLE",
    "SKY",
    "STYLE",
    "VERMILION",
    "WIDTH",
    "agreement",
    "by_unit",
    "curves",
    "evidence_bars",
    "intervals",
    "rate_grid",
    "years",
]

# Okabe and Ito's palette, which survives the common kinds of colour blindness.
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#E69F00",
    "#CC79A7",
    "#56B4E9",
)
GREY = "#777777"
_MARKERS = "os^DvPX"
WIDTH = 7.6
_SIZE_KEY = "Size: blue under 3, unshaded from 3 to 8, faint orange to 12, strong orange above"
_EVIDENCE = {
    "stated": ("stated design", BLUE, "white"),
    "program": ("author's program, inferred start", GREEN, "white"),
    "inferred": ("inferred", SKY, "black"),
    "differs": ("differs", VERMILION, "white"),
}
STYLE: dict[Any, Any] = {
    "axes.prop_cycle": plt.cycler(color=[BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, "#000000"]),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 10,
    "figure.constrained_layout.use": True,
    "figure.figsize": (WIDTH, 3.2),
    "font.size": 9.5,
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "lines.markersize": 4,
    "savefig.dpi": 130,
}


def years(index: pd.Index) -> np.ndarray:
    """Periods as decimal years, for a time axis."""
    starts = index.to_timestamp()
    return np.asarray(starts.year + (starts.month - 1) / 12)


def _grid(count: int, columns: int, height: float, **options: Any) -> tuple[Figure, list[Axes]]:
    columns = min(columns, count)
    rows = -(-count // columns)
    figure, axes = plt.subplots(
        rows, columns, figsize=(WIDTH, height * rows + 0.5), squeeze=False, **options
    )
    for spare in axes.ravel()[count:]:
        spare.remove()
    return figure, list(axes.ravel()[:count])


def _legend_above(figure: Figure, axes: Sequence[Axes]) -> None:
    handles = {
        label: h for ax in axes for h, label in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    if len(handles) > 1:
        figure.legend(
            handles.values(), handles, loc="outside upper center", ncols=min(len(handles), 4)
        )


def agreement(cells: pd.DataFrame) -> Figure:
    """For each table, ours against published, above the standardised differences."""
    scored = cells[cells["verdict"].isin(SCORED)]
    tables = list(scored.groupby("table"))
    figure, axes = plt.subplots(
        2, len(tables), figsize=(WIDTH, 4.3), squeeze=False, height_ratios=(3, 2)
    )
    for (name, table), (top, bottom) in zip(tables, axes.T, strict=True):
        top.axline((0, 0), slope=1, color=GREY, linewidth=0.7)
        for reading, colour, marker in (("printed", VERMILION, "x"), ("reconciled", BLUE, ".")):
            rows = table[table["reading"] == reading]
            if len(rows):
                top.plot(
                    rows["published"],
                    rows["replicated"],
                    marker,
                    color=colour,
                    markersize=3.5,
                    markeredgewidth=0.6,
                    label=READING_NAMES[reading],
                )
                bottom.hist(
                    rows["z"].clip(-8, 8),
                    np.arange(-8.5, 9),
                    histtype="step",
                    color=colour,
                    linestyle="--" if reading == "printed" else "-",
                )
        bottom.axvspan(-3, 3, color=GREY, alpha=0.12, linewidth=0)
        top.set(title=f"The paper's\nTable {str(name).partition('_table')[2]}", xlabel="published")
        bottom.set(xlabel="z, cut at ±8", xticks=(-3, 3))
        bottom.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    axes[0, 0].set_ylabel("ours")
    axes[1, 0].set_ylabel("cells")
    _legend_above(figure, axes[0])
    return figure


def curves(
    rows: pd.DataFrame,
    x: str,
    y: str,
    lines: str,
    panels: str | None = None,
    *,
    nominal: float | None = None,
    label: str = "",
    columns: int = 3,
) -> Figure:
    """`y` against evenly spaced values of `x`: a line for each of `lines`, in each of `panels`."""
    groups = list(rows.groupby(panels, sort=False)) if panels else [("", rows)]
    figure, axes = _grid(len(groups), columns, 2.5 if len(groups) <= columns else 2.0, sharey=True)
    names = list(rows[lines].unique())
    for (title, group), ax in zip(groups, axes, strict=True):
        ticks = sorted(group[x].unique())
        for name, line in group.sort_values(x, kind="stable").groupby(lines, sort=False):
            k = names.index(name)
            ax.plot(
                [ticks.index(v) for v in line[x]], line[y], marker=_MARKERS[k % 7], color=f"C{k}"
            )
        if nominal is not None:
            ax.axhline(nominal, color=GREY, linestyle=":", linewidth=1)
        ax.set_xticks(range(len(ticks)), [f"{tick:g}" for tick in ticks])
        ax.set(title=str(title).replace("_", " "), xlabel=x)
    for k, name in enumerate(names):
        axes[0].plot([], [], marker=_MARKERS[k % 7], color=f"C{k}", label=str(name))
    axes[0].set_ylim(bottom=min(0, rows[y].min()))
    figure.supylabel(label or y, fontsize="medium")
    _legend_above(figure, axes)
    return figure


def by_unit(series: Mapping[str, pd.DataFrame], columns: int = 3, label: str = "") -> Figure:
    """A small chart for each unit. The tables have periods in rows and units in columns."""
    units = next(iter(series.values())).columns
    figure, axes = _grid(len(units), columns, 4.6 / max(columns, 3))
    for unit, ax in zip(units, axes, strict=True):
        for (name, table), style in zip(series.items(), ("-", "-", "--"), strict=False):
            ax.plot(years(table.index), table[unit], style, label=name, linewidth=0.9)
        ax.set_title(str(unit), pad=2)
        ax.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
        ax.yaxis.set_major_locator(MaxNLocator(3))
        ax.tick_params(labelsize=8)
    figure.supylabel(label, fontsize="medium")
    _legend_above(figure, axes)
    return figure


def intervals(units: pd.DataFrame, printed: pd.Series) -> Figure:
    """Slopes with normal and bootstrap intervals, beside the published ones."""
    ordered = units.sort_values("slope")
    figure, ax = plt.subplots(figsize=(WIDTH, 0.23 * len(units) + 1))
    rows, reach = np.arange(len(ordered)), 1.96 * ordered["se"]
    ax.axvline(1, color=GREY, linestyle=":")
    ax.hlines(rows, ordered["lower"], ordered["upper"], SKY, linewidth=5, label="bootstrap 95%")
    ax.errorbar(ordered["slope"], rows, xerr=reach, fmt="o", color=BLUE, label="ours, normal 95%")
    ax.plot(
        printed.reindex(ordered.index), rows, "x", color=VERMILION, markersize=6, label="published"
    )
    ax.set_yticks(rows, ordered.index)
    ax.set_xlabel("slope on inflation")
    _legend_above(figure, [ax])
    return figure


def evidence_bars(papers: pd.DataFrame) -> Figure:
    """`scorecard.breakdown`: a bar a paper, split by what its cells rest on."""
    figure, ax = plt.subplots(figsize=(WIDTH, 0.55 * len(papers) + 1))
    shares = 100 * papers.div(papers.sum(axis=1), axis=0)
    names = [f"{paper}\n{count} cells" for paper, count in papers.sum(axis=1).items()]
    left = np.zeros(len(papers))
    for kind, widths in shares.items():
        name, colour, ink = _EVIDENCE[str(kind)]
        bars = ax.barh(names, widths, left=left, color=colour, label=name)
        ax.bar_label(
            bars, [f"{w:.0f}" if w >= 2.5 else "" for w in widths], label_type="center", color=ink
        )
        left = left + widths.to_numpy()
    ax.set(xlim=(0, 100), xlabel="per cent of the published Monte Carlo cells")
    ax.invert_yaxis()
    _legend_above(figure, [ax])
    return figure


def rate_grid(table: pd.DataFrame, measure: str = "size") -> Figure:
    """Sizes or power in per cent, coloured by what a 5% test should give. NaN stays blank."""
    figure, ax = plt.subplots(figsize=(WIDTH, 0.24 * len(table) + 1.5))
    grid = table.round()
    if measure == "size":
        colours = ListedColormap([SKY, "white", "#FBD9A6", "#E8853D"])
        ax.imshow(grid, colours, BoundaryNorm([0, 2.5, 8.5, 12.5, 101], 4), aspect="auto")
    else:
        ax.imshow(grid, "Greens", vmin=0, vmax=190, aspect="auto")
    for (i, j), value in np.ndenumerate(grid):
        if np.isfinite(value):
            ax.text(j, i, f"{value:.0f}", ha="center", va="center")
    ax.set_yticks(range(grid.shape[0]), grid.index)
    ax.set_xticks(
        range(grid.shape[1]), grid.columns, rotation=35, ha="right", rotation_mode="anchor"
    )
    ax.set_facecolor("#E4E4E4")
    # Over the whole figure, since long row labels leave the axes too narrow for it.
    figure.suptitle(_SIZE_KEY if measure == "size" else "Power: greener is better", size="medium")
    return figure
