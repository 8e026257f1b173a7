"""The note under a page's title, which says what produced its numbers."""

from collections.abc import Mapping
from dataclasses import dataclass

from .pages import BookPage
from .request import Request

_PROFILES = {
    "full": "Full build, with the papers' tables at their own replication counts or more.",
    "quick": "**Quick build: few replications.** The numbers are noisy, the verdicts lenient, and "
    "the text may not fit them. `make book` runs the real thing.",
    "custom": "**Custom build.** The text was written for the default parameters. Fewer "
    "replications make the verdicts more lenient.",
}
_STAND_IN = (
    "**Stand-in data.** The data archive lacked files, so the bundled Parity panel is used "
    "in place of the papers' panels, and passages that interpret those are left out. Nothing "
    "computed on it replicates a paper. `panelroots data fetch` gets the archive."
)


@dataclass(frozen=True)
class Context:
    request: Request
    pages: Mapping[str, BookPage]
    has_archive: bool


def build_banner(context: Context) -> str:
    """What is true of every page."""
    request, parts = context.request, [_PROFILES[context.request.profile]]
    if request.changes:
        parts.append(f"Set: {_changes(request)}.")
    if request.chapter:
        parts.append(f"**Partial build:** only `{request.chapter}` was run.")
    return " ".join(parts)


def page_banner(page: BookPage, sources: list[BookPage], context: Context, stand_in: bool) -> str:
    """`sources` are the other pages whose numbers this one shows."""
    parts = [build_banner(context)]
    if page.reused_from:
        parts.append(f"**Reused:** its code was not run again; it last ran on {page.reused_from}.")
    elif any(source.reused_from for source in sources):
        parts.append("**Reused:** some numbers here come from pages that were not run again.")
    if data := dict.fromkeys(page.reported("data")):
        parts.append(f"Data: {', '.join(data)}.")
    return " ".join([*parts, _STAND_IN] if stand_in else parts)


def text_note(page: BookPage, request: Request, stand_in: bool) -> str:
    """For a download's text. Unlike the banner, it stays true however the notebook is rerun."""
    unusual = ["few replications"] if request.profile == "quick" else []
    unusual += [_changes(request)] if request.changes else []
    unusual += ["stand-in data"] if stand_in else []
    how = f", with {' and '.join(unusual)}" if unusual else ""
    note = f"The numbers in the sentences here were written in when the book was built{how}"
    if page.has_code:
        note += (
            ", and do not change when you run the notebook. Tables, figures and other outputs do, "
            "and the set-up cell says which run they come from"
        )
    return f"*{note}.*"


def _changes(request: Request) -> str:
    return ", ".join(f"`{name}={value}`" for name, value in request.changes.items())
