"""One state of an explorer as a figure, for print and for notebooks."""

from collections.abc import Mapping
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from . import figures
from .explorer import Chart, Explorer, pick

_COLOURS = {
    "blue": figures.BLUE,
    "orange": figures.VERMILION,
    "green": figures.GREEN,
    "purple": figures.PURPLE,
    "grey": figures.GREY,
}
_STYLES = {"line": "-", "dashed": "--", "points": "o"}


def explorer_figure(explorer: Explorer) -> Figure:
    """Wide charts have a row each, and the others come two to a row."""
    charts, state = explorer.charts, explorer.state
    narrow = [k for k, chart in enumerate(charts) if not chart.wide]
    rows = [[k, k] for k, chart in enumerate(charts) if chart.wide]
    rows += [(narrow[k : k + 2] * 2)[:2] for k in range(0, len(narrow), 2)]
    layout: Any = [[str(k) for k in row] for row in rows]
    figure, axes = plt.subplot_mosaic(layout, figsize=(figures.WIDTH, 3.0 * len(rows) + 0.3))
    for k, chart in enumerate(charts):
        _draw(axes[str(k)], chart, state)
    settings = (f"{c.label}: {c.options[state[c.name]]}" for c in explorer.controls)
    figure.suptitle(";  ".join(settings), size="small", wrap=True)
    return figure


def _draw(ax: Axes, chart: Chart, state: Mapping[str, Any]) -> None:
    for layer in chart.layers:
        colour, clip = _COLOURS[layer.colour], layer.mark != "points"
        for k, (x, y) in enumerate(pick(layer.view, state)):
            label = "" if k else layer.label
            if layer.mark == "area":
                ax.fill_between(x, y, color=colour, alpha=0.25, linewidth=0, label=label)
            else:
                ax.plot(x, y, _STYLES[layer.mark], color=colour, label=label, clip_on=clip)
    ax.set(title=chart.title, xlabel=chart.x.title, ylabel=chart.y.title)
    ax.set_xscale("log" if chart.x.log else "linear")
    for axis, wanted in ((ax.xaxis, chart.x), (ax.yaxis, chart.y)):
        if wanted.ticks:
            axis.set_ticks(wanted.ticks, [f"{tick:g}" for tick in wanted.ticks])
    ax.set(xlim=(chart.x.low, chart.x.high), ylim=(chart.y.low, chart.y.high))
    ax.minorticks_off()
    columns = 5 if chart.wide else 2
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.27), ncols=columns, fontsize="small")
