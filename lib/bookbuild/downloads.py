"""The results as files on the site."""

import shutil
from pathlib import Path

import pandas as pd

from panelroots._panels.shipped import data_path
from panelroots.replication.scorecard import published
from panelroots.replication.tables import READING_NAMES


def write_downloads(results: Path, folder: Path) -> None:
    """Both result files, and each published table with our numbers beside its own."""
    (folder / "published").mkdir(parents=True, exist_ok=True)
    scorecard, empirical = (
        pd.read_csv(shutil.copy(results / name, folder))
        for name in ("scorecard.csv", "empirical.csv")
    )
    scorecard["reading"] = scorecard["reading"].map(READING_NAMES)
    for file in data_path("published").glob("*.csv"):
        source = scorecard if file.stem in set(scorecard["table"]) else empirical
        ours = source[source["table"] == file.stem].drop(columns="table")
        both = published(file.stem).reset_index(names="row").merge(ours, "left", "row")
        both.to_csv(folder / "published" / file.name, index=False, lineterminator="\n")
