"""Run a release, and keep what it exports and writes in tests/fixtures/releases/VERSION.

    python tests/promises/record.py COMMIT VERSION

It needs the git history and the data archive, and makes a quick build of that commit.
"""

import argparse
import hashlib
import importlib.util
import json
import os
import pickle
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path
from unittest import mock

import nbformat

TESTS = Path(__file__).resolve().parents[1]
QUESTIONS = {"unit_roots": ["--y", "rate"], "cointegration": ["--y", "rate", "--x", "inflation"]}


def record_commit(commit, version):
    """Unpack the commit, and run this script again with that commit's library."""
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder).resolve()
        source, made = work / "source", work / "made"
        subprocess.run(
            ["git", "archive", "-o", work / "s.zip", commit], cwd=TESTS.parent, check=True
        )
        shutil.unpack_archive(work / "s.zip", source)
        made.mkdir()
        paths = {"PYTHONPATH": os.pathsep.join(map(str, [source / "lib", TESTS]))}
        code = "from promises.record import record_here; record_here()"
        subprocess.run([sys.executable, "-c", code], cwd=source, env=os.environ | paths, check=True)
        (made / "commit.txt").write_text(f"{commit}\n", encoding="utf-8", newline="\n")
        target = TESTS / "fixtures" / "releases" / version
        shutil.rmtree(target, ignore_errors=True)
        shutil.copytree(made, target)


def record_here():
    import panelroots
    from promises import calls, surface

    source = Path.cwd()
    made = source.with_name("made")
    if not Path(panelroots.__file__).is_relative_to(source):
        sys.exit(f"The library came from {panelroots.__file__}, and not from the commit.")
    write_json(made / "names.json", surface.names())
    write_json(made / "commands.json", surface.commands())
    for name, listed in (("values", calls.CALLS), ("archive_values", calls.ARCHIVE_CALLS)):
        write_json(made / f"{name}.json", {c: calls.outline(calls.evaluate(c)) for c in listed})
    result = calls.evaluate("pr.cips(y, lags=1, draws=19)")
    (made / "result.pickle").write_bytes(pickle.dumps(result, protocol=5))
    record_data_folder(source.with_name("fetched"), made)
    record_exports(calls.INPUTS, source.with_name("user"), made / "exports")
    record_build(source, made)


def write_json(path, entries):
    """A line an entry, so that the file is short and can still be searched."""
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8", newline="\n")


def run(*words, cwd, **variables):
    command = [sys.executable, "-m", "panelroots", *words]
    return subprocess.check_output(command, cwd=cwd, env=os.environ | variables)


def record_data_folder(folder, made):
    """The files may not be redistributed, so only their names and checksums are kept."""
    from promises.serving import serving

    package = "_datasets" if importlib.util.find_spec("panelroots._datasets") else "_panels"
    archive = importlib.import_module(f"panelroots.{package}.archive")
    with (
        serving(archive.require_archive(), archive, archive.manifest()),
        mock.patch.dict(os.environ, PANELROOTS_DATA=str(folder)),
    ):
        archive.fetch()
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    sums = {p.relative_to(folder).as_posix(): hashlib.sha256(p.read_bytes()) for p in files}
    write_json(made / "data_folder.json", {name: s.hexdigest() for name, s in sums.items()})


def record_exports(inputs, user, made):
    for folder in (user, made):
        folder.mkdir()
    shutil.copy(inputs / "clean.csv", user)
    for name, flags in QUESTIONS.items():
        text = run("test", "clean.csv", *flags, "--json", "--csv", made / f"{name}.csv", cwd=user)
        (made / f"{name}.json").write_bytes(text)
        run("report", "clean.csv", *flags, "--output", f"{name}.html", cwd=user)
        notebook = code_of(user / f"{name}.ipynb")
        for cell in notebook.cells:
            cell.source = cell.source.replace(f"{user}{os.sep}", "")
        nbformat.write(notebook, made / f"{name}.ipynb")


def record_build(source, made):
    """Without the archive, so that nothing kept derives from it."""
    run("build", "--quick", cwd=source, PANELROOTS_DATA=str(source / "nothing"))
    with zipfile.ZipFile(made / "results.zip", "w", zipfile.ZIP_DEFLATED) as results:
        for path in sorted((source / "_build" / "results").iterdir()):
            results.write(path, path.name)
    downloads = source / "_build" / "html" / "notebooks"
    (made / "notebooks").mkdir()
    for path in downloads.rglob("*.ipynb"):
        if (notebook := code_of(path)).cells:
            nbformat.write(
                notebook, made / "notebooks" / "_".join(path.relative_to(downloads).parts)
            )


def code_of(path):
    """The notebook without its prose and outputs."""
    cells = [
        nbformat.v4.new_code_cell(
            c.source, id=str(k), metadata={"tags": c.metadata.get("tags", [])}
        )
        for k, c in enumerate(nbformat.read(path, 4).cells)
        if c.cell_type == "code"
    ]
    return nbformat.v4.new_notebook(cells=cells)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("commit")
    parser.add_argument("version")
    record_commit(**vars(parser.parse_args()))
