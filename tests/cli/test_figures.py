import csv
import errno
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import psutil
import pytest
from filelock import SoftFileLock
from nbformat.v4 import new_code_cell, new_notebook

from tasep import formulas
from tasep.cli.notebooks import Notebook, shipped_notebooks
from tasep.cli.record import deliver, read_record
from tasep.genes import GENETIC_CODE
from tests.processes import survivors

QUICK = "-p L 60 -p rtol 0.02"
PUBLISH = """
import pathlib, warnings
def publish(name, out):
    pathlib.Path(out, name + ".csv").write_text(repr([x, flag, text]))
"""
LONG_CELL = "import subprocess; subprocess.call('touch begun; sleep 600', shell=True)"
# The command, on the notebooks of the current folder. A shell ignores Ctrl-C in a background job,
# and nohup ignores SIGHUP.
COMMAND = """
import pathlib, signal, sys, tasep.cli
signal.signal(signal.SIGINT, signal.default_int_handler)
if sys.platform != "win32":
    signal.signal(signal.SIGHUP, signal.SIG_DFL)
sys.modules["tasep.cli.figures"].shipped_notebooks = lambda: sorted(pathlib.Path().glob("*.ipynb"))
tasep.cli.main()
"""


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def begin_long_run(*names):
    """Start the command, and wait until a notebook has come to its `LONG_CELL`."""
    command = [sys.executable, "-c", COMMAND, "figures", *names]
    run = psutil.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True)
    while not Path("begun").exists():
        assert run.poll() is None, run.stderr.read()
        time.sleep(0.05)
    return run


@pytest.fixture
def notebook(tasep, monkeypatch):
    """Writes a quick notebook, to stand in for the shipped ones. It publishes its parameters."""
    paths = []
    monkeypatch.setattr(sys.modules["tasep.cli.figures"], "shipped_notebooks", lambda: paths)
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "2")

    def write(figure, last_cell=""):
        settings = 'x = 1\nflag = True\ntext = "a"\nout = ""'
        cells = [new_code_cell(settings, metadata={"tags": ["parameters"]})]
        cells += map(new_code_cell, [f'{PUBLISH}publish("{figure}", out)', last_cell])
        kernel = {"name": "python3", "language": "python", "display_name": "Python 3"}
        paths.append(Path(f"{len(paths) + 1:02}_mine.ipynb").resolve())
        nbformat.write(new_notebook(cells=cells, metadata={"kernelspec": kernel}), paths[-1])

    return write


@pytest.mark.slow
def test_one_figure_with_parameters_twice_and_a_bad_one(tasep):
    tasep(f"figures fig5 --out one {QUICK} -p k 2")
    first = contents("one")
    assert set(first) == {"fig5.png", "fig5.pdf", "fig5.csv", "record.json"}
    made = json.loads(first["record.json"])["figures"]["fig5"]
    assert made["parameters"].items() >= {"k": 2, "L": 60, "seed": 1}.items()
    assert {"python", "numba", "tasep-companion"} <= set(made["versions"])
    rows = [x for x in csv.DictReader(first["fig5.csv"].decode().splitlines()) if x["panel"] == "a"]
    c1, c2 = map(float, formulas.slow_entry(2))
    curve = [(float(x["x"]), float(x["y"])) for x in rows if x["curve"] == "series (42)"]
    assert [y for _, y in curve] == pytest.approx([c1 * x + c2 * x**2 for x, _ in curve])
    assert all(
        0 < float(x["y_error"]) <= 0.02 * float(x["y"]) for x in rows if x["curve"] == "simulation"
    )

    tasep(f"figures fig5 --out one {QUICK} -p k 2")
    assert contents("one") == first

    (line,) = tasep(f"figures 04 --out one {QUICK} -p k [2,20]", code=1).output.splitlines()
    assert "04_examples: k must be a whole number" in line
    assert contents("one") == first


@pytest.mark.slow
def test_a_gene_and_codon_rates_of_ones_own(tasep):
    Path("my.fa").write_text(">=$\\nonsense$\nATG" + "AAAAGGCTG" * 9 + "\n>bad\nATGNNN")
    Path("my.txt").write_text("".join(f"{c} {1 + i}\n" for i, c in enumerate(GENETIC_CODE)))
    own = "-p sequence_file my.fa -p codon_table my.txt -p table_times FALSE"
    assert "bad: base 4 is 'N'" in tasep(f"figures 07 {own} -p rtol 0.02").output
    assert Path("figures/genes_profile.pdf").exists()


def test_notebooks_side_by_side_with_a_foreign_kernel_and_a_failure(tasep, notebook, monkeypatch):
    spec = Path("jupyter/kernels/python3")
    spec.mkdir(parents=True)
    (spec / "kernel.json").write_text(json.dumps({"argv": ["false"], "display_name": "other"}))
    monkeypatch.setenv("JUPYTER_PATH", str(Path("jupyter").resolve()))
    Path("mine.txt").write_text("found")
    Path("figures").mkdir()
    Path("figures/bad.csv").write_text("earlier")
    notebook("good", "warnings.warn(pathlib.Path('mine.txt').read_text())")
    notebook("bad", "assert flag, f'no room in {out}!'")

    said = tasep("figures -p x [2,None] -p flag FALSE -p text 12", code=1).output
    assert "Warning: 01_mine: found" in said
    assert "02_mine.ipynb failed in cell 3" in said and "no room in figures!" in said
    written = contents("figures")
    record = json.loads(written.pop("record.json"))["figures"]
    assert written == {"bad.csv": b"earlier", "good.csv": b"[[2, None], False, '12']"}
    assert list(record) == ["good"]
    assert record["good"]["parameters"] == {"x": [2, None], "flag": False, "text": "12"}


@pytest.mark.slow
def test_a_kernel_prints_nothing_as_it_starts(notebook):
    """This can fail only with the lowest versions, in which the kernel's debugger warns."""
    notebook("mine")
    done = subprocess.run([sys.executable, "-c", COMMAND, "figures"], capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")


@pytest.mark.slow
def test_a_kernel_that_dies_takes_one_line(tasep, notebook):
    notebook("mine", "import os; os._exit(1)")
    assert "failed in a cell that did not finish" in tasep("figures", code=1).output
    assert contents("figures") == {}


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="Windows has no process groups to signal")
@pytest.mark.parametrize(
    ("names", "send", "sent", "line", "status"),
    [
        (["one"], "kill", "SIGINT", "Aborted!", 1),
        (["one"], "killpg", "SIGINT", "Aborted!", 1),
        ([], "killpg", "SIGTERM", "Terminated!", 143),
        (["one"], "killpg", "SIGHUP", "Terminated!", 129),
    ],
)
def test_a_signal_takes_one_line_and_leaves_nothing(notebook, names, send, sent, line, status):
    for name in "one", "two", "three":  # more than there are cores
        notebook(name, LONG_CELL)
    run = begin_long_run(*names)
    started = run.children(recursive=True)

    getattr(os, send)(run.pid, getattr(signal, sent))
    _, said = run.communicate(timeout=60)
    assert (said.strip(), run.returncode) == (line, status)
    assert len(started) > 1 and survivors(started) == []
    assert contents("figures") == {}


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="The long cell needs a POSIX shell")
def test_a_later_run_removes_the_staging_folder_of_a_killed_one(tasep, notebook):
    notebook("long", LONG_CELL)
    notebook("short")
    run = begin_long_run("long")
    started = run.children(recursive=True)
    try:
        (staging,) = Path("figures").iterdir()
        tasep("figures short")
        assert (staging / "long.csv").exists()
    finally:
        for process in run, *started:
            process.kill()
        run.communicate()

    tasep("figures short")
    assert set(contents("figures")) == {"short.csv", "record.json"}


def test_a_bare_number_is_said_to_be_a_notebook_and_not_the_figure(tasep):
    said = tasep("figures 6 -p nothing 1", code=1).stderr.splitlines()[0]
    assert "notebook 06_beyond_the_paper" in said and "ask for fig6" in said
    assert tasep("figures 06 8 fig6 --list").stderr == ""  # the paper has no figure 8


@pytest.mark.parametrize(
    ("line", "message"),
    [("figures -p rtoll 1", "rtol"), ("figures 03 -p k 1", "small_L"), ("figures fig9", "fig7")],
)
def test_a_misspelt_name_lists_the_right_ones(tasep, line, message):
    assert message in tasep(line, code=1).output
    assert not Path("figures").exists()


def test_every_switch_refuses_what_is_neither_true_nor_false(tasep):
    for notebook in map(Notebook.read, shipped_notebooks()):
        for name in (x for x, default in notebook.parameters.items() if isinstance(default, bool)):
            said = tasep(f"figures {notebook.path.stem} -p {name} maybe", code=1).output
            assert f"{name} must be true or false" in said.lower()


def test_a_foreign_record_is_left_alone(tasep):
    Path("record.json").write_text("[1]")
    assert "Move it" in tasep("figures fig1 --out .", code=1).output
    assert Path("record.json").read_text() == "[1]"


def test_papermill_sees_every_parameter_and_all_figures_are_made(tasep):
    from papermill import inspect_notebook

    for path in shipped_notebooks():
        assert set(inspect_notebook(path)) == {"out", *Notebook.read(path).parameters}
    listed = tasep("figures --list").output
    assert all(f"fig{n}" in listed for n in range(1, 8))


@pytest.mark.slow
def test_two_runs_into_one_folder_keep_both_records(notebook):
    # Each waits for the other, so both have read the record before either writes it.
    meet = "pathlib.Path('{}').touch()\nwhile not pathlib.Path('{}').exists(): pass"
    notebook("one", meet.format("here", "there"))
    notebook("two", meet.format("there", "here"))
    runs = [subprocess.Popen([sys.executable, "-c", COMMAND, "figures", x]) for x in ("one", "two")]
    assert [run.wait(300) for run in runs] == [0, 0]
    assert set(read_record(Path("figures"))["figures"]) == {"one", "two"}


def test_a_record_of_format_1_keeps_its_entries(tmp_path):
    old = {"notebook": "04_examples.ipynb", "parameters": {"k": 3}, "versions": {"numba": "0.61"}}
    (tmp_path / "record.json").write_text(json.dumps({"format": 1, "figures": {"fig5": old}}))
    deliver(Notebook(Path("01_model.ipynb"), ["fig1"], {}, ""), tmp_path / "staging", tmp_path)
    figures = read_record(tmp_path)["figures"]
    assert figures["fig5"] == old and figures["fig1"]["notebook"] == "01_model.ipynb"


@pytest.mark.parametrize(
    ("method", "name", "number", "remedy"),
    [
        ("replace", "fig5.pdf", errno.EACCES, "another program has it open"),  # as on Windows
        ("write_text", "record.json", errno.ENOSPC, "has room"),
    ],
)
def test_a_held_file_or_a_full_disk_spares_all(tmp_path, monkeypatch, method, name, number, remedy):
    for folder in "new", "out":
        (tmp_path / folder).mkdir()
        for ending in "csv", "pdf", "png":
            (tmp_path / folder / f"fig5.{ending}").write_text(folder)
    before, as_usual = contents(tmp_path / "out"), getattr(Path, method)

    def failing(path, *arguments, **options):
        if path.name == name:
            raise OSError(number, os.strerror(number), str(path))
        return as_usual(path, *arguments, **options)

    monkeypatch.setattr(Path, method, failing)
    with pytest.raises(OSError, match=f"out.{name} cannot be written.*{remedy}"):
        deliver(Notebook(Path("04.ipynb"), ["fig5"], {}, ""), tmp_path / "new", tmp_path / "out")
    assert contents(tmp_path / "out") == before


def test_a_held_lock_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr("tasep.cli.record.PATIENCE", 0)
    with SoftFileLock(tmp_path / ".record.lock"), pytest.raises(ValueError, match="lock is held"):
        deliver(Notebook(Path("04.ipynb"), ["fig5"], {}, ""), tmp_path / "new", tmp_path)


@pytest.mark.parametrize("out", ["read-only", "file/folder"])
def test_an_output_is_refused_by_its_name_before_any_work(tasep, notebook, monkeypatch, out):
    def read_only(path, *_):  # permissions would not stop root
        raise OSError(errno.EROFS, os.strerror(errno.EROFS), str(path))

    notebook("mine", "pathlib.Path('begun').touch()")
    Path("file").touch()
    if out == "read-only":
        Path(out).mkdir()
        monkeypatch.setattr(os, "mkdir", read_only)
    (line,) = tasep(f"figures --out {out}", code=1).output.splitlines()
    assert line.startswith(f"Error: {Path(out, 'mine.png')} cannot be written")
    assert not Path("begun").exists()
