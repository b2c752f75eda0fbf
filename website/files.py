"""The project's files that pages show or link to, but that are not pages themselves."""

import os
import shutil
from html import escape
from pathlib import Path
from urllib.parse import quote

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

# Browsers show these. Other text, such as a script, they would only offer to save.
SHOWN = {".gif", ".html", ".jpeg", ".jpg", ".pdf", ".png", ".svg", ".txt"}
PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>{title}</title>
<body style="font-family: system-ui, sans-serif; margin: 1.5em; overflow-wrap: anywhere">
<h1 style="font-size: 1.3em">{title}</h1>
{body}
"""


def bring_linked_files(app: Sphinx, doctree: nodes.document) -> None:
    """Put each such file in the site, under `files/`, and point the page's links there."""
    project = Path(app.config.project_folder)
    page_folder = Path(app.env.docname).parent

    for image in doctree.findall(nodes.image):
        if "://" in image["uri"]:
            continue
        if picture := _find(image["uri"], project, page_folder):
            _copy(picture, app.srcdir / picture.relative_to(project))

    links = [*doctree.findall(addnodes.pending_xref), *doctree.findall(addnodes.download_reference)]
    for link in filter(_may_lead_to_a_file, links):
        if path := _find(link["reftarget"], project, page_folder):
            shown = _publish(path, project, app.outdir / "files")
            relative = os.path.relpath(shown, app.outdir / page_folder)
            address = quote(Path(relative).as_posix())
            link.replace_self(nodes.reference("", "", *link.children, refuri=address))


def _may_lead_to_a_file(link: nodes.Element) -> bool:
    """Whether this is a Markdown link that leads neither to a page nor to a place on its own."""
    is_no_page = link["reftype"] == "myst" and link["refdomain"] is None
    return is_no_page and not link["reftarget"].startswith("#")


def _find(address: str, project: Path, page_folder: Path) -> Path | None:
    """The file or folder of the project that a page in `page_folder` means by this address."""
    without_anchor, _, _ = address.partition("#")
    path = Path(os.path.normpath(project / page_folder / without_anchor))
    if path.is_relative_to(project) and path.exists():
        return path
    return None


def _publish(path: Path, project: Path, folder: Path) -> Path:
    """Copy a file or a folder of the project into `folder`, and return what a link should open."""
    if path.is_dir():
        return _publish_folder(path, project, folder)

    name = path.relative_to(project)
    copy = folder / name
    _copy(path, copy)
    if path.suffix.lower() in SHOWN:
        return copy
    try:
        text = path.read_text("utf-8")
    except UnicodeDecodeError:
        return copy

    body = f'<a download href="{quote(path.name)}">Download</a>'
    body += f'<pre style="white-space: pre-wrap">{escape(text)}</pre>'
    return _page(copy.with_name(f"{copy.name}.html"), name.as_posix(), body)


def _publish_folder(path: Path, project: Path, folder: Path) -> Path:
    """Publish all that the folder `path` holds, and return a page that lists it."""
    name = path.relative_to(project)
    copy = folder / name
    rows = ""
    for item in sorted(path.iterdir()):
        if item.name.startswith((".", "_")):
            continue
        shown = _publish(item, project, folder)
        address = quote(shown.relative_to(copy).as_posix())
        rows += f'<li><a href="{address}">{escape(item.name)}</a></li>'
    return _page(copy / "index.html", f"{name.as_posix()}/", f"<ul>{rows}</ul>")


def _copy(path: Path, copy: Path) -> None:
    copy.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(path, copy)


def _page(path: Path, title: str, body: str) -> Path:
    """Write a plain page at `path`, and return that path. `body` is HTML."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(PAGE.format(title=escape(title), body=body), "utf-8")
    return path
