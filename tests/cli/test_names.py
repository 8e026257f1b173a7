"""Names from the file stay text in the terminal, the exports and the plots."""

import csv

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from panelroots._report import figures
from panelroots._report.escaping import as_cell, as_latex, printable
from systems import WINDOWS


def test_escapes():
    assert printable("a\x1b[2J\x9b\u202e\n Côte") == r"a\x1b[2J\x9b\u202e\n Côte"
    assert printable("caf\udce9") == r"caf\udce9"
    assert as_latex(r"\b{x}_1%^~&#$") == (
        r"\textbackslash{}b\{x\}\_1\%\textasciicircum{}\textasciitilde{}\&\#\$"
    )
    assert [as_cell(text) for text in ("=1", "+a", "-a", " @a", "\t=1", "a=1")] == (
        ["'=1", "'+a", "'-a", "' @a", r"\t=1", "a=1"]
    )


def test_exports(as_json, write_panel, tmp_path):
    y, x = "=SUM(A1)", r"@x_\emph{5%}"
    path = write_panel(tmp_path / "a.csv", list("ABC"), [y, x])
    flags = "--csv", tmp_path / "out.csv", "--latex", tmp_path / "out.tex"
    assert as_json(path, "--y", y, "--x", x, *flags)["x"] == [x]
    row = next(csv.DictReader((tmp_path / "out.csv").read_text(encoding="utf-8").splitlines()))
    assert (row["y"], row["x"]) == (f"'{y}", f"'{x}")
    assert r"@x\_\textbackslash{}emph\{5\%\}" in (tmp_path / "out.tex").read_text(encoding="utf-8")


def test_terminal(run, write_panel, tmp_path):
    name = "a\x9b31m.csv" if WINDOWS else "a\x1b[31m.csv"  # Windows forbids the second
    path = write_panel(tmp_path / name, ["A", "B", "C", "D\u202ex"])
    path.write_text(
        "".join(path.read_text(encoding="utf-8").splitlines(keepends=True)[:-1]), encoding="utf-8"
    )
    assert r"D\u202ex" in run("test", path).stderr
    text = run("test", path, "--sample", "complete").stdout
    assert ascii(name)[1:-1] in text
    assert r"Left out (incomplete): D\u202ex" in text


@pytest.mark.filterwarnings("error::UserWarning")  # such as a missing glyph
def test_plots(monkeypatch):
    drawn, save = [], Figure.savefig
    monkeypatch.setattr(Figure, "savefig", lambda f, *a, **k: (drawn.append(f), save(f, *a, **k)))
    names = [r"$\nosuch{$", "_hidden", "日本"]
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(20, 3)), columns=names)
    figures.series(table, names[0])
    figures.correlations(table.corr(), names[0])
    for labels in (drawn[0].legends[0].get_texts(), drawn[1].axes[0].get_yticklabels()):
        assert [label.get_text() for label in labels] == [*names[:2], "unit 3"]
