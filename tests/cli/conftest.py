import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from panelroots._cli.main import main
from systems import complaints


@pytest.fixture(scope="session")
def inputs():
    return Path(__file__).parents[1] / "fixtures" / "inputs"


@pytest.fixture(scope="session")
def run():
    """Run a command with few draws. An exception that would print a traceback propagates."""

    def invoke(command, *arguments):
        few = ["--placebos", "19"] if command == "report" else []
        words = [command, "--draws", "39", *few, *map(str, arguments)]
        return CliRunner().invoke(main, words, catch_exceptions=False)

    return invoke


@pytest.fixture(scope="session")
def as_json(run):
    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    def parse(*arguments):
        result = run("test", "--json", *arguments)
        assert (result.exit_code, complaints(result.stderr)) == (0, "")
        return json.loads(result.stdout, parse_constant=refuse)

    return parse


@pytest.fixture(scope="session")
def write_panel():
    """Write a long file of random walks, or with `walk=False` of white noise."""

    def write(path, units, variables=("rate",), periods=30, walk=True):
        shocks = np.random.default_rng(1).normal(size=(len(units), periods, len(variables)))
        values = (shocks.cumsum(axis=1) if walk else shocks).reshape(-1, len(variables))
        years = range(1950, 1950 + periods)
        index = pd.MultiIndex.from_product([units, years], names=["country", "year"])
        pd.DataFrame(values, index, list(variables)).to_csv(path)
        return path

    return write
