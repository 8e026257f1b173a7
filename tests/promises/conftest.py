import json

import pytest
from click.testing import CliRunner

from panelroots._cli.main import main
from panelroots._datasets import archive
from panelroots._page.records import RESULTS_FOLDER
from promises.calls import INPUTS
from promises.releases import read
from systems import complaints


@pytest.fixture
def nowhere(tmp_path, monkeypatch):
    """An empty working folder, with no build, no data archive and no network."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PANELROOTS_DATA", str(tmp_path / "data"))
    monkeypatch.setenv("PANELROOTS_OFFLINE", "1")
    monkeypatch.delenv(RESULTS_FOLDER, raising=False)
    return tmp_path


@pytest.fixture(scope="session")
def whole_archive():
    if archive.missing_for():
        pytest.skip("needs the data archive: panelroots data fetch")
    return archive.archive_folder()


@pytest.fixture
def use_data_folder(whole_archive, nowhere):
    """Fill the data folder with just the files that a release fetched."""

    def fill(release):
        (nowhere / "data").mkdir()
        for name in read(release / "data_folder.json"):
            (nowhere / "data" / name).write_bytes((whole_archive / name).read_bytes())

    return fill


@pytest.fixture(scope="session")
def export(tmp_path_factory):
    """The JSON, and the path of the CSV, that `panelroots test clean.csv` gives today."""

    def run(*flags):
        path = tmp_path_factory.mktemp("export") / "results.csv"
        words = ["test", str(INPUTS / "clean.csv"), *flags, "--json", "--csv", str(path)]
        result = CliRunner().invoke(main, words, catch_exceptions=False)
        assert (result.exit_code, complaints(result.stderr)) == (0, "")
        return json.loads(result.stdout), path

    return run
