"""The five shapes that explorers are drawn with, in pixels from the top left of a tile.

The notebook paints them with matplotlib and the website as SVG, so both show one layout.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tasep.display import style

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
    """One line, centred on the height y. Between dollars, `_` and `^` take one character."""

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
