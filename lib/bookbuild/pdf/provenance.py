"""What the title page, and the foot of every other, say about the build."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Caution:
    lead: str
    detail: str


def build_cautions(build: dict[str, Any], *, stand_in: bool) -> list[Caution]:
    """Every way in which the build is not the standard one. `stand_in`: some page says so."""
    found = []
    if build["profile"] == "quick":
        detail = "Few replications were run. The numbers are noisy, the verdicts lenient, and the "
        found.append(Caution("Quick build", f"{detail}text may not fit them."))
    if build["parameters"]:
        changes = ", ".join(f"{name}={value}" for name, value in build["parameters"].items())
        detail = f"It set {changes}. The text was written for the default parameters."
        found.append(Caution("Custom build", detail))
    if not build["complete"]:
        detail = f"Only {build['chapter']} was run, with the pages that sum up the results."
        found.append(Caution("Partial build", detail))
    if dates := [page["reused_from"] for page in build["pages"] if page.get("reused_from")]:
        detail = (
            f"The code of {len(dates)} of the site's {len(build['pages'])} pages was not run "
            f"again. Each says when it last ran, the earliest on {min(dates)}."
        )
        found.append(Caution("Reused results", detail))
    if stand_in or build["data"] != "archive":
        detail = (
            "The data archive lacked files. Where the text says so, the bundled Parity panel takes "
            "the place of a paper's, and nothing computed on it replicates that paper."
        )
        found.append(Caution("Stand-in data", detail))
    return found
