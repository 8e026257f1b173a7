"""The page on the interface lists what there is, and says rightly what version 1 had."""

import re
from pathlib import Path

import pytest

from promises import formats, surface
from promises.record import QUESTIONS
from promises.releases import FIRST, RELEASES, read, unpack_results

REFERENCE = Path(__file__).parents[2] / "book" / "reference"
PAGE = (REFERENCE / "interface.md").read_text(encoding="utf-8")


def listed(heading):
    """The table under `heading`: by the code in a row's first cell, that in its next two."""
    section = PAGE.partition(f"## {heading}\n")[2].partition("\n## ")[0]
    table = re.search(r"(?m)^\|.* Version 1 \| Added \|\n\|[-|]+\n((?:\|.*\n)+)", section)[1]
    rows = ([re.findall(r"`(.+?)`", cell) for cell in row.split("|")] for row in table.splitlines())
    return {" ".join(place): (sorted(old), sorted(added)) for _, place, old, added, _ in rows}


def split(old, new):
    return {
        place: (sorted(old.get(place, ())), sorted(set(names) - set(old.get(place, ()))))
        for place, names in new.items()
    }


def by_module(names):
    """The book's own modules are listed by name, and the others name by name."""
    modules = {}
    for name in names:
        module, _, own = name.rpartition(".")
        if module.startswith("panelroots.replication."):
            module, _, own = module.rpartition(".")
        modules.setdefault(module, set()).add(own)
    return modules


def by_command(commands):
    flags = {
        path.removeprefix("panelroots "): {name for name in own if name.startswith("-")}
        for path, own in commands.items()
        if not any(other.startswith(f"{path} ") for other in commands) or own
    }
    shared = flags["test"] & flags["report"]
    return flags | {"test report": shared} | {c: flags[c] - shared for c in ("test", "report")}


def test_it_lists_the_names():
    old, new = by_module(read(FIRST / "names.json")), by_module(surface.names())
    assert listed("Python") == split(old, new)


def test_it_lists_the_commands_and_flags():
    old, new = by_command(read(FIRST / "commands.json")), by_command(surface.commands())
    assert listed("Commands") == split(old, new)


def test_it_lists_the_exports_keys_and_columns(export):
    stored = [read(FIRST / "exports" / f"{name}.json") for name in QUESTIONS]
    old = formats.of_exports(stored, FIRST / "exports" / "unit_roots.csv")
    documents, paths = zip(*(export(*f, "--draws", "19") for f in QUESTIONS.values()), strict=True)
    assert listed("Exports") == split(old, formats.of_exports(documents, paths[0]))


def test_it_lists_the_result_files_keys_and_columns(nowhere):
    old = formats.of_results(unpack_results(FIRST, nowhere))
    new = formats.of_results(formats.write_a_build(nowhere))
    assert listed("Result files") == split(old, new)


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_it_names_each_releases_commit(release):
    commit = (release / "commit.txt").read_text(encoding="utf-8").strip()
    assert f"Version {release.name} is commit `{commit}`" in PAGE


def test_every_public_module_says_what_it_exports_and_is_documented():
    modules = {module.__name__: module for module in surface.public_modules()}
    assert [name for name, module in modules.items() if not hasattr(module, "__all__")] == [
        "panelroots.replication"
    ]
    text = (REFERENCE / "replication.md").read_text(encoding="utf-8")
    inside = {name for name in modules if name.startswith("panelroots.replication.")}
    assert set(re.findall(r"automodule:: (\S+)", text)) == inside
