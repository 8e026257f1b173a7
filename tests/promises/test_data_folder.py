"""A data folder that a release fetched is still found, used, and completed in place."""

import hashlib
import re
import shutil

import pooch
import pytest
from click.testing import CliRunner

import panelroots as pr
from panelroots._cli.main import main
from panelroots._datasets import archive
from panelroots.replication.page import Page
from promises.releases import FIRST, each_release, read
from promises.serving import serving


@each_release
def test_its_files_keep_their_names_and_checksums(release):
    assert read(release / "data_folder.json").items() <= dict(archive.manifest()["sha256"]).items()


def test_the_folder_is_where_it_was(monkeypatch):
    monkeypatch.delenv("PANELROOTS_DATA", raising=False)
    assert archive.archive_folder() == pooch.os_cache("panelroots")


@each_release
def test_it_serves_as_it_is_and_a_fetch_adds_only_the_new_files(release, nowhere):
    """Each file holds just its name, so that this runs without the archive."""
    manifest, old = archive.manifest(), read(release / "data_folder.json")
    manifest["sha256"] = [hashlib.sha256(name.encode()).hexdigest() for name in manifest.index]
    added = [name for name in manifest.index if name not in old]
    panels = re.findall(r'load_panel\("(\w+)', " ".join(read(release / "archive_values.json")))
    (served := nowhere / "served").mkdir()
    for name in manifest.index:
        (served / name).write_bytes(name.encode())
    shutil.copytree(served, nowhere / "data", ignore=lambda *_: added)
    with serving(served, archive, manifest) as requested:
        assert Page().has_archive
        assert all(map(Page().has_data, panels))
        assert CliRunner().invoke(main, ["data", "fetch"]).exit_code == 0
        assert sorted(requested) == sorted(added)
        assert archive.missing_files() == []


def test_only_the_panel_that_reads_an_added_file_goes_without(use_data_folder):
    use_data_folder(FIRST)
    assert set(Page().load("ppp_month_end")["source"]) == {"Parity"}
    with pytest.raises(pr.PanelError, match=r"imf_exchange_rates\.json is not.*data fetch"):
        pr.load_panel("ppp_month_end")
