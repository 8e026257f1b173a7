"""The keys and columns of the stored files, by the names that the reference gives their places.

The fixtures have a folder for each release: 0.1.0 is commit 2cea8cd, and 0.2.0 is commit 4665f21.
"""

import json
from pathlib import Path

import pandas as pd

ROOT = Path(__file__).parents[2]
STORED = ROOT / "tests" / "fixtures" / "stored"


def read(path):
    return json.loads(path.read_text(encoding="utf-8"))


def _keys(dictionaries):
    return list(dict.fromkeys(key for dictionary in dictionaries for key in dictionary))


def columns(path):
    return list(pd.read_csv(path, nrows=0).columns)


def of_exports(documents, csv):
    """As a release's `export_keys.json` holds them."""
    tests = [test for document in documents for test in document["tests"]]
    return {
        "--json": _keys(documents),
        "--json sample": _keys(document["sample"] for document in documents),
        "--json tests": _keys(tests),
        "--json tests statistics": _keys(s for test in tests for s in test["statistics"].values()),
        "--csv": columns(csv),
    }


def of_results(folder):
    build = read(folder / "build.json")
    places = {path.name: columns(path) for path in folder.glob("*.csv")}
    places |= {"build.json": list(build), "build.json pages": _keys(build["pages"])}
    for kind in ("simulation", "output"):
        places[f"build.json pages {kind}"] = _keys(e for page in build["pages"] for e in page[kind])
    return places
