"""Sphinx's shortcuts leave the links in code as they would be without them."""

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


def test_code_is_linked_and_highlighted_on_every_line_when_workers_read(book):
    names = [f"one/page{k}" for k in range(4)]  # Sphinx reads five pages or fewer by itself
    with (book / "_toc.yml").open("a", encoding="utf-8") as toc:
        for name in names:
            theorem = f":::{{prf:theorem}}\n:label: {name[4:]}\n\nSo.\n:::"
            write_page(book, name, text=f"{theorem}\n\n{{prf:ref}}`page0`, {{prf:ref}}`page3`")
            toc.write(f"- file: book/{name}\n")
    write_page(book, "one/a", CODE)
    write_page(book, "two/b", text=REFERENCE)
    done = build(book)
    assert done.returncode == 0, done.stderr
    page = html(book, "one/a")
    [link] = re.findall(r"<a [^>]*#panelroots\.simulate.*?</a>", page, re.S)
    assert re.sub(r"<[^>]+>|\s", "", link) == "pr.simulate"
    assert '<span class="mi">1</span> <span class="o">&lt;</span>' in page
    assert 'href="page3.html#page3"' in html(book, "one/page0")
    assert 'href="page0.html#page0"' in html(book, "one/page3")
