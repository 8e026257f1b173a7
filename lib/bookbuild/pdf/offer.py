"""Put the PDF in the site, and link to it from the pages that mention it."""

import re
from pathlib import Path

from .site import PDF

# The words may hold spans of their own, as Sphinx's inline code does.
_OFFER = re.compile(
    r'(<span class="pdf-offer">)(?:<span\b.*?</span>|(?!</?span\b).)*</span>', re.DOTALL
)


def publish(site: Path, pdf: bytes, sheets: int) -> Path:
    _replace(site / PDF, pdf)
    words = f"ready to download ({sheets} pages, {megabytes(len(pdf))})"
    for page in site.glob("book/**/*.html"):
        top = "../" * (len(page.relative_to(site).parts) - 1)
        link = f'<a class="file" href="{top}{PDF}">{words}</a>'
        html, offers = _OFFER.subn(rf"\1{link}</span>", page.read_bytes().decode())
        if offers:
            _replace(page, html.encode())
    return site / PDF


def megabytes(size: int) -> str:
    return f"{size / 1e6:.1f} MB"


def _replace(path: Path, content: bytes) -> None:
    """All at once, so that a full disk or an interruption leaves the earlier file."""
    path.parent.mkdir(exist_ok=True)
    draft = path.with_name(f".{path.name}.part")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
