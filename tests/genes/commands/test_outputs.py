"""What the three gene commands write: its format, and a disk that fails."""

import errno
import gzip
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pandas
import pytest

from tests.genes.tables.runs import CONTROL, INPUTS, RUNS

OUTPUTS = [
    ("current", "--density"),
    ("genes", "--out"),
    ("genes", "--per-codon"),
    ("infer", "--out"),
    ("infer", "--per-codon"),
    ("infer", "--pool"),
]
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX")


@pytest.fixture(autouse=True)
def inputs(tasep):
    for name, text in INPUTS.items():
        Path(name).write_text(text, encoding="utf-8")


@pytest.mark.parametrize(("command", "flag"), OUTPUTS)
def test_a_name_that_says_another_format_is_refused_before_any_work(tasep, command, flag):
    grows = flag in ("--out", "--per-codon")
    for name in ["x.xlsx", "X.JSON", "x.xlsx.gz", "x.tar.gz", *["x.csv.gz", "x.zip"] * grows]:
        message = tasep(f"{RUNS[command]} {flag} {name}", code=1).stderr
        assert flag in message and name in message and ".csv or .tsv" in message
        assert sorted(os.listdir()) == sorted(INPUTS)


@pytest.mark.parametrize(("command", "flag"), OUTPUTS)
def test_a_tsv_file_has_tabs_and_an_unknown_ending_has_commas(tasep, command, flag):
    for name in "x.tsv", "x.alpha0.2":
        tasep(f"{RUNS[command]} {flag} {name}")
    assert pandas.read_csv("x.tsv", sep="\t").equals(pandas.read_csv("x.alpha0.2"))


def test_a_table_that_is_written_at_once_can_be_compressed(tasep):
    for name in "d.csv", "d.csv.gz", "d.csv.zip":
        tasep(f"{RUNS['current']} --density {name}")
    plain = Path("d.csv").read_bytes()
    assert gzip.decompress(Path("d.csv.gz").read_bytes()) == plain
    with zipfile.ZipFile("d.csv.zip") as archive:
        assert archive.read("d.csv") == plain


@pytest.mark.parametrize("name", ["x.xlsx", "x.csv.gz"])
def test_a_table_begun_under_a_false_name_goes_on_as_advised(tasep, name):
    tasep(f"{RUNS['infer']} --gene a")
    Path("out.csv").rename(name)
    Path("out_codons.csv").rename(codons := f"{Path(name).stem}_codons.csv")
    advised = tasep(f"{RUNS['infer']} --out {name}", code=1).stderr.split()[-4]
    Path(name).rename(advised)
    assert "1 of 2 rows already" in tasep(f"{RUNS['infer']} --out {advised}").stderr
    assert set(pandas.read_csv(codons).record) == {1, 2}


@pytest.mark.parametrize(
    ("command", "flag"), [*OUTPUTS, ("current", "--plot"), ("infer", "--plot")]
)
def test_an_output_that_cannot_be_written_is_named_before_any_work(
    tasep, monkeypatch, command, flag
):
    def read_only(folder, *args, mkdir=Path.mkdir, **options):  # permissions do not bind root
        if "locked" in folder.parts:
            raise OSError(errno.EROFS, os.strerror(errno.EROFS), str(folder))
        mkdir(folder, *args, **options)

    Path("locked").mkdir()
    Path("file").touch()
    monkeypatch.setattr(Path, "mkdir", read_only)
    for folder in "locked", "locked/new", "file":
        path = Path(folder, "x.png" if flag == "--plot" else "x.csv")
        (line,) = tasep(f"{RUNS[command]} {flag}", str(path), code=1).stderr.splitlines()
        assert line.startswith(f"Error: {path} cannot be written: ")
        assert ("goes on where it stopped" in line) == (command != "current")
        assert sorted(os.listdir()) == sorted([*INPUTS, "locked", "file"])


@posix
@pytest.mark.slow
def test_a_full_disk_names_the_table_and_the_command_goes_on(tasep):
    tasep(f"{CONTROL} --out whole.csv")
    whole = Path("whole.csv").read_bytes()
    limit = f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, [{len(whole) - 9}] * 2)"
    command = [sys.executable, "-Bc", f"import tasep.cli; {limit}; tasep.cli.main()"]
    full = subprocess.run(command + CONTROL.split(), capture_output=True, text=True)
    line = full.stderr.splitlines()[-1]
    assert full.returncode == 1 and Path("out.csv").read_bytes() == whole[:-9]
    assert line.startswith("Error: out.csv cannot be written") and "goes on where it" in line
    tasep(CONTROL)
    assert Path("out.csv").read_bytes() == whole
    assert sorted(os.listdir()) == sorted([*INPUTS, "out.csv", "whole.csv"])
