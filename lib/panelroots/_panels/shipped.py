"""The small tables that ship with the package."""

from functools import cache
from pathlib import Path

import pandas as pd


def data_path(name: str) -> Path:
    """A file of the repository's `data` folder, which a wheel carries as `_data`."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "_data"
    return (installed if installed.is_dir() else package.parents[1] / "data") / name


@cache
def reference_table(name: str) -> pd.DataFrame:
    return pd.read_csv(data_path(f"reference/{name}.csv"))


@cache
def pedroni_moments(trend: str, regressors: int) -> dict[str, tuple[float, float]]:
    table = reference_table("pedroni_moments")
    rows = table[(table["trend"] == trend) & (table["regressors"] == regressors)]
    return {row.statistic: (row.mean, row.variance) for row in rows.itertuples()}
