"""Refuse a machine for which the dependencies have no wheels.

The Makefile runs this before it installs anything, so it must work from Python 3.6.
"""

import platform
import sys
import sysconfig

# The minor versions of Python 3. `make test-wheels` checks them against the package index.
PYTHONS = {
    "Linux, x86-64": range(11, 16),
    "Linux, Arm": range(11, 16),
    "macOS, Arm": range(11, 16),
    "macOS, x86-64": range(11, 14),
    "Windows, x86-64": range(11, 16),
}
_PROCESSORS = {"x86_64": "x86-64", "amd64": "x86-64", "arm64": "Arm", "aarch64": "Arm"}


def machine(system: str, processor: str) -> str:
    return f"{system.replace('Darwin', 'macOS')}, {_PROCESSORS.get(processor, processor)}"


def span(minors: range) -> str:
    return f"3.{minors[0]} to 3.{minors[-1]}"


def refusal(name: str, minor: int) -> str:
    """Empty if the machine is supported."""
    if name not in PYTHONS:
        return (
            f"This Python is built for {name}, which Panel Roots does not support. Use one built "
            f"for any of: {'; '.join(PYTHONS)}."
        )
    if minor not in PYTHONS[name]:
        return (
            f"Panel Roots needs Python {span(PYTHONS[name])} on {name}, and this is 3.{minor}. "
            "Install one, and name it, as in: make PYTHON=python3.13"
        )
    return ""


def main() -> None:
    # On Windows, `machine` describes the computer, which may be emulating another for Python.
    built_for = sysconfig.get_platform().rpartition("-")[2]
    system = platform.system()
    processor = built_for if system == "Windows" else platform.machine()
    sys.exit(refusal(machine(system, processor), sys.version_info[1]) or None)


if __name__ == "__main__":
    main()
