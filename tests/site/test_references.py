"""Captions, numbers and links, read from the built pages' HTML."""

import re
from functools import cache
from itertools import pairwise

import nbformat
import pytest
from bs4 import BeautifulSoup

import panelroots as pr
from built_site import DOCNAMES, PAGES, SITE
from panelroots.replication.scorecard import PAPERS

pytestmark = pytest.mark.site
CHAPTERS = [page.docname for page in PAGES if page.chapter != "reference"]


@cache
def article(docname):
    text = (SITE / f"{docname}.html").read_text(encoding="utf-8")
    return BeautifulSoup(text, "html.parser").select_one("article.bd-article")


def download(docname):
    """The Markdown of the page's notebook, captions included."""
    notebook = nbformat.read(SITE / "notebooks" / f"{docname.removeprefix('book/')}.ipynb", 4)
    outputs = [out.get("data", {}) for cell in notebook.cells for out in cell.get("outputs", [])]
    cells = [cell.source for cell in notebook.cells if cell.cell_type == "markdown"]
    return "\n".join(cells + [data.get("text/markdown", "") for data in outputs])


def is_published_table(section):
    return section.select_one(":scope > .banner a[href*='downloads/published']")


@pytest.mark.parametrize("docname", DOCNAMES)
def test_every_figure_has_a_number_a_message_and_a_way_to_read_it(docname):
    for image in article(docname).select("img"):
        caption = image.find_parent("figure").figcaption
        assert re.fullmatch(r"Figure [\d.]+ ", caption.select_one(".caption-number").text)
        words, message = (caption.select_one(part).text for part in (".caption-text", "strong"))
        assert len(words.removeprefix(message).split()) >= 8, message


# What a reader's run shows depends on its parameters, so the text cannot discuss it.
@pytest.mark.parametrize("docname", [name for name in CHAPTERS if not name.endswith("/run")])
def test_the_text_discusses_every_figure_and_table(docname):
    page = article(docname)
    if "Stand-in data" in page.text:
        pytest.skip("The passages that interpret the archive's data are left out.")
    cited = {link["href"].partition("#")[2] for link in page.select("a.reference")}
    for figure in page.select("figure"):
        exempt = figure.find_parent("details", "solution")
        exempt = exempt or any(map(is_published_table, figure.find_parents("section")))
        assert exempt or figure.get("id") in cited, figure.figcaption.text


@pytest.mark.parametrize("docname", DOCNAMES)
def test_a_download_is_plain_markdown_with_the_sites_numbers(docname):
    page, text = article(docname), download(docname)
    assert not re.findall(r"(?m)\{[a-z:]+\}`|^:::|^:\w+:|^```\{|^\(\S+\)=$|\$\$ \(", text)
    equations = [re.search(r"[\d.]+", number.text).group() for number in page.select(".eqno")]
    assert re.findall(r"\\tag\{([\d.]+)\}", text) == equations
    for number in page.select(".caption-number"):
        assert re.search(rf"(?m)^(\*\*)?{re.escape(number.text.strip())}\b", text), number.text


@pytest.mark.parametrize("docname", CHAPTERS)
def test_a_chapter_links_the_functions_that_it_names_and_skips_no_heading(docname):
    page = article(docname)
    assert [code.text for code in page.select("code.xref") if code.parent.name != "a"] == []
    levels = [int(heading.name[1]) for heading in page.select("h1, h2, h3, h4")]
    assert all(b <= a + 1 for a, b in pairwise(levels))


def test_titles_differ_so_that_search_results_do():
    titles = [article(docname).h1.text for docname in DOCNAMES]
    assert len(set(titles)) == len(titles)


def test_code_links_to_the_reference_and_the_reference_to_the_source():
    links = (link for name in CHAPTERS for link in article(name).select(".highlight a"))
    calls = {link["href"].partition("#")[2] for link in links}
    assert {"panelroots.durbin_hausman", "panelroots.replication.westerlund.replicate"} <= calls
    assert "panelroots.replication.page.Page.load" in calls
    functions = {
        entry["id"]: entry.select_one("a[href*='_modules']")
        for name in ("api", "replication")
        for entry in article(f"book/reference/{name}").select("dl.function > dt")
    }
    assert {f"panelroots.{name}" for name in pr.__all__ if name.islower()} <= set(functions)
    assert [name for name, source in functions.items() if source is None] == []


@pytest.mark.parametrize("paper", PAPERS)
def test_an_equation_has_the_librarys_lines_and_a_link_to_their_file(paper):
    folds = article(f"book/{paper}/index").select("details.formula")
    assert len(folds) >= 6
    for fold in folds:
        page, _, line = fold.a["href"].removeprefix("../../").partition(".html#")
        assert f"def {fold.summary.code.text}(" in article(page).find(id=line).text


def test_a_tests_entry_leads_to_its_formulae():
    entry = article("book/reference/api").find(id="panelroots.durbin_hausman").parent
    assert entry.select("a[href$='_modules/numerics/durbin_hausman.html']")
