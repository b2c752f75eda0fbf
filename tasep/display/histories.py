"""A history of a lattice as a film, which plays in a notebook and can be saved."""

import io
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from tasep._support.files import replacing
from tasep.display.frames import paint_frames
from tasep.display.lanes import Lane, Walls, as_lanes

MILLISECONDS = 90  # for which each frame is shown
MOST_SITES, MOST_FRAMES = 60, 1000
MOST_RISK = 0.05  # that a film's count misses a particle; above this it warns


@dataclass(frozen=True, repr=False)
class Film:
    """An animated PNG. It needs no kernel or script, and is a still where it cannot move."""

    png: bytes
    """The bytes of the file."""

    def __repr__(self) -> str:
        return "<moving picture>"

    def _repr_png_(self) -> bytes:
        return self.png

    def save(self, path: str | Path) -> None:
        """Write the film: as a GIF for the ending .gif, or an animated PNG for .png or .apng."""
        path = Path(path)
        ending = path.suffix.lower()
        if ending == ".gif":
            content = _as_gif(self.png)
        elif ending in (".png", ".apng"):
            content = self.png
        else:
            raise ValueError(f"A film cannot be saved as {path}: end the name with .gif or .png.")

        with replacing(path) as draft:
            draft.write_bytes(content)


def film(lanes: Any, walls: Walls | None = None) -> Film:
    """A history played frame by frame, with a count of the particles that pass the last bond.

    `lanes` is a result of `trajectory`, or a dict from a title to a history, to play them one
    under another. A trajectory brings its own walls, if it has at most 20.

    A history may also be a table of 0s and 1s from an open lattice, with a row for each frame.
    `walls` gives the slow sites of a history under its title.

    The count is read off the frames, so they should be well under one unit of time apart.
    """
    all_lanes = as_lanes(lanes, walls)
    _check_playable(all_lanes)
    if any(_risk_of_miscounting(lane) > MOST_RISK for lane in all_lanes):
        warnings.warn(
            "The frames are so far apart that the film's count may miss particles. Give trajectory "
            "more frames or a shorter duration, or use space_time.",
            stacklevel=2,
        )

    pictures = list(paint_frames(all_lanes))
    still = pictures[-1]  # for viewers that cannot play it
    buffer = io.BytesIO()
    options = {"default_image": True, "duration": MILLISECONDS, "loop": 0, "bits": 4}
    still.save(buffer, "png", save_all=True, append_images=pictures, **options)
    return Film(buffer.getvalue())


def _check_playable(lanes: list[Lane]) -> None:
    """Refuse histories that are too large for a film, or that cannot be played side by side.

    A lane is one history's strip of the film, and each of its rows is a frame.
    """
    if len({lane.rows.shape for lane in lanes}) > 1:
        raise ValueError("The lanes of a film must have the same numbers of frames and of sites.")
    durations = {lane.times[-1] for lane in lanes if lane.times is not None}
    if len(durations) > 1:
        raise ValueError("The lanes of a film share one clock: give them the same duration.")

    frames, L = lanes[0].rows.shape
    if L > MOST_SITES or frames > MOST_FRAMES:
        raise ValueError(
            f"A film has at most {MOST_SITES} sites and {MOST_FRAMES} frames. "
            "Draw a still picture with space_time instead."
        )


def _risk_of_miscounting(lane: Lane) -> float:
    """An upper bound on the chance that a trajectory's count is too low. It is 0 for bare rows.

    A particle is missed only if every bond is crossed between the same two frames, and for that
    the clock of every bond must ring.
    """
    if lane.model is None or lane.times is None:
        return 0.0
    intervals = len(lane.times) - 1
    step = lane.times[1] - lane.times[0]
    chances_to_ring = 1 - np.exp(-step * lane.model.float_rates())
    return intervals * chances_to_ring.prod()


def _as_gif(png: bytes) -> bytes:
    """A film's animated PNG as a GIF, with the same frames for the same times."""
    frames, durations = [], []
    with Image.open(io.BytesIO(png)) as animation:
        for position in range(1, getattr(animation, "n_frames", 1)):  # position 0 is the still
            animation.seek(position)
            frames.append(animation.copy())
            durations.append(round(animation.info["duration"]))

    first, *rest = frames
    buffer = io.BytesIO()
    first.save(buffer, "gif", save_all=True, append_images=rest, duration=durations, loop=0)
    return buffer.getvalue()
