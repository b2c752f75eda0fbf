"""Notebooks 00 to 04, away from their defaults. Their own asserts run too."""

import base64
import io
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


def test_the_primer(run_notebook):
    out = run_notebook("00", slow_rate="1/2", seed=7, rtol=0.01)
    measured = curve(out, "primer_current", "a", "our simulator")
    assert np.all(abs(measured.y - measured.x * (1 - measured.x)) < 5 * measured.y_error)
    slopes = curve(out, "primer_slow_site", "c", "simulation")
    assert np.all(abs(slopes.y - (1 - 1.5 * slopes.x)) < 5 * slopes.y_error + 1.2 * slopes.x**2)


def test_the_primer_keeps_a_small_picture_that_moves():
    cells = nbformat.read(NOTEBOOKS / "00_primer.ipynb", 4).cells
    (output,) = next(cell for cell in cells if "display.film(" in cell.source).outputs
    png = base64.b64decode(output.data["image/png"])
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
    long_box = curve(out, "fig5", "a", "simulation").head(3)
    assert np.allclose(long_box.y, long_box.x - 1.5 * long_box.x**2, rtol=0.05)

    # The ring follows (44) at first, and then its own ceiling.
    sparse, ceiling = curve(out, "fig6", "a", "simulation"), 15 * 985 / (1000 * 999)
    assert sparse.y.iloc[0] == pytest.approx(0.75 * sparse.x.iloc[0], rel=0.05)
    assert 0.85 * ceiling < sparse.y.iloc[-1] < ceiling
    assert curve(out, "fig6", "a", "no slow site").y.tolist() == pytest.approx([ceiling] * 2)

    # Fifteen particles cannot fill a box of 40, so (44) is not drawn.
    slope = curve(out, "fig6", "b", "series to r^1")
    assert np.allclose(slope.y, 15 / 16 * slope.x)

    row = curve(out, "mean_field", "b", "simulation").head(5)
    assert np.allclose(row.y, 31 / 118 * row.x, rtol=0.05)

    # The density's series follows the simulation, and dips just beyond the wall.
    measured = curve(out, "density_near_wall", "b", "simulation")
    summed = curve(out, "density_near_wall", "b", "series to r^3").y.to_numpy()
    assert np.all(abs(summed - measured.y) < 0.001 + 5 * measured.y_error)
    assert np.all(np.diff(summed) > 0)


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
    ],
)
def test_an_invalid_parameter_is_named(refusal, name, parameters, culprit):
    assert f": {culprit} " in refusal(name, **parameters)
