"""Chromium, and a JupyterLab to point it at, for the browser tests and benchmarks/sliders.py."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager

import nbformat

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
PLACES = [
    "JUPYTER_CONFIG_DIR",
    "JUPYTER_DATA_DIR",
    "JUPYTER_RUNTIME_DIR",
    "JUPYTERLAB_SETTINGS_DIR",
    "JUPYTERLAB_WORKSPACES_DIR",
]
IDLE = """() => {
    const kernel = window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel;
    return kernel?.status === 'idle' && kernel.connectionStatus === 'connected';
}"""
SETTINGS = {
    "notebook-extension/tracker": {"windowingMode": "none"},  # draws cells off the screen too
    "apputils-extension/notification": {"fetchNews": "false"},  # its question can cover a slider
}


class NoBrowser(Exception):
    """Chromium or Playwright is not installed."""


@contextmanager
def chromium():
    names = ["google-chrome", "chromium", "chromium-browser"]
    path = next(filter(None, map(shutil.which, names)), None)
    if not path:
        raise NoBrowser("This needs Chromium or Chrome on PATH.")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        raise NoBrowser("This needs Playwright: pip install '.[dev]'") from None
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


class Lab:
    """A running `tasep lab`, whose copies are in `folder`."""

    def __init__(self, browser, folder, port, token):
        self.browser, self.folder, self.port, self.token = browser, folder, port, token

    def open(self, path=""):
        """A page at this address, once its notebook's kernel is idle."""
        page = self.browser.new_page(viewport={"width": 1366, "height": 900})
        page.set_default_timeout(PATIENCE)
        page.goto(f"http://127.0.0.1:{self.port}/{path}?token={self.token}")
        page.wait_for_function(IDLE)
        return page

    def run(self, name, cells):
        """A page with a new notebook of these cells, which has been run."""
        notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
        notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
        nbformat.write(notebook, self.folder / f"{name}.ipynb")
        page = self.open(f"lab/workspaces/{name}/tree/{name}.ipynb")
        command(page, "notebook:run-all-cells")
        return page


def command(page, name):
    page.evaluate("async name => { await jupyterapp.commands.execute(name) }", name)


@contextmanager
def jupyterlab(browser, home):
    """`tasep lab` on loopback, with settings of its own in the empty folder `home`."""
    token, log = secrets.token_hex(), home / "log"
    env = {**os.environ, **dict.fromkeys(PLACES, str(home)), "JUPYTER_TOKEN": token}
    for plugin, settings in SETTINGS.items():
        path = home / "@jupyterlab" / f"{plugin}.jupyterlab-settings"
        path.parent.mkdir(parents=True)
        path.write_text(json.dumps(settings))
    line = [sys.executable, "-m", "tasep", "lab", *OPTIONS]
    with log.open("w") as file:
        server = subprocess.Popen(line, cwd=home, env=env, stdout=file, stderr=file)
    try:
        deadline = time.monotonic() + PATIENCE / 1000
        while "is running at" not in (said := log.read_text("utf-8", "replace")):
            assert server.poll() is None and time.monotonic() < deadline, said
            time.sleep(0.2)
        port = json.loads(next(home.glob("jpserver-*.json")).read_text("utf-8"))["port"]
        yield Lab(browser, home / "tasep-notebooks", port, token)
    finally:
        if os.name == "nt":  # where the server is a child of the command
            subprocess.call(["taskkill", "/F", "/T", "/PID", str(server.pid)])
        server.terminate()
        server.wait(60)


def site_pages(folder):
    """The pages of a built site that hold an explorer."""
    pages = sorted(folder.resolve().rglob("*.html"))
    return [page for page in pages if '<figure class="tasep-explorer"' in page.read_text("utf-8")]
