"""A notebook's link to the build: its parameters, its data, and what it shows and reports."""

import base64
import io
import json
import os
import shutil
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython import get_ipython
from IPython.display import HTML, display
from matplotlib.figure import Figure

from .._datasets import archive
from .._datasets.panels import load_panel
from .._datasets.stand_in_files import STAND_IN_FILES
from .._methods.options import whole_number
from .._panels.errors import PanelError
from .._simulation.engine import Designs, Experiment, simulate
from .._simulation.study import Study
from ._digest import figure_digest
from ._explorer_figure import explorer_figure
from ._records import (
    CONTEST_COLUMNS,
    EMPIRICAL_COLUMNS,
    EXHIBIT,
    RESULTS_FOLDER,
    STAND_IN,
    literal,
    report,
)
from .explorer import Explorer
from .figures import STYLE
from .scorecard import COLUMNS, totals, with_all_columns
from .tables import grid_html, table_csv, table_html

__all__ = ["BOOK_SEED", "Page"]

BOOK_SEED = 20261220
_PNG = {"compress_level": 3}  # quicker than the default, and hardly larger


def yes_or_no(name: str, value: Any) -> bool:
    """Papermill hands over ``-p quick false`` as a word, which Python would take for true."""
    word = str(value).lower()
    if word not in ("true", "yes", "1", "false", "no", "0"):
        raise PanelError(f"{name} must be true or false, not {value!r}.")
    return word in ("true", "yes", "1")


def _as_json(value: Any) -> Any:
    """JSON has no NaN, which stand-in data give for the years that they do not cover."""
    value = value.item() if isinstance(value, np.generic) else value
    return "[not available]" if isinstance(value, float) and not np.isfinite(value) else value


def _exhibit(kind: str, title: str, name: str | None, caption: str) -> dict[str, Any]:
    report("output", {"kind": kind, "title": title})
    report("caption", {"name": name or title, "words": f"{title} {caption}"})
    stop = "" if title.endswith((".", "?")) else "."
    text = f"**{literal(title)}{stop}** {' '.join(caption.split())}"
    return {"kind": kind, "name": name, "title": title, "caption": text.strip()}


def _show_caption(exhibit: dict[str, Any]) -> None:
    metadata = {EXHIBIT: {"kind": "caption", "name": exhibit["name"]}}
    display({"text/markdown": exhibit["caption"]}, metadata=metadata, raw=True)


def _in_a_readers_notebook() -> bool:
    return RESULTS_FOLDER not in os.environ and get_ipython() is not None


def _lay_out(figure: Figure) -> None:
    """Settle the layout now, or `savefig` would draw the whole figure twice."""
    engine = figure.get_layout_engine()
    if engine and figure.axes and plt.rcParams["savefig.dpi"] != "figure":
        figure.set_dpi(plt.rcParams["savefig.dpi"])
        for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
            if not axis.get_label_text():  # placing no label would measure every tick again
                axis.set_label_coords(0.5, 0.5)
        engine.execute(figure)
        with plt.rc_context({"figure.constrained_layout.use": False}):
            figure.set_layout_engine(None)


class Page:
    """Made once at the top of a notebook, from its papermill parameters."""

    def __init__(
        self,
        seed: int = BOOK_SEED,
        quick: bool | str = False,
        replications: int | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
    ) -> None:
        self.seed, self.quick = whole_number("seed", seed), yes_or_no("quick", quick)
        for name, value, least in ("replications", replications, 20), ("workers", workers, 1):
            if value is not None:
                whole_number(name, value, least)
        self._replications, self._workers, self._scheduler = replications, workers, scheduler
        self._stand_in = False
        plt.rcParams.update(STYLE)
        report("seed", seed)
        if _in_a_readers_notebook():
            display({"text/markdown": self._describe_run()}, raw=True)

    @property
    def _is_standard(self) -> bool:
        return self.seed == BOOK_SEED and not (self.quick or self._replications)

    def _describe_run(self) -> str:
        """In a downloaded notebook, this takes the place of the book's banner."""
        if self._is_standard:
            return "Outputs from your own run, with the book's seed and replications."
        count = self._replications or ("few" if self.quick else "the book's")
        return (
            f"**Outputs from your own run, with seed {self.seed} and {count} replications.** Any "
            "results in the sentences are still those of the book's run, and may not fit them."
        )

    def simulate(
        self,
        name: str,
        experiment: Experiment,
        designs: Designs,
        replications: int,
        chunk: int = 100,
    ) -> Study:
        """:func:`panelroots.simulate` under this page's parameters."""
        count = self._replications or (max(replications // 50, 20) if self.quick else replications)
        report("simulation", {"name": name, "replications": count})
        return simulate(
            experiment,
            designs,
            replications=count,
            seed=self.seed,
            name=name,
            chunk=chunk,
            workers=self._workers,
            scheduler=self._scheduler,
        )

    def bootstrap(self, draws: int = 999) -> dict[str, int]:
        """The `draws` and `seed` options of a bootstrap test."""
        return {"draws": min(draws, 99) if self.quick else draws, "seed": self.seed}

    @cached_property
    def has_archive(self) -> bool:
        return self._has_files()

    def _has_files(self, *also: str) -> bool:
        if missing := archive.missing_for(*archive.BOOK_FILES, *also):
            report("lacks", missing)
        return not missing

    def has_data(self, name: str) -> bool:
        """Whether `load` gives this panel, and not a stand-in."""
        return name == "parity" or self._has_files(*archive.PANEL_FILES.get(name, ()))

    def load(self, name: str, **span: str) -> pd.DataFrame:
        """One of the book's panels or, without the archive, Parity with the same columns."""
        if self.has_data(name):
            report("data", name)
            return load_panel(name, **span)
        self._stand_in_for(name)
        data = load_panel("parity", start="1973Q2")
        return data.assign(real_rate=data["rate"] - data["inflation"], source="Parity")

    def copy(self, name: str, target: Path) -> Path:
        """Copy a file of the archive or, without it, write Parity in that file's layout."""
        if self.has_archive:
            report("data", name)
            return Path(shutil.copyfile(archive.require_archive() / name, target))
        self._stand_in_for(name)
        STAND_IN_FILES[name]().to_csv(target, index=False, lineterminator="\n")
        return target

    def _stand_in_for(self, name: str) -> None:
        self._stand_in = True
        report("data", STAND_IN + name)
        if RESULTS_FOLDER not in os.environ:
            print(f"Data files are missing: the bundled Parity panel stands in for {name}.")

    def glue(self, **values: Any) -> None:
        """Offer numbers and words to the text, which names them with the `glue:text` role."""
        report("glue", {name: _as_json(value) for name, value in values.items()})

    def claim(self, statement: str, holds: Any) -> None:
        """Fail a standard build if its numbers do not bear out a statement in the text.

        A downloaded notebook says so and runs on, since a later library may draw other numbers.
        """
        if self._is_standard and not self._stand_in and not np.all(holds):
            message = f"The text says that {statement}, and the numbers disagree."
            if not _in_a_readers_notebook():
                raise AssertionError(message)
            display({"text/markdown": f"**{literal(message)}**"}, raw=True)

    def figure(
        self, figure: Figure, title: str, alt: str, *, name: str | None = None, caption: str = ""
    ) -> None:
        """Show a figure. `title` states its message, and `caption`, in Markdown, how to read it.

        The book numbers its figures, and its text refers to one by `name`.
        """
        report("figure", {"name": name or title, "digest": figure_digest(figure)})
        image = io.BytesIO()
        _lay_out(figure)
        figure.savefig(image, format="png", metadata={"Software": None}, pil_kwargs=_PNG)
        plt.close(figure)
        exhibit = _exhibit("figure", title, name, caption)
        data = {"image/png": base64.b64encode(image.getvalue()).decode(), "text/plain": alt}
        display(data, metadata={"image/png": {"alt": alt}, EXHIBIT: exhibit}, raw=True)
        _show_caption(exhibit)

    def table(
        self,
        frame: pd.DataFrame,
        title: str,
        digits: int | Mapping[Any, int] = 2,
        folded: bool = False,
        *,
        name: str | None = None,
        caption: str = "",
    ) -> None:
        """Show a table, as `figure` shows a figure. Only a table with a `name` is numbered."""
        if folded and (name or caption):
            raise ValueError("A folded table has only a title. Drop folded, or name and caption.")
        exhibit = _exhibit("table", title, name, caption) | {"folded": folded}
        if not folded:
            _show_caption(exhibit)
        html = table_html(frame, title, digits, True) if folded else grid_html(frame, title, digits)
        exhibit |= {"csv": table_csv(frame), "labels": frame.index.nlevels}
        display(HTML(html), metadata={EXHIBIT: exhibit})

    def explorer(
        self, explorer: Explorer, title: str, alt: str, *, name: str, caption: str = ""
    ) -> None:
        """Show an explorer: live on the site, and elsewhere as a figure of its present state."""
        self.make_live(name, explorer)
        self.figure(explorer_figure(explorer), title, alt, name=name, caption=caption)
        if RESULTS_FOLDER not in os.environ:
            display({"text/markdown": explorer.text()}, raw=True)

    def make_live(self, name: str, explorer: Explorer) -> None:
        """On the site, put `explorer` above this page's figure or table of that `name`."""
        if RESULTS_FOLDER in os.environ:
            # As text, because a notebook's outputs are checked and copied value by value.
            report("explorer", {"name": name, "states": json.dumps(explorer.tabulate())})

    def score(self, cells: pd.DataFrame) -> pd.DataFrame:
        """Enter Monte Carlo cells in the scorecard, and return their totals."""
        entered = with_all_columns(cells[cells["row"].notna()]).astype({"row": int})
        report("scorecard", entered.sort_values(["table", "reading", "row"])[COLUMNS])
        return totals(cells)

    def contest(self, null: str, size: pd.DataFrame, power: pd.DataFrame) -> None:
        """Enter the contest's rates for one null: per cents, cases in rows and tests in columns."""
        rates = pd.DataFrame({"size": size.stack(), "power": power.stack()})
        rows = rates.rename_axis(["case", "test"]).reset_index().assign(null=null)
        report("contest", rows[CONTEST_COLUMNS])

    def record(self, comparison: pd.DataFrame, data: str) -> None:
        """Enter an empirical comparison, with the data that our side of it comes from."""
        used = "parity (a stand-in, not the paper's data)" if self._stand_in else data
        report("empirical", comparison.assign(data=used)[EMPIRICAL_COLUMNS])
