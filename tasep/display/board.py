"""A canvas for graphs of configurations: it draws nodes, arrows and labels, measured in sites."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch
from numpy.typing import NDArray

from tasep.display import style
from tasep.display.lattice import canvas, draw_row
from tasep.model import Configuration

Point = NDArray[np.float64]  # (x, y)

SCALE = 0.2  # inches to a site
NODE_HEIGHT = 1.5  # in sites
SHADE = "#e3f1fa"


class Board:
    """Draws configurations of `L` sites, with these `walls` and with their `labels` if any.

    Plan the layout from `node_width`, call `open` with the size that it needs, and then draw.
    """

    def __init__(self, L: int, walls: Sequence[int], labels: Mapping[Configuration, str]) -> None:
        self.walls, self.labels = walls, labels
        self.node_width = L + 1.0
        if labels:
            self.node_width += 1.5

    def open(self, width: float, height: float, scale: float = SCALE) -> None:
        """Make the chart, at `scale` inches to a site if that fits on a page."""
        self.chart, self.ax = canvas(width, height, scale)
        # If the chart had to shrink below the usual scale, its text and lines shrink with it.
        actual_scale = self.chart.figure.get_figwidth() / width
        self.zoom = min(1, actual_scale / SCALE)

    def text(self, x: float, y: float, text: str, color: str = style.INK) -> None:
        self.ax.text(x, y, text, ha="center", va="center", size=11 * self.zoom, color=color)

    def shade(self, left: float, width: float, height: float) -> None:
        """A tinted ground, which stands at the bottom of the board."""
        shape = "round,pad=0,rounding_size=0.8"
        self.ax.add_patch(FancyBboxPatch((left, 0.3), width, height, shape, color=SHADE, zorder=0))

    def node(self, C: Configuration, x: float, y: float, blocked: bool = False) -> Point:
        """Draw C with its centre at (x, y), and return that point. A blocked C has a heavy rim."""
        left = x - self.node_width / 2
        bottom = y - NODE_HEIGHT / 2
        shape = f"round,pad=0,rounding_size={NODE_HEIGHT / 2}"
        frame = FancyBboxPatch((left, bottom), self.node_width, NODE_HEIGHT, shape, zorder=1.5)
        if blocked:
            frame.set(facecolor="white", edgecolor=style.INK, linewidth=1.8 * self.zoom)
        else:
            frame.set(facecolor="white", edgecolor=style.PALE, linewidth=0.8 * self.zoom)
        self.ax.add_patch(frame)

        # The sites stand to the right, and leave the label its room on the left.
        draw_row(self.ax, C, self.walls, left + self.node_width - len(C) - 1.1, y)
        if C in self.labels:
            self.text(left + 1.1, y - 0.05, self.labels[C])
        return np.array([x, y])

    def arrow(self, start: Point, end: Point, slow: bool = False, picked: bool = False) -> None:
        """An arrow between the nodes with these centres: double if `slow`, and blue if `picked`."""
        to_rim = self._to_rim(end - start, slow)
        tail, head = tuple(start + to_rim), tuple(end - to_rim)
        arrow = FancyArrowPatch(tail, head, shrinkA=0, shrinkB=0, zorder=1)

        if slow:
            arrow.set_arrowstyle("simple,head_length=0.8,head_width=0.8,tail_width=0.25")
            arrow.set_facecolor("white")
            arrow.set_edgecolor(style.BLUE if picked else style.WALL)
            arrow.set_linewidth(1.7 if picked else 1.2)
        else:
            arrow.set_arrowstyle("-|>")
            arrow.set_color(style.BLUE if picked else style.GREY)
            arrow.set_linewidth(2.1 if picked else 1.1)
        arrow.set_mutation_scale(12 * self.zoom)
        self.ax.add_patch(arrow)

    def _to_rim(self, step: Point, slow: bool) -> Point:
        """The way from a node's centre to where an arrow leaves it, for a node `step` away."""
        half_size = np.array([self.node_width, NODE_HEIGHT]) / 2 + 0.15
        across, up = step
        if slow and abs(across) > self.node_width:
            # It leaves from the node's side, to keep clear of the regular arrows.
            return np.array([np.sign(across) * half_size[0], np.clip(up, -0.55, 0.55)])
        return step / np.max(np.abs(step) / half_size)

    def label(
        self, start: Point, end: Point, text: str, slow: bool = True, below: bool = False
    ) -> None:
        """Text above the middle of the arrow between two nodes, or else `below` it."""
        across, up = (end - start) / np.linalg.norm(end - start)
        if across < 0:
            across, up = -across, -up
        upward = np.array([-up, across])  # at right angles to the arrow

        distance = -0.75 if below else 0.75
        x, y = (start + end) / 2 + distance * upward
        self.text(x, y, text, style.WALL if slow else style.INK)
