"""Graphs whose nodes are configurations and whose arrows are hops (figure 2 and its kin)."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import accumulate, chain, pairwise
from typing import TYPE_CHECKING, NamedTuple

from tasep.display.board import NODE_HEIGHT, Board, Point
from tasep.display.chart import Chart
from tasep.display.lattice import drawn_walls, rate_label
from tasep.model import Configuration, Lattice, Open

if TYPE_CHECKING:
    from tasep.paper import Method

# Labels, by configuration or by its text. They may hold $mathematics$.
Names = Mapping[Configuration, str] | Mapping[str, str]
Layers = list[list[Configuration]]  # the rows of a basin, from the bottom up

# Lengths are in sites.
ROW = 3.3  # from one row of a basin up to the next
GAP = 1.2  # between two nodes in a row
BOTTOM_ROW = 1.8  # the height of a basin's lowest row
HOP_GRAPH_ROW = 4.5  # as ROW, with room for the rates
MOST_NODES = 64


class _Hop(NamedTuple):
    source: Configuration
    target: Configuration


def hop_graph(model: Lattice) -> Chart:
    """Every configuration of an open lattice of up to three sites, and the rate of every hop."""
    if not isinstance(model, Open) or model.L > 3:
        raise ValueError("hop_graph draws open lattices of up to 3 sites: use backward_graph.")

    # There is a column for each number of particles.
    columns = defaultdict(list)
    for C in model.configurations():
        columns[sum(C)].append(C)
    column_width = model.L + 4.5
    height = HOP_GRAPH_ROW * max(map(len, columns.values())) - 1.5
    board = Board(model.L, drawn_walls(model), labels={})
    board.open(column_width * len(columns), height, scale=0.3)

    centres = {}
    for particles, column in columns.items():
        x = column_width * (particles + 0.5)
        for C, offset in zip(column, _centred(len(column)), strict=True):
            centres[C] = board.node(C, x, height / 2 - HOP_GRAPH_ROW * offset)

    for C, start in centres.items():
        for bond, after in model.hops(C):
            end = centres[after]
            slow = bond in board.walls
            in_lower_half = start[1] + end[1] < height
            board.arrow(start, end, slow)
            board.label(start, end, rate_label(model.rate(bond)), slow, below=in_lower_half)
    return board.chart


def basins(method: "Method", names: Names | None = None) -> Chart:
    """The regular hops alone: each blocked configuration under all that drain into it."""
    if len(method.regular) > MOST_NODES:
        raise ValueError(f"basins fits {MOST_NODES} configurations: choose a smaller lattice.")
    board = _board_for(method, names)
    all_basins = [_layers(method, C, method.regular) for C in method.B]
    widths = [_basin_width(board, layers) + GAP for layers in all_basins]
    most_layers = max(map(len, all_basins))
    board.open(sum(widths), ROW * (most_layers - 1) + 2 * BOTTOM_ROW)

    for i, layers in enumerate(all_basins):
        left = GAP / 2 + sum(widths[:i])
        _draw_basin(board, method, layers, left, path=())
    return board.chart


def backward_graph(
    method: "Method",
    C: Configuration | str,
    k: int = 0,
    path: Sequence[Configuration] = (),
    names: Names | None = None,
) -> Chart:
    """The backward paths from C through V_k(C) to S_k(C), with `path` picked out.

    Blocked configurations have a heavy outline, and slow hops are double arrows. `names` maps
    configurations to their labels.
    """
    return _neighbourhood(method, method.configuration(C), k, names, path, as_balance=False)


def balance(method: "Method", C: Configuration | str, names: Names | None = None) -> Chart:
    """Equation (34) for a blocked C: the slow hops into its basin from S_1, and out of it.

    The hops that make up h_1(C) carry their terms of (36).
    """
    if method.configuration(C) not in method.B:
        raise ValueError(f"{method.text(C)} is not blocked: choose one of method.B.")
    return _neighbourhood(method, method.configuration(C), 1, names, path=(), as_balance=True)


def _neighbourhood(
    method: "Method",
    C: Configuration,
    k: int,
    names: Names | None,
    path: Sequence[Configuration],
    as_balance: bool,
) -> Chart:
    """C under the layers of V_k(C), with the slow hops from S_k(C) coming in on the left.

    With `as_balance`, the slow hops that leave are drawn too, on the right. The slow hops then
    carry their terms of (36), and the three columns have headings.
    """
    board = _board_for(method, names)
    layers = _layers(method, C, method.V(k, C))
    entering = _slow_hops_into(method, layers, sources=method.S(k, C))
    leaving = _slow_hops_out_of(method, layers) if as_balance else []
    _sort_towards_slow_hops(layers, entering, leaving)

    # The far end of a slow hop stands about level with its end in the basin.
    left_heights = _heights_beside(layers, [hop.target for hop in entering])
    right_heights = _heights_beside(layers, [hop.source for hop in leaving])
    basin_height = ROW * (len(layers) - 1)
    top = max([basin_height, *left_heights, *right_heights]) + 3.0

    side = board.node_width + 4.2  # the width of a column of nodes with their slow arrows
    width = side + _basin_width(board, layers)
    if as_balance:
        width += side
        board.open(width, top + 2)
    else:
        width += 0.3
        board.open(width, top + 0.6)
    centres = _draw_basin(board, method, layers, side, path)

    half_node = board.node_width / 2
    for hop, y in zip(entering, left_heights, strict=True):
        start = board.node(hop.source, 0.3 + half_node, BOTTOM_ROW + y, hop.source in method.B)
        end = centres[hop.target]
        board.arrow(start, end, slow=True, picked=_is_on(path, hop))
        if as_balance:
            board.label(start, end, _term_of_h1(method, hop, sign=+1))
    for hop, y in zip(leaving, right_heights, strict=True):
        start = centres[hop.source]
        x = width - 0.3 - half_node
        end = board.node(hop.target, x, BOTTOM_ROW + y, hop.target in method.B)
        board.arrow(start, end, slow=True)
        board.label(start, end, _term_of_h1(method, hop, sign=-1))

    if as_balance:
        board.text(half_node, top + 1.1, "in from $S_1$")
        board.text(width / 2, top + 1.1, "the basin: $V_1$ and its blocked end")
        board.text(width - half_node, top + 1.1, "out to")
    return board.chart


def _slow_hops_into(
    method: "Method", layers: Layers, sources: Collection[Configuration]
) -> list[_Hop]:
    """The slow hops from any of `sources` into the layers, from the bottom layer up."""
    hops = []
    for target in chain(*layers):
        for source in sorted(sources):
            if target in method.slow[source]:
                hops.append(_Hop(source, target))
    return hops


def _slow_hops_out_of(method: "Method", layers: Layers) -> list[_Hop]:
    """The slow hops that start in the layers, from the bottom layer up."""
    hops = []
    for source in chain(*layers):
        hops += [_Hop(source, target) for target in method.slow[source]]
    return hops


def _sort_towards_slow_hops(layers: Layers, entering: list[_Hop], leaving: list[_Hop]) -> None:
    """Sort each layer: nodes that slow hops enter go left, and nodes that they leave go right."""
    entered = {hop.target for hop in entering}
    exited = {hop.source for hop in leaving}
    for layer in layers:
        layer.sort(key=lambda C: (C in exited) - (C in entered))


def _term_of_h1(method: "Method", hop: _Hop, sign: int) -> str:
    """A slow hop's term of (36) as signed text. A hop from a blocked configuration has none."""
    if hop.source in method.B:
        return ""
    rate = method.slow[hop.source][hop.target]
    weight = method.f(1)[hop.source]
    text = rate_label(sign * rate * weight)
    if text.startswith("-"):
        return "−" + text[1:]
    return "+" + text


def _is_on(path: Sequence[Configuration], hop: _Hop) -> bool:
    """Whether a backward path, which runs against the hops, takes this one."""
    return (hop.target, hop.source) in pairwise(path)


def _board_for(method: "Method", names: Names | None) -> Board:
    """A board for the method's configurations, with its slow bonds as the walls."""
    if names is None:
        names = {}
    if not isinstance(names, Mapping):
        raise ValueError(f"names must be a dict from configuration to label, not {names!r}.")
    labels = {method.configuration(C): name for C, name in names.items()}

    # The method writes a bar at each slow bond, so "○●●|○○|" gives the walls 3 and 5.
    *stretches, _ = method.text(method.B[0]).split("|")
    walls = list(accumulate(map(len, stretches)))
    return Board(method.model.L, walls, labels)


def _layers(method: "Method", C: Configuration, among: Collection[Configuration]) -> Layers:
    """C, then those of `among` that are one regular hop before it, then two hops, and so on."""
    layers = []
    layer = [C]
    while layer:
        layers.append(layer)
        reached = set(layer)
        layer = sorted(D for D in among if reached.intersection(method.regular[D]))
    return layers


def _heights_beside(layers: Layers, partners: Sequence[Configuration]) -> list[float]:
    """The heights of a column of nodes, each as nearly level with its partner as there is room.

    The partners are members of the layers, listed from the bottom up. The bottom layer is at 0.
    """
    row_of: dict[Configuration, int] = {}
    for row, layer in enumerate(layers):
        row_of |= dict.fromkeys(layer, row)

    heights = []
    lowest_free = 0.0
    for partner in partners:
        height = max(ROW * row_of[partner], lowest_free)
        heights.append(height)
        lowest_free = height + NODE_HEIGHT + 0.6
    return heights


def _centred(count: int) -> list[float]:
    """So many places, one apart and centred on 0. For three they are -1, 0 and 1."""
    return [i - (count - 1) / 2 for i in range(count)]


def _basin_width(board: Board, layers: Layers) -> float:
    """The room that the longest of these rows of nodes takes."""
    return (board.node_width + GAP) * max(map(len, layers)) + GAP


def _draw_basin(
    board: Board, method: "Method", layers: Layers, left: float, path: Sequence[Configuration]
) -> dict[Configuration, Point]:
    """Draw the layers and their regular hops on a shaded ground. Returns the nodes' centres."""
    width = _basin_width(board, layers)
    board.shade(left, width, height=ROW * (len(layers) - 1) + 3)

    centres = {}
    for row, layer in enumerate(layers):
        y = BOTTOM_ROW + ROW * row
        for C, offset in zip(layer, _centred(len(layer)), strict=True):
            x = left + width / 2 + (board.node_width + GAP) * offset
            centres[C] = board.node(C, x, y, blocked=C in method.B)

    for C in centres:
        for after in method.regular[C]:
            if after in centres:
                board.arrow(centres[C], centres[after], picked=_is_on(path, _Hop(C, after)))
    return centres
