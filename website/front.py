"""The front page, which also orders the others. It lists whatever notebooks there are."""

import base64
import io
import math
from html import escape
from itertools import takewhile
from pathlib import Path
from string import Template

import nbformat
from PIL import Image

from website import HERE, explorers

EXPLORER = "two_slow_sites"
THUMBNAIL = (560, 320)


def write(source: Path, notebooks: list[Path], reference: list[str]) -> None:
    """Write `index.md` and its pictures into `source`."""
    (source / "thumbnails").mkdir()
    page = Template((HERE / "index.md").read_text("utf-8")).substitute(
        explorer=explorers.html(EXPLORER, assets="_static/explorers"),
        first_notebook=f"notebooks/{notebooks[0].name}",
        cards="\n".join(_card(path, source / "thumbnails") for path in notebooks),
        notebooks="\n".join(f"notebooks/{path.stem}" for path in notebooks),
        reference="\n".join(f"reference/{name}" for name in reference),
    )
    (source / "index.md").write_text(page, "utf-8")


def _card(path: Path, thumbnails: Path) -> str:
    notebook = nbformat.read(path, 4)
    picture = ""
    if thumbnail := _thumbnail(notebook):
        thumbnail.save(thumbnails / f"{path.stem}.png")
        picture = f'<img alt="" src="_images/{escape(path.stem)}.png">'
    return f"- [](notebooks/{path.name}) {picture}"


def _thumbnail(notebook: nbformat.NotebookNode) -> Image.Image | None:
    """The notebook's figure whose shape best fits a card. That of a solution would give it away."""
    lesson = takewhile(lambda cell: not cell.source.startswith("## Solutions"), notebook.cells)
    figures = [
        Image.open(io.BytesIO(base64.b64decode(output.data["image/png"])))
        for cell in lesson
        if not explorers.explorer_in(cell)
        for output in cell.get("outputs", [])
        if "image/png" in output.get("data", {})
    ]
    if not figures:
        return None
    shape = THUMBNAIL[0] / THUMBNAIL[1]
    best = min(figures, key=lambda figure: abs(math.log(figure.width / figure.height / shape)))
    thumbnail = best.convert("RGBA")
    thumbnail.thumbnail(THUMBNAIL)
    return thumbnail
