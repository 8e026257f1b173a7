"""`panelroots pdf` without a browser: its errors, what it does to a page, and how it joins."""

import importlib.util
import json
from contextlib import asynccontextmanager
from io import BytesIO
from pathlib import Path

import pytest
from bs4 import BeautifulSoup
from click.testing import CliRunner
from nbformat.v4 import new_notebook
from pypdf import PdfReader, PdfWriter
from pypdf.annotations import Link
from pypdf.generic import ContentStream, DictionaryObject, NameObject

from bookbuild.banners import Context, page_banner
from bookbuild.pages import BookPage
from bookbuild.pdf import browser, making, offer, paper_edition
from bookbuild.pdf.errors import PdfError
from bookbuild.pdf.links import JUMP, is_public, relink
from bookbuild.pdf.provenance import build_cautions
from bookbuild.pdf.site import PDF, SitePage
from bookbuild.request import Request
from panelroots._cli.main import main
from systems import WINDOWS

FULL = {
    "profile": "full",
    "complete": True,
    "chapter": None,
    "parameters": {},
    "data": "archive",
    "date": "2026-01-02",
    "versions": {"Python": "3.11"},
    "pages": [{"page": "index", "reused_from": None}],
}
SIDEBAR = """<nav class="bd-links">
<ul class="bd-sidenav__home-link"><li class="toctree-l1"><a class="internal" href="#">Home</a></ul>
<p class="caption">Foundations</p>
<ul><li class="toctree-l1"><a class="internal" href="a/index.html">A</a>
<ul><li class="toctree-l2"><a class="internal" href="a/more.html">More</a></li></ul></li>
<li class="toctree-l1"><a class="internal" href="b.html">B</a></li></ul></nav>"""
OFFER = '<span class="pdf-offer">made by <code><span class="pre">make pdf</span></code></span>'
PAGES = {
    "index": f'<h1>Roots</h1><a href="a/more.html#deep">on</a> {OFFER}<span>after</span>',
    "a/index": "<h1>1. Alpha</h1>",
    "a/more": f'<h1>More</h1><section id="deep"><h2>Deep</h2></section>{OFFER}',
    "b": '<h1>2. Beta</h1><a href="https://doi.org/1">a paper</a>',
}


def article(html):
    return BeautifulSoup(f"<article>{html}</article>", "html.parser").article


def paper(html):
    prepared = article(html)
    paper_edition.prepare(prepared)
    return prepared


@pytest.fixture
def site(tmp_path, monkeypatch):
    folder = tmp_path / "_build" / "html"
    for name, html in PAGES.items():
        path = folder / "book" / f"{name}.html"
        path.parent.mkdir(parents=True, exist_ok=True)
        body = f'{SIDEBAR}<article class="bd-article">{html}</article>'
        path.write_text(
            f'<html lang="en"><head></head><body>{body}</body></html>', encoding="utf-8"
        )
    (folder.parent / "results").mkdir()
    (folder.parent / "results" / "build.json").write_text(json.dumps(FULL), encoding="utf-8")
    for name in ("_toc.yml", "_config.yml"):
        (tmp_path / name).touch()
    monkeypatch.chdir(tmp_path)
    return folder


class PlainPrinter:
    """In Chromium's place: a sheet for each article, section and so on, with words and links."""

    def __init__(self):
        self.fails_on = None

    async def print(self, name, html):
        if name == self.fails_on:
            raise PdfError(f"The browser failed to print {name}.")
        soup, writer, file = BeautifulSoup(html, "html.parser"), PdfWriter(), BytesIO()
        linked = {link["href"] for link in soup.select("a[href]")}
        font = {"/Type": "/Font", "/Subtype": "/Type1", "/BaseFont": "/Helvetica"}
        font = DictionaryObject({NameObject(key): NameObject(value) for key, value in font.items()})
        for i, block in enumerate(
            soup.select("article, section, .title-page, #contents, .margins")
        ):
            page, text = writer.add_blank_page(595, 842), ContentStream(None, writer)
            words = " ".join(block.get_text(" ").split()).encode("ascii", "ignore")
            text.set_data(b"BT /F 9 Tf 9 800 Td <%b> Tj ET" % words.hex().encode())
            page.replace_contents(text)
            fonts = DictionaryObject({NameObject("/F"): font})
            page[NameObject("/Resources")] = DictionaryObject({NameObject("/Font"): fonts})
            if f"#{block.get('id')}" in linked:
                writer.add_named_destination(block["id"], i)
            for link in block.select("a[href]"):
                writer.add_annotation(i, Link(rect=(0, 0, 9, 9), url=link["href"]))
        writer.write(file)
        return file.getvalue()


@pytest.fixture
def printer(monkeypatch):
    printer = PlainPrinter()

    @asynccontextmanager
    async def open_printer(folder):
        yield printer

    monkeypatch.setattr(making, "open_printer", open_printer)
    return printer


def run():
    return CliRunner().invoke(main, ["pdf"])


def refusal():
    result = run()
    assert result.exit_code == 1
    assert isinstance(result.exception, SystemExit)
    return result.output


def test_the_parts_are_joined_with_true_numbers_links_and_bookmarks(site, printer):
    result = run()
    assert "[3/3]" in result.output
    assert "7 pages" in result.output
    book = PdfReader(site / PDF)
    texts = [" ".join(page.extract_text().split()) for page in book.pages]
    assert "Full build" in texts[0]
    assert texts[1].startswith("Contents Roots 3 Foundations 1 Alpha 4 More 5 2 Beta 7")
    assert [text.split()[-1] for text in texts[1:]] == list("234567")
    assert texts[5].startswith("Deep")
    assert texts[5].endswith("Chapter 1 More 6")

    def jumps(page):
        links = [link.get_object() for link in page.annotations]
        return [book.get_page_number(link["/Dest"][0].get_object()) + 1 for link in links]

    def marks(level):
        return [
            marks(m) if isinstance(m, list) else (m.title, book.get_destination_page_number(m) + 1)
            for m in level
        ]

    assert jumps(book.pages[1]) == [3, 4, 5, 7]
    assert jumps(book.pages[2]) == [6]
    assert book.pages[6].annotations[0].get_object()["/A"]["/URI"] == "https://doi.org/1"
    chapters = [("1. Alpha", 4), [("More", 5), [("Deep", 6)]], ("2. Beta", 7)]
    assert marks(book.outline) == [("Contents", 2), ("Roots", 3), ("Foundations", 4), chapters]
    assert (book.metadata.title, book.root_object["/Lang"]) == ("Roots", "en")


def test_an_unusual_build_is_named_on_every_page(site, printer):
    (site.parent / "results" / "build.json").write_text(
        json.dumps(FULL | {"profile": "quick"}), encoding="utf-8"
    )
    assert "Quick build" in run().output
    texts = [page.extract_text() for page in PdfReader(site / PDF).pages]
    assert all("Quick build" in text and "Full build" not in text for text in texts)


@pytest.mark.parametrize(
    ("change", "lead", "detail"),
    [
        ({"profile": "quick"}, "Quick build", "noisy"),
        ({"profile": "custom", "parameters": {"seed": 7}}, "Custom build", "seed=7"),
        ({"complete": False, "chapter": "primer"}, "Partial build", "primer"),
        ({"pages": [{"reused_from": "2025-03-04"}]}, "Reused results", "2025-03-04"),
        ({"data": "bundled"}, "Stand-in data", "Parity"),
    ],
)
def test_each_departure_from_the_full_build_has_its_caution(change, lead, detail):
    (caution,) = build_cautions(FULL | change, stand_in=False)
    assert caution.lead == lead
    assert detail in caution.detail


def test_one_page_with_stand_in_data_is_enough_for_the_title_page(site, printer):
    page, banner = site / "book" / "b.html", '<div class="banner"><strong>Stand-in data.</strong>'
    page.write_text(
        page.read_text(encoding="utf-8").replace("</h1>", f"</h1>{banner}</div>"), encoding="utf-8"
    )
    run()
    assert "Stand-in data" in PdfReader(site / PDF).pages[0].extract_text()


@pytest.mark.parametrize("stand_in", [False, True])
@pytest.mark.parametrize("parameters", [{}, {"quick": True}, {"seed": 1}])
def test_a_banner_keeps_only_what_is_true_of_its_page_alone(parameters, stand_in):
    page = BookPage("book/a", new_notebook(), reused_from="2025-03-04" if stand_in else None)
    parts = page_banner(page, [], Context(Request("a", parameters), {}, True), stand_in).split("**")
    html = "".join(f"<strong>{part}</strong>" if i % 2 else part for i, part in enumerate(parts))
    prepared = paper(f'<div class="banner"><p>{html} <a href="a.ipynb">Download</a></p></div>')
    assert paper_edition.cautions(prepared) == (["Reused", "Stand-in data"] if stand_in else [])
    assert ("replicates a paper" in prepared.text) == stand_in == bool(prepared.div)
    assert "Download" not in prepared.text


def test_folds_are_opened_and_folded_code_is_kept_only_with_exercises():
    code = '<details class="hide"><summary>Show</summary><div class="cell_input">x</div></details>'
    table = '<details class="table"><summary>Dates</summary>1973</details>'
    solution = '<details class="solution"><summary>Solution</summary>42</details>'
    assert paper(code + table).get_text(" ") == "Dates 1973"
    assert paper(code + solution).get_text(" ") == "x Solution 42"
    assert not paper(code + table + solution).details


@pytest.mark.parametrize("inner", [1, 4, 20])
def test_every_group_of_a_long_tables_rows_has_its_labels(inner):
    rows = [(f"A{i // 40}", f"B{i // inner}", str(i)) for i in range(80)]
    html = "".join(
        "<tr>"
        + (f'<th rowspan="40">{a}</th>' if i % 40 == 0 else "")
        + (f'<th rowspan="{inner}">{b}</th>' if i % inner == 0 else "")
        + f"<td>{value}</td></tr>"
        for i, (a, b, value) in enumerate(rows)
    )
    read_back = []
    for group in paper(f"<table><tbody>{html}</tbody></table>").select("tbody"):
        grid = [[] for _ in group.select("tr")]
        assert len(grid) <= 14
        for i, row in enumerate(group.select("tr")):
            for cell in row.children:
                for below in range(int(cell.get("rowspan", 1))):
                    grid[i + below].append(cell.text)
        read_back += map(tuple, grid)
    assert read_back == rows


def test_links_stay_in_the_book_or_go_to_the_public_web_or_become_words():
    hrefs = ["b.html#x", "#x", "b.html#gone", "../slides/a.html", "file:///a", "https://doi.org/1"]
    links = "".join(f'<a href="{href}">{i}</a>' for i, href in enumerate(hrefs))
    a = SitePage("book/a.html", article(f'<p id="x">{links}</p>'))
    b = SitePage("book/b.html", article('<p id="x"></p>'))
    assert relink([a, b]) == {"a--x", "b--x", "b"}
    kept = [link["href"].removeprefix(JUMP) for link in a.article.select("a")]
    assert kept == ["b--x", "a--x", "b", "https://doi.org/1"]
    assert a.article.text == "012345"


@pytest.mark.parametrize("host", ["localhost:8888", "127.0.0.1", "[::1]", "lab.localhost"])
def test_a_loopback_address_is_not_public(host):
    assert not is_public(f"http://{host}/lab")


def test_the_site_offers_the_pdf_and_a_second_run_changes_nothing_more(site, printer):
    run()
    once = {path: path.read_text(encoding="utf-8") for path in site.rglob("*.html")}
    for name in ("index", "a/more"):
        path = site / "book" / f"{name}.html"
        (link,) = BeautifulSoup(once[path], "html.parser").select_one(".pdf-offer").children
        assert (path.parent / link["href"]).resolve() == (site / PDF).resolve()
    assert "</a></span><span>after</span>" in once[site / "book" / "index.html"]
    assert run().exit_code == 0
    assert {path: path.read_text(encoding="utf-8") for path in once} == once


@pytest.mark.parametrize("step", ["book/a", "the contents", "the margins", "writing"])
def test_a_failure_leaves_the_earlier_pdf_and_the_site_as_they_were(
    site, printer, monkeypatch, step
):
    def fill_the_disk(path, content):
        path.write_text("half", encoding="utf-8")
        raise OSError("No space left on device")

    offer.publish(site, b"earlier", 1)
    before = {path: path.read_bytes() for path in site.rglob("*.*")}
    printer.fails_on = step
    monkeypatch.setattr(Path, "write_bytes", fill_the_disk)
    assert ("No space" if step == "writing" else f"failed to print {step}") in refusal()
    assert {path: path.read_bytes() for path in site.rglob("*.*")} == before


@pytest.mark.parametrize("lost", ["book/index.html", "book/a/more.html", "../results/build.json"])
def test_without_a_whole_build_it_says_to_make_one(site, lost):
    (site / lost).unlink()
    assert "Run `make book`" in refusal()


@pytest.mark.parametrize("package", ["playwright", "pypdf", "jupyter_book"])
def test_without_the_extra_it_says_how_to_install_it(site, monkeypatch, package):
    find = importlib.util.find_spec
    monkeypatch.setattr(importlib.util, "find_spec", lambda n: None if n == package else find(n))
    assert 'pip install ".[book]"' in refusal()


def test_a_wrong_browser_in_chromium_is_not_passed_over(site, monkeypatch):
    monkeypatch.setenv("CHROMIUM", str(site / "absent"))
    assert "absent', which is not a program" in refusal()


def test_browsers_are_sought_in_order_and_none_is_an_error(tmp_path, monkeypatch):
    def program(name):
        return str(tmp_path / name) + ".EXE" * WINDOWS

    def install(name):
        Path(program(name)).touch(0o755)
        return program(name)

    monkeypatch.delenv("CHROMIUM", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(browser, "_usual_places", lambda: [program("usual")])
    own = program("own")
    with pytest.raises(PdfError, match="playwright install chromium"):
        browser.find_browser(own)
    for name in ("own", "usual", "google-chrome", "chromium"):
        assert install(name) == browser.find_browser(own)
    monkeypatch.setenv("CHROMIUM", install("chosen"))
    assert browser.find_browser(own) == program("chosen")
