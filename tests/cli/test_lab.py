"""`tasep lab`: the copies, their links, and what JupyterLab is asked to open."""

import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

from tasep.cli.notebooks import shipped_notebooks

COPIES = Path("tasep-notebooks")
DOCS = Path(__file__).parents[2] / "docs"
FOR_A_CLONE = {"development"}  # pages that may link to the source, which is not copied

# The command, which takes itself to be on Windows.
AS_ON_WINDOWS = """
import os, signal, sys, types, tasep.cli
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.modules["tasep.cli.lab"].os = types.SimpleNamespace(**vars(os) | {"name": "nt"})
tasep.cli.main()
"""
SLOW_TO_SHUT_DOWN = """
import sys, time
try:
    print("serving", file=sys.stderr, flush=True)
    time.sleep(60)
except KeyboardInterrupt:
    time.sleep(0.6)
    print("shut down", file=sys.stderr)
    sys.exit(3)
"""


@pytest.fixture
def launched(monkeypatch):
    """Each folder and command that JupyterLab would have been started with."""
    calls = []

    def record(command):
        calls.append((Path.cwd(), command))

    monkeypatch.setattr(os, "execv", lambda _, command: record(command))
    monkeypatch.setattr(subprocess, "call", record)
    return calls


def test_the_copies_differ_only_in_their_links(tasep):
    tasep("lab --no-launch")
    for path in shipped_notebooks():
        cells = (nbformat.read(file, 4).cells for file in (path, COPIES / path.name))
        for original, copy in zip(*cells, strict=True):
            if original.cell_type == "markdown":
                original.source, copy.source = (
                    re.sub(r"\]\([^)]*\)", "", cell.source) for cell in (original, copy)
                )
            assert original == copy


def test_every_link_leads_to_a_file_in_the_folder(tasep):
    tasep("lab --no-launch")
    texts = [(page, page.read_text("utf-8")) for page in COPIES.rglob("*.md")]
    for path in COPIES.glob("*.ipynb"):
        cells = nbformat.read(path, 4).cells
        texts += [(path, cell.source) for cell in cells if cell.cell_type == "markdown"]
    targets = {
        (page.parent / link).resolve()
        for page, text in texts
        for link in re.findall(r"\]\((?!http)([^)#\s]+\.\w+)[)#]", text)
        if page.stem not in FOR_A_CLONE
    }
    assert {x.name for x in COPIES.glob("docs/*.md")} == {x.name for x in DOCS.glob("*.md")}
    assert {".ipynb", ".md", ".png"} <= {target.suffix for target in targets}
    assert [x for x in targets if not (x.exists() and x.is_relative_to(COPIES.resolve()))] == []


def test_edits_are_kept_and_the_first_notebook_opens(tasep, launched):
    tasep("lab --no-launch")
    first, second, *_ = sorted(COPIES.resolve().glob("*.ipynb"))
    first.write_text("my edits")
    second.unlink()
    tasep("lab --port 8899")
    assert first.read_text() == "my edits" and second.exists()
    options = ["--port", "8899", f"--LabApp.default_url=/lab/tree/{first.name}"]
    assert launched == [(first.parent, [sys.executable, "-m", "jupyterlab", *options])]


@pytest.mark.skipif(os.name == "nt", reason="Ctrl-C is sent to a process group")
def test_on_windows_ctrl_c_lets_jupyterlab_finish_its_shutdown(tmp_path):
    (tmp_path / "jupyterlab.py").write_text(SLOW_TO_SHUT_DOWN)  # `python -m` finds this one first
    command = [sys.executable, "-c", AS_ON_WINDOWS, "lab", "--dir", tmp_path]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, process_group=0) as lab:
        assert lab.stderr.readline() == "serving\n"
        os.killpg(lab.pid, signal.SIGINT)
        assert lab.stderr.read() == "shut down\n"
    assert lab.returncode == 3


def test_a_start_page_of_ones_own_wins(tasep, launched):
    tasep("lab --LabApp.default_url=/doc")
    assert launched[0][1][3:] == ["--LabApp.default_url=/doc"]
