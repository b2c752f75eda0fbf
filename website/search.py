"""The text of every page, as a script, so that search results can quote it from file:// too."""

import json

from docutils import nodes
from sphinx.application import Sphinx


def passages(doctree: nodes.document) -> list[tuple[str, str]]:
    """Each paragraph and table row, with the anchor of its section or function."""
    found = []
    for node in doctree.findall(lambda node: isinstance(node, nodes.paragraph | nodes.row)):
        if isinstance(node.parent, nodes.entry):  # a table's cell, which its row has given already
            continue
        words = _text(node).split()
        found.append((_anchor(node), " ".join(words)))
    return found


def _anchor(node: nodes.Node) -> str:
    """The anchor of the nearest section or reference entry around the node, or "" for none."""
    while node := node.parent:
        if node.tagname == "section" and node["ids"]:
            return node["ids"][0]
        if node.tagname == "desc":  # an entry of the reference, whose signature has the anchor
            signature = node[0]
            if signature["ids"]:
                return signature["ids"][0]
    return ""


def _text(node: nodes.Node) -> str:
    """The node's plain text. Each formula stands between two NULs, since a page may hold a $."""
    if isinstance(node, nodes.math | nodes.math_block):
        return f"\0{node.astext()}\0"
    if isinstance(node, nodes.raw):
        return ""
    if isinstance(node, nodes.Text):
        return node.astext()
    separator = " · " if isinstance(node, nodes.row) else ""
    return separator.join(map(_text, node.children))


def setup(app: Sphinx) -> None:
    pages = {}

    def collect(app: Sphinx, doctree: nodes.document, docname: str) -> None:
        pages[f"{docname}.html"] = passages(doctree)

    def write(app: Sphinx, error: Exception | None) -> None:
        if not error:
            script = f"window.tasepPassages = {json.dumps(pages, sort_keys=True)};\n"
            (app.outdir / "_static" / "passages.js").write_text(script, "utf-8")

    app.connect("doctree-resolved", collect)
    app.connect("build-finished", write)
