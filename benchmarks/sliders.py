"""Wall time from a slider's input to its new picture, measured in Chromium.

python benchmarks/sliders.py [lab]         in JupyterLab, with a kernel
python benchmarks/sliders.py site FOLDER   on a built site, such as build/site

Each slider is sent to seeded random places. The clock starts at the browser's own time stamp of
the input, and stops when the frame after the new picture begins. First visits count.
"""

import random
import sys
import tempfile
from pathlib import Path

import numpy as np
from report import Row, report

from tasep import explore
from tests.browsing import chromium, jupyterlab, site_pages

MOVES = {"lab": 12, "site": 60}  # of each explorer

# Sets window.took to a promise of the milliseconds from the next input to the next picture.
STOPWATCH = """(explorer, event) => {
    window.took = new Promise(resolve => {
        let began;
        const stop = () => requestAnimationFrame(() =>
            requestAnimationFrame(() => resolve(performance.now() - began)));
        explorer.addEventListener(event, x => { began = x.timeStamp }, {once: true, capture: true});
        const image = explorer.querySelector('img');
        if (image) return image.addEventListener('load', stop, {once: true});
        new MutationObserver((_, observer) => { observer.disconnect(); stop() })
            .observe(explorer.querySelector('.tasep-tiles'), {childList: true});
    });
}"""


def time_lab(explorer, rng):
    """Click a slider's track far from its handle, so that the value is sure to change."""
    track = rng.choice(explorer.locator(".noUi-base").all())
    box = track.bounding_box()
    handle = track.locator(".noUi-handle").bounding_box()
    handle_middle = handle["x"] + handle["width"] / 2
    now = (handle_middle - box["x"]) / box["width"]  # as a share of the track
    far_places = [x for x in np.linspace(0.01, 0.99, 50) if abs(x - now) > 0.2]
    to = rng.choice(far_places)

    explorer.evaluate(STOPWATCH, "pointerdown")
    track.click(position={"x": to * box["width"], "y": box["height"] / 2}, force=True)
    took = explorer.page.evaluate("took")
    explorer.page.wait_for_timeout(350)  # a slider takes no click while its handle glides
    return took


def time_site(explorer, rng):
    """Send one of the sliders to another of its stops, which are numbered from 0."""
    control = rng.choice(explorer.locator("input").all())
    last = int(control.get_attribute("max"))
    now = int(control.input_value())
    other_stops = [stop for stop in range(last + 1) if stop != now]

    explorer.evaluate(STOPWATCH, "input")
    control.fill(str(rng.choice(other_stops)))
    return explorer.page.evaluate("took")


def in_lab(browser, rng):
    """The rows of the report for a notebook that holds every explorer."""
    with tempfile.TemporaryDirectory() as home, jupyterlab(browser, Path(home)) as lab:
        calls = [f"explore.{name}()" for name in explore.__all__]
        page = lab.run("sliders", ["from tasep import explore", *calls])
        pooled = []
        for i, name in enumerate(explore.__all__):
            explorer = page.locator(".tasep-explorer").nth(i)
            explorer.scroll_into_view_if_needed()
            times = [time_lab(explorer, rng) for _ in range(MOVES["lab"])]
            pooled += times
            yield Row(f"{name} in JupyterLab, median", np.median(times), "ms", at_most=300)
            yield Row(f"{name} in JupyterLab, worst", max(times), "ms")
        yield Row("all explorers in JupyterLab, median", np.median(pooled), "ms", at_most=300)


def on_site(browser, rng, folder):
    """The rows of the report for the explorers on every page of a built site."""
    times = {}
    for path in site_pages(folder):
        page = browser.new_page(viewport={"width": 1366, "height": 900})
        page.goto(path.as_uri())
        for explorer in page.locator(".tasep-explorer").all():
            explorer.scroll_into_view_if_needed()
            moves = [time_site(explorer, rng) for _ in range(MOVES["site"])]
            times.setdefault(explorer.get_attribute("data-explorer"), []).extend(moves)
        page.close()
    if not times:
        sys.exit(f"No page in {folder} has an explorer: run make site first.")
    for name, taken in sorted(times.items()):
        yield Row(f"{name} on the site, median", np.median(taken), "ms", at_most=50)
        yield Row(
            f"{name} on the site, 95th percentile", np.percentile(taken, 95), "ms", at_most=50
        )


with chromium() as started:
    match sys.argv[1:]:
        case [] | ["lab"]:
            rows = list(in_lab(started, random.Random(1)))
        case ["site", folder]:
            rows = list(on_site(started, random.Random(1), Path(folder)))
        case _:
            sys.exit(__doc__)
report(rows)
