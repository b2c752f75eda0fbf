"""The explorers without a kernel, in Chromium from file://, against the package's own.

With TASEP_SITE=build/site this tests the built site, and otherwise a page with few stops.
"""

import base64
import io
import json
import os
import random
import re
from pathlib import Path

import nbformat
import numpy as np
import pytest
from PIL import Image

from tasep import explore
from tasep.cli.notebooks import shipped_notebooks
from tasep.explore.layout import Cells, Dots, Text
from tasep.explore.widget import DEFINITIONS, RATE, Slider
from tests.browsing import site_pages
from website.explorers import explorer_in, html, write_assets
from website.explorers.precompute import stops

PAGE = """<!doctype html><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<style>[data-theme=dark] { color-scheme: dark }</style>"""
# What the browser has drawn: each shape's text, or its points.
DRAWN = """figure => [...figure.querySelectorAll('svg > *')].map(shape => {
    if (shape.matches('text')) return shape.textContent;
    if (shape.matches('image')) return shape.getAttribute('href');
    const path = shape.getAttribute('d');
    if (path !== null) return path.match(/-?[\\d.]+/g)?.map(Number) ?? [];
    return [...shape.children].flatMap(dot => [dot.cx.baseVal.value, dot.cy.baseVal.value]);
})"""
CLIPPED = """figure => [...figure.querySelectorAll('svg text')].filter(text => {
    const inner = text.getBoundingClientRect(), outer = text.closest('svg').getBoundingClientRect();
    return inner.left < outer.left - 1 || inner.right > Math.min(outer.right, innerWidth) + 1;
}).map(text => text.textContent)"""


@pytest.fixture(scope="module")
def pages(browser, tmp_path_factory):
    if built := os.environ.get("TASEP_SITE"):
        return site_pages(Path(built))
    folder = tmp_path_factory.mktemp("site")
    write_assets(folder / "some assets", workers=1, coarse=True)
    figures = [html(name, assets="some assets") for name in explore.__all__]
    figures.append(html("boxes", {"d": 8}, assets="some assets/"))
    (folder / "index.html").write_text(PAGE + "".join(figures), "utf-8")
    return site_pages(folder)


def figures(browser, pages, **device):
    """Each explorer on the pages, which must load with no error and nothing from the network."""
    for path in pages:
        page, faults = browser.new_page(offline=True, **device), []
        page.on("pageerror", lambda error, faults=faults: faults.append(error))
        page.on("requestfailed", lambda request, faults=faults: faults.append(request.url))
        page.goto(path.as_uri())
        yield from page.locator(".tasep-explorer").all()
        assert not faults and page.url == path.as_uri()
        page.close()


def values(figure):
    readouts = figure.locator(".tasep-value").all_text_contents()
    names = [slider.get_attribute("name") for slider in figure.locator("input").all()]
    return dict(zip(names, map(json.loads, readouts), strict=True))


def assert_shows_what_the_package_does(figure):
    definition = DEFINITIONS[figure.get_attribute("data-explorer")]
    view = definition.view(**definition.start(**values(figure)))
    assert figure.locator("figcaption").text_content() == view.caption
    shapes = [shape for tile in view.tiles for shape in tile.shapes]
    for shape, drawn in zip(shapes, figure.evaluate(DRAWN), strict=True):
        if isinstance(shape, Text):
            plain = re.sub("[$_^]", "", shape.text)
            assert drawn.replace("\u200b", "").replace("−", "-") == plain.replace("−", "-")
        elif isinstance(shape, Cells):
            picture = Image.open(io.BytesIO(base64.b64decode(drawn.split(",")[1])))
            assert np.array_equal(np.array(picture.convert("RGBA"))[..., 3] > 0, shape.bits)
        else:
            points = shape.points
            visible = points if isinstance(shape, Dots) else points[~np.isnan(points).any(axis=1)]
            assert drawn == pytest.approx(visible.ravel(), abs=0.051)
    assert figure.evaluate(CLIPPED) == []


def test_each_explorer_shows_the_packages_numbers(browser, pages):
    rng, seen = random.Random(1), set()
    for figure in figures(browser, pages):
        seen.add(figure.get_attribute("data-explorer"))
        start = json.loads(figure.get_attribute("data-start"))
        assert values(figure) == pytest.approx(start, abs=0.025)
        assert_shows_what_the_package_does(figure)
        for name, slider in DEFINITIONS[figure.get_attribute("data-explorer")].sliders.items():
            control = figure.locator(f"input[name={name}]")
            for key, end in ("End", slider.high), ("Home", slider.low):
                control.press(key)
                assert values(figure)[name] == end
                assert_shows_what_the_package_does(figure)
            for _ in range(rng.randint(1, int(control.get_attribute("max")))):
                control.press("ArrowRight")
            assert values(figure)[name] > slider.low
            assert_shows_what_the_package_does(figure)
    assert seen == set(explore.__all__)


def test_the_picture_follows_a_drag_before_it_is_let_go(browser, pages):
    for figure in figures(browser, pages[:1]):
        control, mouse = figure.locator("input").first, figure.page.mouse
        control.press("Home")
        control.hover()
        box, before = control.bounding_box(), figure.evaluate(DRAWN)
        mouse.move(box["x"] + 5, box["y"] + box["height"] / 2)
        mouse.down()
        mouse.move(box["x"] + box["width"], box["y"] + box["height"] / 2, steps=3)
        assert figure.evaluate(DRAWN) != before
        mouse.up()


def test_a_dark_phone_can_read_them(browser, pages):
    phone = {"viewport": {"width": 375, "height": 667}, "color_scheme": "dark"}
    for figure in figures(browser, pages, **phone):
        figure.page.evaluate("document.documentElement.dataset.theme = 'dark'")
        assert figure.evaluate(CLIPPED) == []
        assert all(tile.bounding_box()["width"] > 300 for tile in figure.locator("svg").all())
        for ink in figure.evaluate(
            "f => [...f.querySelectorAll('text')].map(text => getComputedStyle(text).fill)"
        ):
            assert max(map(int, re.findall(r"\d+", ink))) > 150


def test_the_stops():
    assert stops(Slider(6, 10), 8) == [6, 7, 8, 9, 10]
    assert stops(RATE, 0.3) == [0.01, *(n / 20 for n in range(1, 21))]
    assert stops(RATE, 0.3, coarse=True) == [0.01, 0.3, 1]
    assert stops(Slider(0.001, 1, log=True), 0.005)[::10] == [0.001, 0.01, 0.1, 1]


def test_a_committed_cell_names_its_explorer():
    for path in shipped_notebooks():
        for cell in nbformat.read(path, 4).cells:
            call = cell.cell_type == "code" and re.search(r"^explore\.(\w+)\(", cell.source, re.M)
            if call:
                assert explorer_in(cell), f"Run make refresh NB={path}"
                name, start = explorer_in(cell)
                assert name == call[1] and DEFINITIONS[name].start(**start) == start
            else:
                assert explorer_in(cell) is None


def test_bad_requests_are_refused(tmp_path):
    with pytest.raises(ValueError, match="no explorer 'box'"):
        html("box", assets="")
    with pytest.raises(ValueError, match="d must be"):
        html("boxes", {"d": 9}, assets="")
    with pytest.raises(ValueError, match="No explorer is named 'box'"):
        write_assets(tmp_path, ["box"])
