import csv
import io
import os

import matplotlib
import numpy as np
import pytest
import sympy
from matplotlib.colors import to_rgb
from matplotlib.image import imread

from tasep import Open, Ring, display
from tasep._support.files import replacing, spreadsheet_text
from tasep.display import style

r = sympy.Symbol("r")


@pytest.fixture
def shown(monkeypatch):
    """The Axes behind a model's own picture, and that picture's pixels."""
    charts, png = [], display.Chart.png
    monkeypatch.setattr(display.Chart, "png", lambda chart: charts.append(chart) or png(chart))

    def show(model):
        pixels = imread(io.BytesIO(model._repr_png_()))[..., :3]
        return charts[-1][0].ax, pixels

    return show


def has_colour(pixels, ax, point, colour):
    """Whether the picture has this colour within two pixels of a point of the data."""
    to_figure = ax.transData + ax.figure.transFigure.inverted()
    x, y = (to_figure.transform(point) * pixels.shape[1::-1]).astype(int)
    near = pixels[::-1][y - 2 : y + 3, x - 2 : x + 3]
    return bool((abs(near - to_rgb(colour)).max(axis=2) < 0.1).any())


@pytest.mark.parametrize(
    ("model", "title", "circles", "rates", "walls_after"),
    [
        (Open(1), "open, L = 1", 1, ["α=1", "β=1"], []),
        (Ring(1, 0), "ring, L = 1, N = 0", 1, [], []),
        (
            Open(3, {2: sympy.Symbol("$\\bad")}, alpha=2, beta=0.25),
            "open, L = 3",
            3,
            ["α=2", "\\$\\bad", "β=0.25"],
            ["2", "3"],
        ),
        (
            Ring(1000, 500, {997: r, 1000: 2 * r}),
            "ring, L = 1000, N = 500",
            7,
            ["r", "2·r"],
            ["997", "1000"],
        ),
    ],
    ids=range(4),
)
def test_a_model_shows_itself(shown, model, title, circles, rates, walls_after):
    ax, pixels = shown(model)
    texts = {text.get_text(): text.get_position() for text in ax.texts if text.get_text()}
    sites, walls = ax.collections
    assert title in texts and len(sites.get_offsets()) == circles
    assert [text for text, (_, y) in texts.items() if 2 < y < 3] == rates
    assert [wall[0, 0] for wall in walls.get_segments()] == [texts[i][0] + 0.5 for i in walls_after]
    for x, y in sites.get_offsets():
        is_wall = any(texts[site][0] == x for site in walls_after)
        assert has_colour(pixels, ax, (x + 0.5, y), style.WALL) == is_wall


def test_a_long_model_shows_its_rates(shown):
    rates = np.linspace(1, 2, 300)
    ax, _ = shown(Open.from_rates([r, *rates], footprint=10))
    assert ax.get_title("left") == "open, L = 301, footprint 10, α = 1 (symbolic rates in red)"
    assert ax.lines[0].get_ydata() == pytest.approx([np.nan, *rates], nan_ok=True)
    assert [line[0, 0] for line in ax.collections[0].get_segments()] == [1.5]


def test_publishing_writes_the_plotted_numbers(tmp_path):
    chart, name = display.Chart(), "=cost in $\\a and $"
    chart[0].points([1, 2], [3, 4], [0.5, 0.25], display.literal(name))
    chart[0].set(display.literal(name), xlabel=r"$\alpha$", ylabel="current $j$")
    chart.publish("mine", "").publish("mine", tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["mine.csv", "mine.pdf", "mine.png"]
    first = list(csv.reader((tmp_path / "mine.csv").read_text().splitlines()))[1]
    assert first == ["a", "'" + name, "alpha", "current j", "1.0", "3.0", "0.5", ""]


def labelled_chart():
    chart = display.Chart(width=2, height=1.5)
    chart[0].exact([1, 2], [3, 4], "line")
    chart[0].set("title", xlabel="across", ylabel="up")
    return chart


def test_a_chart_is_laid_out_as_matplotlib_would_and_again_after_a_change():
    ours, plain = labelled_chart(), labelled_chart()
    for label in "up", "up\nin two lines":
        ours[0].ax.set_ylabel(label)
        plain[0].ax.set_ylabel(label)
        expected = io.BytesIO()
        plain.figure.savefig(expected, format="png", dpi=110, metadata={"Software": None})
        assert ours.png() == expected.getvalue()
    assert ours.figure.dpi == plain.figure.dpi


def test_publishing_draws_once_for_each_picture_and_repeats_its_bytes(tmp_path):
    chart, drawings = labelled_chart(), []
    chart.figure.canvas.mpl_connect("draw_event", drawings.append)
    with matplotlib.rc_context({"figure.autolayout": True}):  # a user's setting changes nothing
        chart.publish("first", tmp_path)
    assert len(drawings) == 2

    labelled_chart().publish("second", tmp_path)
    for ending in "png", "pdf", "csv":
        first, second = sorted(tmp_path.glob(f"*.{ending}"))
        assert first.read_bytes() == second.read_bytes()


def test_text_in_a_table_stays_text():
    table = display.table(["●|○"], [["<b>a|b</b> *c* $d$"]])
    heading, _, shown = table._repr_markdown_().splitlines()
    assert heading.count("|") == 2
    assert not any(markup in shown for markup in ("<b>", "a|b", "*", "$"))


@pytest.mark.parametrize(
    "text", ["=A1", "+1", "-x", "@sum", "007", "1E5", "1-2", "MARCH1", "Oct4", "true"]
)
def test_what_a_spreadsheet_would_convert_is_protected(text):
    assert spreadsheet_text(text) == "'" + text


@pytest.mark.parametrize("text", ["lacZ", "marA", "b0001", "YAL008W", "3'UTR"])
def test_ordinary_names_are_left_alone(text):
    assert spreadsheet_text(text) == text


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(ValueError, match="not an ordinary file"), replacing(tmp_path / "pipe"):
        pass
    assert (tmp_path / "pipe").is_fifo()


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (tmp_path / "kept").write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(tmp_path / "kept") as draft:
        draft.write_text("half")
        raise KeyboardInterrupt
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("kept", "old")]
