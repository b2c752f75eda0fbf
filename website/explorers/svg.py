"""The explorers' shapes as SVG elements, in colours that the style sheet can change."""

import base64
import io
import math
import re
from functools import cache
from html import escape

import numpy as np
from PIL import Image

from tasep.display import style
from tasep.explore.layout import PAPER, Area, Cells, Dots, Line, Points, Shape, Text

# The other colours read as well on a dark page as on a light one.
THEMED = {
    style.INK: "currentColor",
    PAPER: "var(--paper)",
    style.GREY: "var(--grey)",
    style.BLUE: "var(--blue)",
    style.RED: "var(--red)",
    None: "none",
}
ANCHORS = {"left": "start", "center": "middle", "right": "end"}
FORMULA = re.compile(r"\$ (.*?) \$", re.VERBOSE)  # $r^2$
LETTER = re.compile(r"[^\W\d_]")  # r or α
CHARACTER = r"(<tspan.*?</tspan>|.)"  # a letter that is in italics already, or any other character


def element(shape: Shape) -> str:
    """One shape as SVG."""
    match shape:
        case Line(points, color, width, dashed):
            look = f"fill='none' stroke='{_color(color)}' stroke-width='{width:.2g}'"
            if dashed:
                look += f" stroke-dasharray='{3.7 * width:g} {1.6 * width:g}'"
            return f"<path {look} d='{_path(points)}'/>"
        case Area(points, color, opacity):
            return f"<path fill='{_color(color)}' opacity='{opacity}' d='{_path(points)}'/>"
        case Dots(points, radius, fill, edge):
            circles = (f"<circle cx='{x:.1f}' cy='{y:.1f}' r='{radius:.1f}'/>" for x, y in points)
            return f"<g fill='{_color(fill)}' stroke='{_color(edge)}'>{''.join(circles)}</g>"
        case Text(x, y, text, size, color, align, upright):
            place = f"translate({x:.1f} {y:.1f})"
            if upright:
                place += " rotate(-90)"
            look = f"font-size='{size:.3g}' fill='{_color(color)}' text-anchor='{ANCHORS[align]}'"
            return f"<text transform='{place}' y='.35em' {look}>{_typeset(text)}</text>"
        case Cells((x, y, width, height), bits):
            box = f"x='{x}' y='{y}' width='{width}' height='{height}' preserveAspectRatio='none'"
            return f"<image {box} href='data:image/png;base64,{_png(bits)}'/>"


def _color(color: str | None) -> str:
    return THEMED.get(color) or str(color)


def _path(points: Points) -> str:
    """Path data, to a tenth of a pixel. A row of NaN lifts the pen."""
    steps = []
    pen = "M"  # this moves to the next point, and a space draws a line to it
    for x, y in points.round(1).tolist():
        if math.isnan(x + y):
            pen = "M"
        else:
            steps.append(f"{pen}{x:g},{y:g}")
            pen = " "
    return "".join(steps)


@cache
def _typeset(text: str) -> str:
    """Text with its mathematics in italics, and with subscripts and superscripts."""
    return FORMULA.sub(_mathematics, escape(text, quote=False))


def _mathematics(match: re.Match[str]) -> str:
    """The SVG of a formula that `FORMULA` has matched."""
    formula = match[1].replace("-", "−")
    formula = LETTER.sub(r"<tspan class='i'>\g<0></tspan>", formula)
    formula = re.sub(rf"_{CHARACTER}", _shifted(0.3), formula)
    return re.sub(rf"\^{CHARACTER}", _shifted(-0.5), formula)


def _shifted(down: float) -> str:
    """A replacement for `re.sub`, which makes group 1 small and moves it `down` ems.

    Not every browser has `baseline-shift`, so this moves with `dy`. To return to the baseline,
    `dy` needs a character to move, and is given a space of zero width.
    """
    there_and_back = rf"<tspan dy='{down}em'>\1</tspan><tspan dy='{-down}em'>&#8203;</tspan>"
    return f"<tspan font-size='70%'>{there_and_back}</tspan>"


def _png(bits: np.ndarray) -> str:
    """A PNG in base64, with a black pixel for each 1 and a transparent one for each 0."""
    image = Image.fromarray(bits.astype(np.uint8))
    image.putpalette([255, 255, 255, 0, 0, 0])
    file = io.BytesIO()
    image.save(file, "png", bits=1, transparency=0)
    return base64.b64encode(file.getvalue()).decode()
