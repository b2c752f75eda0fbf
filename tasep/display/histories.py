"""Histories of a lattice, as a film or as a space-time picture.

A history is a table of occupations, with a row for each moment and a column for each site.
"""

import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tasep.display.chart import Chart
from tasep.display.frames import paint_frames

MILLISECONDS = 90  # for which a film shows each frame
MOST_SITES, MOST_FRAMES = 60, 1000  # of a film


@dataclass(frozen=True, repr=False)
class Film:
    """An animated PNG. It needs no kernel or script, and is a still where it cannot move."""

    png: bytes
    """The bytes of the file."""

    def __repr__(self) -> str:
        return "<moving picture>"

    def _repr_png_(self) -> bytes:
        return self.png


def film(lanes: Mapping[str, ArrayLike], walls: Mapping[str, Sequence[int]] | None = None) -> Film:
    """Histories of open lattices, by title, played one under another with a count of who left.

    `walls` has the slow sites of a lane under its title. Each row of a history is one frame, so
    rows should be well under one unit of time apart.
    """
    histories = _histories(lanes)
    frames, L = next(iter(histories.values())).shape
    if any(history.shape != (frames, L) for history in histories.values()):
        raise ValueError("The lanes of a film must have the same numbers of rows and of sites.")
    if L > MOST_SITES or frames > MOST_FRAMES:
        raise ValueError(
            f"A film has at most {MOST_SITES} sites and {MOST_FRAMES} rows: use space_time."
        )
    pictures = list(paint_frames(histories, walls or {}))
    buffer, still = io.BytesIO(), pictures[-1]
    options = {"default_image": True, "duration": MILLISECONDS, "loop": 0, "bits": 4}
    still.save(buffer, "png", save_all=True, append_images=pictures, **options)
    return Film(buffer.getvalue())


def space_time(
    lanes: Mapping[str, ArrayLike],
    step: float = 1,
    walls: Mapping[str, Sequence[int]] | None = None,
) -> Chart:
    """A panel for each history, by title: particles are dark, and time runs down the page.

    The rows of a history are `step` apart in time. `walls` is as in `film`.
    """
    histories = _histories(lanes)
    chart = Chart(len(histories), height=3.4)
    for panel, (title, history) in zip(chart, histories.items(), strict=True):
        frames, L = history.shape
        extent = 0.5, L + 0.5, step * (frames - 0.5), -step / 2
        image = panel.ax.imshow(history, "Greys", aspect="auto", extent=extent, vmin=0, vmax=1.2)
        image.set_interpolation("nearest")
        panel.mark((walls or {}).get(title, []))
        limits = {"xlim": extent[:2], "ylim": extent[2:]}
        panel.set(title, None, xlabel="site", ylabel="time" * (panel is chart[0]), **limits)
    return chart


def _histories(lanes: Mapping[str, ArrayLike]) -> dict[str, NDArray]:
    tables = [np.asarray(x) for x in lanes.values()] if isinstance(lanes, Mapping) else []
    if not tables or not all(x.ndim == 2 and x.size and np.isin(x, (0, 1)).all() for x in tables):
        raise ValueError(
            "lanes must be a dict from a title to a table of 0s and 1s, with a row for each "
            "moment, such as {'mine': trajectory(model, 50).occupations}."
        )
    return {title: table.astype(int) for title, table in zip(lanes, tables, strict=True)}
