"""Painting the frames of a film: lanes of particles, each with a count of those that have left."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from numpy.typing import NDArray
from PIL import Image

from tasep.display import style
from tasep.display.lanes import Lane
from tasep.display.lattice import canvas, draw_row
from tasep.model import Ring

PITCH = 22  # pixels to a site; a whole number makes all particles alike, which compresses well
DPI = 128
POINTS = 72 * PITCH / DPI  # a site's width in points, which is matplotlib's unit of size
LANE_HEIGHT, COUNT_WIDTH = 3, 5  # in sites
MARKED = 5  # every fifth particle is coloured, for the eye to follow


def paint_frames(lanes: list[Lane]) -> Iterator[Image.Image]:
    """A picture for each row of the lanes. The background is drawn once, and then reused."""
    frames, L = lanes[0].rows.shape
    width = L + 1 + COUNT_WIDTH
    height = LANE_HEIGHT * len(lanes)
    chart, ax = canvas(width, height)
    chart.figure.set_dpi(DPI)
    chart.figure.set_size_inches(width * PITCH / DPI, height * PITCH / DPI)

    painters = []
    for row, lane in enumerate(lanes):
        y = height - LANE_HEIGHT * row - 2
        painters.append(_LanePainter(ax, y, lane))

    screen = FigureCanvasAgg(chart.figure)
    screen.draw()
    background = screen.copy_from_bbox(chart.figure.bbox)
    palette = _palette()
    for frame in range(frames):
        screen.restore_region(background)
        for painter in painters:
            painter.paint(frame)
        pixels = np.asarray(screen.buffer_rgba())
        picture = Image.fromarray(pixels).convert("RGB")
        yield picture.quantize(palette=palette, dither=Image.Dither.NONE)


class _LanePainter:
    """Paints one lane at the height y. Making it draws the parts that do not move."""

    def __init__(self, ax: Axes, y: float, lane: Lane) -> None:
        self._ax, self._y, self._history = ax, y, lane.rows
        self._departures = departures(lane.rows)
        self._is_ring = isinstance(lane.model, Ring)

        L = lane.rows.shape[1]
        ax.text(0.6, y + 1.1, lane.title, size=0.65 * POINTS, va="center")
        sites = range(1, L + 1)
        ax.plot(sites, [y] * L, "o", color=style.PALE, markersize=0.25 * POINTS, mew=0)
        draw_row(ax, [], lane.walls, 0, y)

        # Matplotlib leaves what is "animated" out of the background.
        self._count = ax.text(L + 1.2, y, "", size=0.65 * POINTS, va="center", animated=True)
        (self._dots,) = ax.plot([], [], "o", markersize=0.75 * POINTS, mew=0, animated=True)

    def paint(self, frame: int) -> None:
        """Paint the particles and the count of one frame over the background."""
        gone = self._departures[frame]
        occupied = np.flatnonzero(self._history[frame]) + 1
        sites = occupied[::-1]  # the particle nearest the exit comes first

        # Particles keep their order, so each keeps its number if those that left are counted too.
        numbers = gone + np.arange(len(sites))
        if self._is_ring and len(sites) > 0:
            numbers %= len(sites)  # the particle that leaves site L is the one that enters site 1
        marked = numbers % MARKED == 0
        self._paint_particles(sites[~marked], style.PARTICLE)
        self._paint_particles(sites[marked], style.SKY)

        self._count.set_text(f"→ {gone} passed" if self._is_ring else f"→ {gone} out")
        self._ax.draw_artist(self._count)

    def _paint_particles(self, sites: NDArray, color: str) -> None:
        self._dots.set_data(sites, [self._y] * len(sites))
        self._dots.set_color(color)
        self._ax.draw_artist(self._dots)


def departures(history: NDArray) -> NDArray:
    """How many particles have left the last site by each row of a history.

    A row shows where the particles are, but not which is which. So this counts the fewest
    departures that explain the rows without a particle moving backwards.
    """
    near_exit = np.cumsum(history[:, ::-1], axis=1)  # the particles on the last 1, 2, ... sites
    # The last k sites can lose a particle only through the exit.
    losses = near_exit[:-1] - near_exit[1:]
    left_between_rows = losses.max(axis=1, initial=0)
    return np.cumsum([0, *left_between_rows])


def _palette() -> Image.Image:
    """Sixteen colours: white, and the shades in which each ink fades into it."""
    white = np.ones(3)
    colours = [white]
    for ink, shades in (style.PARTICLE, 7), (style.SKY, 4), (style.WALL, 4):
        colours.extend(np.linspace(to_rgb(ink), white, shades, endpoint=False))

    levels = np.round(255 * np.ravel(colours)).astype(int)
    palette = Image.new("P", (1, 1))
    palette.putpalette(levels.tolist())
    return palette
