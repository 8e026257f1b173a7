"""Proof that each exercise's check accepts the solution and refuses the starter code."""

from collections.abc import Iterable
from typing import Any

from .pages import BookPage
from .request import BuildError


def prove_checks(page: BookPage, from_starters: Iterable[dict[str, Any]]) -> None:
    """`from_starters` holds what the student's copy reported, in a kernel of its own."""
    solved = page.reported("check")
    started = [record["check"] for record in from_starters if "check" in record]
    for check in solved:
        if not check["passed"]:
            raise BuildError(
                f"{page.docname}.md: check {check['name']!r} refuses the solution: "
                f"{check['message']}"
            )
    for check in started:
        if check["passed"]:
            raise BuildError(
                f"{page.docname}.md: check {check['name']!r} accepts the starter code, so it "
                "tells a student nothing. Make it stricter, or leave more to be done."
            )
    if [check["name"] for check in started] != [check["name"] for check in solved]:
        raise BuildError(
            f"{page.docname}.md: the student's copy and the solutions run different checks. "
            "Call `check` only in cells tagged `check`, and give those no other tag."
        )
