"""Tables on paper: a short head, and rows that a new page does not part from their labels."""

import copy
from dataclasses import dataclass

from bs4 import BeautifulSoup, Tag

_WHOLE = 14  # rows: a table or a label that spans no more is never divided
_LEAST = 6  # rows between repeats of a label that spans more


@dataclass
class _Label:
    cell: Tag
    start: int
    end: int


def shorten_head(table: Tag) -> None:
    """pandas gives the names of the row labels a line of their own. Move them up if they fit."""
    rows = [row.find_all("th") for row in table.select("table.dataframe > thead > tr")]
    names = [cell for cell in rows[-1] if cell.text] if len(rows) > 1 else []
    count = len(table.select("tbody > tr:first-child > th"))
    if not names or any(cell.text for cell in rows[-1][count:]):
        return
    for cell in names:
        cell["class"] = "label"
    if not any(cell.text or cell.has_attr("colspan") for cell in rows[-2][:count]):
        line = table.select("thead > tr")[-1].extract()
        for empty, name in zip(rows[-2][:count], line.find_all("th"), strict=False):
            empty.replace_with(name)


def group_rows(table: Tag) -> None:
    """Divide the body into groups that a page keeps whole, each of which has all its labels."""
    bodies = table.find_all("tbody", recursive=False)
    if len(bodies) != 1 or not bodies[0].select_one("[rowspan]"):
        return
    rows = bodies[0].find_all("tr", recursive=False)
    if len(rows) <= _WHOLE:
        return
    labels = [
        _Label(cell, start, start + int(str(cell["rowspan"])))
        for start, row in enumerate(rows)
        for cell in row.find_all(rowspan=True, recursive=False)
    ]
    cuts = [0]
    for row in range(1, len(rows)):
        crossing = [label for label in labels if label.start < row < label.end]
        may_cut = all(label.end - label.start > _WHOLE for label in crossing)
        is_due = row - cuts[-1] >= _LEAST and all(label.end - row > 2 for label in crossing)
        if may_cut and (is_due or not crossing):
            cuts.append(row)
    for start, end in zip(cuts, [*cuts[1:], len(rows)], strict=True):
        group = BeautifulSoup("", "html.parser").new_tag("tbody", attrs={"class": "group"})
        group.extend(rows[start:end])
        # Labels are the leftmost cells, outermost first.
        for label in reversed(labels):
            if start <= label.start < end:
                label.cell["rowspan"] = str(min(label.end, end) - label.start)
            elif label.start < start < label.end:
                repeat = copy.copy(label.cell)
                repeat.attrs = {"class": "repeat", "rowspan": str(min(label.end, end) - start)}
                rows[start].insert(0, repeat)
        bodies[0].insert_before(group)
    bodies[0].extract()
