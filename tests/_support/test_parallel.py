"""`tasep._support.parallel` and `sweep`, on processes and on real Dask clusters on loopback."""

import json
import os
import pickle
import signal
import subprocess
import sys
import time
from contextlib import closing

import psutil
import pytest

from tasep import Open, Ring, sweep
from tasep._support.cluster import WorkLost, connected
from tasep._support.parallel import as_finished
from tests.processes import survivors

MODELS = [Open(6, {3: 0.2}), Ring(5, 2), Open(4, footprint=2)]
NO_PACKAGE = "import sys; sys.modules['tasep'] = None"
OTHER_RELEASE = "import tasep._support.cluster; tasep._support.cluster.VERSION = '0.1'"
OTHER_DASK = """
import distributed.versions as v
true = v.get_package_info
v.get_package_info = lambda *packages: true(*packages) | {"dask": "2024.1.0"}
"""
ONE_BUSY_AND_ONE_IDLE = """
import time
from tasep._support.parallel import as_finished
for result in as_finished(time.sleep, [(600,), (0,)], 2, workers=2):
    print("begun", flush=True)
"""


def test_a_sweep_carries_its_models_and_swept_values():
    runs = sweep(MODELS, seed=1, workers=1)
    assert [run.model for run in runs] == MODELS
    table = runs.table(r=(x / 10 for x in (1, 2, 3)), kind=["open", "ring", "open"])
    assert list(table.columns[:3]) == ["r", "kind", "current"] and list(table.r) == [0.1, 0.2, 0.3]
    again = pickle.loads(pickle.dumps(runs))
    assert again.seed == 1 and again.table().equals(runs.table()) and again[1].model == MODELS[1]
    exported = json.loads(runs.to_json())
    assert exported["seed"] == 1 and exported["runs"][1]["model"]["N"] == 2
    assert [run["current"] for run in exported["runs"]] == list(table.current)
    for swept in {"r": [1, 2]}, {"r": 0.1}, {"r": "abc"}, {"seed": [1, 2, 3]}:
        with pytest.raises(ValueError, match=r"each of the 3 runs|already"):
            runs.table(**swept)


def check_that_nothing_waits_for_a_long_task(gate, **where):
    def work(long):
        while long and not gate.exists():
            time.sleep(0.01)
        return long

    tasks = [(i == 0,) for i in range(30)]
    with closing(as_finished(work, tasks, 30, **where)) as results:
        assert dict(next(results) for _ in range(29)) == dict.fromkeys(range(1, 30), False)
        gate.touch()
        assert list(results) == [(0, True)]


def test_nothing_waits_for_a_long_task_on_processes(tmp_path):
    check_that_nothing_waits_for_a_long_task(tmp_path / "gate", workers=2)


def test_nothing_waits_for_a_long_task_on_dask(tmp_path, node):
    scheduler = node()
    node(scheduler), node(scheduler)
    with connected(scheduler.address) as client:
        check_that_nothing_waits_for_a_long_task(tmp_path / "gate", client=client)


@pytest.mark.slow
def test_a_killed_process_is_reported():
    with pytest.raises(WorkLost, match="was killed"):
        list(as_finished(os._exit, [(1,), (1,)], 2, workers=2))


def test_the_workers_end_when_their_parent_is_killed():
    command = [sys.executable, "-c", ONE_BUSY_AND_ONE_IDLE]
    with psutil.Popen(command, stdout=subprocess.PIPE, text=True) as parent:
        assert parent.stdout.readline() == "begun\n"
        started = parent.children(recursive=True)
        parent.kill()
        assert len(started) >= 2 and survivors(started) == []


def test_a_cluster_of_one_thread_does_the_work(node):
    scheduler = node()
    worker = node(scheduler)
    with connected(scheduler.address) as client:
        ((_, process),) = as_finished(os.getpid, [()], 1, client=client)
        assert process != os.getpid() and {process} == set(client.run(os.getpid).values())
        remote = sweep(MODELS, seed=1, client=client)
        assert remote.table().equals(sweep(MODELS, seed=1, workers=1).table())
        with pytest.raises(ValueError, match="past the limit"):
            sweep([Open(500_000)], client=client)
        with pytest.raises(WorkLost, match="killed"):
            list(as_finished(os._exit, [(1,)], 1, client=client))
    assert worker.wait() == 1


@pytest.mark.parametrize(
    ("on_scheduler", "on_worker", "cause"),
    [
        (NO_PACKAGE, None, "is missing on the Dask scheduler"),
        ("", NO_PACKAGE, "is missing on the Dask worker"),
        ("", OTHER_RELEASE, "is missing on the Dask worker"),
        (OTHER_DASK, None, "dask 2024.1.0 on the Dask scheduler"),
        ("", OTHER_DASK, "dask 2024.1.0 on the Dask worker"),
    ],
    ids=["bare scheduler", "bare worker", "old worker", "scheduler's Dask", "worker's Dask"],
)
def test_a_cluster_with_other_software_is_refused(node, on_scheduler, on_worker, cause):
    scheduler = node(first=on_scheduler)
    if on_worker:
        node(scheduler, first=on_worker)
    with pytest.raises(ValueError, match=cause), connected(scheduler.address) as client:
        sweep(MODELS, client=client)


def test_a_late_worker_without_the_package_is_found(node):
    scheduler = node()
    node(scheduler)
    with connected(scheduler.address) as client:
        results = as_finished(time.sleep, [(0.1,)] * 1000, 1000, client=client)
        next(results)
        node(scheduler, first=NO_PACKAGE)
        with pytest.raises(ValueError, match="missing on a Dask worker"):
            list(results)


def test_a_cluster_without_workers_or_answers_is_given_up(node, monkeypatch):
    scheduler = node()
    with connected(scheduler.address) as client:
        monkeypatch.setattr("tasep._support.cluster.PATIENCE", 2)
        with pytest.raises(WorkLost, match="has had no worker"):
            sweep(MODELS, client=client)
        if sys.platform != "win32":
            scheduler.send_signal(signal.SIGSTOP)
            with pytest.raises(WorkLost, match="Lost contact"):
                sweep(MODELS, client=client)
        scheduler.kill()
    with pytest.raises(ValueError, match="No Dask scheduler answers"), connected(scheduler.address):
        pass
