"""The real notebooks in JupyterLab, with their sliders moved in Chromium."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time

import pytest

PATIENCE = 300_000  # milliseconds; only a broken run waits this long
OPTIONS = [
    "--no-browser",
    "--allow-root",
    "--ip=127.0.0.1",
    "--port=0",
    "--LabApp.expose_app_in_browser=True",
    "--LabApp.news_url=None",
    "--LabApp.extension_manager=readonly",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
]
IDLE = """() => {
    const kernel = window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel;
    return kernel?.status === 'idle' && kernel.connectionStatus === 'connected';
}"""
# Cells off the screen are otherwise not drawn.
SETTINGS = "@jupyterlab/notebook-extension/tracker.jupyterlab-settings", '{"windowingMode": "none"}'


@pytest.fixture(scope="module")
def browser():
    give_up = pytest.fail if os.environ.get("TASEP_REQUIRE_BROWSER") else pytest.skip
    path = next(
        filter(None, map(shutil.which, ["google-chrome", "chromium", "chromium-browser"])), None
    )
    if not path:
        give_up("The browser test needs Chromium or Chrome on PATH.")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        give_up("The browser test needs Playwright: pip install '.[dev]'")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture(scope="module")
def address(browser, tmp_path_factory):
    """`tasep lab` on loopback, with settings of its own. Gives the address of a notebook."""
    home, token = tmp_path_factory.mktemp("lab"), secrets.token_hex()
    places = [
        "JUPYTER_RUNTIME_DIR",
        "JUPYTER_CONFIG_DIR",
        "JUPYTERLAB_SETTINGS_DIR",
        "JUPYTERLAB_WORKSPACES_DIR",
    ]
    env = {**os.environ, **dict.fromkeys(places, str(home)), "JUPYTER_TOKEN": token}
    (home / SETTINGS[0]).parent.mkdir(parents=True)
    (home / SETTINGS[0]).write_text(SETTINGS[1])
    command = [sys.executable, "-m", "tasep", "lab", *OPTIONS]
    with open(home / "log", "w") as log:
        server = subprocess.Popen(command, cwd=home, env=env, stdout=log, stderr=log)
    try:
        deadline = time.monotonic() + PATIENCE / 1000
        while "is running at" not in (home / "log").read_text():
            assert server.poll() is None and time.monotonic() < deadline, (home / "log").read_text()
            time.sleep(0.2)
        port = json.loads(next(home.glob("jpserver-*.json")).read_text())["port"]
        yield (
            lambda name: (
                f"http://127.0.0.1:{port}/lab/workspaces/{name}/tree/{name}.ipynb?token={token}"
            )
        )
    finally:
        server.terminate()
        server.wait(60)


@pytest.mark.parametrize(
    ("notebook", "names"),
    [
        ("01_model", "r"),
        ("02_zeroth_order", "d"),
        ("03_first_order", "particle hole"),
        ("04_examples", "r k order r d order r l order"),
        ("05_non_binary_disorder", "r1 r2"),
    ],
)
def test_each_slider_changes_its_picture(browser, address, notebook, names):
    from playwright.sync_api import expect

    page = browser.new_page(viewport={"width": 1366, "height": 900})
    page.set_default_timeout(PATIENCE)
    page.goto(address(notebook))
    page.wait_for_function(IDLE)
    page.evaluate("async () => { await jupyterapp.commands.execute('notebook:run-all-cells') }")
    expect(page.locator("[data-mime-type='application/vnd.jupyter.stderr']")).to_have_count(0)
    expect(page.locator(".widget-slider .widget-label")).to_have_text(
        names.split(), timeout=PATIENCE
    )
    for explorer in page.locator(".jp-OutputArea-output > .widget-vbox").all():
        picture = explorer.locator("img")
        for handle in explorer.locator(".noUi-handle").all():
            before, size = picture.get_attribute("src"), picture.bounding_box()["height"]
            handle.press("ArrowRight")
            expect(picture).not_to_have_attribute("src", before, timeout=PATIENCE)
            expect(picture).to_have_js_property("complete", True)
            assert picture.bounding_box()["height"] == size > 200
    expect(page.locator(".jp-OutputArea-output > .widget-vbox img")).not_to_have_count(0)
    page.close()
