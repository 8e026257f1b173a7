"""The book's sources and the package's layers."""

import ast
import pkgutil
import re
import subprocess
import sys
import tomllib
from importlib import import_module
from importlib.metadata import packages_distributions
from importlib.util import resolve_name
from itertools import chain
from pathlib import Path

import nbformat
import pandas as pd
import pytest
import yaml
from nbformat.v4 import new_markdown_cell, new_notebook
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from pybtex.database import parse_file

import panelroots as pr
from bookbuild import record
from bookbuild.banners import Context
from bookbuild.citations import BIBLIOGRAPHY
from bookbuild.editions import finished
from bookbuild.pages import BookPage, read_pages, student_cells, tags
from bookbuild.request import Request
from panelroots import replication
from panelroots.replication._records import STAND_IN
from panelroots.replication.scorecard import PAPERS, paper_totals

ROOT = Path(__file__).resolve().parents[2]
PAGES = read_pages(ROOT)
LIBRARY = ROOT / "lib" / "panelroots"
ARCHITECTURE = (ROOT / "book" / "reference" / "architecture.md").read_text(encoding="utf-8")
# From the top down, as the page's first table lists them.
LAYERS = re.findall(r"`(\w+)`", "".join(re.findall(r"(?m)^\| ((?:`\w+`,? )+)\|", ARCHITECTURE)))


def imported_names(path):
    package = ".".join(path.parent.relative_to(LIBRARY.parent).parts)
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def test_the_architecture_lists_every_package():
    assert sorted(LAYERS) == sorted(path.parent.name for path in LIBRARY.glob("*/__init__.py"))


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_one_way(layer):
    above = tuple(f"panelroots.{name}." for name in LAYERS[: LAYERS.index(layer)])
    for path in (LIBRARY / layer).rglob("*.py"):
        assert [name for name in imported_names(path) if f"{name}.".startswith(above)] == [], path


def test_the_statistics_are_plain_numpy():
    machinery = ("compiling", "packs", "plain_packs")
    compilers = ("numba.", "llvmlite.", *(f"panelroots._kernels.{name}." for name in machinery))
    for path in (LIBRARY / "_numerics").glob("*.py"):
        assert [name for name in imported_names(path) if f"{name}.".startswith(compilers)] == [], (
            path
        )


def test_the_equations_that_the_statistics_cite_are_in_the_book():
    book = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("book/*/index.md"))
    code = "".join(path.read_text(encoding="utf-8") for path in LIBRARY.glob("_numerics/*.py"))
    cited = set(re.findall(r"\b(?:hs|hlm|df|w)(?:-[a-z]+)+", code))
    assert len(cited) > 30
    assert cited <= set(re.findall(r"\$\$ \(([\w-]+)\)", book))


def test_every_package_that_we_import_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = [lines for name, lines in project["optional-dependencies"].items() if name != "dev"]
    lines = chain(project["dependencies"], *extras)
    declared = {canonicalize_name(Requirement(line).name) for line in lines}
    sources = (ROOT / "lib").rglob("*/*.py")
    imported = {name.partition(".")[0] for path in sources for name in imported_names(path)}
    providers = packages_distributions()
    for name in imported - {*sys.stdlib_module_names, "panelroots", "bookbuild"}:
        assert declared & set(map(canonicalize_name, providers[name])), name


def test_importing_the_package_loads_no_plotting_sphinx_or_dask():
    code = "import sys, panelroots; print(*{name.partition('.')[0] for name in sys.modules})"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"matplotlib", "sphinx", "dask", "distributed"} & set(loaded)


def test_the_reference_documents_exactly_the_public_names():
    text = (ROOT / "book" / "reference" / "api.md").read_text(encoding="utf-8")
    assert sorted(re.findall(r"auto\w+:: panelroots\.(\w+)", text)) == sorted(pr.__all__)


def test_every_public_replication_module_says_what_it_exports_and_is_documented():
    found = (module.name for module in pkgutil.iter_modules(replication.__path__))
    public = {f"panelroots.replication.{name}" for name in found if not name.startswith("_")}
    assert [name for name in public if not hasattr(import_module(name), "__all__")] == []
    text = (ROOT / "book" / "reference" / "replication.md").read_text(encoding="utf-8")
    assert set(re.findall(r"automodule:: (\S+)", text)) == public


def test_every_statement_of_the_version_agrees():
    def text(name):
        return (ROOT / name).read_text(encoding="utf-8")

    assert tomllib.loads(text("pyproject.toml"))["project"]["version"] == pr.__version__
    assert yaml.safe_load(text("CITATION.cff"))["version"] == pr.__version__
    assert f"panelroots-{pr.__version__}-py3" in text("book/teaching/getting_started.md")
    assert re.search(r"(?m)^## (.+)", text("CHANGELOG.md"))[1] == pr.__version__


def test_the_pages_code_passes_ruff(tmp_path):
    for page in PAGES:
        cells = [cell for cell in page.notebook.cells if "starter" not in tags(cell)]
        name = page.name.replace("/", "_")
        nbformat.write(new_notebook(cells=cells), tmp_path / f"{name}.ipynb")
        # Starter code leaves unused what the answer will need.
        if page.has_exercises:
            blank = new_notebook(cells=student_cells(page.notebook))
            nbformat.write(blank, tmp_path / f"{name}_student.ipynb")
    # Parameters come before imports, and a cell's last expression is its output.
    command = ["check", "--config", ROOT / "pyproject.toml", "--ignore", "E402,B018,I001", tmp_path]
    command += [f"--extend-per-file-ignores=*_student.ipynb:{rule}" for rule in ("F401", "F841")]
    checked = subprocess.run([sys.executable, "-m", "ruff", *command], capture_output=True)
    assert checked.returncode == 0, checked.stdout.decode()


def test_the_readme_gives_the_recorded_totals():
    cells = [
        [*name.split(" | "), row[head.index("verdict") - 1]]
        for parts in record.read(ROOT / "record").values()
        for head, *rows in [parts.get("scorecard.csv", [[]])]
        for name, *row in rows
    ]
    totals = paper_totals(pd.DataFrame(cells, columns=["table", "row", "reading", "verdict"]))
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    for paper in PAPERS.values():
        assert "| {} | {:,} | {} | {} |".format(paper, *totals.loc[paper]) in readme


def test_text_about_the_archive_goes_wherever_it_quotes_a_stand_in():
    def page(name, data, text):
        cells = [
            new_markdown_cell("# Title"),
            new_markdown_cell(text, metadata={"tags": ["archive"]}),
        ]
        made = BookPage(f"book/{name}", nbformat.v4.new_notebook(cells=cells))
        made.ran, made.records = True, [{"data": data}, {"glue": {"n": 7}}]
        return made

    pages = [
        page("real", "fisher_oecd", "Has {glue:text}`n`."),
        page("lacking", STAND_IN + "ppp_month_end", "Has {glue:text}`n`."),
        page("quoting", "fisher_oecd", "Has {glue:text}`lacking::n`."),
    ]
    context = Context(Request(), {p.name: p for p in pages}, has_archive=True)
    texts = [" ".join(cell.source for cell in finished(p, context).cells) for p in pages]
    assert ["Has 7." in text for text in texts] == [True, False, False]
    assert ["data fetch" in text for text in texts] == [False, True, True]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_says_published_and_leaves_numbering_to_the_build(page):
    text = (ROOT / f"{page.docname}.md").read_text(encoding="utf-8")
    assert not re.findall(r"\bas\s+printed|\bin\s+print\b|\\tag\{", text)


@pytest.mark.parametrize("paper", PAPERS)
def test_a_papers_chapter_gives_its_title_and_states_its_assumptions(paper):
    title = parse_file(ROOT / BIBLIOGRAPHY).entries[paper].fields["title"]
    opening = " ".join((ROOT / "book" / paper / "index.md").read_text(encoding="utf-8").split())
    assert re.sub("[{}]", "", title).lower() in opening.lower()
    assert "{prf:assumption}" in opening


def test_every_work_is_cited_and_says_how_we_know_it():
    works = parse_file(ROOT / BIBLIOGRAPHY).entries
    text = " ".join(cell.source for page in PAGES for cell in page.notebook.cells)
    lists = re.findall(r"\{cite:[tp]\}`([^`]+)`", text)
    assert {key.strip() for keys in lists for key in keys.split(",")} == set(works)
    assert [key for key, work in works.items() if "note" not in work.fields] == []
