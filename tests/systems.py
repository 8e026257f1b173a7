"""What tests may not assume of every machine."""

import os
import re
import tempfile
from pathlib import Path

import pytest

WINDOWS = os.name == "nt"


def _can_link():
    with tempfile.TemporaryDirectory() as folder:
        try:
            Path(folder, "link").symlink_to(folder)
        except OSError:
            return False
    return True


needs_links = pytest.mark.skipif(not _can_link(), reason="may not make symbolic links")


def complaints(stderr):
    """Less the lines of progress, which a slow machine, or one still compiling, prints."""
    return re.sub(r"(?m)^\[\d+:\d\d\] .*\n", "", stderr)
