"""Runs of `tasep genes` that are interrupted, and go on."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas
import psutil
import pytest

from tasep.genes.tables import filling
from tests.genes.tables.runs import RUN

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


def test_a_run_goes_on_from_its_header_or_any_row(tasep, whole):
    data = Path("whole.csv").read_bytes()
    for cut in *range(0, len(data), 97), data.index("β".encode()) + 1:
        Path("cut.csv").write_bytes(data[:cut])
        assert json.loads(tasep(f"{RUN} cut.csv --json").stdout) == whole
        assert Path("cut.csv").read_bytes() == data


def test_the_codons_go_on_from_any_cut_and_can_be_added_later(tasep, whole):
    tasep(f"{RUN} both.csv --per-codon codons.csv")
    data, genes = Path("codons.csv").read_bytes(), Path("both.csv").read_bytes()
    assert genes == Path("whole.csv").read_bytes()
    for cut in range(0, len(data), 131):
        Path("cut.csv").write_bytes(data[:cut])
        Path("both.csv").write_bytes(genes[: len(genes) - cut % 400])
        tasep(f"{RUN} both.csv --per-codon cut.csv")
        assert Path("cut.csv").read_bytes() == data and Path("both.csv").read_bytes() == genes


def test_an_interrupted_table_is_sorted(tasep, rows, whole, monkeypatch):
    def two_only(work, tasks, *_):
        yield from [(i, work(*task)) for i, task in enumerate(tasks)][:2:-1]
        raise KeyboardInterrupt

    monkeypatch.setattr(filling, "as_finished", two_only)
    tasep(f"{RUN} out.csv --per-codon codons.csv", code=1)
    assert rows("out.csv") == rows("whole.csv")[3:]
    assert [row["record"] for row in rows("codons.csv")] == list("44455")


def test_the_total_is_of_the_chosen_genes(tasep, whole):
    assert "has all 5 rows: 1 bad" in tasep(f"{RUN} whole.csv").stdout
    assert "has 1 row that you chose: 0 bad" in tasep(f"{RUN} whole.csv --gene twin").stdout


@pytest.fixture
def begun(tasep):
    """Starts a long run in a process of its own, and waits for its first rows."""
    started = []

    def start(genes, options):
        Path("genes.fa").write_text(genes)
        main = (
            "import signal, tasep.cli as c; signal.signal(2, signal.default_int_handler); c.main()"
        )
        command = [sys.executable, "-c", main, *f"{RUN} out.csv {options}".split()]
        process = psutil.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True)
        started.append(process)
        while not Path("out.csv").exists() or Path("out.csv").read_text().count("\n") < 4:
            assert process.poll() is None, process.stderr.read()
            time.sleep(0.05)
        return process

    yield start
    for process in started:
        if process.poll() is None:
            for each in [*process.children(recursive=True), process]:
                each.kill()


MANY = (">g\n" + "ATGAAACCC" * 30 + "\n") * 5000


@posix
@pytest.mark.slow
def test_ctrl_c_keeps_what_finished_behind_a_long_gene(tasep, rows, begun):
    process = begun(">long\n" + "CTG" * 25_000 + "\n" + ">g\nATGAAA\n" * 3, "--alpha 1 --workers 2")
    second = tasep(f"{RUN} out.csv --alpha 1", code=1)
    assert "Another run is writing out.csv" in second.stderr
    os.killpg(process.pid, signal.SIGINT)  # as a terminal does
    assert process.communicate(timeout=30)[1].strip() == "Aborted!"
    assert [row["record"] for row in rows("out.csv")] == ["2", "3", "4"]


@posix
@pytest.mark.slow
def test_sigterm_leaves_whole_sorted_tables_and_no_workers(begun):
    # The first gene takes longer than those behind it, so the rows arrive out of order.
    process = begun(">long\n" + "CTG" * 300 + "\n" + MANY, "--workers 2 --per-codon codons.csv")
    while "\n1,long" not in Path("out.csv").read_text():
        assert process.poll() is None
        time.sleep(0.05)
    workers = process.children(recursive=True)
    process.terminate()
    assert process.communicate(timeout=30)[1].strip() == "Terminated!"
    assert len(workers) >= 2 and process.returncode == 128 + signal.SIGTERM
    for worker in psutil.wait_procs(workers, timeout=5)[1]:
        assert worker.status() == psutil.STATUS_ZOMBIE
    assert sorted(os.listdir()) == ["codons.csv", "genes.fa", "out.csv"]
    genes, codons = pandas.read_csv("out.csv"), pandas.read_csv("codons.csv")
    assert genes.record.is_monotonic_increasing and codons.record.is_monotonic_increasing
    assert genes.current.notna().all() and codons.settings.str.len().eq(22).all()
    assert codons.record.value_counts()[genes.record].tolist() == genes.codons.tolist()


@posix
@pytest.mark.parametrize("victim", ["process", "worker", "scheduler", "nobody"])
def test_a_loss_takes_one_line_and_keeps_the_rows(rows, begun, node, victim):
    if victim == "process":
        process = begun(MANY, "--workers 2")
        next(x for x in process.children() if "LokyProcess" in " ".join(x.cmdline())).kill()
    else:
        scheduler = node()
        worker = node(scheduler)
        process = begun(MANY, f"--scheduler {scheduler.address}")
        if victim == "nobody":
            os.killpg(process.pid, signal.SIGINT)
        else:
            {"worker": worker, "scheduler": scheduler}[victim].kill()
    line = process.communicate(timeout=30)[1].strip()
    assert "\n" not in line, line
    kept = rows("out.csv")
    assert line == "Aborted!" if victim == "nobody" else f"has {len(kept)} of 5000 rows" in line
    assert process.returncode == 1 and len(kept) >= 3 and all(row["current"] for row in kept)


def test_dask_gives_the_same_file(tasep, whole, node):
    scheduler = node()
    node(scheduler)
    tasep(f"{RUN} dask.csv --scheduler {scheduler.address}")
    assert Path("dask.csv").read_bytes() == Path("whole.csv").read_bytes()
