"""The links under a page's title, by which a reader can run it."""

from .pages import BookPage
from .repository import Repository
from .students import student_name


def file_link(page: BookPage, path: str, words: str) -> str:
    """HTML that downloads the site's file at `path`."""
    return f'<a class="file" href="{page.way_to_top}{path}" download>{words}</a>'


def ways_to_run(page: BookPage, repository: Repository | None) -> str:
    """HTML. Links that leave the site appear only if the build knows its repository."""
    notebook = f"{page.name}.ipynb"
    links = [file_link(page, f"notebooks/{notebook}", "Download this page as a notebook.")]
    if page.has_exercises:
        # Whoever opens an exercise page elsewhere means to do the exercises.
        notebook = f"students/{student_name(page)}"
        words = "Download the student's copy, without solutions."
        links.append(file_link(page, f"notebooks/{notebook}", words))
    if repository:
        buttons = {"Source": repository.source(f"{page.docname}.md")}
        if page.has_code:
            buttons["Open in Colab"] = repository.colab(notebook)
            buttons["Open in Binder"] = repository.binder(notebook)
        links += [f'<a class="launch" href="{url}">{words}</a>' for words, url in buttons.items()]
    return " ".join(links)
