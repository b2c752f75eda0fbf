"""Each diagram is read back from what matplotlib holds, and compared with the model."""

import numpy as np
import pytest
import sympy
from matplotlib.collections import EllipseCollection, LineCollection
from matplotlib.colors import to_hex
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch

from tasep import Open, Ring, display, paper
from tasep.display import lattice, style

r, alpha, beta = sympy.symbols("r alpha beta")
RING = Ring(5, 2, {3: r, 5: r})
MODELS = [RING, Open(5, {2: r}, alpha=r), Ring(6, 3, {2: 3, 3: 2 * r, 6: r})]


def rows(ax):
    """Each row of circles, as (its centres, its occupations)."""
    circles = [x for x in ax.collections if isinstance(x, EllipseCollection)]
    return [
        (np.array(x.get_offsets()), tuple(int(face[0] < 0.5) for face in x.get_facecolors()))
        for x in circles
    ]


def walls(ax):
    lines = [x for x in ax.collections if isinstance(x, LineCollection)]
    return [segment.mean(axis=0) for x in lines for segment in x.get_segments()]


class Node:
    def __init__(self, ax, frame):
        self.box = frame.get_bbox()
        ((centres, self.C),) = [row for row in rows(ax) if self.box.contains(*row[0][0])]
        self.walls = [int(x - centres[0, 0] + 1) for x, y in walls(ax) if self.box.contains(x, y)]
        self.blocked = to_hex(frame.get_edgecolor()) == style.INK
        self.name = "".join(x.get_text() for x in ax.texts if self.box.contains(*x.get_position()))


def graph(chart):
    """The nodes, and each arrow as (from, to, whether it is double, its colour)."""
    ax = chart[0].ax
    frames = [x for x in ax.patches if isinstance(x, FancyBboxPatch) and x.zorder > 0]
    nodes, arrows = [Node(ax, frame) for frame in frames], []
    for arrow in (x for x in ax.patches if isinstance(x, FancyArrowPatch)):
        (start,), (end,) = (
            [node.C for node in nodes if node.box.padded(0.2).contains(*point)]
            for point in arrow._posA_posB
        )
        double = to_hex(arrow.get_facecolor()) == "#ffffff"
        arrows.append((start, end, double, to_hex(arrow.get_edgecolor()).upper()))
    assert not any(a.box.overlaps(b.box) for a in nodes for b in nodes if a is not b)
    return nodes, arrows


def hops(arrows, double):
    return sorted((start, end) for start, end, kind, _ in arrows if kind == double)


def basin(method, end):
    def drain(C):
        return drain(next(iter(method.regular[C]))) if method.regular[C] else C

    return {C for C in method.regular if drain(C) == end}


def test_the_hop_graph_has_every_hop_with_its_rate():
    model = Open(2, {1: r}, alpha=alpha, beta=beta)
    chart = display.hop_graph(model)
    nodes, arrows = graph(chart)
    centre = {node.C: node.box.get_points().mean(axis=0) for node in nodes}

    def label(start, end):
        middle = (centre[start] + centre[end]) / 2
        return min(chart[0].ax.texts, key=lambda x: np.linalg.norm(x.get_position() - middle))

    assert {(a, b, double, label(a, b).get_text()) for a, b, double, _ in arrows} == {
        (C, after, bond == 1, "αrβ"[bond])
        for C in model.configurations()
        for bond, after in model.hops(C)
    }
    assert [node.walls for node in nodes] == [[1]] * 4


@pytest.mark.parametrize("model", MODELS, ids=range(3))
def test_basins_hold_every_configuration_and_regular_hop(model):
    method = paper.Method(model, r)
    chart = display.basins(method)
    nodes, arrows = graph(chart)
    assert sorted(node.C for node in nodes) == sorted(model.configurations())
    assert {node.C for node in nodes if node.blocked} == set(method.B)
    assert all(node.walls == model.walls for node in nodes)
    regular = sorted((C, after) for C in method.regular for after in method.regular[C])
    assert hops(arrows, double=False) == regular and not hops(arrows, double=True)
    shaded = [x.get_bbox() for x in chart[0].ax.patches if x.zorder == 0]
    grouped = [{node.C for node in nodes if box.overlaps(node.box)} for box in shaded]
    assert grouped == [basin(method, C) for C in method.B]


def test_figure_2_has_its_labels_and_the_terms_of_22_to_27():
    method = paper.Method(RING, r)
    names = {method.text(C): f"n{i}" for i, C in enumerate(method.regular)}
    nodes, arrows = graph(display.backward_graph(method, "○○●|○●|", k=1, names=names))
    assert all(node.name == names[method.text(node.C)] for node in nodes)
    assert {(method.text(a), method.text(b)) for a, b in hops(arrows, double=True)} == {
        ("○●●|○○|", "○●○|●○|"),
        ("○○○|●●|", "●○○|●○|"),
        ("●○●|○○|", "●○○|●○|"),
    }
    inside = basin(method, (0, 0, 1, 0, 1))
    assert hops(arrows, double=False) == sorted((C, D) for C in inside for D in method.regular[C])


def test_the_chosen_path_is_the_blue_one():
    method = paper.Method(Ring(6, 3, {6: r}), r)
    for path, _ in method.paths("010101", method.B[0]):
        _, arrows = graph(display.backward_graph(method, path[0], path=path))
        blue = {(start, end) for start, end, _, colour in arrows if colour == style.BLUE}
        assert blue == set(zip(path[1:], path, strict=False)) and len(arrows) > len(blue)


@pytest.mark.parametrize("model", MODELS, ids=range(3))
def test_a_balance_balances_and_its_numbers_add_up_to_h1(model):
    method = paper.Method(model, r)
    f1 = method.f(1)
    for C in method.B:
        chart, inside = display.balance(method, C), basin(method, C)
        slow = hops(graph(chart)[1], double=True)
        assert {start for start, end in slow if end in inside} == method.S(1, C)
        assert sum((1 if b in inside else -1) * method.slow[a][b] * f1[a] for a, b in slow) == 0
        terms = [x.get_text() for x in chart[0].ax.texts if x.get_text()[:1] in ("+", "−")]
        assert sum(sympy.Rational(x.replace("−", "-")) for x in terms) == method.h(1, C)


@pytest.mark.parametrize(
    ("model", "bonds"),
    [
        (Open(2, {1: r}, alpha=alpha, beta=beta), [1]),
        (Open(4, {2: r}, alpha=r, beta=2 * r), [0, 2, 4]),
        (Open(4, {2: 3}, alpha=0.5), [0]),
        (RING, [3, 5]),
    ],
    ids=range(4),
)
def test_a_model_is_drawn_with_its_walls(model, bonds):
    ax = lattice._sketch(model, list(range(1, model.L + 1)))[0].ax
    ((centres, _),) = rows(ax)
    assert [round(x - centres[0, 0] + 0.5) for x, _ in walls(ax)] == bonds


def test_figures_1_3_and_4_show_what_they_are_given():
    C = (1, 0, 1, 1, 0)
    ax = display.schematic(Open(5, {4: r}), C)[0].ax
    assert [row for _, row in rows(ax)] == [C]
    assert [(x.xyann[0], x.xy[0]) for x in ax.texts if hasattr(x, "xyann")] == [
        (1.5, 2.5),
        (4.5, 5.5),
    ]

    shown = [(0, 1, 1, 0, 0), (0, 0, 1, 0, 1)]
    drawn = rows(display.configurations(RING, [("", C, "") for C in shown])[0].ax)
    assert [row for _, row in sorted(drawn, key=lambda x: -x[0][0, 1])] == shown

    drawn = rows(display.mapping([("", paper.PartialExclusion(RING, r), shown)])[0].ax)
    assert [row for _, row in drawn] == [shown[0], (1, 1), (), shown[1], (1,), (1,)]


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda: display.hop_graph(RING), "open lattices"),
        (lambda: display.balance(paper.Method(RING, r), "11000"), "not blocked"),
        (lambda: display.basins(paper.Method(RING, r), ["a"]), "names must be a dict"),
        (lambda: display.basins(paper.Method(Open(10, {5: r}), r)), "smaller lattice"),
    ],
    ids=range(4),
)
def test_what_cannot_be_drawn_is_refused(draw, message):
    with pytest.raises(ValueError, match=message):
        draw()
