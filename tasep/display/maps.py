"""A quantity over a full grid of two variables, drawn as coloured cells with a colour bar."""

import numpy as np

from tasep.display.chart import Chart, Point

NEARLY_EVEN = 1.5  # gaps within this factor count as even, as those of log 1, 2, 5 and 10 do


def is_full_grid(x: np.ndarray, y: np.ndarray) -> bool:
    """Whether the points (x, y) hold every pair of an x and a y, each of them exactly once."""
    if not np.isfinite([x, y]).all():
        return False
    pairs = set(zip(x, y, strict=True))
    possible_pairs = len(set(x)) * len(set(y))
    return len(x) == len(pairs) == possible_pairs


def plot_map(variables: dict[str, np.ndarray], z: np.ndarray, z_label: str, title: str) -> Chart:
    """A cell for each value in `z`, on a colour scale that starts at 0. A NaN leaves a gap.

    `variables` has the label of each axis, x first, with its value at each cell. The cells may
    come in any order, but must make a full grid.
    """
    (x_label, x), (y_label, y) = variables.items()
    x_values, columns = np.unique(x, return_inverse=True)
    y_values, rows = np.unique(y, return_inverse=True)
    grid = np.empty((len(y_values), len(x_values)))
    grid[rows, columns] = z

    chart = Chart(height=3.9)
    panel = chart[0]
    x_scale, x_edges = _scale_and_edges(x_values)
    y_scale, y_edges = _scale_and_edges(y_values)
    # In a PDF, cells that are not rasterized show thin seams.
    cells = panel.ax.pcolormesh(x_edges, y_edges, grid, cmap="cividis", vmin=0, rasterized=True)
    panel.set(title, legend=None, xlabel=x_label, ylabel=y_label, xscale=x_scale, yscale=y_scale)
    colour_bar = chart.figure.colorbar(cells, label=z_label)
    colour_bar.ax.tick_params(labelsize=9)

    for across, up, value in np.column_stack([x, y, z]).tolist():
        panel.rows.append(Point(z_label, across, up, error=None, z=value))
    return chart


def _scale_and_edges(values: np.ndarray) -> tuple[str, np.ndarray]:
    """The scale of an axis for these rising values, and the edges of their cells on it.

    The scale is logarithmic if that spaces the values nearly evenly, and a linear one does not.
    """
    if values[0] > 0:
        logarithms = np.log(values)
        if _unevenness(logarithms) < NEARLY_EVEN < _unevenness(values):
            return "log", np.exp(_edges(logarithms))
    return "linear", _edges(values)


def _unevenness(values: np.ndarray) -> float:
    """The ratio of the largest gap between neighbouring values to the smallest."""
    gaps = np.diff(values)
    return gaps.max() / gaps.min()


def _edges(centres: np.ndarray) -> np.ndarray:
    """The points halfway between the centres, and one as far outside at each end."""
    half_gaps = np.diff(centres) / 2
    first = centres[0] - half_gaps[0]
    inner = centres[:-1] + half_gaps
    last = centres[-1] + half_gaps[-1]
    return np.array([first, *inner, last])
