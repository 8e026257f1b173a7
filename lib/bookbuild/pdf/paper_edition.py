"""A page of the site as it should be on paper: unfolded, and without the site's furniture."""

from bs4 import BeautifulSoup, Tag

from .site import words
from .tables import group_rows, shorten_head

_FURNITURE = (
    "script, link, button, .headerlink, .table-file, .toctree-wrapper, a:has(> .viewcode-link), "
    ".viewcode-back, div.citation > .label, .explorer-live"
)
# These hold for the whole build, so the title page and the foot of every page give them.
_OF_THE_BUILD = ("Quick build", "Custom build", "Partial build")


def prepare(article: Tag) -> None:
    for banner in article.select(".banner"):
        _keep_cautions(banner)
    for element in article.select(_FURNITURE):
        element.extract()
    # What is folded on the site draws figures and lays out tables, and is not worth its pages.
    # Exercises keep theirs, because the questions use the names that it defines.
    if not article.select_one("details.solution"):
        for code in article.select("details.hide > .cell_input"):
            code.extract()
    for fold in article.select("details"):
        _unfold(fold)
    # An empty cell would part a heading from the figure under it.
    for cell in article.select("div.cell"):
        if cell.find() is None:
            cell.extract()
    for link in article.select("a.image-reference"):
        link.unwrap()
    for image in article.select("img[loading]"):
        del image["loading"]
    # The site sets a table inside its caption, and on paper only the table may be divided.
    for table in article.select("figcaption > .scrolls"):
        if table.parent:
            table.parent.insert_after(table)
    for table in article.select("table"):
        shorten_head(table)
        group_rows(table)
    for offer in article.select(".pdf-offer"):
        offer.string = "which you are reading"


def cautions(article: Tag) -> list[str]:
    """The leading words of the cautions that `prepare` left on a page."""
    return [words(lead).rstrip(".:") for lead in article.select(".banner strong")]


def _keep_cautions(banner: Tag) -> None:
    """Each caution starts with bold words, and runs to the next, or to the links."""
    keeping = False
    for piece in list((banner.p or banner).children):
        if isinstance(piece, Tag) and piece.name == "strong":
            keeping = not words(piece).startswith(_OF_THE_BUILD)
        elif isinstance(piece, Tag) and piece.name == "a":
            keeping = False
        if not keeping:
            piece.extract()
    if not words(banner):
        banner.extract()


def _unfold(fold: Tag) -> None:
    summary = fold.find("summary", recursive=False)
    if "hide" in fold.get_attribute_list("class"):  # its summary is only "Show code"
        if summary:
            summary.extract()
        fold.unwrap()
        return
    fold.name = "div"
    fold["class"] = " ".join([*map(str, fold.get_attribute_list("class")), "unfolded"])
    if summary:
        title = BeautifulSoup("", "html.parser").new_tag("p", attrs={"class": "fold-title"})
        title.extend(list(summary.children))
        summary.replace_with(title)
