"""Turn the site's links into links within one document."""

import ipaddress
import re
from urllib.parse import unquote, urlsplit

from .site import SitePage, resolve

# Chapters are printed apart, so a link between them goes out under this address, and is brought
# back when they are joined. The domain is reserved, and the browser never looks it up.
ORIGIN = "http://book.invalid"
JUMP = f"{ORIGIN}/jump/"


def anchor(path: str, fragment: str = "") -> str:
    """A name for a page, or a place in it, that is unique in the book and needs no escaping."""
    page = path.removeprefix("book/").removesuffix(".html").replace("/", ".")
    name = f"{page}--{fragment}" if fragment else page
    return re.sub(r"[^\w.-]", lambda found: f"_{ord(found.group()):x}", name, flags=re.ASCII)


def relink(pages: list[SitePage]) -> set[str]:
    """Rewrite ids and addresses in place, and return the anchors that something links to.

    A link to what is not in the PDF, such as a download or a slide deck, becomes plain words.
    """
    known, targets = set(), set()
    for page in pages:
        for element in page.article.find_all(id=True):
            # A drawing refers to its own parts by their ids.
            if not element.find_parent("svg"):
                element["id"] = anchor(page.path, str(element["id"]))
                known.add(element["id"])
        page.article["id"] = anchor(page.path)
        known.add(anchor(page.path))
    for page in pages:
        for image in page.article.select("img[src]"):
            if not urlsplit(str(image["src"])).scheme:
                image["src"] = f"/{resolve(page.path, str(image['src']))}"
        for link in page.article.select("a[href]"):
            address = urlsplit(str(link["href"]))
            if address.scheme or address.netloc:
                if not is_public(address.geturl()):
                    link.unwrap()
                continue
            path = resolve(page.path, address.path)
            choices = (anchor(path, unquote(address.fragment)), anchor(path))
            if target := next((name for name in choices if name in known), None):
                link["href"] = JUMP + target
                targets.add(target)
            else:
                link.unwrap()
    return targets


def is_public(url: str) -> bool:
    """Whether the address means the same on every reader's machine."""
    address = urlsplit(url)
    if address.scheme not in ("http", "https"):
        return address.scheme == "mailto"
    host = address.hostname or ""
    try:
        return ipaddress.ip_address(host).is_global
    except ValueError:
        return "." in host and not host.endswith((".localhost", ".local", ".invalid"))
