"""A directive that gives a table in raw HTML a caption and, if it has a name, a number."""

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective


class NumberedTable(nodes.figure):
    """Written as a figure is, and counted with the tables."""


class UnnumberedTable(nodes.figure):
    """Sphinx counts nodes by their exact class, and so passes this one over."""


class CaptionedTable(SphinxDirective):
    optional_arguments = 1
    has_content = True

    def run(self) -> list[nodes.Node]:
        table = (NumberedTable if self.arguments else UnnumberedTable)(classes=["captioned-table"])
        self.state.nested_parse(self.content, self.content_offset, table)
        table[0] = nodes.caption("", "", *table[0].children)
        if self.arguments:
            self.options["name"] = self.arguments[0]
            self.add_name(table)
        return [table]


def register_directive(app: Sphinx) -> None:
    app.add_enumerable_node(NumberedTable, "table")
    app.add_directive("captioned-table", CaptionedTable)
