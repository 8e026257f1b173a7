"""The machines that we support are the same wherever they are stated, and others are refused."""

import os
import platform
import re
import sys
import sysconfig
import tomllib
from pathlib import Path

import pytest
import yaml
from packaging.specifiers import SpecifierSet

import supported
import uv_like_pip
from bookbuild import bundle
from supported import PYTHONS, span

ROOT = Path(__file__).parents[2]
ANYWHERE = sorted(set().union(*PYTHONS.values()))
EVERYWHERE = [minor for minor in ANYWHERE if all(minor in each for each in PYTHONS.values())]


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


def admitted(specifier):
    return [minor for minor in range(30) if f"3.{minor}.1" in SpecifierSet(specifier)]


def test_pip_admits_the_supported_pythons():
    project = tomllib.loads(read("pyproject.toml"))["project"]
    assert admitted(project["requires-python"]) == ANYWHERE


def test_conda_and_the_workflow_choose_pythons_that_suit_every_machine():
    python = yaml.safe_load(read("environment.yml"))["dependencies"][0]
    assert admitted(python.removeprefix("python")) == EVERYWHERE
    chosen = re.findall(r'python-version: "3\.(\d+)"', read(".github/workflows/book.yml"))
    chosen += re.findall(r"python=3\.(\d+)", bundle._ENVIRONMENT)
    assert len(chosen) == 3
    assert set(map(int, chosen)) <= set(EVERYWHERE)


def test_the_documents_state_them():
    rows = re.findall(r"(?m)^\| (\w+, [\w-]+) \| (3.+?) \|", read("book/reference/machines.md"))
    assert dict(rows) == {name: span(minors) for name, minors in PYTHONS.items()}
    in_short = f"Python {span(ANYWHERE)} (on an Intel Mac, to 3.{PYTHONS['macOS, x86-64'][-1]})"
    assert in_short in read("README.md")
    assert in_short in bundle._READ_ME


@pytest.mark.parametrize(
    ("system", "processor", "built_for", "minor", "refusal"),
    [
        ("Linux", "aarch64", "linux-aarch64", 15, None),
        ("Linux", "x86_64", "linux-x86_64", 10, "3.11 to 3.15 on Linux, x86-64, and this is 3.10"),
        ("Linux", "x86_64", "linux-x86_64", 16, "make PYTHON="),
        ("Linux", "ppc64le", "linux-ppc64le", 13, "built for Linux, ppc64le"),
        ("Darwin", "arm64", "macosx-11.0-universal2", 14, None),
        ("Darwin", "x86_64", "macosx-11.0-universal2", 14, "3.11 to 3.13 on macOS, x86-64"),
        ("Windows", "ARM64", "win-amd64", 13, None),
        ("Windows", "ARM64", "win-arm64", 13, "built for Windows, Arm"),
        ("Windows", "AMD64", "win32", 13, "any of: .*Windows, x86-64"),
    ],
)
def test_refusals(system, processor, built_for, minor, refusal):
    with pytest.MonkeyPatch.context() as patch, pytest.raises(SystemExit) as ended:
        patch.setattr(platform, "system", lambda: system)
        patch.setattr(platform, "machine", lambda: processor)
        patch.setattr(sysconfig, "get_platform", lambda: built_for)
        patch.setattr(sys, "version_info", (3, minor, 0))
        supported.main()
    assert re.search(refusal, ended.value.code) if refusal else ended.value.code is None


def test_uv_is_given_the_index_of_pip(tmp_path):
    file = tmp_path / "pip.conf"
    file.write_text("[global]\nindex-url = http://127.0.0.1/a?b=c\n", encoding="utf-8")
    plain = {k: v for k, v in os.environ.items() if not k.startswith(("PIP_", "UV_"))}

    def index(**variables):
        inherited = plain | {"PIP_CONFIG_FILE": str(file)} | variables
        return uv_like_pip.environment(inherited)["UV_DEFAULT_INDEX"]

    assert index() == "http://127.0.0.1/a?b=c"
    assert index(PIP_INDEX_URL="http://127.0.0.1/pip") == "http://127.0.0.1/pip"
    assert index(UV_DEFAULT_INDEX="http://127.0.0.1/uv") == "http://127.0.0.1/uv"
