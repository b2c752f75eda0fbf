"""Where numbers become a picture: five kinds of shape, the tiles that hold them, and plots.

Shapes are placed in pixels from the top left of a tile. The notebook paints them with matplotlib
and the website as SVG, so both show one layout.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tasep.display import style

WIDTH = 360  # of a tile: a phone has room for one, and a notebook for two side by side
PAPER = "#ffffff"
Points = NDArray[np.float64]  # one row (x, y) for each point


@dataclass(frozen=True, eq=False)
class Line:
    """A line through the points, broken at each row of NaN."""

    points: Points
    color: str = style.INK
    width: float = 1.5
    dashed: bool = False


@dataclass(frozen=True, eq=False)
class Area:
    """A filled polygon."""

    points: Points
    color: str
    opacity: float = 0.25


@dataclass(frozen=True, eq=False)
class Dots:
    """A circle at each point."""

    points: Points
    radius: float
    fill: str
    edge: str | None = None


@dataclass(frozen=True, eq=False)
class Text:
    """One line of text, centred on the height y.

    Mathematics stands between dollars. There `_` and `^` lower or raise the next character only.
    """

    x: float
    y: float
    text: str
    size: float = 12
    color: str = style.INK
    align: str = "left"  # or center, or right
    upright: bool = False  # reads from the bottom up


@dataclass(frozen=True, eq=False)
class Cells:
    """A grid of 0 and 1, with the ones inked in, stretched over (left, top, width, height)."""

    box: tuple[float, float, float, float]
    bits: NDArray[np.int8]


Shape = Line | Area | Dots | Text | Cells


def points(x: ArrayLike, y: ArrayLike) -> Points:
    """Rows (x, y). Either may be one number."""
    return np.column_stack(np.broadcast_arrays(x, y)).astype(float)


def strokes(starts: Points, ends: Points) -> Points:
    """The points of one broken line, with a stroke from each start to its end."""
    breaks = np.full_like(starts, np.nan)
    return np.stack([starts, ends, breaks], axis=1).reshape(-1, 2)


class Tile:
    """A part of the picture, WIDTH pixels wide, that still makes sense if it stands alone."""

    def __init__(self, height: int) -> None:
        self.height = height
        self.shapes: list[Shape] = []

    def add(self, *shapes: Shape) -> None:
        self.shapes += shapes

    def text(self, x: float, y: float, text: str, **look: Any) -> None:
        if text:
            self.add(Text(x, y, text, **look))

    def sites(self, C: Sequence[int], x: ArrayLike, y: ArrayLike, radius: float) -> None:
        """A filled circle for each particle and an open one for each hole."""
        where, filled = points(x, y), np.array(C, bool)
        self.add(Dots(where[~filled], radius, PAPER, style.INK))
        self.add(Dots(where[filled], radius, style.PARTICLE, style.INK))

    def row(
        self, C: Sequence[int], walls: Iterable[int], left: float, y: float, pitch: float
    ) -> None:
        """A configuration, `pitch` pixels to a site, with a wall after each of these sites."""
        middles = np.arange(len(C)) + 0.5
        self.sites(C, left + pitch * middles, y, radius=0.34 * pitch)

        wall_xs = [left + pitch * site for site in walls if 0 <= site <= len(C)]
        tops = points(wall_xs, y - 0.52 * pitch)
        bottoms = points(wall_xs, y + 0.52 * pitch)
        self.add(Line(strokes(tops, bottoms), style.WALL, width=2.5))


@dataclass(frozen=True)
class Axis:
    """A scale from `low` to `high`, with a number at each of its `ticks`."""

    label: str
    low: float
    high: float
    ticks: Sequence[float] = ()


class Plot:
    """Axes on a tile, between the heights `top` and `bottom`. Its methods take data, not pixels.

    By default the plot reaches down to the end of the tile, less the room for the x axis's label.
    """

    left, right = 54, WIDTH - 16

    def __init__(
        self, tile: Tile, x: Axis, y: Axis, title: str = "", top: int = 28, bottom: int = 0
    ) -> None:
        self.tile, self.x, self.y = tile, x, y
        self.top = top
        self.bottom = bottom or tile.height - 42
        self._key_start = self.left - 10.0  # where the legend's next entry begins
        tile.text(self.left, top - 16, title)
        self._draw_axes()

    def at(self, x: ArrayLike, y: ArrayLike) -> Points:
        """The pixels of these data."""
        low = np.array([self.x.low, self.y.low])
        high = np.array([self.x.high, self.y.high])
        fraction = (points(x, y) - low) / (high - low)
        size = [self.right - self.left, self.top - self.bottom]
        return fraction * size + [self.left, self.bottom]

    def line(self, x: ArrayLike, y: ArrayLike, color: str, label: str = "", **look: Any) -> None:
        """A curve, left out where it is above or below the plot."""
        where = self.at(x, y)
        heights = where[:, 1]
        outside = (heights < self.top - 0.5) | (heights > self.bottom + 0.5)
        where[outside] = np.nan
        self.tile.add(Line(where, color, **look))
        if label:
            sample = self._key(label) + np.array([[-9, 0], [9, 0]])
            self.tile.add(Line(sample, color, **look))

    def dots(self, x: ArrayLike, y: ArrayLike, color: str, label: str = "", **look: Any) -> None:
        """A dot at each point. `look` may give them a `radius` and an `edge` colour."""
        look = {"radius": 3, "fill": color, **look}
        self.tile.add(Dots(self.at(x, y), **look))
        if label:
            self.tile.add(Dots(self._key(label), **look))

    def cursor(self, x: float, y: float) -> None:
        """A large dot at the point that the sliders have chosen."""
        self.dots(x, y, style.ORANGE, radius=7)

    def stems(self, x: ArrayLike, low: ArrayLike, high: ArrayLike, color: str, **look: Any) -> None:
        """An upright stroke at each x, from `low` to `high`."""
        line = strokes(self.at(x, low), self.at(x, high))
        self.tile.add(Line(line, color, **look))

    def area(self, x: ArrayLike, y: ArrayLike, color: str, opacity: float = 0.25) -> None:
        """A tinted polygon with these corners."""
        self.tile.add(Area(self.at(x, y), color, opacity))

    def shade(self, start: float, end: float, color: str, opacity: float = 0.15) -> None:
        """A tint over the plot's whole height, between two values of x."""
        heights = [self.y.low, self.y.high, self.y.high, self.y.low]
        self.area([start, start, end, end], heights, color, opacity)

    def profile(self, x: ArrayLike, y: Any, error: Any) -> None:
        """A simulated curve, in a band of one standard error."""
        # The band's outline runs out along its lower edge, and back along its upper edge.
        outline_x = np.append(x, np.flip(x))
        outline_y = np.append(y - error, np.flip(y + error))
        self.area(outline_x, np.clip(outline_y, self.y.low, self.y.high), style.BLUE)
        self.line(x, y, style.BLUE)

    def cells(self, bits: Any) -> None:
        """A grid of 0 and 1 over the whole plot, its first row at the top."""
        box = self.left, self.top, self.right - self.left, self.bottom - self.top
        self.tile.add(Cells(box, bits))

    def text(self, x: float, y: float, text: str, **look: Any) -> None:
        """Text at a point of the data, centred unless `look` says otherwise."""
        ((left, top),) = self.at(x, y)
        self.tile.text(left, top, text, **{"align": "center", **look})

    def _key(self, label: str) -> Points:
        """Write the next label of the legend, in the title's place. Returns where its mark goes."""
        x, y = self._key_start + 8, self.top - 16
        self._key_start += 28 + 6.2 * len(label)
        self.tile.text(x + 12, y, label, size=11)
        return points(x, y)

    def _draw_axes(self) -> None:
        tile, x, y = self.tile, self.x, self.y
        x_ticks = self.at(x.ticks, y.low)
        y_ticks = self.at(x.low, y.ticks)
        marks_below = strokes(x_ticks, np.add(x_ticks, [0, 4]))
        marks_beside = strokes(y_ticks, np.add(y_ticks, [-4, 0]))
        frame = points([self.left, self.left, self.right], [self.top, self.bottom, self.bottom])
        tile.add(Line(np.vstack([marks_below, marks_beside, frame]), style.GREY, width=1))

        for value, place in zip(x.ticks, x_ticks[:, 0], strict=True):
            tile.text(place, self.bottom + 13, f"{value:g}", size=11, align="center")
        for value, place in zip(y.ticks, y_ticks[:, 1], strict=True):
            tile.text(self.left - 7, place, f"{value:g}", size=11, align="right")

        tile.text((self.left + self.right) / 2, self.bottom + 30, x.label, align="center")
        tile.text(11, (self.top + self.bottom) / 2, y.label, align="center", upright=True)


@dataclass(frozen=True)
class View:
    """What an explorer shows at one setting: tiles, a caption, and the numbers behind both."""

    tiles: list[Tile]
    caption: str
    shown: dict[str, Any] = field(repr=False)
