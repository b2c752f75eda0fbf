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
    page = Path(app.env.docname)

    def find(address: str) -> Path | None:
        path = Path(os.path.normpath(project / page.parent / address.partition("#")[0]))
        return path if path.is_relative_to(project) and path.exists() else None

    for image in doctree.findall(nodes.image):
        if "://" not in image["uri"] and (picture := find(image["uri"])):
            _copy(picture, app.srcdir / picture.relative_to(project))
    links = [*doctree.findall(addnodes.pending_xref), *doctree.findall(addnodes.download_reference)]
    for link in links:
        is_no_page = link["reftype"] == "myst" and link["refdomain"] is None
        if is_no_page and link["reftarget"][:1] != "#" and (path := find(link["reftarget"])):
            shown = _publish(path, project, app.outdir / "files")
            address = Path(os.path.relpath(shown, app.outdir / page.parent)).as_posix()
            link.replace_self(nodes.reference("", "", *link.children, refuri=quote(address)))


def _publish(path: Path, project: Path, folder: Path) -> Path:
    """Copy a file, or a folder's files, and return what a link to it should open."""
    name = path.relative_to(project)
    copy = folder / name
    if path.is_dir():
        items = [item for item in sorted(path.iterdir()) if item.name[0] not in "._"]
        rows = []
        for item in items:
            address = _publish(item, project, folder).relative_to(copy).as_posix()
            rows.append(f'<li><a href="{quote(address)}">{escape(item.name)}</a></li>')
        return _page(copy / "index.html", f"{name.as_posix()}/", f"<ul>{''.join(rows)}</ul>")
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


def _copy(path: Path, copy: Path) -> None:
    copy.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(path, copy)


def _page(path: Path, title: str, body: str) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(PAGE.format(title=escape(title), body=body), "utf-8")
    return path
