"""A committed notebook as the site shows it: with live explorers, and its set-up folded."""

import re
from collections.abc import Iterable, Iterator
from copy import deepcopy
from itertools import groupby
from operator import itemgetter

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from website import explorers

SET_UP = "Parameters and set-up"
FOLDS = {
    "parameters": SET_UP,
    "checks": SET_UP,
    "draws": "The code that draws this",
}
LINK_TO_A_HEADING = re.compile(r"\]\(#[\w-]+\)")  # the end of [Go to solution 1](#Solution-1)


def for_site(notebook: NotebookNode) -> NotebookNode:
    """A changed copy. Neighbouring cells of one kind share a fold."""
    notebook = deepcopy(notebook)
    notebook.metadata["language_info"] = {"name": "python", "pygments_lexer": "python"}
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = _with_lower_case_anchors(cell.source)

    cells = []
    for label, group in groupby(_folds(_apart(notebook.cells)), itemgetter(0)):
        shown = [new for _, cell in group for new in _shown(cell)]
        if label:
            opening = f'<details class="fold"><summary>{label}</summary>'
            shown = [new_markdown_cell(opening), *shown, new_markdown_cell("</details>")]
        cells += shown
    notebook.cells = cells
    notebook.nbformat_minor = 5
    for number, cell in enumerate(cells):
        cell["id"] = f"cell-{number}"
    return notebook


def _with_lower_case_anchors(text: str) -> str:
    """Jupyter keeps a heading's capitals in its anchor, and Sphinx does not."""
    return LINK_TO_A_HEADING.sub(lambda link: link[0].lower(), text)


def _apart(cells: list[NotebookNode]) -> Iterator[NotebookNode]:
    """Split a cell tagged `hide-input` in two: its code, to be folded, and its output."""
    for cell in cells:
        if cell.metadata.get("tags") == ["hide-input"]:
            yield new_code_cell(cell.source, metadata={"tags": ["draws"]})
            cell.metadata["tags"] = ["remove-input"]
        yield cell


def _folds(cells: Iterable[NotebookNode]) -> Iterator[tuple[str | None, NotebookNode]]:
    """Each cell with the label of its fold. Imports that follow the parameters join them."""
    label = None
    for cell in cells:
        imports = cell.source.startswith(("import ", "from ")) and cell.get("outputs") == []
        if not (label == SET_UP and imports and "\ndef " not in cell.source):
            labels = [FOLDS[tag] for tag in cell.metadata.get("tags", []) if tag in FOLDS]
            label = labels[0] if labels else None
        yield label, cell


def _shown(cell: NotebookNode) -> list[NotebookNode]:
    if not (explorer := explorers.explorer_in(cell)):
        return [cell]
    cell.outputs = [
        output for output in cell.outputs if "explorer" not in output.get("metadata", {})
    ]
    # A cell of its own, because the theme puts outputs in a scrolling box with a light backing.
    html = explorers.html(*explorer, assets="../_static/explorers")
    return [cell, new_markdown_cell(f"```{{raw}} html\n{html}```")]
