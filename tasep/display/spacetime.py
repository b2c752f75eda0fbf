"""The space-time picture of a history: sites across, and time running down the page."""

import math
from numbers import Real
from typing import Any

from tasep.display.chart import Chart, Panel
from tasep.display.lanes import Lane, Walls, as_lanes


def space_time(lanes: Any, step: float | None = None, walls: Walls | None = None) -> Chart:
    """A history as a picture in which particles are dark, and time runs down the page.

    `lanes` is a result of `trajectory`, or a dict from a title to a history, for a panel each.
    A trajectory brings its own times, and its walls if it has at most 20.

    A history may also be a table of 0s and 1s, with a row for each moment. Such rows are `step`
    apart in time, and without a `step` the axis counts frames. `walls` gives the slow sites of a
    history under its title.
    """
    if step is not None and not (isinstance(step, Real) and 0 < step < math.inf):
        raise ValueError(f"step is the time between two rows, so it must be over 0, not {step!r}.")
    all_lanes = as_lanes(lanes, walls)

    chart = Chart(len(all_lanes), height=3.4)
    label_on_the_left = ""
    for panel, lane in zip(chart, all_lanes, strict=True):
        label, spacing = _time_axis(lane, step)
        _draw_lane(panel, lane, spacing)
        if label != label_on_the_left:
            panel.ax.set_ylabel(label)
        label_on_the_left = label
    return chart


def _time_axis(lane: Lane, step: float | None) -> tuple[str, float]:
    """The label of a lane's time axis, and the distance along it from one row to the next."""
    if lane.times is not None:
        return "time", lane.times[1] - lane.times[0]
    if step is not None:
        return "time", step
    return "frame", 1


def _draw_lane(panel: Panel, lane: Lane, spacing: float) -> None:
    """Each cell is centred on its site and its time, with the first row at time 0."""
    frames, L = lane.rows.shape
    across = 0.5, L + 0.5
    down = spacing * (frames - 0.5), -spacing / 2
    image = panel.ax.imshow(lane.rows, "Greys", aspect="auto", extent=(*across, *down))
    image.set(clim=(0, 1.2), interpolation="nearest")  # so a particle is dark grey, not black
    panel.mark(lane.walls)
    panel.set(lane.title, legend=None, xlabel="site", xlim=across, ylim=down)
    panel.ax.locator_params(axis="x", integer=True, min_n_ticks=1)
