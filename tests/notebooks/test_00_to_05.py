"""Notebooks 00 to 05: each once away from its defaults, where its own asserts run too."""

import base64
import io
import re
from pathlib import Path

import nbformat
import numpy as np
import pandas
import pytest
from PIL import Image

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"


def curve(folder, figure, panel, label):
    table = pandas.read_csv(folder / f"{figure}.csv")
    chosen = table[(table.panel == panel) & (table.curve == label)]
    assert len(chosen)
    return chosen


def shown(notebook, code):
    """The committed output of the cell that holds this code. nbval keeps it up to date."""
    (path,) = NOTEBOOKS.glob(f"{notebook}_*.ipynb")
    (cell,) = (cell for cell in nbformat.read(path, 4).cells if code in cell.source)
    (output,) = cell.outputs
    return output


def numbers(output):
    """The decimals in each row of a table."""
    rows = output.data["text/plain"].splitlines()[1:]
    return [[float(x) for x in re.findall(r"-?\d+\.\d+", row)] for row in rows]


def test_the_primer(run_notebook):
    out = run_notebook("00", slow_rate="1/2", seed=7, rtol=0.01)
    measured = curve(out, "primer_current", "a", "our simulator")
    assert np.all(abs(measured.y - measured.x * (1 - measured.x)) < 5 * measured.y_error)
    slopes = curve(out, "primer_slow_site", "c", "simulation")
    assert np.all(abs(slopes.y - (1 - 1.5 * slopes.x)) < 5 * slopes.y_error + 1.2 * slopes.x**2)


def test_the_primer_keeps_a_small_picture_that_moves():
    png = base64.b64decode(shown("00", "display.film(").data["image/png"])
    assert Image.open(io.BytesIO(png)).n_frames > 100 and len(png) < 200_000


def test_01_where_the_series_diverges(run_notebook):
    assert (run_notebook("01", r0=2, rtol=0.02) / "fig1.png").exists()


@pytest.mark.parametrize(
    ("name", "figure", "parameters"),
    [
        ("02", "fig2", {"small_L": 9, "small_N": 4, "small_slow": [1, 2, 4, 6, 7, 9], "d": 40}),
        ("03", "fig4", {"small_L": 6, "small_N": None, "small_slow": [1, 3, 6]}),
    ],
)
def test_other_lattices(run_notebook, name, figure, parameters):
    assert (run_notebook(name, **parameters) / f"{figure}.png").exists()


def test_04_with_a_long_box_a_sparse_ring_and_a_long_bottleneck(run_notebook):
    out = run_notebook("04", k=500, k2=1, N=15, d2=40, l=30, rtol=0.01)

    # The long box passes what its slow site alone would.
    assert len(curve(out, "fig5", "a", "simulation")) >= 15
    long_box = curve(out, "fig5", "a", "simulation").query("x <= 0.1")
    assert np.allclose(long_box.y, long_box.x - 1.5 * long_box.x**2, rtol=0.05)

    # The ring follows (44) at first, and then its own ceiling.
    sparse, ceiling = curve(out, "fig6", "a", "simulation"), 15 * 985 / (1000 * 999)
    assert len(sparse) >= 15
    assert sparse.y.iloc[0] == pytest.approx(0.75 * sparse.x.iloc[0], rel=0.05)
    assert 0.85 * ceiling < sparse.y.iloc[-1] < ceiling
    assert curve(out, "fig6", "a", "no slow site").y.tolist() == pytest.approx([ceiling] * 2)

    # Fifteen particles cannot fill a box of 40, so (44) is not drawn.
    slope = curve(out, "fig6", "b", "series to r^1")
    assert np.allclose(slope.y, 15 / 16 * slope.x)

    row = curve(out, "mean_field", "b", "simulation").query("x <= 0.45")
    assert np.allclose(row.y, 31 / 118 * row.x, rtol=0.05)

    # The density's series follows the simulation, and dips just beyond the wall.
    measured = curve(out, "density_near_wall", "b", "simulation")
    summed = curve(out, "density_near_wall", "b", "series to r^3").y.to_numpy()
    assert np.all(abs(summed - measured.y) < 0.001 + 5 * measured.y_error)
    assert np.all(np.diff(summed) > 0)


def test_figure_7_with_one_slow_site_and_no_type_2(run_notebook):
    out = run_notebook("fig7", type1=[500], type2=[], r2="1/10", rtol=0.01)
    assert len(curve(out, "fig7", "a", "both types, r_2 = 0.1")) >= 15
    end = curve(out, "fig7", "a", "c_1 r_1 + c_2 r_1^2").iloc[-1]
    assert end.x == pytest.approx(0.1)
    assert end.y == pytest.approx(0.1 - 1.5 * 0.1**2, rel=0.1)  # five errors of 2 rtol


@pytest.mark.parametrize(("table", "percent"), [(", misses5)", 2), (", misses6)", 5)])
def test_04_says_how_good_two_terms_are_by_default(table, percent):
    """A claim about the defaults alone cannot be an assert in the notebook."""
    up_to_a_fifth = [row[:3] for row in numbers(shown("04", table))]
    assert round(np.abs(up_to_a_fifth).max()) == percent


def test_05_says_that_one_pair_sets_the_current_by_default():
    (c1, c1_error, c2, c2_error), pair = numbers(shown("05", "predictions = ["))
    assert abs(c1 - pair[0]) < 4 * c1_error and abs(c2 - pair[1]) < 4 * c2_error
    assert "which is noise" in shown("05", "largest = ").text
    (type2, _), (both, error), (alone, _) = numbers(shown("05", "pair_alone = "))
    assert abs(both - alone) < 5 * error < (type2 - both) / 10


@pytest.mark.parametrize(
    ("name", "parameters", "culprit"),
    [
        ("00", {"slow_rate": 2}, "slow_rate"),
        ("00", {"seed": -1}, "seed"),
        ("01", {"r0": 0}, "r0"),
        ("01", {"rtol": "fine"}, "rtol"),
        ("02", {"small_L": 11}, "small_L"),
        ("02", {"small_slow": []}, "small_slow"),
        ("02", {"d": 0}, "d"),
        ("03", {"small_N": 6}, "small_N"),
        ("03", {"small_L": 4}, "small_slow"),
        ("04", {"N": 1001}, "N"),
        ("04", {"k": 2.5}, "k"),
        ("04", {"L": 10}, "d2"),
        ("04", {"l": 0}, "l"),
        ("05", {"type1": []}, "type1"),
        ("05", {"type1": [156]}, "type1"),
        ("05", {"type2": [1001]}, "type2"),
        ("05", {"r2": 0}, "r2"),
    ],
)
def test_an_invalid_parameter_is_named(refusal, name, parameters, culprit):
    assert f": {culprit} " in refusal(name, **parameters)
