"""Sphinx's shortcuts lose no link, highlighting or warning."""

import re

import pytest

from tiny_book import build, html, write_page

CODE = """
import panelroots as pr

unlinked = {"a": 1 < 2}
if not unlinked:
    (pr
        .simulate)
"""
REFERENCE = "```{eval-rst}\n.. autofunction:: panelroots.simulate\n```"


@pytest.fixture
def longer(book):
    """Sphinx reads five pages or fewer without workers."""
    with (book / "_toc.yml").open("a", encoding="utf-8") as toc:
        for label in ("page0", "page1", "page2", "page3"):
            theorem = f":::{{prf:theorem}}\n:label: {label}\n\nSo.\n:::"
            text = f"{theorem}\n\n{{prf:ref}}`page0`, {{prf:ref}}`page3`"
            write_page(book, f"one/{label}", text=text)
            toc.write(f"- file: book/one/{label}\n")
    return book


def test_a_warning_on_a_worker_fails_the_build_and_names_its_page(longer):
    write_page(longer, "one/page2", text="```{nonsense}\n```")
    failed = build(longer)
    assert failed.returncode != 0
    assert re.search(r"page2\.md.*nonsense", failed.stderr)


def test_code_and_theorems_are_linked_and_every_line_is_highlighted(longer):
    write_page(longer, "one/a", CODE)
    write_page(longer, "two/b", text=REFERENCE)
    done = build(longer)
    assert done.returncode == 0, done.stderr
    page = html(longer, "one/a")
    [link] = re.findall(r"<a [^>]*#panelroots\.simulate.*?</a>", page, re.S)
    assert re.sub(r"<[^>]+>|\s", "", link) == "pr.simulate"
    assert '<span class="mi">1</span> <span class="o">&lt;</span>' in page
    assert 'href="page3.html#page3"' in html(longer, "one/page0")
    assert 'href="page0.html#page0"' in html(longer, "one/page3")
