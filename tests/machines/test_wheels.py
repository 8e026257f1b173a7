"""Every machine that we claim can install without a compiler, by the package index's account."""

import subprocess
import sys
import tomllib
from pathlib import Path
from urllib.parse import unquote

import pytest
from packaging import tags
from packaging.markers import Marker
from packaging.utils import parse_wheel_filename

from supported import PYTHONS

pytestmark = pytest.mark.wheels

ROOT = Path(__file__).parents[2]
SOURCES = {"pins": ["requirements.lock"], "ranges": ["pyproject.toml", "--all-extras"]}
OLDEST_GLIBC, OLDEST_MACOS = 28, (13, 0)


def linux(processor):
    kinds = ["1", "2010", "2014", *(f"_2_{minor}" for minor in range(5, OLDEST_GLIBC + 1))]
    return "linux", "Linux", processor, [f"manylinux{kind}_{processor}" for kind in kinds]


def macos(processor):
    return "darwin", "Darwin", processor, list(tags.mac_platforms(OLDEST_MACOS, processor))


MACHINES = {
    "Linux, x86-64": linux("x86_64"),
    "Linux, Arm": linux("aarch64"),
    "macOS, Arm": macos("arm64"),
    "macOS, x86-64": macos("x86_64"),
    "Windows, x86-64": ("win32", "Windows", "AMD64", ["win_amd64"]),
    "Windows, Arm": ("win32", "Windows", "ARM64", ["win_arm64"]),
}


@pytest.fixture(scope="module", params=SOURCES)
def packages(request):
    """Like pip, this prefers a newer release without wheels to an older one with them."""
    command = [sys.executable, "tools/uv_like_pip.py", "pip", "compile", *SOURCES[request.param]]
    command += ["--universal", "--python-version", "3.11", "--format", "pylock.toml"]
    return tomllib.loads(subprocess.check_output(command, cwd=ROOT).decode())["packages"]


def without_wheels(packages, machine, minor):
    platform, system, processor, platforms = MACHINES[machine]
    environment = {
        "os_name": "nt" if system == "Windows" else "posix",
        "sys_platform": platform,
        "platform_system": system,
        "platform_machine": processor,
        "python_version": f"3.{minor}",
        "python_full_version": f"3.{minor}.9",
    }
    usable = {
        *tags.cpython_tags((3, minor), [f"cp3{minor}"], platforms),
        *tags.compatible_tags((3, minor), f"cp3{minor}", platforms),
    }

    def fits(wheel):
        return usable & parse_wheel_filename(unquote(wheel["url"].rpartition("/")[2]))[3]

    return [
        f"{package['name']} {package['version']}"
        for package in packages
        if "marker" not in package or Marker(package["marker"]).evaluate(environment)
        if not any(map(fits, package.get("wheels", [])))
    ]


@pytest.mark.parametrize(("machine", "minor"), [(m, v) for m in PYTHONS for v in PYTHONS[m]])
def test_a_supported_machine_has_every_wheel(packages, machine, minor):
    assert without_wheels(packages, machine, minor) == []


@pytest.mark.parametrize("packages", ["pins"], indirect=True)
@pytest.mark.parametrize("machine", MACHINES)
def test_no_machine_is_refused_that_has_every_wheel(packages, machine):
    served = [minor for minor in range(11, 17) if not without_wheels(packages, machine, minor)]
    assert served == list(PYTHONS.get(machine, []))
