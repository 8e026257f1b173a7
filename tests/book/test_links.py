"""Code on a page links to the reference."""

import re

from tiny_book import build, html, write_page

CODE = """
import panelroots as pr

unlinked = {"a": 1 < 2}
if not unlinked:
    (pr
        .simulate)
"""
REFERENCE = "```{eval-rst}\n.. autofunction:: panelroots.simulate\n```"


def test_code_is_linked_and_highlighted(book):
    write_page(book, "one/a", CODE)
    write_page(book, "two/b", text=REFERENCE)
    done = build(book)
    assert done.returncode == 0, done.stderr
    page = html(book, "one/a")
    [link] = re.findall(r"<a [^>]*#panelroots\.simulate.*?</a>", page, re.S)
    assert re.sub(r"<[^>]+>|\s", "", link) == "pr.simulate"
    assert '<span class="mi">1</span> <span class="o">&lt;</span>' in page
