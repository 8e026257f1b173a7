"""No sentence of the papers is in the book. Their texts may not be redistributed."""

import re
from pathlib import Path

import pytest
from pybtex.database import parse_file

from bookbuild.citations import BIBLIOGRAPHY
from panelroots.replication.scorecard import PAPERS

ROOT = Path(__file__).resolve().parents[2]
TEXTS = ROOT.parent / "shared" / "papers"
# Shorter runs are the subject's stock phrases.
RUN = 10


def runs(text):
    words = re.findall(r"[a-z]{2,}", text.lower().replace("ﬁ", "fi").replace("ﬀ", "ff"))
    return {" ".join(words[i : i + RUN]) for i in range(len(words) - RUN + 1)}


@pytest.mark.skipif(not TEXTS.is_dir(), reason="needs the papers' texts")
@pytest.mark.parametrize("paper", PAPERS)
def test_the_book_shares_no_run_of_words_with_a_paper(paper):
    title = parse_file(ROOT / BIBLIOGRAPHY).entries[paper].fields["title"]
    theirs = runs((TEXTS / f"{paper}.txt").read_text(encoding="utf-8"))
    assert len(theirs) > 2000
    for page in (ROOT / "book").rglob("*.md"):
        text = " ".join(page.read_text(encoding="utf-8").lower().split())
        assert not theirs & runs(text.replace(re.sub("[{}]", "", title).lower(), "")), page
