"""Every page of the built site, in Chromium from file://."""

import re
from contextlib import contextmanager

import nbformat
import pytest

from tests.browsing import PATIENCE
from tests.solutions import TALL, check_solutions
from website import ROOT, links

PHONE = {"viewport": {"width": 375, "height": 667}, "color_scheme": "dark"}
LAPTOP = {"viewport": {"width": 1366, "height": 700}, "color_scheme": "light"}
SOURCES = [*sorted(ROOT.glob("notebooks/*.ipynb")), *sorted(ROOT.glob("docs/*.md"))]
FLAWS = r"""() => {
    const all = (selector) => [...document.querySelectorAll(selector)];
    const name = (element) => (element.textContent || element.outerHTML).trim().slice(0, 80);
    const scrolls = (element) => element.scrollWidth > element.clientWidth + 1;
    const prose = document.querySelector("main").cloneNode(true);
    prose.querySelectorAll("pre, code, mjx-container, script").forEach((part) => part.remove());
    const width = document.documentElement.clientWidth;
    const flaws = {
        "raw TeX": prose.textContent.match(/.{0,20}(\\[a-zA-Z([]|\$\S|[_^]\{).{0,20}/g) ?? [],
        "not typeset": all(".math:not(:has(mjx-container))").map(name),
        "bad TeX": all("mjx-merror, mjx-mtext[style*=red]").map(name),
        "page too wide": scrolls(document.documentElement) ? [location.href] : [],
        "off the screen": all("article :is(p, img, pre, dt, h1, h2, h3, summary, span.math)")
            .filter((part) => !part.closest(".pst-scrollable-table-container, .cell_output p *"))
            .filter((part) => part.getBoundingClientRect().right > width + 1).map(name),
        "code clipped": all("article pre").filter(scrolls).map(name),
        "picture missing": all("img").filter((picture) => !picture.naturalWidth).map(name),
    };
    return Object.fromEntries(Object.entries(flaws).filter(([, found]) => found.length));
}"""


@contextmanager
def reader(browser, site, device):
    """A page, and a function to open a path in it. Nothing may fail or come from elsewhere."""
    page, faults = browser.new_page(offline=True, **device), []
    page.set_default_timeout(PATIENCE)
    ours = (site.as_uri(), "data:")
    page.on("request", lambda sent: sent.url.startswith(ours) or faults.append(sent.url))
    page.on("pageerror", lambda error: faults.append((page.url, error.message)))
    page.on("console", lambda said: said.type == "error" and faults.append((page.url, said.text)))

    def visit(path):
        page.goto(f"{site.as_uri()}/{path}")
        page.evaluate("async () => { await window.tasepMaths }")

    try:
        yield page, visit
    finally:
        page.close()
    assert faults == []


def test_the_site_is_whole_and_small(site):
    assert all((site / path.relative_to(ROOT)).with_suffix(".html").exists() for path in SOURCES)
    assert links.faults(site) == []
    assert sum(path.stat().st_size for path in site.rglob("*")) < 40e6


def test_every_page_reads_well_on_a_laptop_and_a_phone(browser, site):
    paths = [path.relative_to(site) for path in sorted(site.rglob("*.html"))]
    flawed = {}
    with reader(browser, site, LAPTOP) as (page, visit):
        for path in (path for path in paths if path.parts[0] not in {"_static", "files"}):
            visit(path.as_posix())
            page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
            for device in LAPTOP, PHONE:
                page.set_viewport_size(device["viewport"])
                page.evaluate("new Promise(r => requestAnimationFrame(() => setTimeout(r, 50)))")
                if flaws := page.evaluate(FLAWS):
                    flawed[path.as_posix(), device["viewport"]["width"]] = flaws
            page.set_viewport_size(LAPTOP["viewport"])
    assert flawed == {}


def test_the_flaws_would_be_seen(browser, site):
    with reader(browser, site, PHONE) as (page, visit):
        visit("bibliography.html")
        page.locator("article").evaluate(
            "(article, html) => article.insertAdjacentHTML('beforeend', html)",
            r'<p style="width: 500px">$x$</p><p class="math">\(\nosuch\)</p><img alt="">'
            f'<pre style="white-space: pre">{"x" * 200}</pre>',
        )
        before = page.evaluate(FLAWS)
        page.evaluate("tasepMaths.then(typeset => typeset([document.querySelector('p.math')]))")
        assert {"raw TeX", "not typeset", "off the screen", "code clipped"} <= set(before)
        assert {"bad TeX", "picture missing"} <= set(page.evaluate(FLAWS))


@pytest.mark.parametrize("device", [LAPTOP, PHONE], ids=["laptop", "phone"])
def test_the_first_screen_holds_a_live_explorer(browser, site, device):
    with reader(browser, site, device) as (page, visit):
        visit("index.html")
        picture = page.locator(".tasep-tiles svg").first
        box, before = picture.bounding_box(), picture.inner_html()
        assert box["y"] + 0.9 * box["height"] < device["viewport"]["height"]
        page.locator(".tasep-explorer input").first.press("ArrowRight")
        assert picture.inner_html() != before and page.url.endswith("index.html")


def test_a_phone_reaches_the_menus_and_keeps_the_sliders_in_view(browser, site):
    with reader(browser, site, PHONE) as (page, visit):
        visit("index.html")
        page.locator(".primary-toggle:visible").click()
        page.locator("a[href^='notebooks/04']:visible").first.click()
        page.wait_for_url("**/notebooks/04*")
        page.evaluate("async () => { await tasepMaths }")
        explorer = page.locator(".tasep-explorer").first
        explorer.evaluate("figure => figure.scrollIntoView({block: 'end', behavior: 'instant'})")
        assert 40 < explorer.locator("input").first.bounding_box()["y"] < 100
        page.locator(".secondary-toggle:visible").click()
        page.get_by_role("link", name="Summary", exact=True).click()
        assert page.url.endswith("#summary")


def test_parameters_are_folded(browser, site):
    path = ROOT / "notebooks" / "01_model.ipynb"
    code = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    tags = [set(cell.metadata.get("tags", [])) - {"hide-input"} for cell in code]
    with reader(browser, site, LAPTOP) as (page, visit):
        visit("notebooks/01_model.html")
        folded = page.locator(".tag_parameters, .tag_checks")
        assert folded.count() == len(list(filter(None, tags))) == 2
        assert not any(cell.is_visible() for cell in folded.all())
        page.get_by_text("Parameters and set-up", exact=True).first.click()
        assert page.locator(".tag_parameters").first.is_visible()
    assert (site / "_sources" / "notebooks" / path.name).read_bytes() == path.read_bytes()


def test_solutions_are_out_of_sight_and_linked(browser, site):
    from playwright.sync_api import expect

    with reader(browser, site, {"viewport": TALL}) as (page, visit):
        visit("notebooks/03_first_order.html")
        check_solutions(page, expect)


def test_a_long_formula_wraps_on_a_phone(browser, site):
    series = "j = " + " + ".join(rf"\frac{{{n}}}{{7}} (r-1)^{n}" for n in range(9))
    with reader(browser, site, PHONE) as (page, visit):
        visit("bibliography.html")
        html = rf'<div class="math">\[{series}\]</div><p><span class="math">\({series}\)</span>'
        page.locator("article").evaluate("(article, html) => article.innerHTML = html", html)
        page.evaluate("tasepMaths.then(set => set([...document.querySelectorAll('.math')]))")
        boxes = [term.bounding_box() for term in page.locator("tasep-term").all()]
        assert len(boxes) == 2 * 9  # none begins inside a bracket
        assert all(box["x"] + box["width"] <= 375 for box in boxes)


@pytest.mark.parametrize(
    "query, target", [("bottleneck", "notebooks/04"), ("slow_bond_series", "reference/tasep")]
)
def test_search_finds_and_quotes(browser, site, query, target):
    with reader(browser, site, LAPTOP) as (page, visit):
        visit("index.html")
        page.locator(".search-button__button:visible").first.click()
        page.locator("input[type=search]:visible").fill(query)
        page.keyboard.press("Enter")
        page.get_by_text("Search finished").wait_for()
        result = page.locator(f"#search-results li:has(a[href^='{target}'])").first
        assert result.locator(".context").inner_text()
        assert not re.search(r"\\[a-z(]", page.locator("#search-results").inner_text())
        result.locator("a").click()
        page.wait_for_url(f"**/{target}*")
        assert query in page.locator("article").inner_text().lower()
