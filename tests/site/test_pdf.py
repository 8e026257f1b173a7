"""The PDF that `make pdf` made, against the site that it was printed from."""

import asyncio
import json
import re
import unicodedata
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import pytest
from bs4 import BeautifulSoup
from pypdf import PdfReader

from bookbuild.pdf.documents import chapter_html
from bookbuild.pdf.errors import PdfError
from bookbuild.pdf.joining import read
from bookbuild.pdf.printer import open_printer
from bookbuild.pdf.site import Chapter, Site, SitePage
from built_site import DOCNAMES, ROOT, SITE

pytestmark = pytest.mark.site
PDF = SITE / "downloads" / "panel-roots.pdf"
SHOWS = re.compile(r"(/\w+) [\d.]+ Tf|<(\w+)> Tj|(/\w+) Do")


def squeezed(text):
    return re.sub(r"\s", "", unicodedata.normalize("NFKC", text))


@cache
def article(docname):
    html = (SITE / f"{docname}.html").read_text(encoding="utf-8")
    found = BeautifulSoup(html[html.index("<article") : html.index("</article>")], "html.parser")
    for mark in found.select(".headerlink"):
        mark.extract()
    return found


@cache
def letters(cmap):
    """The letter that each glyph of a font stands for, by the table that a search uses."""
    found = {}
    for codes in (
        line.split() for line in re.findall(r"^<.*>$", cmap.partition("endcode")[2], re.M)
    ):
        *span, text = (code.strip("<>") for code in codes)
        text = bytes.fromhex(text).decode("utf-16-be")
        for i, glyph in enumerate(range(int(span[0], 16), int(span[-1], 16) + 1)):
            found[f"{glyph:04X}"] = text[:-1] + chr(ord(text[-1]) + i)
    return found


def drawn(stream, resources):
    text = []
    for font, glyphs, form in SHOWS.findall(stream.get_data().decode("latin-1")):
        if font:
            known = letters(resources["/Font"][font]["/ToUnicode"].get_data().decode())
        elif glyphs:
            text += [known.get(glyphs[i : i + 4], "") for i in range(0, len(glyphs), 4)]
        elif (inner := resources["/XObject"][form])["/Subtype"] == "/Form":
            text.append(drawn(inner, inner["/Resources"]))
    return "".join(text)


@pytest.fixture(scope="module")
def book():
    assert PDF.exists(), "Print the book first: make pdf"
    return PdfReader(PDF)


@pytest.fixture(scope="module")
def texts(book):
    """Each sheet's text without spaces. pypdf's own extraction takes minutes for the book."""
    return [squeezed(drawn(page.get_contents(), page["/Resources"])) for page in book.pages]


def links(page):
    return [link.get_object() for link in page.annotations or []]


@pytest.fixture(scope="module")
def lands_on(book):
    sheets = {page.indirect_reference.idnum: i for i, page in enumerate(book.pages)}
    return lambda link: sheets[link["/Dest"][0].idnum]


@pytest.fixture(scope="module")
def sheets_of(book, lands_on):
    """The sheets of each page of the site, by the links of the contents."""
    first = lands_on(links(book.pages[1])[0])
    starts = sorted({lands_on(link) for page in book.pages[1:first] for link in links(page)})
    ends = [*starts[1:], len(book.pages)]
    return dict(zip(DOCNAMES, map(range, starts, ends), strict=True))


def test_the_title_page_says_which_build_it_is(book, texts):
    build = json.loads((SITE.parent / "results" / "build.json").read_text(encoding="utf-8"))
    facts = {
        "Quick build": build["profile"] == "quick",
        "Custom build": bool(build["parameters"]),
        "Partial build": not build["complete"],
        "Reused results": any(page["reused_from"] for page in build["pages"]),
        "Stand-in data": any("Stand-in data." in article(name).text for name in DOCNAMES),
    }
    facts |= {"Full build": not any(facts.values()), build["date"]: True}
    assert {words: squeezed(words) in texts[0] for words in facts} == facts
    assert (book.metadata.title, book.root_object["/Lang"]) == ("Panel Roots", "en")


def test_every_title_is_on_the_page_that_the_contents_give(texts, sheets_of):
    contents = "".join(texts[1 : sheets_of[DOCNAMES[0]].start])
    for docname, sheets in sheets_of.items():
        title = article(docname).h1.text
        unnumbered = re.sub(r"^\d+\. ", "", title)
        assert squeezed(f"{unnumbered}{sheets.start + 1}") in contents
        assert texts[sheets.start].startswith(squeezed(title))


def test_every_page_bears_its_own_number(texts):
    for number, text in enumerate(texts[1:], start=2):
        assert text.endswith(str(number))


def test_every_bookmark_leads_to_its_heading(book, texts):
    def marks(level):
        return [m for item in level for m in (marks(item) if isinstance(item, list) else [item])]

    assert len(marks(book.outline)) > len(DOCNAMES)
    for mark in marks(book.outline):
        assert squeezed(mark.title) in texts[book.get_destination_page_number(mark)]


@pytest.mark.parametrize(
    "what",
    [
        "details.table :is(td, th)",
        "table.dataframe td",
        ":is(details.hint, details.solution) > p",
        "details.solution pre",
        ".explorer .caption-number",
    ],
)
def test_what_is_folded_or_wide_on_the_site_is_all_in_print(texts, sheets_of, what):
    checked = 0
    for docname, sheets in sheets_of.items():
        printed = "".join(texts[sheet] for sheet in sheets)
        for element in article(docname).select(what):
            # Line by line, since a running head may come between any two.
            for line in [] if element.select_one(".math") else element.text.splitlines():
                wanted = line.split() if len(line) > 30 else [line]
                assert all(squeezed(word) in printed for word in wanted), (docname, line)
                checked += 1
    assert checked


def test_every_figure_is_printed_on_the_page_of_its_caption(book, texts, sheets_of):
    for docname, sheets in sheets_of.items():
        for figure in article(docname).select("figure:has(img)"):
            caption = squeezed(figure.figcaption.text.partition("\\(")[0])[:40]
            (sheet,) = (sheet for sheet in sheets if caption in texts[sheet])
            objects = book.pages[sheet]["/Resources"]["/XObject"].values()
            assert "/Image" in [each.get_object()["/Subtype"] for each in objects], caption


def test_no_raw_tex_furniture_or_path_of_this_machine_is_printed(texts):
    unwanted = re.compile(
        r"\\(frac|hat|sum|rho|sigma|Delta|begin|text|mathrm)|\\\(|\\\[|file://|"
        + squeezed(f"Show code|This table as CSV|Download this page as|{re.escape(str(ROOT))}/")
    )
    assert [(i, found[0]) for i, t in enumerate(texts, 1) if (found := unwanted.search(t))] == []
    assert "∑" in "".join(texts)


def test_links_jump_within_the_book_or_go_to_the_public_web(book, lands_on, sheets_of):
    every = [link for page in book.pages for link in links(page)]
    addresses = {link["/A"]["/URI"] for link in every if "/Dest" not in link}
    local = re.compile(r"localhost|127\.0\.0\.1|\.invalid")
    assert addresses
    assert [url for url in addresses if not url.startswith("http") or local.search(url)] == []
    primer = [book.pages[sheet] for sheet in sheets_of["book/primer/dickey_fuller"]]
    reached = {lands_on(link) for page in primer for link in links(page) if "/Dest" in link}
    for docname in ("primer/dickey_fuller", "reference/glossary", "reference/bibliography"):
        assert reached & set(sheets_of[f"book/{docname}"])


def test_its_fonts_are_embedded_as_outlines_and_it_is_small_enough_to_send(book):
    fonts = [font for page in book.pages for font in page["/Resources"]["/Font"].values()]
    assert {font.get_object()["/Subtype"] for font in fonts} == {"/Type0"}
    assert PDF.stat().st_size < 25e6


@pytest.mark.parametrize("docname", ["book/index", "book/teaching/getting_started"])
def test_the_site_offers_it(book, docname):
    link = article(docname).select_one(".pdf-offer a")
    assert ((SITE / docname).parent / link["href"]).resolve() == PDF.resolve()
    assert f"{len(book.pages)} pages" in link.text


def print_alone(html):
    page = SitePage("a.html", BeautifulSoup(f"<article id=a>{html}", "html.parser").article)
    site = Site(SITE, {}, "Title", "", "en", [Chapter("", [page])])

    async def printed():
        async with open_printer(SITE) as printer:
            return await printer.print("the page", chapter_html(site, site.chapters[0], set()))

    # The other tests' browser keeps an event loop running in this thread.
    with ThreadPoolExecutor(1) as thread:
        return read(thread.submit(asyncio.run, printed()).result())


def test_what_is_too_wide_is_fitted_and_a_long_table_repeats_its_head():
    row = "<tr>" + "<td>1234.5</td>" * 24 + "</tr>"
    head = "<thead><tr>" + "<th>a</th>" * 23 + "<th>last</th></tr></thead>"
    printed = print_alone(
        f'<div class="math">\\[{"x + " * 40} z\\]</div><pre>{"y" * 300}</pre>'
        f'<div><table class="dataframe">{head}<tbody>{row * 120}</tbody></table></div><p>Plain</p>'
    )
    assert len(printed.pages) > 1
    pieces = []

    def note(text, matrix, place, font, size):
        pieces.append((text.strip(), matrix[0] * place[4] + matrix[4], matrix[0] * size))

    texts = [squeezed(page.extract_text(visitor_text=note)) for page in printed.pages]
    assert all("last" in text for text in texts if "1234.5" in text)
    assert [(part, "".join(texts).count(part)) for part in ("1234.5", "y", "z")] == [
        ("1234.5", 24 * 120),
        ("y", 300),
        ("z", 1),
    ]
    assert all(70 < left < 525 for text, left, _ in pieces if text)
    # Chromium would shrink the whole sheet around anything that stuck out.
    assert [size for text, _, size in pieces if text == "Plain"] == [pytest.approx(11, abs=0.05)]


@pytest.mark.parametrize(
    ("html", "cause"),
    [
        (r'<span class="math">\(\rhoo\)</span>', "maths that cannot be typeset"),
        ('<img src="/_images/absent.png">', "needs _images/absent.png"),
    ],
)
def test_a_page_that_would_print_wrongly_is_refused(html, cause):
    with pytest.raises(PdfError, match=cause):
        print_alone(html)
