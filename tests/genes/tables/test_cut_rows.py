"""A table that was cut at any byte, with or without its owner's notes; and its lock."""

import os
import sys
from pathlib import Path

import pandas
import pytest

from tasep.genes.tables import filling
from tests.genes.tables.runs import CONTROL, INPUTS, RUNS

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX")


@pytest.fixture(autouse=True)
def inputs(tasep):
    for name, text in INPUTS.items():
        Path(name).write_text(text, encoding="utf-8")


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
    assert "made with other options" in tasep(f"{CONTROL} --seed 2", code=1).stderr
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
