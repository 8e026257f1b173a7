"""How reading grows with the size of a file."""

import gzip
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import panelroots as pr

from .report import table, verdict
from .timing import Call, cpu_seconds, traced

# As in the World Bank's download of one indicator.
_COUNTRIES, _YEARS = 266, range(1960, 2024)
_ALLOWANCE = 1.5


def _download(countries: int, indicators: int, first: int = 0) -> pd.DataFrame:
    """Made-up values in the World Bank's layout, with late starts."""
    rng, rows = np.random.default_rng(first), countries * indicators
    values = np.exp(0.1 * rng.standard_normal((rows, len(_YEARS))).cumsum(axis=1))
    values[np.arange(len(_YEARS)) < rng.integers(-20, 40, (rows, 1))] = np.nan
    unit, series = np.divmod(np.arange(rows), indicators)
    labels = {
        "Country Name": [f"Country {i}" for i in unit],
        "Country Code": [f"C{i}" for i in unit],
        "Indicator Name": [f"Series {k + first}" for k in series],
        "Indicator Code": [f"S.K{k + first}" for k in series],
    }
    return pd.concat([pd.DataFrame(labels), pd.DataFrame(values, columns=list(_YEARS))], axis=1)


def _zipped(path: Path, frame: pd.DataFrame) -> Path:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("API_data.csv", frame.to_csv(index=False))
    return path


def _more_countries(folder: Path, times: int) -> Call:
    return partial(pr.read_panel, _zipped(folder / "a.zip", _download(_COUNTRIES * times, 1)))


def _more_indicators(folder: Path, times: int) -> Call:
    return partial(pr.read_panel, _zipped(folder / "a.zip", _download(_COUNTRIES, times)))


def _long(folder: Path, times: int) -> Call:
    wide = _download(_COUNTRIES * times, 1)
    text = wide.melt(list(wide.columns[:4]), var_name="year").to_csv(index=False)
    (folder / "a.csv.gz").write_bytes(gzip.compress(text.encode(), 1))
    return partial(pr.read_panel, folder / "a.csv.gz")


def _joined(folder: Path, times: int) -> Call:
    paths = [_zipped(folder / f"{k}.zip", _download(_COUNTRIES * times, 1, k)) for k in (0, 1)]
    return partial(pr.read_panel, paths, formulas="diff(log(S.K0/S.K1))", start=1970, drop="C1")


_CASES: dict[str, Callable[[Path, int], Call]] = {
    "zipped, more countries": _more_countries,
    "zipped, more indicators": _more_indicators,
    "long and gzipped": _long,
    "two files, a selection and a formula": _joined,
}


def _rows() -> Iterator[list[object]]:
    for name, case in _CASES.items():
        measured = []
        for times in (1, 10):
            with tempfile.TemporaryDirectory() as folder:
                call = case(Path(folder), times)
                measured.append((cpu_seconds(call), traced(call)[1]))
        (seconds, peak), (more_seconds, more_peak) = measured
        ratios = [more_seconds / seconds, more_peak / peak]
        yield [name, seconds, peak / 1e6, *ratios, verdict(max(ratios) <= 10 * _ALLOWANCE)]


def run() -> None:
    table(
        "Reading ten times a World Bank download",
        f"One download is {_COUNTRIES} countries by {len(_YEARS)} years. Memory is the peak that "
        f"Python and NumPy allocate. The target is a ratio of at most {10 * _ALLOWANCE:g}.",
        ["File", "Seconds", "Peak, MB", "Time, 10 times", "Memory, 10 times", ""],
        _rows(),
    )
