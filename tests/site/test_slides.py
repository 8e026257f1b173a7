"""Every deck, driven by keyboard in headless Chromium."""

import io
import re
from urllib.parse import unquote, urlsplit

import matplotlib.pyplot as plt
import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from bs4 import BeautifulSoup
from pypdf import PdfReader

from bookbuild.slides.source import read_decks
from built_site import PHONE, ROOT, SITE

pytestmark = pytest.mark.site
DECKS = {deck.name: deck for deck in read_decks(ROOT)}
WCAG = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"]
PRESENT_SLIDE = """() => {
    const section = document.querySelector("section.present");
    const slide = section.querySelector(".slide"), edge = slide.getBoundingClientRect();
    return {
        id: section.id,
        fits: slide.scrollHeight <= slide.clientHeight + 1
            && slide.scrollWidth <= slide.clientWidth + 1,
        onScreen: edge.width > 0 && edge.top >= 0 && edge.left >= 0
            && edge.bottom <= innerHeight && edge.right <= innerWidth,
        notesHidden: !section.querySelector(".notes").checkVisibility(),
        notesWritten: section.querySelector(".notes").textContent.split(" ").length > 10,
        imagesLoaded: [...slide.querySelectorAll("img")]
            .every(image => image.naturalWidth > 0 && image.alt.split(" ").length > 5),
    };
}"""


def open_deck(tab, url):
    tab.set_default_timeout(120_000)
    tab.goto(url)
    tab.wait_for_selector("html[data-ready]")


def violations(tab, rules):
    options = {"runOnly": rules, "resultTypes": ["violations"], "preload": False}
    found = Axe().run(tab, {"exclude": ["mjx-container"]}, options).response["violations"]
    return [(violation["id"], violation["nodes"][0]["html"][:150]) for violation in found]


def soup(path):
    return BeautifulSoup((SITE / path).read_text(encoding="utf-8"), "html.parser")


def first_slide_with(selector):
    return soup("slides/class_01.html").select_one(selector).find_parent("section")["id"]


@pytest.mark.parametrize("name", DECKS)
def test_every_slide_is_whole_and_fits_the_screen_and_then_a_phone(tab, address, name):
    open_deck(tab, f"{address}/slides/{name}.html")
    assert tab.locator(".math:not(:has(svg)), [data-mjx-error]").count() == 0
    prose = " ".join(tab.locator("section :is(h1, h2, p, li, td)").all_text_contents())
    assert not [mark for mark in ("{glue", "$", "**", "[not run]", " nan") if mark in prose]
    for number in range(1, len(DECKS[name].slides) + 1):
        state = tab.evaluate(PRESENT_SLIDE)
        assert state.pop("id") == f"slide-{number}"
        assert all(state.values()), (number, state)
        tab.keyboard.press("ArrowRight")

    # The handout without a second typesetting, which is the slow part.
    tab.evaluate("dispatchEvent(new Event('beforeprint'))")
    tab.set_viewport_size(PHONE)
    assert tab.locator(".notes:visible").count() == len(DECKS[name].slides)
    assert tab.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


def test_every_link_leads_somewhere_and_the_list_has_every_deck():
    listed = [link["href"] for link in soup("slides/index.html").select("a.deck")]
    assert listed == [f"{name}.html" for name in DECKS]
    for file in ["index.html", *listed]:
        for link in {a["href"] for a in soup(f"slides/{file}").select("a")}:
            parts = urlsplit(link)
            if not parts.scheme:
                target = (SITE / "slides" / (parts.path or file)).read_text(encoding="utf-8")
                assert not parts.fragment or f'id="{unquote(parts.fragment)}"' in target, link


def test_figures_tables_and_numbers_are_those_of_the_books_page():
    deck, page = soup("slides/class_01.html"), soup("book/primer/dickey_fuller.html")
    on_slide = re.search(r"does not reach\s+(−\d\.\d\d)", deck.text)[1]
    assert on_slide == re.search(r"simulated 5% point,\s+(−\d\.\d\d)", page.text)[1]

    def both(name):
        ours = deck.select_one(f'figure:has(a[href$="#{name}"])')
        theirs = page.select_one(f"#{name}")
        assert ours.figcaption.text == theirs.select_one(".caption-number").text.strip()
        return ours, theirs

    ours, theirs = both("primer-df-critical")
    assert ours.table.text.split() == theirs.table.text.split()
    ours, theirs = both("primer-df-densities")
    image = (SITE / "slides" / ours.img["src"]).read_bytes()
    assert image == (SITE / "book" / "primer" / theirs.img["src"]).read_bytes()


def test_light_and_dark_are_legible_and_a_figure_follows_them(tab, address):
    def greys(selector):
        shot = tab.locator(f"section.present {selector}").screenshot()
        return plt.imread(io.BytesIO(shot))[..., :3].mean(2)

    tab.emulate_media(color_scheme="dark")
    open_deck(tab, f"{address}/slides/class_01.html#/{first_slide_with('img')}")
    for is_dark in (True, False):
        figure, paper = greys("img"), np.median(greys("h2"))
        assert (paper < 0.5) == is_dark
        assert np.median(figure) == pytest.approx(paper, abs=0.02)
        assert np.abs(figure - paper).max() > 0.6
        assert violations(tab, ["color-contrast"]) == []
        tab.keyboard.press("d")


def test_a_phone_gets_an_accessible_handout_in_both_themes(tab, address):
    tab.set_viewport_size(PHONE)
    open_deck(tab, f"{address}/slides/class_01.html")
    assert tab.locator(".notes").last.is_visible()
    assert violations(tab, WCAG) == []
    tab.click("#theme")
    assert violations(tab, ["color-contrast"]) == []
    tab.goto(f"{address}/slides/index.html")
    assert tab.get_attribute("html", "data-theme") == "dark"
    assert violations(tab, WCAG) == []


def test_from_a_file_the_speaker_sees_the_notes_and_their_maths(browser):
    context, hosts = browser.new_context(), set()
    context.on("request", lambda request: hosts.add(urlsplit(request.url).netloc))
    tab, with_maths = context.new_page(), first_slide_with(".notes .math")
    open_deck(tab, f"{(SITE / 'slides' / 'class_01.html').as_uri()}#/{with_maths}")
    with tab.expect_popup() as opened:
        tab.keyboard.press("s")
    notes = opened.value.locator(".speaker-controls-notes .value")
    formula = notes.locator(".math").first
    formula.locator("svg path").first.wait_for(timeout=120_000)
    drawn = formula.locator("svg").bounding_box()["width"]
    assert formula.bounding_box()["width"] == pytest.approx(drawn, abs=2)  # and shown only once

    tab.keyboard.press("ArrowRight")
    following = tab.locator("section.present .notes").text_content()
    notes.filter(has_text=following[:25]).wait_for()
    context.close()
    assert hosts == {""}


def test_a_deck_prints_with_its_notes_without_them_and_one_to_a_page(tab, address):
    def printed():
        pages = PdfReader(io.BytesIO(tab.pdf(prefer_css_page_size=True))).pages
        return len(pages), "".join("".join(page.extract_text().split()) for page in pages)

    last, url = DECKS["class_01"].slides[-1], f"{address}/slides/class_01.html"
    title, notes = ("".join(text.split()[:4]) for text in (last.title, last.notes))
    open_deck(tab, f"{url}#/slide-3")
    _, text = printed()
    assert (title in text, notes in text) == (True, True)

    tab.click("#present")
    tab.wait_for_selector("html[data-ready] #slide-3.present")
    with tab.expect_navigation(url=re.compile("handout")):
        tab.keyboard.press("r")
    tab.wait_for_selector("html[data-ready]")
    tab.uncheck("#with-notes")
    _, text = printed()
    assert (title in text, notes in text) == (True, False)

    open_deck(tab, f"{url}?print-pdf")
    tab.wait_for_selector(".pdf-page")
    count, text = printed()
    assert (count, title in text) == (len(DECKS["class_01"].slides), True)
