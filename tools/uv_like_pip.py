"""Run uv with the package index and certificates that pip is configured with.

uv reads none of pip's settings, so behind a mirror it would find nothing.
"""

import ast
import os
import subprocess
import sys
from collections.abc import Mapping

_VARIABLES = {"index-url": "UV_DEFAULT_INDEX", "cert": "SSL_CERT_FILE"}


def environment(inherited: Mapping[str, str]) -> dict[str, str]:
    """What is already set for uv wins."""
    command = [sys.executable, "-X", "utf8", "-m", "pip", "config", "list"]
    listed = subprocess.check_output(command, env=inherited, encoding="utf-8")
    settings = dict(line.split("=", 1) for line in listed.splitlines())
    found = {
        variable: ast.literal_eval(settings[f"{section}.{option}"])
        for section in ("global", "install", ":env:")  # each overrides the one before
        for option, variable in _VARIABLES.items()
        if f"{section}.{option}" in settings
    }
    return {**found, **inherited}


if __name__ == "__main__":
    uv = [sys.executable, "-m", "uv", *sys.argv[1:]]
    sys.exit(subprocess.run(uv, env=environment(os.environ)).returncode)
