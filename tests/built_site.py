"""Where the built site is, and what it should hold."""

from pathlib import Path

from bookbuild.pages import read_pages

ROOT = Path(__file__).resolve().parents[1]
SITE = ROOT / "_build" / "html"
PAGES = read_pages(ROOT)
DOCNAMES = [page.docname for page in PAGES]
DESK = {"width": 1400, "height": 900}
PHONE = {"width": 375, "height": 700}
