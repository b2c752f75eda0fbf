"""The tables of `tasep genes`: interrupted, saved by spreadsheets, or begun in format v1."""

import csv
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas
import psutil
import pytest

from tasep.genes.tables import filling
from tasep.genes.tables.loading import Form
from tasep.genes.tables.sheet import Sheet

GENES = ">=1+1\nATGAAAAGG\n>bad\nATGAA\n>βé\nATGCTGTAA\n>twin\nATGCCCGGG\n>SEPT2\nATGAAA\n"
OPTIONS = "--alpha 0.2 --footprint 2 --workers 1"
RUN = f"genes genes.fa {OPTIONS} --out"
# The tables there were written by release 1.0.0, with OPTIONS.
V1 = Path(__file__).with_name("v1")
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


@pytest.fixture
def whole(tasep):
    """The JSON of a run that made whole.csv."""
    Path("genes.fa").write_text(GENES, encoding="utf-8")
    return json.loads(tasep(f"{RUN} whole.csv --json").stdout)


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


@pytest.mark.parametrize(
    ("separator", "decimal", "encoding", "quoting"),
    [
        (";", ",", "cp1252", csv.QUOTE_MINIMAL),
        (",", ".", "utf-8-sig", csv.QUOTE_ALL),
        (",", ",", "utf-8", csv.QUOTE_MINIMAL),
        ("\t", ".", "utf-16", csv.QUOTE_MINIMAL),
    ],
)
def test_a_table_that_a_spreadsheet_saved(
    tasep, rows, whole, separator, decimal, encoding, quoting
):
    saved = [{"note": f"see; {row['record']}", **row} for row in rows("whole.csv")[:1:-1]]
    saved[0]["gene"] = "2-Sep"
    for row in saved:
        row["seed"], row["converged"] = f"{int(row['seed']):.5E}", "WAHR"
        for name in "seed", "current", "current_error", "alpha":
            row[name] = row[name].replace(".", decimal)
    lines = [["My genes"], list(saved[0]), [], *(list(row.values()) for row in saved)]
    lines += [[""] * len(saved[0]), ["checked in May"]]
    with open("out.csv", "w", newline="", encoding=encoding, errors="replace") as file:
        csv.writer(file, delimiter=separator, quoting=quoting).writerows(lines)

    result = tasep(f"{RUN} out.csv --json")
    assert "3 of 5 rows already" in result.stderr
    assert json.loads(result.stdout)["genes"] == whole["genes"]
    assert ("read as cp1252" in result.stderr) == (encoding == "cp1252")
    title, *table, remark = Path("out.csv").read_text("utf-8-sig").splitlines()
    assert (title.strip('"'), remark) == ("My genes", "checked in May")
    table = list(csv.DictReader(table, delimiter=separator))
    assert [row["note"] for row in table] == ["", "", "see; 3", "see; 4", "see; 5"]
    for row, true in zip(table, rows("whole.csv"), strict=True):
        assert (row["gene"], row["seed"]) == (true["gene"], true["seed"])
        assert row["current"] == true["current"].replace(".", decimal)


def test_a_cleared_result_is_computed_again_under_headings_in_capitals(tasep, whole):
    pandas.read_csv("whole.csv").assign(current=None).rename(columns=str.upper).to_csv(
        "out.csv", index=False
    )
    assert json.loads(tasep(f"{RUN} out.csv --json").stdout) == whole


def test_names_that_its_owner_edited_stay(tasep, rows, whole):
    table = pandas.read_csv("whole.csv", dtype=str).assign(symbol="mine")
    table.replace("twin", "renamed").to_csv("out.csv")
    tasep(f"{RUN} out.csv")
    assert (rows("out.csv")[3]["gene"], rows("out.csv")[3]["symbol"]) == ("renamed", "mine")


@posix
def test_a_pipe_is_not_replaced_and_a_link_is_followed(tasep, whole):
    os.mkfifo("pipe")
    assert "not an ordinary file" in tasep(f"{RUN} pipe", code=1).stderr and Path("pipe").is_fifo()
    Path("link.csv").symlink_to("real.csv")
    tasep(f"{RUN} link.csv")
    assert Path("real.csv").read_bytes() == Path("whole.csv").read_bytes()


@pytest.mark.parametrize("gap", ["NA", "NaN"])
def test_a_table_whose_empty_cells_were_filled_as_r_does(tasep, rows, whole, gap):
    table = pandas.read_csv("whole.csv", dtype=str)[:4]
    table.loc[0, "current"] = None
    table.to_csv("out.csv", na_rep=gap, index=False, quoting=csv.QUOTE_NONNUMERIC)
    assert json.loads(tasep(f"{RUN} out.csv --json").stdout) == whole
    assert rows("out.csv")[1]["seed"] == gap  # of the bad record


def test_a_table_that_pandas_saved(tasep, whole):
    pandas.read_csv("whole.csv", dtype={"current": str, "current_error": str})[:3].to_csv("out.csv")
    assert json.loads(tasep(f"{RUN} out.csv --json").stdout) == whole
    pandas.read_csv("whole.csv").round(2).to_csv("out.csv")
    assert "has rounded its numbers" in tasep(f"{RUN} out.csv").stderr


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("\n1,", "\none,", "line 2: record is 'one', not a plain number"),
        ("\n1,", "\n,", "line 2: record is empty"),
        ("\n1,", "\n4,", "its record 4"),
        ("\n1,", "\n9,", "it has a record 9"),
        ("True", "maybe", "line 2: converged is 'maybe'"),
        (",settings,", ",sett,", "has lost the column settings"),
        (",v2-", ",", "line 2: settings is"),
        (",v2-", ",v3-", "later release"),
        (",twin,", ',"twin,', "quotation mark"),
    ],
)
def test_a_damaged_table_is_told_the_cause_and_left_alone(tasep, whole, old, new, cause):
    damaged = Path("whole.csv").read_bytes().replace(old.encode(), new.encode(), 1)
    Path("out.csv").write_bytes(damaged)
    message = tasep(f"{RUN} out.csv", code=1).stderr
    assert cause in message and "delete" not in message.lower()
    assert Path("out.csv").read_bytes() == damaged


def test_tables_are_neither_mixed_nor_overwritten(tasep, whole):
    before = Path("whole.csv").read_bytes()
    for other in "--rtol 0.1", "--seed 2", "--control":
        assert "other genes, rates or options" in tasep(f"{RUN} whole.csv {other}", code=1).stderr
    assert "it has --alpha 0.2" in tasep(f"{RUN} whole.csv --alpha 0.3", code=1).stderr
    shutil.copy("genes.fa", "other.fa")
    assert "not a table of tasep genes" in tasep(f"{RUN} other.fa", code=1).stderr
    Path("genes.fa").write_text(GENES.replace("CCCGGG", "CCCGGA"), encoding="utf-8")
    assert "its record 4, twin, is not" in tasep(f"{RUN} whole.csv", code=1).stderr
    assert Path("whole.csv").read_bytes() == before


def test_a_file_that_changes_under_a_run_is_not_added_to(tmp_path):
    sheet = Sheet(path := tmp_path / "out.csv", Form("a table", {"record": int, "settings": str}))
    sheet.add(1, {"record": 1})
    path.write_text("saved by hand")
    with pytest.raises(ValueError, match="Something else is changing"):
        sheet.add(2, {"record": 2})
    assert path.read_text() == "saved by hand"


def test_a_file_that_another_program_holds_is_named_as_the_cause(tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError(13, "Permission denied")

    sheet = Sheet(tmp_path / "out.csv", Form("a table", {"record": int, "settings": str}))
    sheet.add(1, {"record": 1})
    with monkeypatch.context() as windows, pytest.raises(OSError, match="has it open"):
        windows.setattr(Path, "open", refuse)
        sheet.add(2, {"record": 2})


def test_an_interrupted_table_is_sorted(tasep, rows, whole, monkeypatch):
    def two_only(work, tasks, *_):
        yield from [(i, work(*task)) for i, task in enumerate(tasks)][:2:-1]
        raise KeyboardInterrupt

    monkeypatch.setattr(filling, "as_finished", two_only)
    tasep(f"{RUN} out.csv --per-codon codons.csv", code=1)
    assert rows("out.csv") == rows("whole.csv")[3:]
    assert [row["record"] for row in rows("codons.csv")] == list("44455")


def test_a_table_of_nothing_but_failures_gives_way_to_the_remedy(tasep, rows, whole):
    run = f"{RUN} out.csv --per-codon codons.csv"
    assert "Raise rtol (--rtol)" in tasep(f"{run} --rtol 1e-9", code=1).stderr
    tasep(f"{run} --control --atol 0.05")
    assert [x["current"] for x in rows("out.csv")] == [x["current"] for x in rows("whole.csv")]
    assert float(rows("out.csv")[0]["initiation_share"]) > 0
    assert float(rows("codons.csv")[0]["share"]) > 0


def test_the_total_is_of_the_chosen_genes(tasep, whole):
    assert "has all 5 rows: 1 bad" in tasep(f"{RUN} whole.csv").stdout
    assert "has 1 row that you chose: 0 bad" in tasep(f"{RUN} whole.csv --gene twin").stdout


@pytest.mark.parametrize(
    ("table", "inputs", "kept", "changed", "added"),
    [
        ("two", "two.fasta", 1, [], {2: 2}),
        ("tags", "tags.fasta", 1, [], {3: 4, 4: 4, 5: 4, 6: 0, 7: 0, 8: 4, 9: 4, 10: 3}),
        ("tags", "tags.fasta", 8, [2, 3, 4, 5, 6], {9: 4, 10: 3}),
        ("embl", "two.embl", 1, [1], {2: 3}),
        ("mito", "mito.gb", 2, [1, 2], {3: 4, 4: 4}),
        ("occupancy", "tags.fasta --codon-rates occupancy.csv", 8, [2, 3, 4, 5, 6], {9: 4, 10: 3}),
    ],
)
def test_a_half_finished_v1_table_goes_on(tasep, rows, table, inputs, kept, changed, added):
    shutil.copytree(V1, ".", dirs_exist_ok=True)
    begun = "".join(Path(f"{table}.v1.csv").read_text().splitlines(True)[: kept + 1])
    Path("out.csv").write_text(begun + "9,half a ro")
    for _ in range(2):
        result = tasep(f"genes {inputs} {OPTIONS} --out out.csv")
        assert Path("out.csv").read_text().startswith(begun)
        new = rows("out.csv")[kept:]
        assert {int(row["record"]): int(row["codons"] or 0) for row in new} == added
        named = [x for x in result.stderr.splitlines() if x.startswith("Warning: Record")]
        assert [int(line.split()[2].rstrip(",")) for line in named] == changed


@pytest.mark.parametrize(
    ("header", "cause"),
    [
        ("anticodon,copies", "by anticodon"),
        ("# tau of each codon", "speaks of time"),
        ("codon,k,rate", "there are no rates"),
    ],
)
def test_a_v1_table_goes_on_with_rates_that_are_now_refused(tasep, rows, header, cause):
    shutil.copytree(V1, ".", dirs_exist_ok=True)
    Path("k.csv").write_text(Path("occupancy.csv").read_text().replace("codon,occupancy", header))
    begun = "".join(Path("occupancy.v1.csv").read_text().splitlines(True)[:2])
    Path("out.csv").write_text(begun)
    run = f"genes tags.fasta --codon-rates k.csv {OPTIONS} --out"
    assert cause in tasep(f"{run} new.csv", code=1).stderr
    warning = tasep(f"{run} out.csv").stderr
    assert "its currents may be wrong" in warning and cause in warning
    assert Path("out.csv").read_text().startswith(begun)
    last, released = rows("out.csv")[-1], rows("occupancy.v1.csv")[-1]
    error = float(last["current_error"]) + float(released["current_error"])
    assert float(last["current"]) == pytest.approx(float(released["current"]), abs=3 * error)


def test_a_rate_for_a_stop_codon_can_be_added_in_mid_run(tasep, rows):
    shutil.copytree(V1, ".", dirs_exist_ok=True)
    run = f"genes mito.gb --codon-rates occupancy.csv --times {OPTIONS} --out out.csv"
    assert "uses TGA, which the codon table lacks" in tasep(run).stderr
    before, table = rows("out.csv"), Path("occupancy.csv").read_text()
    Path("occupancy.csv").write_text(table + "TGA,2\n")
    tasep(run)
    changed = [row for row in rows("out.csv") if row not in before]
    assert [(row["gene"], row["codons"]) for row in changed] == [("tga", "4")]
    Path("occupancy.csv").write_text(table + "TGA,3\n")
    assert "its record 2, tga, is not" in tasep(run, code=1).stderr


def test_a_v1_table_of_other_inputs_is_told_apart(tasep):
    shutil.copytree(V1, ".", dirs_exist_ok=True)
    run, text = f"genes tags.fasta {OPTIONS} --out tags.v1.csv", Path("tags.fasta").read_text()
    for other in "--seed 2", "--rtol 0.1", "--genetic-code 2", "--control":
        assert "made from other" in tasep(f"{run} {other}", code=1).stderr
    # A UTR and a pseudogene, which today's reading does not see, and a plain gene.
    for old, new in ("GGGACC", "GGCACC"), ("ATGTTT", "ATGTTC"), ("CCCGGG", "CCCGGA"):
        Path("tags.fasta").write_text(text.replace(old, new))
        assert "made from other" in tasep(run, code=1).stderr
    assert Path("tags.v1.csv").read_bytes() == (V1 / "tags.v1.csv").read_bytes()
    new_table = f"genes two.fasta {OPTIONS} --codon-rates occupancy.csv --out new.csv"
    assert "--times" in tasep(new_table, code=1).stderr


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
