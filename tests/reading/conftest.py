from pathlib import Path

import pandas as pd
import pytest

from panelroots._reading.reader import read_panel


@pytest.fixture
def inputs():
    return Path(__file__).parents[1] / "fixtures" / "inputs"


@pytest.fixture
def long(inputs):
    """The clean file as pandas reads it."""
    return pd.read_csv(inputs / "clean.csv")


@pytest.fixture
def clean(long):
    """What reading the clean file must give, built without the reader."""
    years = pd.PeriodIndex(long["year"].astype(str), freq="Y")
    index = pd.MultiIndex.from_arrays([long["country"], years], names=["unit", "time"])
    return long[["rate", "inflation"]].set_axis(index).sort_index()


@pytest.fixture
def read(tmp_path):
    """Read text or bytes as a file."""

    def read(content, **options):
        path = tmp_path / "panel.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_panel(path, **options)

    return read
