import csv
import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas
import pytest

from tasep import Open, solve
from tasep.cli.gene_table import GeneTable
from tasep.genes import ecoli_codon_rates

GENES = ">=1+1\nATGAAAAGG\n>bad\nATGAA\n>twin\nATGCTGTAA\n>twin\nATGCCCGGG\n>SEPT2\nATGAAA\n"
RUN = "genes genes.fa --alpha 0.2 --footprint 2 --workers 1 --out"


def rows(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_current_with_everything(tasep):
    Path("$\\x$.txt").write_text("1.88\n1.52\n1.09\n1.38\n")
    line = "current $\\x$.txt --alpha 1/10 --footprint 2 --series 4 --seed 1"
    result = json.loads(tasep(f"{line} --json --density rho.csv --plot rho.png").stdout)
    exact = solve(Open.from_rates([1.88, 1.52, 1.09, 1.38], 0.1, footprint=2))
    assert result["current"] == pytest.approx(exact.current, abs=4 * result["current_error"])
    assert result["series"] == pytest.approx(exact.current, abs=2 * result["series_error"])
    for row, rho in zip(rows("rho.csv"), exact.density, strict=True):
        assert float(row["density"]) == pytest.approx(rho, abs=4 * float(row["density_error"]))
    assert Path("rho.png").read_bytes().startswith(b"\x89PNG")
    assert "c2         -1.18980963" in tasep(line).stdout


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--alpha 0", "alpha is zero"),
        ("--alpha nan", "not a finite number"),
        ("--alpha 1 --density rates.txt", "different files"),
        ("--alpha 1 --plot rho.doc", ".png"),
        ("--alpha 1 --series 1000000", "past the limit"),
        ("--alpha 1 --column speed", "no single column"),
    ],
)
def test_current_explains_bad_options(tasep, options, cause):
    Path("rates.txt").write_text("1.5\n2.5\n")
    assert cause in tasep(f"current rates.txt {options}", code=1).stderr
    assert Path("rates.txt").read_text() == "1.5\n2.5\n"


def test_genes_names_bad_records_and_keeps_names_as_text(tasep):
    Path("genes.fa").write_text(GENES)
    result = tasep(f"{RUN} out.csv --json")
    assert "bad: line 3: its length, 5, is not divisible by three" in result.stderr
    assert [row["gene"] for row in rows("out.csv")] == ["'=1+1", "bad", "twin", "twin", "'SEPT2"]
    first = json.loads(result.stdout)["genes"][0]
    rates = [ecoli_codon_rates()[codon] for codon in ("ATG", "AAA", "AGG")]
    exact = solve(Open.from_rates(rates, 0.2, footprint=2)).current
    assert first["gene"] == "=1+1"
    assert first["current"] == pytest.approx(exact, abs=4 * first["current_error"])


def test_genes_goes_on_from_any_cut(tasep):
    Path("genes.fa").write_text(GENES)
    printed = tasep(f"{RUN} whole.csv --json").stdout
    whole = Path("whole.csv").read_bytes()
    for cut in [*range(0, len(whole), 61), len(whole)]:
        Path("cut.csv").write_bytes(whole[:cut])
        assert tasep(f"{RUN} cut.csv --json").stdout == printed
        assert Path("cut.csv").read_bytes() == whole


def test_genes_reads_a_table_of_format_v1(tasep):
    Path("genes.fa").write_text(">a\nATGAAA\n>b\nATGCCC\n")
    Path("old.csv").write_bytes(Path(__file__).with_name("genes_v1.csv").read_bytes())
    (kept,) = rows("old.csv")
    assert "1 of 2 rows" in tasep(f"{RUN} old.csv").stderr
    assert [row["gene"] for row in rows("old.csv")] == ["a", "b"] and rows("old.csv")[0] == kept


def test_genes_reads_a_table_that_pandas_saved_again(tasep):
    Path("genes.fa").write_text(GENES)
    tasep(f"{RUN} out.csv")
    pandas.read_csv("out.csv").to_csv("out.csv", index=False)
    assert "rows already" in tasep(f"{RUN} out.csv").stderr
    Path("out.csv").write_text(Path("out.csv").read_text().replace("\n1,", "\none,"))
    assert "line 2: a number is unreadable" in tasep(f"{RUN} out.csv", code=1).stderr


def test_a_second_run_on_one_table_stops(tmp_path):
    path = tmp_path / "out.csv"
    with GeneTable(path, "same") as first, GeneTable(path, "same") as second:
        first.add(record=1)
        with pytest.raises(ValueError, match="second run"):
            second.add(record=1)
        first.add(record=2)
    assert [row["record"] for row in rows(path)] == ["1", "2"]


def test_genes_neither_mixes_nor_overwrites(tasep):
    Path("genes.fa").write_text(GENES)
    tasep(f"{RUN} out.csv")
    before = Path("out.csv").read_bytes()
    assert "other genes, rates or options" in tasep(f"{RUN} out.csv --rtol 0.1", code=1).stderr
    assert "not a table of tasep genes" in tasep(f"{RUN} genes.fa", code=1).stderr
    assert Path("out.csv").read_bytes() == before and Path("genes.fa").read_text() == GENES


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_keeps_the_finished_rows(tasep):
    Path("genes.fa").write_text((">g\n" + "ATGAAACCC" * 30 + "\n") * 5000)
    start = (
        "import signal, tasep.cli; signal.signal(2, signal.default_int_handler); tasep.cli.main()"
    )
    command = [sys.executable, "-c", start, *f"{RUN} out.csv --workers 2 --rtol 0.001".split()]
    with subprocess.Popen(command, stderr=subprocess.PIPE) as process:
        while not Path("out.csv").exists() or len(rows("out.csv")) < 3:
            assert process.poll() is None
            time.sleep(0.05)
        process.send_signal(signal.SIGINT)
        assert b"Aborted" in process.communicate(timeout=60)[1]
    assert 3 <= len(rows("out.csv")) < 5000 and all(row["current"] for row in rows("out.csv"))


def test_genes_on_dask_gives_the_same_file(tasep, cluster):
    Path("genes.fa").write_text(GENES)
    tasep(f"{RUN} local.csv")
    tasep(f"{RUN} dask.csv --scheduler {cluster.scheduler_address}")
    assert Path("dask.csv").read_bytes() == Path("local.csv").read_bytes()


@pytest.mark.parametrize("command", ["current", "genes", "figures", "lab"])
def test_help_has_examples(tasep, command):
    assert f"Examples:\n    tasep {command}" in tasep(f"{command} --help").output
