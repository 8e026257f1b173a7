"""The package has one number wherever it is stated, and pip sees it as later than any release's."""

import tomllib
from pathlib import Path

import yaml
from packaging.version import Version

import panelroots as pr
from promises.releases import each_release, read

ROOT = Path(__file__).parents[2]


def text(name):
    return (ROOT / name).read_text(encoding="utf-8")


def test_every_statement_of_the_number_agrees():
    assert tomllib.loads(text("pyproject.toml"))["project"]["version"] == pr.__version__
    assert yaml.safe_load(text("CITATION.cff"))["version"] == pr.__version__
    assert f"panelroots-{pr.__version__}-py3" in text("book/teaching/getting_started.md")
    assert f"this is {pr.__version__}." in text("book/reference/interface.md")


@each_release
def test_the_number_is_later_than_the_releases(release):
    released = read(release / "exports" / "unit_roots.json")["version"]
    assert Version(pr.__version__) > Version(released)
