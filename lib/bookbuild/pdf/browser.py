"""Find a browser that can print."""

import os
import shutil
from pathlib import Path

from .errors import PdfError

_COMMANDS = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
    "chrome",
    "microsoft-edge",
    "msedge",
)
_ON_MACOS = ("Chromium", "Google Chrome", "Microsoft Edge")
_ON_WINDOWS = ("Google/Chrome/Application/chrome.exe", "Microsoft/Edge/Application/msedge.exe")
REMEDY = (
    "Install Chromium, Chrome or Edge, or run `playwright install chromium`, or set CHROMIUM to "
    "the browser's path."
)


def find_browser(playwrights_own: str) -> str:
    if named := os.environ.get("CHROMIUM"):
        if found := shutil.which(named):
            return found
        raise PdfError(f"CHROMIUM is {named!r}, which is not a program. {REMEDY}")
    for candidate in (*_COMMANDS, *_usual_places(), playwrights_own):
        if found := shutil.which(candidate):
            return found
    raise PdfError(f"The PDF is printed by a browser, and none was found. {REMEDY}")


def _usual_places() -> list[str]:
    applications = (Path("/Applications"), Path.home() / "Applications")
    programs = map(os.environ.get, ("PROGRAMFILES", "PROGRAMFILES(X86)", "LOCALAPPDATA"))
    return [
        *(f"{top}/{name}.app/Contents/MacOS/{name}" for top in applications for name in _ON_MACOS),
        *(str(Path(top, name)) for top in programs if top for name in _ON_WINDOWS),
    ]
