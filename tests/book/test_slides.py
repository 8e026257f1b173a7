"""Decks: their markup, what they refuse, and the plans that go with them."""

import base64
import io
import re
from itertools import pairwise
from pathlib import Path

import matplotlib.pyplot as plt
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from bookbuild.banners import Context
from bookbuild.labels import targets
from bookbuild.pages import BookPage
from bookbuild.request import BuildError, Request
from bookbuild.slides.site import slide_files
from bookbuild.slides.source import parse_deck, read_decks
from panelroots.replication._records import EXHIBIT, STAND_IN

ROOT = Path(__file__).resolve().parents[2]
CLASSES = [f"class_{number:02}" for number in range(1, 11)]
NOTES = "\n\n:::{notes}\nSay this.\n:::\n\n"
AWKWARD = "*not* <b>markup</b> | $1 $2 [a](b.md) {eq}`c`"
WORKS = {"one": ("Alpha and Beta", "2001"), "two": ("Gamma et al.", "2002")}


def png():
    image = io.BytesIO()
    plt.imsave(image, [[0, 1, 0], [1, 0, 1]], format="png")
    return image.getvalue()


def source_page(data="parity"):
    about = {"kind": "figure", "name": "a-figure", "caption": "**Up.** See [$x$](a.md)."}
    figure = new_output(
        "display_data",
        {"image/png": base64.b64encode(png()).decode()},
        metadata={"image/png": {"alt": 'A "rising" line'}, EXHIBIT: about},
    )
    table = new_output(
        "display_data",
        {"text/html": "<table><tr><td>4.5</td></tr></table>"},
        metadata={EXHIBIT: {"kind": "table", "name": "a-table", "caption": "**Sizes.**"}},
    )
    cells = [new_markdown_cell("$$\nx\n$$ (a-sum)"), new_code_cell(outputs=[figure, table])]
    records = [{"data": data}, {"glue": {"size": -4.56, "count": 1200, "words": AWKWARD}}]
    return BookPage("book/one/a", new_notebook(cells=cells), 3, ran=True, records=records)


@pytest.fixture
def make(tmp_path):
    """The site's files for a deck whose second slide, on line 7, has this body."""

    def make(body, page=None, request=None, has_archive=True, notes=NOTES):
        (tmp_path / "book" / "slides").mkdir(parents=True, exist_ok=True)
        text = f"# The deck{NOTES}## A slide\n\n{body}{notes}"
        (tmp_path / "book" / "slides" / "class_01.md").write_text(text, encoding="utf-8")
        pages = [page or source_page(), BookPage("book/teaching/class_01", new_notebook())]
        context = Context(request or Request(), {p.name: p for p in pages}, has_archive)
        notebooks = [(p, p.notebook) for p in pages]
        return slide_files(tmp_path, context, notebooks, targets(notebooks), WORKS)

    return make


def deck(files):
    return BeautifulSoup(files["slides/class_01.html"], "html.parser")


def slide(files):
    return deck(files).select_one("#slide-2 .slide")


def test_a_book_without_decks_gets_no_files(tmp_path):
    assert slide_files(tmp_path, Context(Request(), {}, True), [], {}, {}) == {}


def test_the_site_gets_the_deck_its_list_and_reveal_with_its_licence(make):
    files = make("Words.")
    assert b"Hakim El Hattab" in files["slides/reveal/LICENSE"]
    assert 'href="class_01.html">The deck<' in files["slides/index.html"]
    assert deck(files).select_one("nav a")["href"] == "../book/teaching/class_01.html"
    assert [notes.text.strip() for notes in deck(files).select(".notes")] == ["Say this."] * 2


def test_a_comment_in_code_does_not_start_a_slide(make):
    files = make("```python\n## a comment\nx = '$1 $2'\n```")
    assert len(deck(files).select("section")) == 2
    assert slide(files).pre.text == "## a comment\nx = '$1 $2'\n"


def test_maths_is_kept_from_markdown_and_from_html(make):
    shown = slide(make("$a_i<b_i * c * d$\n\n$$\nx \\\\ y\n$$"))
    assert shown.select_one("p .math").text == r"\(a_i<b_i * c * d\)"
    assert shown.select_one(".math.display").text.split() == [r"\[", "x", r"\\", "y", r"\]"]


def test_numbers_are_formatted_as_on_a_page(make):
    assert slide(make("{glue:text}`one/a::size:.1f`, {glue:text}`one/a::count`")).p.text == (
        "−4.6, 1,200"
    )


@pytest.mark.parametrize(("around", "tag"), [("{}", "p"), ("| A |\n|---|\n| {} |", "td")])
def test_glued_words_are_never_markup(make, around, tag):
    shown = slide(make(around.format("{glue:text}`one/a::words`"))).find(tag)
    assert shown.text == AWKWARD
    assert shown.find() is None


def test_a_figure_has_its_image_number_and_description_and_the_speaker_its_caption(make):
    files = make("{figure}`a-figure`\n\nAfter.")
    shown = slide(files)
    assert files[f"slides/{shown.img['src']}"] == png()
    assert (shown.img["alt"], shown.img["width"], shown.img["height"]) == (
        'A "rising" line',
        "3",
        "2",
    )
    assert shown.figcaption.text == "Figure 3.1"
    assert shown.figure.find_next_sibling("p").text == "After."
    caption = deck(files).select_one(".notes .caption")
    assert caption.text == r"Figure 3.1. Up. See \(x\)."
    assert caption.select("a")[-1]["href"] == "../book/one/a.html"


def test_a_table_has_its_cells_and_number(make):
    shown = slide(make("{table}`a-table`"))
    assert (shown.td.text, shown.figcaption.text) == ("4.5", "Table 3.1")


def test_references_links_and_citations(make):
    body = "{eq}`a-sum` {numref}`a-table` [page](../one/a.md) [deck](class_01.md) "
    shown = slide(make(body + "{cite:t}`one` {cite:p}`one,two` {term}`sizes <size>`"))
    assert {link.text: link["href"] for link in shown.select("a")} == {
        "(3.1)": "../book/one/a.html#equation-a-sum",
        "Table 3.1": "../book/one/a.html#a-table",
        "page": "../book/one/a.html",
        "deck": "class_01.html",
    }
    cited = "Alpha and Beta (2001) (Alpha and Beta, 2001; Gamma et al., 2002) sizes"
    assert shown.p.text.endswith(cited)


@pytest.mark.parametrize(
    ("body", "advice"),
    [
        ("{figure}`a-figur`", "Did you mean 'a-figure'"),
        ("{table}`zzz`", "`page.table`"),
        ("{table}`a-figure`", "Write {figure}`a-figure`"),
        ("See {figure}`a-figure`.", "a line of its own"),
        ("{glue:text}`size`", "Write `chapter/page::size`"),
        ("{glue:text}`one/b::size`", "Did you mean 'one/a'"),
        ("{glue:text}`one/a::power`", "glue it in book/one/a.md"),
        ("{glue:text}`one/a::size:d`", "bad format"),
        ("{eq}`zzz`", "a label that a page defines"),
        ("{cite:p}`one,three`", "book/references.bib"),
        ("[words](../one/b.md)", "Did you mean 'book/one/a.md'"),
        ("![words](picture.png)", "only the book's figures"),
        ("{download}`file`", "A slide's roles are"),
        (":::{tip}\nWords.\n:::", "no directive"),
    ],
)
def test_a_mistake_names_the_deck_the_slide_and_the_remedy(make, body, advice):
    with pytest.raises(BuildError, match=r"^book/slides/class_01\.md, line 7: ") as error:
        make(body)
    assert advice in str(error.value)


def test_a_mistake_in_the_notes_is_refused_too(make):
    with pytest.raises(BuildError, match="no label 'zzz'"):
        make("Words.", notes="\n\n:::{notes}\n{eq}`zzz`\n:::")


@pytest.mark.parametrize("notes", ["", "\n\n:::{notes}\n\n:::", "\n\n:::{notes}\nNever closed."])
def test_a_slide_needs_notes(make, notes):
    with pytest.raises(BuildError, match=r"class_01\.md, line 7: .*no speaker's notes"):
        make("Words.", notes=notes)


@pytest.mark.parametrize(
    ("name", "text", "advice"),
    [("a", "", "first line"), ("a", "## Slide", "first line"), ("index", "# T", "Rename")],
)
def test_a_deck_needs_a_title_and_a_name_of_its_own(name, text, advice):
    with pytest.raises(BuildError, match=advice):
        parse_deck(name, text)


@pytest.mark.parametrize("quoted", ["{glue:text}`one/a::size`", "{table}`a-table`"])
@pytest.mark.parametrize(
    ("data", "has_archive", "is_shown"),
    [("real", True, True), ("real", False, False), (STAND_IN + "real", True, False)],
)
def test_a_slide_about_the_archive_needs_its_data(make, quoted, data, has_archive, is_shown):
    files = make(f"{{archive}}\n\n{quoted}", source_page(data), has_archive=has_archive)
    text = deck(files).select_one("#slide-2").text
    assert ("4.5" in text, "Say this." in text) == (is_shown, is_shown)
    assert ("data fetch" in text) != is_shown
    assert ("Stand-in data" in deck(files).select_one(".banner").text) != is_shown
    assert "{archive}" not in text


def test_a_withheld_slide_may_quote_what_only_the_archive_gives(make):
    files = make("{archive}\n\n{figure}`zzz`\n\n{glue:text}`one/a::zzz`", has_archive=False)
    assert "data fetch" in slide(files).text


def test_an_unmarked_slide_says_that_it_quotes_a_stand_in(make):
    assert "stand-in data" in slide(make("{table}`a-table`", source_page(STAND_IN + "real"))).text


def test_a_build_of_one_chapter_says_what_was_not_run(make):
    body = "{figure}`a-figure`\n\n{glue:text}`one/a::size` and {eq}`a-sum`"
    files = make(body, BookPage("book/one/a", new_notebook()), Request("two"))
    assert [p.text for p in slide(files).select("p")] == [
        "The page that makes this figure was not run.",
        "[not run] and [not run]",
    ]
    assert "Partial build" in deck(files).select_one(".banner").text


@pytest.mark.parametrize(
    ("parameters", "reused_from", "words", "is_unusual"),
    [
        ({}, None, "Full build", False),
        ({"quick": True}, None, "Quick build", True),
        ({"seed": 4}, None, "seed=4", True),
        ({}, "2026-01-02", "ran on 2026-01-02", True),
    ],
)
def test_the_title_slide_says_which_build_it_is(make, parameters, reused_from, words, is_unusual):
    page = source_page()
    page.reused_from = reused_from
    banner = deck(make("Words.", page, Request(None, parameters))).select_one("#slide-1 .banner")
    assert words in banner.text
    assert ("caution" in banner["class"]) == is_unusual


def plan_of(name):
    return (ROOT / "book" / "teaching" / f"{name}.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_has_a_plan_of_ninety_minutes(name):
    plan = plan_of(name)
    sections = ["Aims", "Plan", "Common misconceptions", "Afterwards"]
    assert re.findall(r"(?m)^## (.*)", plan) == sections
    spans = [(int(a), int(b)) for a, b in re.findall(r"(?m)^\| (\d+)–(\d+) \|", plan)]
    assert (spans[0][0], spans[-1][1]) == (0, 90)
    assert all(start < end for start, end in spans)
    assert all(earlier[1] == later[0] for earlier, later in pairwise(spans))


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_has_a_deck_that_its_plan_and_the_course_describe(name):
    slides = {deck.name: deck.slides for deck in read_decks(ROOT)}[name]
    plan, course, link = plan_of(name), plan_of("course"), f'href="../../slides/{name}.html"'
    assert f"\n# {slides[0].title}\n" in plan
    assert link in plan
    assert link in course
    assert f"{slides[0].title.partition(': ')[2]}]({name}.md)" in course
    named = re.findall(r"[Ss]lides? (?:\d+(?:–| to | and ))?(\d+)", plan)
    assert max(map(int, named), default=0) <= len(slides)


@pytest.mark.parametrize("name", CLASSES[:7])  # the others set their homework in a sentence
def test_homework_has_the_title_and_level_that_its_page_gives(name):
    afterwards = plan_of(name).partition("## Afterwards")[2]
    path = re.search(r"\]\(\.\./(\w+/exercises\.md)\)", afterwards)[1]
    page = (ROOT / "book" / path).read_text(encoding="utf-8")
    levels = dict(re.findall(r"(?m)^## (\d+\. .*)\n\n\*(.*)\.\*$", page))
    homework = re.findall(r"(?m)^\| (\d+\. .*?)(?: \([\w ]+\))? \| (.*) \|$", afterwards)
    assert homework
    assert [row for row in homework if not levels.get(row[0], "").startswith(row[1])] == []
