"""A view as a PNG, for the notebook."""

import io
import textwrap

import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import CircleCollection
from matplotlib.figure import Figure
from matplotlib.image import BboxImage
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.text import Text as Label
from matplotlib.transforms import Affine2D, Bbox, IdentityTransform, Transform

from tasep.display import style
from tasep.explore.layout import PAPER, WIDTH, Area, Cells, Dots, Line, Shape, Text, Tile, View

ZOOM = 1.25  # pixels of the PNG to one of a tile
PNG_WIDTH = round(2 * WIDTH * ZOOM)
CAPTION_LETTERS, CAPTION_LINES = 104, 2


class Painter:
    """Paints on one figure again and again, since a figure remembers the text it has typeset."""

    def __init__(self) -> None:
        # At this resolution a point, matplotlib's unit of size, is a pixel of the tile.
        self._figure = Figure(dpi=72 * ZOOM, facecolor=PAPER)
        self._figure.set_layout_engine("none")
        self._canvas = FigureCanvasAgg(self._figure)

    def png(self, view: View, heading: str = "") -> bytes:
        """The tiles, two to a row, between the heading and the caption."""
        rows = [view.tiles[i : i + 2] for i in range(0, len(view.tiles), 2)]
        if heading:
            rows.insert(0, [_heading(heading)])
        rows.append([_caption(view.caption)])

        height = sum(row[0].height for row in rows)
        self._figure.set_size_inches(2 * WIDTH / 72, height / 72)
        self._figure.artists.clear()

        picture = io.BytesIO()
        with matplotlib.style.context("default"):  # the layout has no room for a user's fonts
            top = height
            for row in rows:
                for column, tile in enumerate(row):
                    self._add_tile(tile, column * WIDTH, top)
                top -= row[0].height
            self._canvas.print_png(picture, metadata={"Software": None})
        return picture.getvalue()

    def _add_tile(self, tile: Tile, left: float, top: float) -> None:
        """Add a tile's shapes, with its corner at (left, top) from the figure's bottom left."""
        # A tile's y runs downward, and matplotlib's upward.
        place = Affine2D().scale(1, -1).translate(left, top).scale(ZOOM)
        for shape in tile.shapes:
            artist = _artist(shape, place)
            artist.set_zorder(1)  # with one level for all, a later shape covers an earlier one
            self._figure.add_artist(artist)


def _heading(text: str) -> Tile:
    tile = Tile(34)
    banner = np.array([[0, 0], [2 * WIDTH, 0], [2 * WIDTH, 26], [0, 26]])
    tile.add(Area(banner, style.ORANGE))
    tile.text(10, 13, text)
    return tile


def _caption(text: str) -> Tile:
    tile = Tile(10 + 18 * CAPTION_LINES)
    for i, line in enumerate(textwrap.wrap(text, CAPTION_LETTERS)):
        tile.text(10, 14 + 18 * i, line)
    return tile


def _artist(shape: Shape, place: Transform) -> Artist:
    """The matplotlib artist for a shape. `place` turns the pixels of its tile into the PNG's."""
    match shape:
        case Line(points, color, width, dashed):
            line = Line2D(*points.T, color=color, linewidth=width, transform=place)
            line.set(linestyle="--" if dashed else "-", solid_capstyle="butt")
            return line
        case Area(points, color, opacity):
            return Polygon(points, facecolor=color, alpha=opacity, linewidth=0, transform=place)
        case Dots(points, radius, fill, edge):
            # Given an area but no points, matplotlib would still draw one circle.
            areas = [np.pi * radius**2] if len(points) else []
            circles = CircleCollection(areas, offsets=points, offset_transform=place)
            circles.set(facecolor=fill, edgecolor=edge or "none", transform=IdentityTransform())
            return circles
        case Text(x, y, text, size, color, align, upright):
            label = Label(x, y, text, color=color, size=size, transform=place)
            angle = 90 if upright else 0
            label.set(ha=align, va="center_baseline", rotation=angle, rotation_mode="anchor")
            return label
        case Cells((left, top, width, height), bits):
            box = Bbox.from_bounds(left, top + height, width, -height).transformed(place)
            image = BboxImage(box, cmap="Greys", interpolation="nearest")
            image.set(data=bits, clim=(0, 1.3))
            return image
