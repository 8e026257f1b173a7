"""What the pages that sum up a build read of it."""

import json
import os
from pathlib import Path
from typing import Any

import pandas as pd

from . import diiorio_fachin, harris_leybourne_mccabe, herwartz_siedenburg, westerlund
from ._records import CONTEST_COLUMNS, RESULTS_FOLDER
from .page import Page
from .scorecard import with_all_columns

__all__ = ["build_record", "cells", "contest_rates"]


def _results() -> Path | None:
    """The running build's results or, in a notebook opened inside a clone, the last build's."""
    if named := os.environ.get(RESULTS_FOLDER):
        return Path(named)
    folders = (parent / "_build" / "results" for parent in (Path.cwd(), *Path.cwd().parents))
    found = next((folder for folder in folders if (folder / "build.json").is_file()), None)
    if found:
        print(f"These results are read from the build in {found}; the parameters change nothing.")
    return found


def cells(page: Page) -> pd.DataFrame:
    """The build's scorecard. Where there is no build, a quick one is computed on the spot."""
    if folder := _results():
        return with_all_columns(pd.read_csv(folder / "scorecard.csv"))
    print("No build was found, so this is a quick scorecard from few replications.")
    quick = Page(page.seed, quick=True)
    runs = [paper.replicate(quick) for paper in (herwartz_siedenburg, westerlund, diiorio_fachin)]
    return pd.concat([run[1] for run in (*runs, harris_leybourne_mccabe.replicate_all(quick))])


def contest_rates() -> pd.DataFrame:
    """Size and power in per cent, by null, case and test. Empty if the contest was not run."""
    folder = _results()
    if folder and (folder / "contest.csv").is_file():
        return pd.read_csv(folder / "contest.csv")
    return pd.DataFrame(columns=CONTEST_COLUMNS)


def build_record() -> dict[str, Any] | None:
    """Versions, seeds, run times and outputs, if there is a build to read them from."""
    folder = _results()
    return json.loads((folder / "build.json").read_text(encoding="utf-8")) if folder else None
