"""How a running page reports to the build."""

import json
import os
import re
from typing import Any

import pandas as pd

RECORD_TYPE = "application/x-panelroots+json"
# In an output's metadata: what the build needs to number, caption and offer a figure or table.
EXHIBIT = "panelroots"
# Set during a build, to the folder that holds its results so far.
RESULTS_FOLDER = "PANELROOTS_RESULTS"
STAND_IN = "parity, standing in for "
EMPIRICAL_COLUMNS = [
    "table",
    "row",
    "quantity",
    "data",
    "published",
    "replicated",
    "difference",
    "decision_agrees",
]
CONTEST_COLUMNS = ["null", "case", "test", "size", "power"]
PACKAGES = [
    "panelroots",
    "numpy",
    "scipy",
    "pandas",
    "numba",
    "arch",
    "statsmodels",
    "matplotlib",
    "papermill",
    "jupyter-book",
]


def report(kind: str, content: Any) -> None:
    """Pass `content` to the build as a cell output, which it removes. Elsewhere, do nothing."""
    if RESULTS_FOLDER in os.environ:
        from IPython.display import display

        if isinstance(content, pd.DataFrame):
            content = json.loads(content.to_json(orient="split", double_precision=12))["data"]
        display({RECORD_TYPE: {kind: content}}, raw=True)


def literal(text: str) -> str:
    """Markdown that shows `text` as it is."""
    return re.sub(r"([\\`*_{}\[\]<>$|])", r"\\\1", text)
