"""What the three gene commands write: its format, a cut at any byte, and a disk that fails."""

import errno
import gzip
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pandas
import pytest

from tasep.genes.tables import filling

RUNS = {
    "current": "current rates.txt --alpha 0.2 --rtol 0.05 --seed 1",
    "genes": "genes genes.fa --alpha 0.2 --rtol 0.05 --workers 1 --out out.csv",
    "infer": "infer reads.txt --mean-density 0.02 --workers 1 --out out.csv",
}
INPUTS = {
    "rates.txt": "1\n0.5\n2\n",
    "genes.fa": ">a\nATGAAAAGG\n>b,c [gene=Ωx]\nATGAGG\n",
    "reads.txt": "a\nATG AAA CCC TAA\n50 80 120 90\nb,c\nATG CCC AAA TAA\n60 100 70 90\n",
}
OUTPUTS = [
    ("current", "--density"),
    ("genes", "--out"),
    ("genes", "--per-codon"),
    ("infer", "--out"),
    ("infer", "--per-codon"),
    ("infer", "--pool"),
]
CONTROL = f"{RUNS['genes']} --control --atol 0.05"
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


@pytest.mark.parametrize("step", [pytest.param(1, marks=pytest.mark.slow), 37])
@pytest.mark.parametrize("table", ["out.csv", "codons.csv"])
@pytest.mark.parametrize("line", [CONTROL, RUNS["genes"], RUNS["infer"]])
def test_a_cut_at_any_byte_of_a_row(tasep, line, table, step):
    line += " --per-codon codons.csv"
    tasep(line)
    whole = {path: path.read_bytes() for path in map(Path, ["out.csv", "codons.csv"])}
    data = whole[Path(table)]
    for lost in range(1, len(data.splitlines()[-1]) + 2, step):
        Path(table).write_bytes(data[:-lost])
        tasep(line)
        assert {path: path.read_bytes() for path in whole} == whole, data[:-lost]


def with_notes(path, place, last=None):
    """Add a column of notes at this place, and edit the last name. Return the file's bytes."""
    table = pandas.read_csv(path, dtype=str, keep_default_na=False)
    table.insert(len(table.columns) if place is None else place, "note", table.index.map(hex))
    table.loc[table.index[-1], "gene"] = "renamed"
    if last:
        table[last] = table.pop(last)
    table.to_csv(path, index=False, lineterminator="\n")
    return Path(path).read_bytes()


@pytest.mark.parametrize("place", [0, 3, None])
@pytest.mark.parametrize("line", [CONTROL, RUNS["genes"], RUNS["infer"]])
def test_a_missing_line_end_costs_no_notes(tasep, line, place):
    line += " --per-codon codons.csv"
    tasep(line)
    noted = {name: with_notes(name, place) for name in ("out.csv", "codons.csv")}
    for name, data in noted.items():
        Path(name).write_bytes(data[:-1])
    tasep(f"{line} --gene a")  # not even if the last gene is not among the chosen
    assert {name: Path(name).read_bytes() for name in noted} == noted


def test_a_cut_number_is_restored_beside_its_notes(tasep):
    line = f"{CONTROL} --per-codon codons.csv"
    tasep(line)
    noted = {"out.csv": with_notes("out.csv", 0), "codons.csv": with_notes("codons.csv", 0, "rate")}
    for name, data in noted.items():
        Path(name).write_bytes(data[:-3])
    tasep(line)
    assert {name: Path(name).read_bytes() for name in noted} == noted


def test_a_doubtful_row_outlives_an_interruption_and_another_command(tasep, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    tasep(f"{CONTROL} --gene a")
    Path("out.csv").write_bytes(unended := with_notes("out.csv", 0)[:-1])
    assert "made from other" in tasep(f"{CONTROL} --seed 2", code=1).stderr
    monkeypatch.setattr(filling, "_attempt", interrupt)
    assert "Aborted" in tasep(CONTROL, code=1).stderr
    assert Path("out.csv").read_bytes() == unended


def test_a_row_whose_notes_come_last_is_not_computed_again(tasep):
    tasep(CONTROL)
    pandas.read_csv("out.csv", dtype=str).assign(current="0.125").to_csv("out.csv", index=False)
    Path("out.csv").write_bytes((edited := with_notes("out.csv", None))[:-1])
    tasep(CONTROL)
    assert Path("out.csv").read_bytes() == edited


@posix
def test_a_lock_on_a_file_that_was_just_unlinked_does_not_count(tasep, monkeypatch):
    """One run ends and another begins between our opening the lock's file and our locking it."""
    import fcntl

    lock, flock, others = Path(".out.csv.lock"), fcntl.flock, []

    def overtaken(descriptor, operation):
        if not others and lock.exists() and os.path.samestat(os.fstat(descriptor), lock.stat()):
            lock.unlink()
            others.append(lock.open("w"))
            flock(others[0], fcntl.LOCK_EX)
        flock(descriptor, operation)

    monkeypatch.setattr(fcntl, "flock", overtaken)
    assert "Another run is writing out.csv" in tasep(RUNS["genes"], code=1).stderr
    others[0].close()
