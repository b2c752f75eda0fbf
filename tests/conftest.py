"""Fixtures that several parts share: the command, Dask on loopback, and a browser."""

import csv
import logging
import os
import subprocess
import sys

import pytest
from click.testing import CliRunner

from tasep.cli import main
from tests.browsing import NoBrowser, chromium


@pytest.fixture
def tasep(tmp_path, monkeypatch):
    """Runs the command in an empty folder, and checks its exit code."""
    monkeypatch.chdir(tmp_path)

    def run(line, *more, code=0):
        result = CliRunner().invoke(main, [*line.split(), *more], catch_exceptions=False)
        assert result.exit_code == code, result.output
        return result

    return run


@pytest.fixture
def rows():
    """Reads a CSV file as a list of dicts."""

    def read(path, **dialect):
        with open(path, newline="", encoding="utf-8-sig") as file:
            return list(csv.DictReader(file, **dialect))

    return read


NODE = """
import asyncio, sys
import distributed

async def serve(scheduler=None):
    options = dict(host="127.0.0.1", dashboard=False, dashboard_address="127.0.0.1:0")
    if scheduler:
        node = distributed.Worker(scheduler, nthreads=1, **options)
    else:
        node = distributed.Scheduler(port=0, allowed_failures=0, **options)
    async with node:
        print(node.address, flush=True)
        await node.finished()

asyncio.run(serve(*sys.argv[1:]))
"""


@pytest.fixture
def node(tmp_path):
    """Starts a Dask scheduler on loopback, or a worker for one, after the statement `first`."""
    pytest.importorskip("distributed")
    started = []

    def start(scheduler=None, first=""):
        command = [sys.executable, "-c", first + NODE, *([scheduler.address] if scheduler else [])]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        started.append(process := subprocess.Popen(command, cwd=tmp_path, text=True, **pipes))
        process.address = process.stdout.readline().strip()
        assert process.address.startswith("tcp://127.0.0.1:")
        return process

    yield start
    for process in started:
        process.kill()
        process.communicate()
    logging.disable(logging.NOTSET)  # a command's client is silent for the rest of its process


@pytest.fixture
def cluster():
    """A real Dask cluster on loopback."""
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=2, **options) as started:
        yield started


@pytest.fixture(scope="module")
def browser():
    try:
        with chromium() as started:
            yield started
    except NoBrowser as missing:
        (pytest.fail if os.environ.get("TASEP_REQUIRE_BROWSER") else pytest.skip)(str(missing))
