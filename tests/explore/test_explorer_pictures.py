"""What explorers draw equals their numbers: each plot is read back through its tick labels."""

import io

import numpy as np
import pytest
import sympy
from matplotlib.colors import to_rgb
from matplotlib.image import imread

from tasep import explore, simulate, trajectory
from tasep._support.export import with_error
from tasep.display import style
from tasep.explore import paint
from tasep.explore.layout import WIDTH, Area, Cells, Dots, Line, Text
from tasep.explore.widget import DEFINITIONS


def view_of(name, **values):
    return DEFINITIONS[name].view(**DEFINITIONS[name].start(**values))


def find(shapes, kind, **look):
    matches = (x for x in shapes if isinstance(x, kind))
    return [x for x in matches if all(getattr(x, key) == value for key, value in look.items())]


class Reading:
    """The `number`th plot of a tile, as someone with a ruler would read it."""

    def __init__(self, tile, number=0):
        frames = find(tile.shapes, Line, color=style.GREY, width=1, dashed=False)
        starts = [*map(tile.shapes.index, frames), len(tile.shapes)]
        self.shapes = tile.shapes[starts[number] : starts[number + 1]]
        bottom = frames[number].points[-1, 1]
        across = [(x.x, float(x.text)) for x in find(self.shapes, Text, y=bottom + 13)]
        up = [(x.y, float(x.text)) for x in find(self.shapes, Text, align="right")]
        self.scales = [np.polyfit(*np.transpose(ticks), 1) for ticks in (across, up)]

    def read(self, kind, **look):
        """x and y of the first such shape."""
        points = find(self.shapes, kind, **look)[0].points
        points = points[~np.isnan(points).any(axis=1)]
        return np.array([np.polyval(*pair) for pair in zip(self.scales, points.T, strict=True)])

    def assert_cursor(self, x, y):
        assert self.read(Dots, fill=style.ORANGE).ravel() == pytest.approx([x, y])

    def assert_density(self, run):
        sites, density = self.read(Line, color=style.BLUE)
        assert sites == pytest.approx(np.arange(1, len(run.density) + 1))
        assert density == pytest.approx(run.density)
        low, high = np.split(self.read(Area, color=style.BLUE)[1], 2)
        assert (high[::-1] - low) / 2 == pytest.approx(run.density_error, abs=1e-9)


def rows(tile):
    """The configurations drawn on a tile from the top down, with their walls, as text."""
    marks = [
        (round(y, 3), x, "●" if dots.fill == style.PARTICLE else "○")
        for dots in find(tile.shapes, Dots, edge=style.INK)
        for x, y in dots.points
    ]
    for walls in find(tile.shapes, Line, color=style.WALL, width=2.5):
        middles = (walls.points[0::3] + walls.points[1::3]) / 2
        marks += [(round(y, 3), x, "|") for x, y in middles]
    heights = sorted({y for y, _, _ in marks})
    return ["".join(mark for y, _, mark in sorted(marks) if y == height) for height in heights]


def assert_captioned(view, run):
    assert with_error(run.current, run.current_error) in view.caption.replace("\xa0", " ")


def assert_on_the_curve(plot, model_at):
    """Against a simulation of our own, with another seed."""
    x, y = plot.read(Dots, fill=style.BLUE)[:, 2]
    assert y == pytest.approx(simulate(model_at(x), 2e-3, seed=7).current, rel=4 * 4.5e-3)


@pytest.mark.parametrize(
    ("name", "size"), [("slow_entry", "k"), ("two_slow_sites", "d"), ("bottleneck", "l")]
)
def test_series_explorers(name, size):
    view = view_of(name, r=0.15, order=3, **{size: 5})
    (left, right), model, run = view.tiles, view.shown["model"], view.shown["run"]
    r, c = sympy.Symbol("r"), view.shown["coefficients"]
    current = Reading(left)
    current.assert_cursor(0.15, run.current)
    x, y = current.read(Line, color=style.RED)
    assert len(x) > 20 and y == pytest.approx(np.polyval([*map(float, c[::-1]), 0], x))
    assert_on_the_curve(current, lambda rate: model.subs({r: rate}))

    columns = {}
    for text in find(left.shapes, Text):
        if text.y < 60:
            columns.setdefault(text.x, []).append(text.text.strip("$").replace("−", "-"))
    written = "".join("/".join(column) for column in list(columns.values())[1:-1])
    assert sympy.sympify(written.replace("r", "*r")) == sum(x * r**n for n, x in enumerate(c, 1))

    sites, density = Reading(right, 0).read(Dots, fill=style.BLUE)
    sites = sites.round().astype(int)
    assert density == pytest.approx(run.density[sites - 1])
    (row,) = rows(right)
    walls = np.cumsum([len(part) for part in row.split("|")[:-1]]) + sites[0] - 1
    assert list(walls) == list(model.walls) and abs(row.count("●") - density.sum()) < 1
    Reading(right, 1).assert_density(run)
    assert_captioned(view, run)
    assert f"{np.polyval([*map(float, c[::-1]), 0], 0.15):.5f}" in view.caption


def test_slow_site():
    view = view_of("slow_site", r=0.25)
    (left, right), model, run = view.tiles, view.shown["model"], view.shown["run"]
    Reading(right, 0).assert_density(run)
    Reading(right, 1).assert_cursor(0.25, run.current)
    assert_on_the_curve(Reading(right, 1), lambda r: type(model)(100, {50: r}))
    (film,) = find(left.shapes, Cells)
    assert np.array_equal(film.bits, trajectory(model, 400, seed=1).occupations)
    last = "".join("○●"[tau] for tau in film.bits[-1])
    assert rows(left) == [f"{last[40:50]}|{last[50:60]}"]
    assert_captioned(view, run)


def test_two_kinds():
    view = view_of("two_kinds", r1=0.3, r2=0.2)
    (left, right), shown = view.tiles, view.shown
    current, density = Reading(left), Reading(right)
    current.assert_cursor(0.3, shown["run"].current)
    assert current.read(Dots, edge=style.INK)[1, 2] == pytest.approx(shown["alone"].current, 0.02)
    assert_on_the_curve(current, lambda _: shown["model"])
    density.assert_density(shown["run"])
    for color, rate in (style.WALL, 0.3), (style.GREEN, 0.2):
        sites = density.read(Line, color=color)[0, ::2].astype(int)
        assert [float(shown["model"].rate(int(site))) for site in sites] == [rate] * 3
    assert_captioned(view, shown["run"])
    assert_captioned(view, shown["alone"])


@pytest.mark.parametrize(("alpha", "beta", "bulk"), [(0.2, 0.4, 0.2), (0.4, 0.1, 0.9)])
def test_phases(alpha, beta, bulk):
    view = view_of("phases", alpha=alpha, beta=beta)
    diagram, profile, history, parabola = map(Reading, view.tiles)
    diagram.assert_cursor(alpha, beta)
    profile.assert_density(view.shown["run"])
    assert profile.read(Line, dashed=True)[1] == pytest.approx(bulk)
    assert view.shown["run"].density[50] == pytest.approx(bulk, abs=0.01)
    parabola.assert_cursor(bulk, bulk * (1 - bulk))
    # By the end, the shock has swept the other density away.
    assert find(history.shapes, Cells)[0].bits[-20:].mean() == pytest.approx(bulk, abs=0.1)
    assert_captioned(view, view.shown["run"])


def test_boxes():
    view = view_of("boxes", d=2)
    left, right = view.tiles
    assert rows(left) == ["●●●|○○|○○○", "●●●|○●|○○○", "●●●|●●|○○○"]
    assert [x.text for x in find(left.shapes, Text, x=335)] == ["$f_0$", "1/3", "1/3", "1/3"]
    Reading(right).assert_cursor(2, 2 / 3)
    d, c1 = Reading(right).read(Dots, fill=style.INK)
    assert c1 == pytest.approx(d / (d + 1)) and view.caption.endswith("c₁ = 2/3.")


def test_excitations():
    view = view_of("excitations", particle=5, hole=7)
    left, right = view.tiles
    assert rows(left) == ["○○○○●●○●●●|", "○○○○○●●●●●|"]
    grid, total = Reading(right), 0
    grid.assert_cursor(5, 7)
    labels = [x for x in find(grid.shapes, Text, size=11) if x.text in ("1", "1/2")][-25:]
    places = np.array([(x.x, x.y) for x in labels])
    for path in find(grid.shapes, Line, color=style.BLUE):
        passed = [labels[np.hypot(*(places - point).T).argmin()] for point in path.points]
        total += sympy.prod(sympy.Rational(label.text) for label in passed)
    assert total == view.shown["lambda"] and view.caption.endswith(f"λ = {total}.")


@pytest.mark.parametrize(
    ("name", "values", "green"),
    [
        ("critical_path", {"r1": 1}, [156, 191, 407, 744, 997]),
        ("gene_control", {"alpha": 0.04}, range(715, 751)),
    ],
)
def test_shares(name, values, green):
    view = view_of(name, **values)
    (left, right), result = view.tiles, view.shown["sensitivity"]
    plot, drawn = Reading(left), np.zeros(len(result.shares))
    for color in style.WALL, style.PURPLE, style.GREEN, style.BLUE:
        bonds, shares = plot.read(Line, color=color)[:, 1::2]
        drawn[bonds.round().astype(int)] = shares
        assert color != style.GREEN or set(bonds.round()) <= set(green)
    assert drawn[1:] == pytest.approx(result.shares[1:], abs=6e-4)
    bars, frames = find(right.shapes, Area), find(right.shapes, Line)
    lengths = [np.ptp(x.points[:, 0]) / np.ptp(frames[0].points[:, 0]) for x in bars]
    assert lengths == pytest.approx([share for share, _ in view.shown["totals"].values()])
    assert sum(lengths) == pytest.approx(1)
    assert lengths[2] == pytest.approx(result.shares[green].sum())
    assert [x.text[:5] for x in find(right.shapes, Text, size=11)] == [f"{x:.3f}" for x in lengths]
    assert f"{lengths[2]:.1%}" in view.caption
    assert_captioned(view, result)


def test_the_png_has_the_shapes_where_the_layout_puts_them():
    view = view_of("slow_site")
    pixels = imread(io.BytesIO(paint.Painter().png(view)))[..., :3]

    def color(x, y):
        return pixels[(y * paint.ZOOM).astype(int), (x * paint.ZOOM).astype(int)]

    for dots, column in (
        (find(view.tiles[1].shapes, Dots, fill=style.BLUE)[0], 1),
        (find(view.tiles[0].shapes, Dots, fill=style.PARTICLE)[0], 0),
    ):
        x, y = dots.points.T
        assert np.allclose(color(x + column * WIDTH, y), to_rgb(dots.fill), atol=0.01)
    (film,) = find(view.tiles[0].shapes, Cells)
    left, top, width, height = film.box
    time, site = np.indices(film.bits.shape) + 0.5
    dark = color(left + width * site / 100, top + height * time / len(film.bits)).mean(axis=2) < 0.5
    assert (dark == film.bits).mean() > 0.9


@pytest.mark.parametrize("name", explore.__all__)
def test_nothing_is_cut_off_at_the_sliders_ends(name):
    for end in "low", "high":
        sliders = DEFINITIONS[name].sliders
        view = view_of(name, **{key: getattr(slider, end) for key, slider in sliders.items()})
        assert len(view.caption) < 0.85 * paint.CAPTION_LINES * paint.CAPTION_LETTERS
        for tile in view.tiles:
            for shape in find(tile.shapes, Line | Dots | Area):
                assert not ((shape.points < 0) | (shape.points > [WIDTH, tile.height])).any()


def test_long_particles():
    view = view_of("long_particles", r=0.1, d=5, footprint=3)
    (left, right), run = view.tiles, view.shown["run"]
    assert rows(left) == ["○|○●○○●|○○○"]

    staircase = Reading(left)
    staircase.assert_cursor(5, 2 / 3)
    d, c1 = staircase.read(Dots, fill=style.INK)
    n = np.ceil(d.round() / 3)
    assert c1 == pytest.approx(n / (n + 1))

    current = Reading(right)
    current.assert_cursor(0.1, run.current / 0.1)
    assert current.read(Dots, fill=style.BLUE)[:, 2] == pytest.approx([0.1, run.current / 0.1])
    estimates = current.read(Line, color=style.GREEN)
    assert np.interp(0.1, *estimates) == pytest.approx(view.shown["estimate"] / 0.1)
    assert_captioned(view, run)
