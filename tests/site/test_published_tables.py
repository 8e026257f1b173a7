"""What a referee does: search for a table, read it, and download it."""

import io
from urllib.parse import quote

import pandas as pd
import pytest

from built_site import ROOT, SITE
from panelroots.replication.scorecard import PAPERS, published

pytestmark = pytest.mark.site
TABLES = sorted(path.stem for path in (ROOT / "data" / "published").glob("*_table*.csv"))


@pytest.mark.parametrize("table", TABLES)
def test_a_table_is_found_by_author_and_number_and_downloads(tab, address, table):
    paper, _, number = table.partition("_table")
    author = PAPERS[paper].replace(",", " and").partition(" and")[0]
    tab.goto(f"{address}/search.html?q={quote(f'{author} Table {number}')}")
    page, _, anchor = tab.locator("#search-results a").first.get_attribute("href").partition("#")
    assert page.startswith(f"book/{paper}/")

    tab.goto(f"{address}/{page}")
    section = tab.locator(f"section:has(> #{anchor})")
    heading = section.locator("h2, h3, h4").first.text_content()
    assert author in heading
    assert f"Table {number}" in heading.replace("(", "")
    assert section.locator("table").count() > 0
    assert section.locator("details table").count() == 0

    link = section.locator("a[href*='downloads/published']").first.evaluate("a => a.href")
    cells, theirs = pd.read_csv(io.BytesIO(tab.request.get(link).body())), published(table)
    pd.testing.assert_frame_equal(
        cells.drop_duplicates("row").set_index("row").rename_axis(None)[theirs.columns], theirs
    )
    assert cells["replicated"].notna().any()


@pytest.mark.parametrize("name", ["scorecard.csv", "empirical.csv"])
def test_the_site_offers_this_builds_results(visit, name):
    tab = visit("book/reference/published_tables")
    with tab.expect_download() as started:
        tab.get_by_role("link", name=name).click()
    assert started.value.path().read_bytes() == (SITE.parent / "results" / name).read_bytes()


def test_search_finds_the_durbin_hausman_chapter(tab, address):
    tab.goto(f"{address}/search.html?q=Durbin-Hausman")
    found = tab.locator("#search-results a[href*='westerlund/index']").first
    found.wait_for()
    assert "Westerlund" in found.inner_text()
