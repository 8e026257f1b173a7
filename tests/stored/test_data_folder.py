"""A data folder that 0.1.0 fetched is still found, used, and completed in place."""

import hashlib
import shutil

import pooch
import pytest
from click.testing import CliRunner

import panelroots as pr
from panelroots._cli.main import main
from panelroots._datasets import archive, download
from panelroots.replication.page import Page
from stored.formats import STORED, read

# The files may not be redistributed, so only their names and checksums are kept.
FILES = read(STORED / "0.1.0" / "data_folder.json")
PANELS = ["fisher_oecd", "fisher_monthly", "fisher_nine", "ppp_monthly"]


def test_its_files_keep_their_names_and_checksums():
    assert FILES.items() <= dict(archive.manifest()["sha256"]).items()


def test_the_folder_is_where_it_was(monkeypatch):
    monkeypatch.delenv("PANELROOTS_DATA", raising=False)
    assert archive.archive_folder() == pooch.os_cache("panelroots")


def test_it_serves_as_it_is_and_a_fetch_adds_only_the_new_files(nowhere, monkeypatch):
    """Each file holds just its name, so that this runs without the archive."""
    manifest, fetched = archive.manifest(), []
    manifest["sha256"] = [hashlib.sha256(name.encode()).hexdigest() for name in manifest.index]
    (nowhere / "data").mkdir()
    for name in FILES:
        (nowhere / "data" / name).write_bytes(name.encode())

    def fake_download(url, sha256, path, **_):
        fetched.append(path.name)
        path.write_bytes(path.name.encode())

    monkeypatch.setattr(archive, "manifest", lambda: manifest)
    monkeypatch.setattr(download, "download", fake_download)
    monkeypatch.setenv("PANELROOTS_OFFLINE", "0")
    assert Page().has_archive
    assert all(map(Page().has_data, PANELS))
    assert CliRunner().invoke(main, ["data", "fetch"]).exit_code == 0
    assert sorted(fetched) == sorted(set(manifest.index) - set(FILES))
    assert archive.missing_files() == []


def test_only_the_panel_that_reads_an_added_file_goes_without(tmp_path, monkeypatch):
    if archive.missing_for():
        pytest.skip("needs the data archive: panelroots data fetch")
    for name in FILES:
        shutil.copyfile(archive.archive_folder() / name, tmp_path / name)
    monkeypatch.setenv("PANELROOTS_DATA", str(tmp_path))
    for name in PANELS:
        assert not pr.load_panel(name).empty
    assert set(Page().load("ppp_month_end")["source"]) == {"Parity"}
    with pytest.raises(pr.PanelError, match=r"imf_exchange_rates\.json is not.*data fetch"):
        pr.load_panel("ppp_month_end")


@pytest.mark.parametrize("name", archive.PANEL_FILES)
def test_a_panel_needs_only_its_own_files(name, tmp_path, monkeypatch):
    if archive.missing_files():
        pytest.skip("needs the data archive: panelroots data fetch")
    for file in archive.PANEL_FILES[name]:
        shutil.copyfile(archive.archive_folder() / file, tmp_path / file)
    monkeypatch.setenv("PANELROOTS_DATA", str(tmp_path))
    assert not pr.load_panel(name).empty
    assert Page().has_data(name) == (name == "parity")  # a build never mixes the two kinds
