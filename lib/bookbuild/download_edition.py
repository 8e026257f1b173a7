"""The notebook that readers download. JupyterLab knows Markdown, but not MyST."""

import copy
import posixpath
import re
from collections.abc import Mapping

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_output

from panelroots.replication._records import EXHIBIT

from .citations import BIBLIOGRAPHY, cited_in_words
from .labels import BLOCK, EQUATION, REFERENCE, Target
from .pages import BookPage, tags
from .repository import Repository
from .request import BuildError

_PAGE_LINK = re.compile(r"\]\((?!https?:)([\w./]+)\.md\)")
_ANCHOR = re.compile(r"^\(([\w-]+)\)=$", re.MULTILINE)
_CITATION = re.compile(r"\{cite:([tp])\}`([^`]+)`")
_TERM = re.compile(r"\{term\}`([^`<]+?)\s*(?:<[^`]+>)?`")
_OBJECT = re.compile(r"\{(?:func|class|meth|mod)\}`(~?)([^`<]+?)\s*(?:<[^`]+>)?`")
_GLOSSARY = re.compile(r"^:{3,}\{glossary\}\n(.*?)^:{3,}$", re.MULTILINE | re.DOTALL)
_BOX = re.compile(r"^:{3,}\{admonition\} (.*)\n(?::class: .*\n)?", re.MULTILINE)
_BOX_END = re.compile(r"^:{3,}$", re.MULTILINE)
_SITE_LINK = re.compile(r'<a [^>]*href="(?!https?:|#)[^>]*>(.*?)</a>', re.DOTALL)
_NOTEBOOK_LINK = re.compile(r"\[([^\[\]]+)\]\((?!https?:)[\w./]+\.ipynb\)")
_HINT = "<details><summary><b>Hint</b></summary>\n\n{}\n\n</details>"
_INSTALL = """\
# On Colab, or wherever the library is missing, this installs it.
import importlib.util
import subprocess
import sys

if importlib.util.find_spec("panelroots") is None:
    library = "{requirement}"
    subprocess.run([sys.executable, "-m", "pip", "install", "-q", library], check=True)
    importlib.invalidate_caches()
    if "numpy" in sys.modules:  # Colab has already loaded its own, older, version
        sys.exit("Installed. Now restart from the Runtime or Kernel menu, and run again.")"""
_FETCH = """
fetch = [sys.executable, "-m", "panelroots", "data", "fetch", "--optional"]
print(subprocess.run(fetch, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True).stdout)"""


def download_edition(
    notebook: NotebookNode,
    page: BookPage,
    targets: Mapping[str, Target],
    works: Mapping[str, tuple[str, str]],
    repository: Repository | None = None,
    *,
    for_students: bool = False,
) -> NotebookNode:
    notebook = copy.deepcopy(notebook)
    left_out = {"site-only"} if for_students else {"site-only", "starter"}
    notebook.cells = [cell for cell in notebook.cells if not left_out.intersection(tags(cell))]
    _move_banner_to_output(notebook)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            text = _roles(_blocks(cell.source, targets), page.name, targets, works)
            # The site's files are not beside a download, nor the book beside a student's copy.
            text = _SITE_LINK.sub(r"\1", text)
            text = _NOTEBOOK_LINK.sub(r"\1", text) if for_students else text
            is_hint = "hint" in tags(cell)
            cell.source = _HINT.format(text) if is_hint else text
        elif "injected-parameters" in tags(cell):
            # Where the build ran says nothing about where the notebook will.
            cell.source = re.sub(r"(?m)^(scheduler|workers) = .*\n?", "", cell.source)
        for output in cell.get("outputs", []):
            exhibit = output.get("metadata", {}).pop(EXHIBIT, {})
            if exhibit.get("kind") == "caption" and exhibit["name"]:
                number = targets[exhibit["name"]].text
                output.data["text/markdown"] = f"{number}. {output.data['text/markdown']}"
    if repository:
        _add_installation(notebook, page, repository)
    return notebook


def _move_banner_to_output(notebook: NotebookNode) -> None:
    """A rerun replaces an output, and so the banner cannot outlive the run that it describes."""
    setup = next((cell for cell in notebook.cells if "setup" in tags(cell)), None)
    for cell in notebook.cells:
        if "banner" in tags(cell):
            if setup:
                shown = {"text/markdown": f"Outputs saved from the book. {cell.source}"}
                setup.outputs.insert(0, new_output("display_data", shown))
            cell.source = cell.metadata.pop("note")


def _add_installation(notebook: NotebookNode, page: BookPage, repository: Repository) -> None:
    first = next((i for i, cell in enumerate(notebook.cells) if cell.cell_type == "code"), None)
    if first is not None:
        source = _INSTALL.format(requirement=repository.requirement)
        source += _FETCH if set(page.reported("data")) - {"parity"} else ""
        notebook.cells.insert(first, new_code_cell(source, metadata={"tags": ["install"]}))


def _blocks(text: str, targets: Mapping[str, Target]) -> str:
    def equation(match: re.Match[str]) -> str:
        number = targets[match["label"]].text.strip("()")
        return f"{match['indent']}\\tag{{{number}}}\n{match['indent']}$$"

    def block(match: re.Match[str]) -> str:
        title = f" ({match['title']})" if match["title"] else ""
        return f"---\n\n**{targets[match['label']].text}{title}**\n"

    def glossary(match: re.Match[str]) -> str:
        return re.sub(r"(?m)^(\S.*)$", r"**\1**:", match[1])

    text = _GLOSSARY.sub(glossary, BLOCK.sub(block, EQUATION.sub(equation, text)))
    text = _BOX_END.sub("\n---", _BOX.sub(r"---\n\n**\1**\n", text))
    return _ANCHOR.sub(r'<a id="\1"></a>\n', text)


def _roles(
    text: str, page: str, targets: Mapping[str, Target], works: Mapping[str, tuple[str, str]]
) -> str:
    def reference(match: re.Match[str]) -> str:
        words, label = match.groups()
        # Figures and tables are numbered by a build, and student copies are made without one.
        target = targets.get(label) or Target(page, f"the chapter's `{label}`")
        if target.page == page:
            return words or target.text
        path = posixpath.relpath(f"/{target.page}", posixpath.dirname(f"/{page}"))
        return f"[{words or target.text}]({path}.ipynb)"

    def citation(match: re.Match[str]) -> str:
        try:
            cited = [works[key.strip()] for key in match[2].split(",")]
        except KeyError as key:
            raise BuildError(f"book/{page}.md cites {key}, which {BIBLIOGRAPHY} lacks.") from None
        return cited_in_words(cited, in_text=match[1] == "t")

    text = _CITATION.sub(citation, REFERENCE.sub(reference, text))
    text = _OBJECT.sub(lambda m: f"`{m[2].rpartition('.')[2] if m[1] else m[2]}`", text)
    return _PAGE_LINK.sub(r"](\1.ipynb)", _TERM.sub(r"\1", text))
