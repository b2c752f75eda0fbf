"""Every command tidies up after SIGTERM and SIGHUP, as it does after Ctrl-C."""

import errno
import os
import signal
import subprocess
import sys
import time

import click
import psutil
import pytest
from click.testing import CliRunner

from tasep.cli import Commands
from tests.processes import survivors

pytestmark = pytest.mark.skipif(os.name == "nt", reason="Windows has no SIGHUP")


@pytest.fixture(autouse=True)
def known_handler():
    """Whether or not the tests run under nohup, a stray SIGHUP fails a test and kills nothing."""
    earlier = signal.signal(signal.SIGHUP, lambda *_: pytest.fail("SIGHUP was not handled"))
    yield
    signal.signal(signal.SIGHUP, earlier)


def run_signalled(name):
    """Run a command that gets the signal in its work, and both signals while it tidies up."""

    @click.command()
    def work():
        try:
            signal.raise_signal(getattr(signal, name))
        except KeyboardInterrupt:
            signal.raise_signal(signal.SIGHUP)
            signal.raise_signal(signal.SIGTERM)
            print("tidied", flush=True)
            raise
        print("finished")

    result = CliRunner().invoke(Commands(commands=[work]), "work", catch_exceptions=False)
    return result.output.split(), result.exit_code


@pytest.mark.parametrize(("name", "status"), [("SIGTERM", 143), ("SIGHUP", 129)])
def test_a_second_signal_does_not_cut_the_tidying_short(name, status):
    handler = signal.getsignal(getattr(signal, name))
    assert run_signalled(name) == (["tidied", "Terminated!"], status)
    assert signal.getsignal(getattr(signal, name)) == handler


@pytest.mark.slow
def test_sighup_to_all_the_processes_of_tasep_genes_takes_one_line(tmp_path):
    (tmp_path / "genes.fa").write_text((">g\n" + "ATGAAACCC" * 30 + "\n") * 5000)
    table = tmp_path / "out.csv"
    words = ["genes", "genes.fa", "--alpha", "0.2", "--workers", "2", "--out", table]
    command = [sys.executable, "-m", "tasep", *words]
    run = psutil.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True, process_group=0)
    while not table.exists() or table.read_text().count("\n") < 4:
        assert run.poll() is None, run.stderr.read()
        time.sleep(0.05)
    started = run.children(recursive=True)

    os.killpg(run.pid, signal.SIGHUP)
    _, said = run.communicate(timeout=60)
    assert (said.strip(), run.returncode) == ("Terminated!", 129)
    assert len(started) >= 2 and survivors(started) == []
    assert sorted(os.listdir(tmp_path)) == ["genes.fa", "out.csv"]


def test_under_nohup_the_work_goes_on():
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    assert run_signalled("SIGHUP") == (["finished"], 0)


def test_a_terminal_that_is_gone_is_no_further_error(monkeypatch):
    def gone(*_, **__):
        raise OSError(errno.EIO, os.strerror(errno.EIO))

    monkeypatch.setattr(click, "echo", gone)
    assert run_signalled("SIGHUP") == (["tidied"], 129)
