"""One look for each role, in Okabe and Ito's colours, which colour-blind readers can tell apart."""

from typing import Any

INK, GREY, PALE = "#1a1a1a", "#6e6e6e", "#d9d9d9"
BLUE, SKY, GREEN = "#0072B2", "#56B4E9", "#009E73"
ORANGE, RED, PURPLE = "#E69F00", "#D55E00", "#CC79A7"

PARTICLE, WALL = INK, RED
WIDTH = 7.0  # inches: two journal columns
MOST_WALLS = 20  # if a model has more, they are not marked, since they would hide the picture

_DOTS = {"linestyle": "none", "markersize": 4, "capsize": 2, "elinewidth": 0.8, "zorder": 3}
_OPEN = {**_DOTS, "markerfacecolor": "none", "markersize": 7.5}

# A second curve in the same role takes the next look, so that no two differ by colour alone.
LOOKS: dict[str, list[dict[str, Any]]] = {
    "simulated": [
        {**_DOTS, "color": BLUE, "marker": "o"},
        {**_OPEN, "color": INK, "marker": "o"},
        {**_DOTS, "color": SKY, "marker": "s"},
        {**_OPEN, "color": GREY, "marker": "^"},
        {**_DOTS, "color": GREEN, "marker": "D"},
        {**_OPEN, "color": RED, "marker": "s"},
        {**_DOTS, "color": PURPLE, "marker": "v"},
        {**_OPEN, "color": ORANGE, "marker": "D"},
    ],
    "series": [
        {"color": RED, "linestyle": "--"},
        {"color": ORANGE, "linestyle": "-."},
        {"color": PURPLE, "linestyle": (0, (1, 1))},
        {"color": GREY, "linestyle": (0, (5, 1, 1, 1, 1, 1))},
    ],
    "exact": [
        {"color": INK, "linewidth": 1.2},
        {"color": GREY, "linewidth": 2.2},
        {"color": SKY, "linewidth": 1.2},
        {"color": BLUE, "linewidth": 2.2},
    ],
    "approximate": [
        {"color": GREEN, "linestyle": ":", "linewidth": 2},
        {"color": GREEN, "linestyle": (0, (6, 2)), "linewidth": 1},
    ],
    "profile": [
        {"color": BLUE, "linewidth": 1},
        {"color": INK, "linewidth": 0.7, "linestyle": "--"},
    ],
}


def marker_if_single(points: int) -> dict[str, Any]:
    """What to add to the look of a curve with so many points. A single point needs a marker."""
    return {"marker": "o"} if points == 1 else {}
