"""Space-time pictures and films show the history that they are given, at its own times."""

import io
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from PIL import Image

from tasep import Open, Ring, display, trajectory
from tasep.display import frames, histories, style

MODEL = Open(8, {5: 0.5})
ROWS = [[1, 0, 0], [0, 1, 0]]


@pytest.fixture(scope="module")
def history():
    return trajectory(MODEL, 40, seed=1, frames=101)


@pytest.fixture(scope="module")
def movie(history):
    return display.film(history)


def walls(panel):
    (lines,) = panel.ax.collections
    return [segment[0, 0] for segment in lines.get_segments()]


def pictures(content):
    """The pixels at each tick of a film's clock. Pillow merges frames that are alike."""
    shown = []
    with Image.open(io.BytesIO(content)) as animation:
        first = 1 if animation.format == "PNG" else 0  # a PNG begins with its still
        for position in range(first, animation.n_frames):
            animation.seek(position)
            ticks = round(animation.info["duration"] / histories.MILLISECONDS)
            shown += [np.array(animation.convert("RGB"))] * ticks
    return np.array(shown)


def particles(film, L):
    """Which sites of the first lane hold a dark particle, and which a blue one, in each frame."""
    centres = frames.PITCH * np.arange(1, L + 1)
    colours = pictures(film.png)[:, 2 * frames.PITCH, centres] / 255
    dark = np.isclose(colours, to_rgb(style.PARTICLE), atol=0.02).all(axis=2)
    blue = np.isclose(colours, to_rgb(style.SKY), atol=0.02).all(axis=2)
    return dark, blue


def test_space_time_runs_down_the_page():
    (panel,) = display.space_time({"mine": ROWS}, step=5, walls={"mine": [2]})
    (image,) = panel.ax.images
    assert image.get_array().tolist() == ROWS and image.origin == "upper"
    assert list(image.get_extent()) == [0.5, 3.5, 7.5, -2.5] and panel.ax.get_ylim() == (7.5, -2.5)
    assert image.to_rgba(np.array([1, 0]))[:, 0].round().tolist() == [0, 1]
    assert walls(panel) == [2.5] and panel.ax.get_ylabel() == "time"


@pytest.mark.parametrize("draw", [display.space_time, display.plot])
def test_a_trajectory_brings_its_times_and_walls(draw, history):
    (panel,) = draw(history)
    (image,) = panel.ax.images
    assert np.array_equal(image.get_array(), history.occupations)
    assert image.get_extent() == pytest.approx([0.5, 8.5, 40.2, -0.2])
    assert walls(panel) == [5.5] and panel.ax.get_ylabel() == "time"


def test_bare_rows_without_a_step_count_frames(history):
    chart = display.space_time({"a": history, "b": history, "bare": history.occupations})
    assert [panel.ax.get_ylabel() for panel in chart] == ["time", "", "frame"]
    assert chart[2].ax.get_ylim() == (100.5, -0.5)


def test_which_walls_a_trajectory_gets(history):
    lanes = {
        "given": history,
        "from an old pickle": replace(history, model=None),
        "too many": trajectory(Open.from_rates([0.5] * 30), 1, seed=1),
    }
    chart = display.space_time(lanes, walls={"given": [2]})
    assert [walls(panel) for panel in chart] == [[2.5], [], []]


def test_a_film_shows_every_moment_and_follows_its_particles(history, movie):
    dark, blue = particles(movie, 8)
    assert np.array_equal(dark | blue, history.occupations)
    # The blue particles are a history of their own, which loses one for every five that leave.
    left = frames.departures(history.occupations)[-1]
    assert frames.departures(blue.astype(int))[-1] == np.ceil(left / 5) > 1
    assert len(movie._repr_png_()) < 500 * len(history.times)


def test_a_film_of_a_trajectory_has_its_walls():
    short = trajectory(MODEL, 1, seed=1, frames=3)
    by_hand = display.film({"": short.occupations}, walls={"": [5]})
    assert display.film(short) == by_hand != display.film({"": short.occupations})


def test_on_a_ring_one_particle_stays_the_blue_one():
    history = trajectory(Ring(6, 3), 15, seed=1, frames=50)
    dark, blue = particles(display.film(history), 6)
    assert frames.departures(history.occupations)[-1] > 3
    assert (blue.sum(axis=1) == 1).all() and (dark.sum(axis=1) == 2).all()


def test_departures_are_counted_when_another_takes_the_place():
    rows = np.array([[0, 1, 1], [0, 0, 1], [1, 0, 1], [1, 1, 0]])
    assert frames.departures(rows).tolist() == [0, 1, 1, 2]


def test_a_film_warns_if_its_frames_are_too_far_apart_to_count_from():
    # About 100 particles leave, but each step between frames can show at most three of them.
    coarse = trajectory(Open(3), 300, seed=1, frames=4)
    with pytest.warns(UserWarning, match="may miss particles"):
        display.film(coarse)


def test_a_saved_film_has_the_same_frames_for_the_same_times(movie, tmp_path):
    movie.save(tmp_path / "new" / "film.png")
    assert (tmp_path / "new" / "film.png").read_bytes() == movie.png

    movie.save(str(tmp_path / "film.GIF"))
    gif = (tmp_path / "film.GIF").read_bytes()
    assert gif.startswith(b"GIF89a") and Image.open(io.BytesIO(gif)).info["loop"] == 0
    assert np.array_equal(pictures(gif), pictures(movie.png))


def test_a_film_in_which_nothing_moves_can_be_saved(tmp_path):
    still = display.film({"still": [[0, 1]] * 3})
    still.save(tmp_path / "film.gif")
    assert len(pictures((tmp_path / "film.gif").read_bytes())) == 3


def test_a_film_that_is_not_saved_leaves_the_old_file(movie, tmp_path, monkeypatch):
    def write_half(path, content):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    for name in "film.mp4", "film.png":
        (tmp_path / name).write_text("old")
    monkeypatch.setattr(type(tmp_path), "write_bytes", write_half)
    with pytest.raises(ValueError, match=r"\.gif or \.png"):
        movie.save(tmp_path / "film.mp4")
    with pytest.raises(OSError, match=r"film\.png cannot be written"):
        movie.save(tmp_path / "film.png")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old", "old"]


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda: display.film([[0, 1]]), "dict from a title"),
        (lambda: display.space_time({}), "dict from a title"),
        (lambda: display.space_time({"a": [[0, 2]]}), "0s and 1s"),
        (lambda: display.space_time({"a": [[0, 1], [0]]}), "0s and 1s"),
        (lambda: display.space_time({"a": ROWS}, step=0), "step is the time"),
        (lambda: display.space_time({"a": ROWS}, walls=[2]), "walls must be a dict"),
        (lambda: display.film({"a": [[0, 1]], "b": [[0, 1, 0]]}), "same numbers"),
        (lambda: display.film({t: trajectory(MODEL, t) for t in (1, 2)}), "same duration"),
        (lambda: display.film({"a": np.zeros((5, 61))}), "space_time"),
    ],
    ids=range(9),
)
def test_what_cannot_be_drawn_is_refused(draw, message):
    with pytest.raises(ValueError, match=message):
        draw()
