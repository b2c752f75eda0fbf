"""`tasep lab` in Chromium: a first visit, every slider, a second visit, and the solutions."""

import re

import nbformat
import pytest
from nbconvert import HTMLExporter

from tasep import explore
from tasep.cli.notebooks import shipped_notebooks
from tasep.explore.widget import DEFINITIONS
from tests.browsing import IDLE, PATIENCE, command, jupyterlab
from tests.solutions import TALL, check_solutions, heading

QUICK_NOTEBOOK = "03_first_order.ipynb"
ADVICE = "This is a still picture"
PICTURES = ".jp-OutputArea img:visible"
# The sign may be gone before a test could look for it.
WATCH = """explorer => {
    window.signs = new Set();
    new MutationObserver(() => {
        if (explorer.matches('.tasep-busy')) signs.add('dim');
        if (explorer.innerText.includes('computing…')) signs.add('words');
    }).observe(explorer, {subtree: true, childList: true, attributes: true});
}"""


@pytest.fixture(scope="module")
def lab(browser, tmp_path_factory):
    with jupyterlab(browser, tmp_path_factory.mktemp("lab")) as started:
        yield started


@pytest.fixture(scope="module")
def expect(browser):
    from playwright.sync_api import expect

    expect.set_options(timeout=PATIENCE)
    return expect


def test_the_first_notebook_opens_and_its_links_lead_to_the_docs(lab, expect):
    page = lab.open()
    assert (
        page.evaluate("jupyterapp.shell.currentWidget.title.label") == shipped_notebooks()[0].name
    )
    page.close()
    linking = next(x for x in shipped_notebooks() if "](../docs/" in x.read_text("utf-8"))
    page = lab.open(f"lab/workspaces/links/tree/{linking.name}")
    link = page.locator(".jp-MarkdownOutput a[href*='/docs/']:visible").first
    target = lab.folder / re.search(r"docs/[\w-]+\.md", link.get_attribute("href"))[0]
    link.click()
    # Older JupyterLabs show the page's source.
    heading = page.locator(".jp-MarkdownViewer h1, .jp-FileEditor .cm-line").first
    expect(heading).to_contain_text(target.read_text("utf-8").splitlines()[0].lstrip("# "))
    page.close()


def test_each_slider_changes_its_picture_and_shows_that_it_is_busy(lab, expect):
    calls = [f"explore.{name}()" for name in explore.__all__]
    page = lab.run("sliders", ["from tasep import explore", *calls])
    names = [slider for name in explore.__all__ for slider in DEFINITIONS[name].sliders]
    expect(page.locator(".widget-slider .widget-label")).to_have_text(names)
    expect(page.locator("[data-mime-type='application/vnd.jupyter.stderr']")).to_have_count(0)
    expect(page.locator(PICTURES)).to_have_count(len(calls))
    for explorer in page.locator(".tasep-explorer").all():
        picture = explorer.locator("img")
        for handle in explorer.locator(".noUi-handle").all():
            before, size = picture.get_attribute("src"), picture.bounding_box()["height"]
            explorer.evaluate(WATCH)
            handle.press("ArrowRight")
            expect(picture).not_to_have_attribute("src", before)
            expect(picture).to_have_js_property("complete", True)
            expect(explorer).not_to_contain_text("computing")
            assert picture.bounding_box()["height"] == size > 200
            assert page.evaluate("[...signs].sort()") == ["dim", "words"]
    page.close()


def test_a_second_visit_shows_the_picture_and_how_to_revive_it(lab, expect):
    def live():
        expect(page.locator(".noUi-handle")).to_be_visible()
        expect(page.get_by_text(ADVICE)).to_be_hidden()
        expect(page.locator(PICTURES)).to_have_count(1)

    def still():
        expect(page.get_by_text(ADVICE)).to_be_visible()
        expect(page.get_by_text(ADVICE)).to_contain_text("Run All Cells")
        expect(page.locator(".noUi-handle")).to_be_hidden()
        expect(page.locator(PICTURES)).to_have_count(1)
        expect(page.locator(PICTURES)).to_have_js_property("naturalWidth", 900)

    def reopen():
        page.reload()
        page.wait_for_function(IDLE)

    page = lab.run("visit", ["from tasep import explore", "explore.boxes()"])
    live()
    command(page, "docmanager:save")
    reopen()  # with the same kernel
    live()
    page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
    still()
    reopen()
    error = page.get_by_text("model not found")
    expect(error).to_be_attached()
    expect(error).to_be_hidden()
    still()
    command(page, "notebook:run-all-cells")
    live()
    page.close()


def test_run_all_cells_shows_no_solution(lab, expect):
    notebook = nbformat.read(lab.folder / QUICK_NOTEBOOK, 4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    page = lab.open(f"lab/workspaces/solutions/tree/{QUICK_NOTEBOOK}")
    page.set_viewport_size(TALL)
    command(page, "notebook:clear-all-cell-outputs")
    command(page, "notebook:run-all-cells")
    expect(page.locator(".jp-CodeCell .jp-InputPrompt").last).to_have_text(f"[{len(code)}]:")

    # The command scrolls to the last cell, and the last solution must not come with it.
    expect(page.locator(".jp-CodeCell").last).not_to_be_in_viewport()
    page.get_by_role("link", name="Back to the exercises").click()
    expect(heading(page, "Exercise 1")).to_be_in_viewport()
    check_solutions(page, expect)
    page.close()


def test_an_exported_notebook_shows_no_solution(browser, expect, tmp_path):
    (path,) = (path for path in shipped_notebooks() if path.name == QUICK_NOTEBOOK)
    html, _ = HTMLExporter().from_filename(str(path))
    exported = tmp_path / "exported.html"
    exported.write_text(html, "utf-8")

    page = browser.new_page(viewport=TALL, offline=True)  # or it would fetch MathJax
    page.goto(exported.as_uri())
    check_solutions(page, expect)
    page.close()
