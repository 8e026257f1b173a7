"""A tiny book that has the project's own configuration, for real builds."""

import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
HEAD = """---
jupytext:
  text_representation: {extension: .md, format_name: myst}
kernelspec: {name: python3, display_name: Python 3, language: python}
---
"""
BUILD = [sys.executable, "-m", "panelroots", "build"]
WORK = "@book{work, author={{Di Alpha}, A. and Beta, B.}, title={T}, publisher={P}, year=2001}"
ANSWER = """
from panelroots.replication.page import Page
Page(seed).glue(answer=seed * 1.5, name="*not* <b>markup</b>")
"""


def write_page(book, name, code=None, text=""):
    cells = ""
    if code is not None:
        cells = "```{code-cell} ipython3\n:tags: [parameters]\n\nseed = 2\n```\n\n"
        cells += f"```{{code-cell}} ipython3\n{code.strip()}\n```\n"
    path = book / "book" / f"{name}.md"
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"{HEAD}\n# Page {name}\n\n{cells}\n{text}\n", encoding="utf-8")


def write_book(folder):
    shutil.copy(ROOT / "_config.yml", folder)
    shutil.copytree(ROOT / "book" / "_static", folder / "book" / "_static")
    (folder / "book" / "references.bib").write_text(WORK, encoding="utf-8")
    toc = "format: jb-book\nroot: book/index\nchapters:\n- file: book/one/a\n- file: book/two/b\n"
    (folder / "_toc.yml").write_text(toc, encoding="utf-8")
    write_page(folder, "index")
    write_page(folder, "one/a", ANSWER, "Is {glue:text}`answer:.1f`, {glue:text}`name`.")
    write_page(folder, "two/b", text="Also {glue:text}`one/a::answer`.")
    return folder


def build(book, *arguments):
    return subprocess.run([*BUILD, *arguments], cwd=book, capture_output=True, text=True)


def html(book, name):
    return (book / "_build" / "html" / "book" / f"{name}.html").read_text(encoding="utf-8")
