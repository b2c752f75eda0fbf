"""What `film` and `space_time` are given, checked and brought into one form.

A history is a table of occupations, with a row for each moment and a column for each site. It
comes either as a trajectory, which knows its times and its model, or as bare rows.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tasep.display import style
from tasep.model import Lattice

Walls = Mapping[str, Sequence[int]]  # the slow sites of each history, by its title

REFUSAL = (
    "Give a trajectory, such as trajectory(model, 50), or a dict from a title to a history. A "
    "history is a trajectory, or a table of 0s and 1s with a row for each moment."
)


class Lane(NamedTuple):
    """One history to draw. Bare rows have no `times` and no `model`."""

    title: str
    rows: NDArray
    walls: Sequence[int]
    times: NDArray | None
    model: Lattice | None


def is_trajectory(history: Any) -> bool:
    return hasattr(history, "occupations") and hasattr(history, "times")


def as_lanes(histories: Any, walls: Walls | None) -> list[Lane]:
    """A lane for one trajectory, or for each history in a dict by title."""
    if is_trajectory(histories):
        histories = {"": histories}
    if not isinstance(histories, Mapping) or not histories:
        raise ValueError(REFUSAL)

    if walls is None:
        walls = {}
    if not isinstance(walls, Mapping):
        raise ValueError(
            f"walls must be a dict from a title to its slow sites, not {walls!r:.60}. "
            "A trajectory needs none, since it knows its own."
        )
    return [_as_lane(title, history, walls.get(title)) for title, history in histories.items()]


def _as_lane(title: str, history: Any, walls: Sequence[int] | None) -> Lane:
    """A lane with these `walls`. If they are None, it takes those of its model."""
    if is_trajectory(history):
        rows, times, model = history.occupations, history.times, history.model
    else:
        rows, times, model = history, None, None

    if walls is None:
        walls = []
        if model is not None and len(model.walls) <= style.MOST_WALLS:
            walls = model.walls
    return Lane(title, _as_rows(rows), walls, times, model)


def _as_rows(rows: Any) -> NDArray:
    """`rows` as an array, if they are a table of 0s and 1s."""
    try:
        table = np.asarray(rows)
    except ValueError:  # the rows differ in length
        raise ValueError(REFUSAL) from None
    if table.ndim != 2 or table.size == 0 or not np.isin(table, (0, 1)).all():
        raise ValueError(REFUSAL)
    return table.astype(np.int8)
