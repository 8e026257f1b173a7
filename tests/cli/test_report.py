import json
import os
import shutil
from html.parser import HTMLParser
from pathlib import Path

import click
import nbformat
import pytest

import panelroots as pr
from panelroots._cli.writing import write_files
from panelroots._report import notebook
from systems import WINDOWS, complaints, needs_links

UNITS = ["<img src=x>", r"$\nosuch{$", "_first", "[a](b) *c*"]
Y, X = '<b>"y" $1 \\ $2', "{x}'); print('"
STEM = "&lt;{é}'" if WINDOWS else '<i>{é}"\\\n'  # Windows forbids the worst characters


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += f"{data} "


@pytest.fixture(scope="module")
def awkward(run, write_panel, tmp_path_factory):
    """A report on a file in which every name is markup in some language."""
    folder = tmp_path_factory.mktemp("report")
    source = write_panel(folder / f"{STEM}.csv", UNITS, [Y, X])
    (folder / "panelroots.py").write_text(
        "raise ImportError('a script beside the data')", encoding="utf-8"
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        result = run("report", source.name, "--y", Y, "--x", X, "--output", "v1.2")
    assert result.exit_code == 0, result.output
    executed = nbformat.read(folder / "v1.2.ipynb", 4)
    return source, Page(folder / "v1.2.html"), executed


def test_the_page_is_self_contained_with_alt_text(awkward):
    _, page, _ = awkward
    images = [attributes for tag, attributes in page.tags if tag == "img"]
    assert len(images) == 7
    assert all(i["src"].startswith("data:image/png") and i["alt"] for i in images)
    assert not {"script", "link", "iframe"} & {tag for tag, _ in page.tags}
    assert all(attributes.get("href", "#").startswith("#") for _, attributes in page.tags)


def test_names_stay_text(awkward):
    source, page, executed = awkward
    assert all(name in page.text for name in [*UNITS, Y, X, STEM.strip()])
    assert not {"b", "i", "em"} & {tag for tag, _ in page.tags}
    cell = next(c for c in executed.cells if "parameters" in c.metadata.get("tags", []))
    values = {}
    exec(cell.source, values)
    assert (values["path"], values["y"], values["x"]) == (source.name, Y, [X])
    outputs = [output for cell in executed.cells for output in cell.get("outputs", [])]
    assert all("mathjax_ignore" in output.data["text/html"] for output in outputs)


def test_the_page_has_the_librarys_numbers(awkward):
    source, page, _ = awkward
    data = pr.read_panel(source)
    value = pr.durbin_hausman(data[Y], data[X], draws=39, seed=0)["DH_g"]
    assert f"DH_g {value.statistic:.3f} {value.pvalue:.3f}" in page.text
    assert f"CD is {pr.cross_dependence(data[X], lags=2)['CD'].statistic:.2f}" in page.text
    assert "set aside Pedroni's" in page.text
    assert "opposite nulls" not in page.text
    size = pr.placebo(pr.durbin_hausman, data[Y], data[X], replications=19, draws=39, seed=0)[
        "size"
    ]
    decision = "reject" if value.rejects() else "do not reject"
    assert f"{value.pvalue:.3f} \u2020 {decision} {size['DH_g']:.0%}" in page.text
    unit = pr.robust_cointegration(data[Y], data[X], draws=39, seed=0).units.loc["_first"]
    assert f"_first 30 {unit['alone']:.2f} {unit['pvalue']:.3f}" in page.text


def test_the_page_dates_and_draws_the_breaks(run, inputs, tmp_path):
    flags = "--placebos", 0, "--draws", 39, "--output", tmp_path
    assert run("report", inputs / "level_shift.csv", *flags).exit_code == 0
    text = Page(tmp_path / "level_shift-report.html").text
    assert "Verdict: stationary around breaks." in text
    assert "New regime" in text and "The orange lines are the fitted breaks" in text


def test_the_notebook_uses_public_names_only(awkward):
    code = "\n".join(cell.source for cell in awkward[2].cells if cell.cell_type == "code")
    assert "._" not in code


def test_unequal_spans(run, inputs, tmp_path):
    flags = "--y", "rate", "--x", "inflation", "--sample", "available", "--output", tmp_path
    assert run("report", inputs / "late_start.csv", *flags).exit_code == 0
    text = Page(tmp_path / "late_start-report.html").text
    assert "T = 21 to 25 by unit" in text
    assert "Skipped" not in text
    assert "nan" not in text.split()


def test_the_notebook_reruns_to_the_same_outputs(awkward, monkeypatch):
    source, _, executed = awkward
    monkeypatch.chdir(source.parent)
    assert_reruns(executed, monkeypatch)


def test_the_users_settings_are_the_notebooks_own_parameters(awkward):
    first, *others = awkward[2].cells
    names = {}
    exec(first.source, names)
    assert (first.metadata.tags, names["y"], names["x"]) == (["parameters"], Y, [X])
    assert not any(cell.metadata.tags for cell in others)


def test_no_absolute_path_is_stored_and_the_folder_can_move(
    run, write_panel, tmp_path, monkeypatch
):
    project = tmp_path / "private project"
    for name in ("data", "out"):
        (project / name).mkdir(parents=True)
    files = [write_panel(project / "data" / f"{v}.csv", list("ABC"), [v]) for v in ("a", "b")]
    warning = notebook.template(False)
    warning[1].source += "\nwarnings.warn_explicit('old', UserWarning, pr.__file__, 1)"
    monkeypatch.setattr(notebook, "template", lambda cointegration: warning)
    assert run("report", *files, "--y", "a", "--output", project / "out").exit_code == 0
    exports = "--csv", project / "out" / "a.csv", "--latex", project / "out" / "a.tex"
    texts = [run("test", *files, "--y", "a", "--json", *exports).stdout]
    texts += [path.read_text(encoding="utf-8") for path in (project / "out").iterdir()]
    assert len(texts) == 5
    for place in (project.name, tmp_path.name, pr.__file__, json.dumps(pr.__file__)[1:-1]):
        assert not any(place in text for text in texts), place

    monkeypatch.chdir(shutil.move(project, tmp_path / "moved") / "out")
    stored = nbformat.read("a-report.ipynb", 4)
    assert "path = ['../data/a.csv', '../data/b.csv']" in stored.cells[0].source
    with pytest.warns(UserWarning, match="old"):
        assert_reruns(stored, monkeypatch)


@needs_links
def test_the_way_to_the_data_through_linked_folders(tmp_path):
    for name in ("project", "disk/deep"):
        (tmp_path / name).mkdir(parents=True)
    project, linked = tmp_path / "project", tmp_path / "project" / "linked"
    linked.symlink_to(tmp_path / "disk" / "deep", target_is_directory=True)
    for folder in (project, linked):
        (folder / "a.csv").write_bytes(b"")
    assert notebook.way_to(linked / "a.csv", project) == "linked/a.csv"
    assert (linked / notebook.way_to(project / "a.csv", linked)).samefile(project / "a.csv")


def test_data_on_another_drive_are_named_alone(run, write_panel, tmp_path, monkeypatch):
    def relpath(path, start=None, real=os.path.relpath):
        if Path(path).name == "far.csv":
            raise ValueError("path is on mount 'D:', start on mount 'C:'")
        return real(path, start)

    (tmp_path / "d").mkdir()
    source = write_panel(tmp_path / "d" / "far.csv", ["A"])
    monkeypatch.setattr(os.path, "relpath", relpath)
    assert "copy far.csv to its folder" in run("report", source, "--output", tmp_path).stdout
    assert "path = 'far.csv'" in nbformat.read(tmp_path / "far-report.ipynb", 4).cells[0].source


def assert_reruns(executed, monkeypatch):
    nbformat.validate(executed)
    shown, namespace = [], {}
    monkeypatch.setattr("IPython.display.display_html", lambda h, raw: shown.append(h))
    cells = [cell for cell in executed.cells if cell.cell_type == "code"]
    for cell in cells:
        exec(cell.source, namespace)
    assert shown == [output.data["text/html"] for cell in cells for output in cell.outputs]


@pytest.mark.parametrize(("N", "images"), [(1, 3), (300, 4)])
def test_one_unit_and_hundreds(run, write_panel, tmp_path, N, images):
    source = write_panel(tmp_path / "a.csv", [f"firm {k}" for k in range(N)])
    (tmp_path / "a-report.html").write_text("old", encoding="utf-8")
    assert run("report", source, "--output", tmp_path, "--force").exit_code == 0
    page = Page(tmp_path / "a-report.html")
    assert f"N = {N}, T = 30" in page.text
    assert sum(tag == "img" for tag, _ in page.tags) == images
    assert ("Too few units" in page.text) == (N == 1)
    assert (tmp_path / "a-report.html").stat().st_size < 2_000_000


@pytest.mark.parametrize("name", ["clean-report.html", "clean-report.ipynb"])
def test_neither_file_is_overwritten(run, inputs, tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    Path(name).write_text("mine", encoding="utf-8")
    result = run("report", inputs / "clean.csv", "--y", "rate")
    assert result.exit_code == 1
    assert "--force" in result.stderr
    assert [path.read_text(encoding="utf-8") for path in tmp_path.iterdir()] == ["mine"]


def test_a_failing_notebook_writes_nothing(run, inputs, tmp_path, monkeypatch):
    broken = notebook.template(False)
    broken[1].source = "from panelroots import PanelError; raise PanelError('No good.')"
    monkeypatch.setattr(notebook, "template", lambda cointegration: broken)
    result = run("report", inputs / "clean.csv", "--y", "rate", "--output", tmp_path)
    assert (result.exit_code, complaints(result.stderr).count("\n")) == (1, 1)
    assert "No good." in result.stderr
    assert not list(tmp_path.iterdir())


def test_a_failed_write_keeps_the_old_files(tmp_path):
    old, source = tmp_path / "a", tmp_path / "data"
    old.write_text("mine", encoding="utf-8")
    with pytest.raises(UnicodeEncodeError):
        write_files({old: "new", tmp_path / "b": "\udce9"}, [source], force=True)
    with pytest.raises(click.ClickException):
        write_files({old: "new"}, [source], force=False)
    assert [path.read_text(encoding="utf-8") for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.skipif(WINDOWS, reason="has no such modes")
@pytest.mark.parametrize("mode", [0o600, 0o640])
def test_a_file_that_is_overwritten_keeps_its_permissions(tmp_path, mode):
    (old := tmp_path / "results.csv").touch(mode)
    write_files({old: "new"}, [], force=True)
    assert (old.read_text(encoding="utf-8"), old.stat().st_mode & 0o777) == ("new", mode)
