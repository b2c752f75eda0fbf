"""What is drawn equals what is recorded, and `plot` records the result's own numbers."""

import csv
import io
import random
from dataclasses import replace
from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest
import sympy
from matplotlib.colors import to_rgb
from matplotlib.image import imread

import tasep
from tasep import Open, Ring, display

r = sympy.Symbol("r")
X, Y, ERROR = [1, 2, 3, 4], [0.2, 0.9, 0.4, 0.7], [0.01, 0.04, 0.02, 0.03]
RUNS = [SimpleNamespace(current=y, current_error=e) for y, e in zip(Y, ERROR, strict=True)]
CURVES = {
    "simulated": (X, RUNS),
    "points": (X, Y, ERROR),
    "profile": (SimpleNamespace(density=Y, density_error=ERROR),),
    "band": (X, Y, ERROR),
    "bars": (X, Y, ERROR),
    "series": (X, Y),
    "exact": (X, Y),
    "approximate": (X, Y),
}


def published(chart, folder):
    """The rows of a chart's CSV. Its pictures, at print resolution, would take most of the time."""
    chart._save_numbers(folder / "figure.csv")
    return list(csv.DictReader((folder / "figure.csv").read_text("utf-8").splitlines()))


def column(rows, name, **where):
    return [float(row[name]) for row in rows if where.items() <= row.items()]


def drawn_points(ax):
    """Every vertex of every line, bar and band."""
    points = [line.get_xydata() for line in ax.lines]
    points += [path.vertices for drawn in ax.collections for path in drawn.get_paths()]
    return np.concatenate(points).astype(float)


def assert_drawn_as_recorded(chart, folder):
    rows = published(chart, folder)
    for row in rows:
        ax = chart[ord(row["panel"]) - ord("a")].ax
        assert not ax.yaxis_inverted() and not ax.xaxis_inverted()
        x, y, error = float(row["x"]), float(row["y"]), float(row["y_error"] or 0)
        for point in (x, y), (x, y - error), (x, y + error):
            if np.isfinite(point).all():
                assert np.isclose(drawn_points(ax), point, 1e-12, 1e-15).all(axis=1).any(), row
    return rows


@pytest.mark.parametrize("kind", CURVES)
def test_each_kind_of_curve(kind, tmp_path):
    chart = display.Chart()
    getattr(chart[0], kind)(*CURVES[kind], "mine")
    rows = assert_drawn_as_recorded(chart, tmp_path)
    assert (column(rows, "x"), column(rows, "y")) == (X, Y)
    assert [row["y_error"] for row in rows] in ([""] * 4, list(map(str, ERROR)))


def test_a_curve_whose_lists_differ_in_length_is_refused():
    (panel,) = display.Chart()
    for y, error in (Y[:3], ERROR), (Y, ERROR[:3]):
        with pytest.raises(ValueError, match="its 4 values of x"):
            panel.points(X, y, error, "mine")


def test_the_ink_is_where_the_numbers_are():
    chart = display.Chart()
    chart[0].exact(X, Y, "mine", color="red", linestyle="-", linewidth=4)
    chart[0].set("", None, ylim=(0, 1))
    pixels = imread(io.BytesIO(chart.png(dpi=chart.figure.dpi)))[::-1, :, :3]

    def red(x, y):
        across, up = chart[0].ax.transData.transform((x, y)).astype(int)
        return np.allclose(pixels[up, across], to_rgb("red"), atol=0.1)

    assert all(red(x, y) and not red(x, 1 - y) for x, y in zip(X, Y, strict=True))


def test_a_level_and_a_map(tmp_path):
    chart = display.Chart()
    chart[0].level([0, 2], RUNS[1], "level")
    assert column(assert_drawn_as_recorded(chart, tmp_path), "y") == [0.9, 0.9]

    chart = display.Chart()
    chart[0].heat([10, 20], [1, 2, 3], [[1, 2], [3, 4], [5, 7]], "map")
    ax = chart[0].ax
    across, up = ([x.get_text() for x in axis.get_ticklabels()] for axis in (ax.xaxis, ax.yaxis))
    written = {text.get_position(): float(text.get_text()) for text in ax.texts}
    for row in published(chart, tmp_path):
        i, j = up.index(row["y"][:-2]), across.index(row["x"][:-2])
        assert ax.images[0].get_array()[i, j] == written[j, i] == float(row["z"])
    assert ax.images[0].origin == "lower"


def test_plot_of_a_run_and_of_a_solve(tmp_path):
    model = Open(8, {4: 0.3})
    for result in tasep.simulate(model, seed=1), tasep.solve(model):
        rows = assert_drawn_as_recorded(display.plot(result), tmp_path)
        assert (column(rows, "x"), column(rows, "y")) == ([*range(1, 9)], list(result.density))


def test_plot_of_a_sweep_finds_the_swept_rate(tmp_path):
    rates = [0.1, 0.3, 0.6]
    runs = tasep.sweep([Ring(8, 3, {4: x, 8: x}) for x in rates], seed=1, workers=1)
    for values, x in ({}, rates), ({"d": [7, 8, 9]}, [7, 8, 9]):
        rows = assert_drawn_as_recorded(display.plot(runs, **values), tmp_path)
        assert (column(rows, "x"), column(rows, "y")) == (x, [run.current for run in runs])
    with pytest.raises(ValueError, match="each of the 3 runs"):
        display.plot(runs, r=[1])


def as_runs(models):
    made = {"current_error": 0.01, "converged": True}
    return [SimpleNamespace(model=model, current=i, **made) for i, model in enumerate(models)]


def three_by_two(make, seconds):
    return as_runs(make(x, y) for y in seconds for x in (0.1, 0.2, 0.3))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("make", "seconds", "axis", "name"),
    [
        (lambda x, y: Open(8, {4: x}, alpha=y), (0.5, 0.7), "p_{4}", "alpha"),
        (lambda x, y: Open(8, {4: y}, alpha=x), (0.5, 0.7), "alpha", "p_{4}"),
        (lambda x, y: Open(8, alpha=x, beta=y), (0.5, 0.7), "alpha", "beta"),
        (lambda x, N: Ring(8, N, {4: x}), (2, 3), "p_{4}", "N"),
        (lambda x, l: Open(8, {4: x, 6: x}, footprint=l), (1, 3), "p_{4} = p_{6}", "footprint"),
        (lambda x, L: Open(L, {L // 2: x}), (10, 20), "slowest rate", "L"),
    ],
)
def test_a_second_thing_that_varies_gets_a_curve_for_each_value(
    make, seconds, axis, name, tmp_path
):
    runs = three_by_two(make, seconds)
    for values, x_name in ({}, axis), ({"r": [0.1, 0.2, 0.3] * 2}, "r"):
        chart = display.plot(runs, **values)
        rows = assert_drawn_as_recorded(chart, tmp_path)
        assert {row["x_name"] for row in rows} == {x_name}
        assert len(chart[0].ax.get_legend().texts) == 2
        for y, currents in zip(seconds, ([0, 1, 2], [3, 4, 5]), strict=True):
            assert column(rows, "x", curve=f"{name} = {y}") == [0.1, 0.2, 0.3]
            assert column(rows, "y", curve=f"{name} = {y}") == currents


@pytest.mark.parametrize(
    ("make", "axis"),
    [
        (lambda n: Open(n, {n // 2: 0.3}), "L"),
        (lambda n: Ring(20, n), "N"),
        (lambda n: Open(20, footprint=n), "footprint"),
        (lambda n: Ring(n, n // 2), "L (N varies with it)"),
    ],
)
def test_a_size_that_varies_is_the_axis(make, axis, tmp_path):
    rows = published(display.plot(as_runs(map(make, [4, 6, 10]))), tmp_path)
    assert column(rows, "x", x_name=axis, curve="simulation") == [4, 6, 10]


def test_a_second_thing_that_cannot_be_recognised_is_asked_for(tmp_path):
    runs = three_by_two(lambda x, d: Open(9, {3: x, 3 + d: x}), (2, 3, 4))
    rates, distances = [0.1, 0.2, 0.3] * 3, np.repeat([2, 3, 4], 3)
    assert column(published(display.plot(runs), tmp_path), "x") == [*range(9)]
    with pytest.warns(UserWarning, match="second keyword"):
        display.plot(runs, r=rates)
    rows = published(display.plot(runs, r=rates, d=distances), tmp_path)
    assert column(rows, "y", curve="d = 3") == [3, 4, 5]
    with pytest.warns(UserWarning, match="9 curves look alike"):
        display.plot(runs, r=rates, n=range(9))


def test_rings_and_open_lattices_in_one_sweep_lose_no_point(tmp_path):
    rates = [0.1, 0.2]
    rings = [Ring(8, 3, {4: x}) for x in rates]
    lanes = [Open(8, {4: x}) for x in rates]
    rows = published(display.plot(as_runs([rings[0], lanes[0]])), tmp_path)
    assert column(rows, "x") == [0, 1]
    rows = published(display.plot(as_runs(rings + lanes), r=rates * 2), tmp_path)
    assert [row["curve"] for row in rows] == ["N = 3"] * 2 + ["alpha = beta = 1"] * 2


def phase_grid(alphas, betas):
    """Runs in a shuffled order, with a made-up current from which both rates can be read."""
    runs = as_runs(Open(6, alpha=a, beta=b) for a, b in product(alphas, betas))
    for run in runs:
        run.current = run.model.alpha + 100 * run.model.beta
    random.Random(1).shuffle(runs)
    return runs


FIVE, SIX = [0.1, 0.3, 0.5, 0.7, 0.9], [0.2, 0.3, 0.4, 0.5, 0.6, 0.8]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("alphas", "scale"), [(FIVE, "linear"), ([0.05, 0.1, 0.2, 0.5, 1], "log")])
def test_a_full_grid_is_a_map_with_each_current_at_its_own_rates(alphas, scale, tmp_path):
    runs = phase_grid(alphas, SIX)
    chart = display.plot(runs)
    ax, colour_bar = chart.figure.axes
    assert (ax.get_xscale(), ax.get_yscale()) == (scale, "linear")
    assert colour_bar.get_ylabel() == "current $j$"

    (cells,) = ax.collections
    corners = cells.get_coordinates()
    x_edges, y_edges = corners[0, :, 0], corners[:, 0, 1]
    for run in runs:
        across = np.searchsorted(x_edges, run.model.alpha) - 1
        up = np.searchsorted(y_edges, run.model.beta) - 1
        assert cells.get_array()[up, across] == run.current

    rows = published(chart, tmp_path)
    assert {(row["x_name"], row["y_name"]) for row in rows} == {("alpha", "beta")}
    x, y, z = (np.array(column(rows, name)) for name in "xyz")
    assert len(z) == 30 and z == pytest.approx(x + 100 * y)


def test_keywords_name_the_axes_of_a_map():
    runs = phase_grid(FIVE, FIVE)
    entry = [run.model.alpha for run in runs]
    exit_ = [run.model.beta for run in runs]
    ax = display.plot(runs, out=exit_, into=entry)[0].ax
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("out", "into")
    ax = display.plot(runs, out=exit_)[0].ax
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("out", r"$\alpha$")


def test_a_map_leaves_a_gap_for_a_run_without_a_value():
    runs = phase_grid(FIVE, FIVE)
    runs[0].current, runs[0].converged = np.nan, False
    ax = display.plot(runs)[0].ax
    assert ax.collections[0].get_array().mask.sum() == 1
    assert ax.get_title("left") == "1 of 25 not converged"


def test_a_few_curves_or_a_grid_that_is_not_full_stay_curves():
    full = phase_grid(SIX, FIVE)
    for runs, curves in (phase_grid(SIX, FIVE[:4]), 4), (full[1:], 5), (full + full[:1], 5):
        (ax,) = display.plot(runs).figure.axes
        assert len(ax.get_legend().texts) == curves


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("model", [Open(8, {4: r}), Ring(12, 2, {4: r}), Open(6, {3: 1e-3}, r)])
def test_a_series_is_drawn_only_where_it_holds(model, tmp_path):
    rows = assert_drawn_as_recorded(display.plot(tasep.expand(model, r, 3)), tmp_path)
    x, y, error = (column(rows, name)[-1] for name in ("x", "y", "y_error"))
    truth = tasep.solve(model.subs({r: x})).current
    assert abs(y - truth) <= 3 * error <= 0.3 * y and error > 1e-3 * y


def test_plot_of_the_critical_path_and_of_a_fit(tmp_path):
    model = Open(8, {4: 0.3}, alpha=0.2)
    found = tasep.sensitivity(model, seed=1)
    rows = assert_drawn_as_recorded(display.plot(found), tmp_path)
    assert (column(rows, "x"), column(rows, "y")) == ([*range(9)], list(found.shares))

    series = tasep.simulate_series(Open(8, {4: r}), r, rtol=0.01, seed=1)
    rows = assert_drawn_as_recorded(display.plot(series, r=[0.1]), tmp_path)
    assert column(rows, "y") == pytest.approx([np.dot(series.coefficients, [0.1, 0.01])])

    profile = tasep.solve(model).density.copy()
    profile[5] = np.nan
    fit = tasep.infer(profile, seed=1)
    rows = assert_drawn_as_recorded(display.plot(fit), tmp_path)
    assert column(rows, "y", curve="inferred") == list(fit.dwell)
    assert column(rows, "x", curve="gap") == [6]


@pytest.mark.parametrize(
    ("converged", "warning", "title"),
    [(True, "", ""), (True, "why", "in doubt: see fit.warning"), (False, "why", "not converged")],
)
def test_the_title_of_a_fit_owns_up_to_its_doubts(converged, warning, title):
    fit = tasep.infer(tasep.solve(Open(4, alpha=0.2)).density, seed=1)
    chart = display.plot(replace(fit, converged=converged, warning=warning))
    assert [panel.ax.get_title("left") for panel in chart] == [title, title]


@pytest.mark.parametrize(
    ("result", "cause"),
    [
        (lambda: tasep.simulate(Open(3), density=False), "density=True"),
        (lambda: tasep.solve(Open(2, {1: r})), "subs"),
        (lambda: Open(3), "draws a result"),
    ],
)
def test_plot_refuses(result, cause):
    with pytest.raises(ValueError, match=cause):
        display.plot(result())


def test_the_range_of_a_series_follows_the_multiple_of_r(tmp_path):
    plain, small, large = (
        published(display.plot(tasep.expand(Open(20, {9: m * r}), r, 3)), tmp_path)
        for m in (1, 1e-9, 1e12)
    )
    for scaled in small, large:
        assert column(scaled, "y") == pytest.approx(column(plain, "y"))


def test_a_simulated_series_stops_before_the_rings_filling_limits_it(tmp_path):
    model = tasep.Ring(100, 10, {9: r})
    chart = display.plot(tasep.simulate_series(model, r, 0.01, seed=1))
    x, y = (column(published(chart, tmp_path), name)[-1] for name in "xy")
    assert y == pytest.approx(tasep.simulate(model.subs({r: x}), seed=1).current, rel=0.05)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_series_takes_its_values_in_order_and_owns_up_to_a_short_run(tmp_path):
    series = tasep.simulate_series(Open(8, {4: r}), r, seed=1, max_hops=2e4)
    chart = display.plot(series, r=[0.2, 0.01, 0.1])
    assert column(published(chart, tmp_path), "x") == [0.01, 0.1, 0.2]
    assert "not converged" in chart[0].ax.get_title("left")
    with pytest.raises(ValueError, match="cannot be -1"):
        display.plot(series, r=[0.1, -1])


def test_a_single_point_can_be_seen():
    run, series = tasep.simulate(Open(1), seed=1), tasep.expand(Open(8, {4: r}), r)
    for chart in display.plot(run), display.plot(series, r=[0.1]):
        assert chart[0].ax.lines[0].get_marker() == "o"
