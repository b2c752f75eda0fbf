"""The text of every page, as a script, so that search results can quote it from file:// too."""

import json

from docutils import nodes
from sphinx.application import Sphinx


def passages(doctree: nodes.document) -> list[tuple[str, str]]:
    """Each paragraph and table row, with the anchor of its section or function."""
    found = []
    for node in doctree.findall(lambda node: isinstance(node, nodes.paragraph | nodes.row)):
        if not isinstance(node.parent, nodes.entry):
            found.append((_anchor(node), " ".join(_text(node).split())))
    return found


def _anchor(node: nodes.Node) -> str:
    while node := node.parent:
        holder = node[0] if node.tagname == "desc" else node
        if node.tagname in {"section", "desc"} and holder["ids"]:
            return holder["ids"][0]
    return ""


def _text(node: nodes.Node) -> str:
    """Plain text, with NUL round each formula: unlike a dollar, no page holds one."""
    if isinstance(node, nodes.math | nodes.math_block):
        return f"\0{node.astext()}\0"
    if isinstance(node, nodes.raw):
        return ""
    if isinstance(node, nodes.Text):
        return node.astext()
    return (" · " if isinstance(node, nodes.row) else "").join(map(_text, node.children))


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
