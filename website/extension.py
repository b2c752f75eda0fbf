"""What the site adds to Sphinx."""

import shutil
from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes
from sphinx.application import Sphinx

from website import files, notebooks, search


def read_notebook(app: Sphinx, docname: str, source: list[str]) -> None:
    """Adapt a notebook as it is read. The copy that readers download stays the committed one."""
    if Path(app.env.doc2path(docname)).suffix == ".ipynb":
        committed = nbformat.reads(source[0], as_version=4)
        source[0] = nbformat.writes(notebooks.for_site(committed))


def drop_made_up_alts(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    """Sphinx would describe a picture that has no description by its file's name."""
    for image in doctree.findall(nodes.image):
        image.setdefault("alt", "Figure")


def add_search(app: Sphinx, page: str, *_: Any) -> None:
    """Only the search page loads the text of all the pages."""
    if page == "search":
        app.add_js_file("passages.js")
        app.add_js_file("search.js", defer="defer")


def copy_thumbnails(app: Sphinx, error: Exception | None) -> None:
    """Copy the pictures of the front page's gallery, which Sphinx does not know of."""
    if not error:
        shutil.copytree(app.srcdir / "thumbnails", app.outdir / "_images", dirs_exist_ok=True)


def setup(app: Sphinx) -> None:
    app.add_config_value("project_folder", "", "env")
    app.set_html_assets_policy("always")  # a title in the sidebar may hold maths
    app.connect("source-read", read_notebook)
    app.connect("doctree-read", files.bring_linked_files, priority=100)
    app.connect("doctree-resolved", drop_made_up_alts)
    app.connect("html-page-context", add_search)
    app.connect("build-finished", copy_thumbnails)
    search.setup(app)
